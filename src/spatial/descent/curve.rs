//! A curved operation in a descent's LP: its tangent, and two columns by which the result may miss it.

use std::rc::Rc;

use crate::lp::Row;
use crate::model::Interval;
use crate::signomial::{Function, Operation, Small};

/// Missing a tangent by its whole size costs this many times the objective's at first, and that many
/// times more after each step that does.
const FIRST_PRICE: f64 = 30.0;
const PRICE_GROWTH: f64 = 6.0;
/// A tangent counts as met within this share of its size.
const MET: f64 = 1e-10;
/// A slope is that of so short a secant, which is finite at the tip of a root too.
const SECANT: f64 = 1e-7;
/// A value counts as at least this share of its variable's size.
const SMALL: f64 = 1e-2;

pub struct Curve<'a> {
    pub operation: &'a Operation,
    /// That for a result below the tangent. The one for a result above follows it.
    pub column: usize,
    /// Whether a constraint minds a result below the operation's value, and one above.
    minded: [bool; 2],
    pub price: f64,
    size: f64,
    pub tangent: Option<Rc<Row>>,
}

impl<'a> Curve<'a> {
    /// Appends its columns to `bounds`.
    pub fn new(operation: &'a Operation, minded: [bool; 2], bounds: &mut Vec<Interval>) -> Self {
        let column = bounds.len();
        bounds.extend(minded.map(|is_minded| Interval::new(0.0, f64::from(is_minded))));
        Self { operation, column, minded, price: 0.0, size: 0.0, tangent: None }
    }

    /// Whether it is a product with one free factor.
    pub fn is_linear_in(&self, bounds: &[Interval]) -> bool {
        let Function::Term(term) = &self.operation.function else { return false };
        let factors = self.operation.arguments.iter().zip(&term.exponents);
        let mut free = factors.filter(|factor| bounds[*factor.0].width() > 0.0);
        free.next().is_none_or(|factor| *factor.1 == 1.0) && free.next().is_none()
    }

    /// Moves the arguments a little into their ranges if it has no value at the point.
    pub fn leave_pole(&self, point: &mut [f64], bounds: &[Interval], sizes: &[f64]) {
        let Operation { arguments, function, .. } = self.operation;
        let at: Small<f64> = arguments.iter().map(|&j| point[j]).collect();
        if !function.value(&at).is_finite() {
            for &j in arguments {
                point[j] += 0.1 * (bounds[j].upper - point[j]).min(sizes[j]);
            }
        }
    }

    /// Takes the tangent at the point, if there is one, and gives its columns room to start from there.
    pub fn touch(&mut self, point: &[f64], bounds: &mut [Interval], sizes: &[f64], scale: f64) {
        let Operation { result, arguments, function } = self.operation;
        let mut at: Small<f64> = arguments.iter().map(|&j| point[j]).collect();
        let value = function.value(&at);
        let mut terms: Small<(usize, f64)> = [(*result, 1.0)].into_iter().collect();
        let mut size = value.abs().max(point[*result].abs()).max(SMALL * sizes[*result]).max(1e-9);
        let mut side = value;
        for (index, &j) in arguments.iter().enumerate().filter(|it| bounds[*it.1].width() > 0.0) {
            let heading = if bounds[j].upper > point[j] { 1.0 } else { -1.0 };
            at[index] += heading * SECANT * point[j].abs().max(SMALL * sizes[j]);
            let slope = (function.value(&at) - value) / (at[index] - point[j]);
            at[index] = point[j];
            terms.push((j, -slope));
            (side, size) = (side - slope * point[j], size.max(SMALL * slope.abs() * sizes[j]));
        }
        if !side.is_finite() {
            return;
        }
        terms.extend([(self.column, 1.0), (self.column + 1, -1.0)]);
        let sides = match self.minded {
            [true, false] => Interval::at_least(side),
            [false, true] => Interval::at_most(side),
            _ => Interval::point(side),
        };
        for side in (0..2).filter(|&side| self.minded[side]) {
            bounds[self.column + side].upper = 2.0 * ((value - point[*result]).abs() + size);
        }
        if self.tangent.is_none() {
            self.price = FIRST_PRICE * scale / size;
        }
        self.size = self.size.max(size);
        self.tangent = Some(Rc::new(Row { is_cut: true, ..Row::new(terms, sides, 0.0) }));
    }

    /// The share of its size by which the point misses the tangent. If it does, the price rises.
    pub fn charge(&mut self, point: &[f64]) -> f64 {
        let miss = (point[self.column] + point[self.column + 1]) / self.size;
        if self.tangent.is_none() || miss <= MET {
            return 0.0;
        }
        self.price *= PRICE_GROWTH;
        miss
    }
}
