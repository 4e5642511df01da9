//! Quotients whose divisor can change its sign, such as the logarithmic mean (a − b)/log(a/b).
//!
//! A step leaves each inner value on its tangent, a little off the truth. Near the divisor's zero that
//! gives the quotient any value and any sign. So these inner values are computed anew before each
//! step, and the inputs are moved off a zero, on which an LP's vertex such as a = b often lies.

use crate::model::Interval;
use crate::signomial::{Function, Operation, Small};

/// A divisor counts as zero below this share of its size.
const ZERO: f64 = 1e-4;
/// A move is up to this share of the value, plus that of the variable's size.
const MOVE: (f64, f64) = (0.05, 1e-3);
const MAX_MOVES: usize = 4;

pub struct Crossings<'a> {
    divisors: Vec<usize>,
    /// The operations below the quotients, in order.
    inner: Vec<&'a Operation>,
    random: fastrand::Rng,
}

impl<'a> Crossings<'a> {
    pub fn new(definitions: &'a [Operation], bounds: &[Interval]) -> Self {
        let (mut divisors, mut inner) = (Vec::new(), Vec::new());
        let mut is_inner = vec![false; bounds.len()];
        for operation in definitions.iter().rev() {
            let known = divisors.len();
            if let Function::Term(term) = &operation.function {
                let factors = operation.arguments.iter().zip(&term.exponents);
                let crossing = factors.filter(|&(&j, &a)| a < 0.0 && bounds[j].straddles_zero());
                divisors.extend(crossing.map(|factor| *factor.0));
            }
            if is_inner[operation.result] {
                inner.push(operation);
            }
            if is_inner[operation.result] || divisors.len() > known {
                operation.arguments.iter().for_each(|&j| is_inner[j] = true);
            }
        }
        inner.reverse();
        Self { divisors, inner, random: fastrand::Rng::with_seed(0) }
    }

    pub fn settle(&mut self, point: &mut [f64], bounds: &[Interval], sizes: &[f64]) {
        self.evaluate(point, bounds);
        for _ in 0..MAX_MOVES {
            let is_zero = |&j: &usize| point[j].abs() < ZERO * sizes[j];
            let mut zeros = self.divisors.iter().copied().filter(is_zero).peekable();
            if zeros.peek().is_none() {
                break;
            }
            let mut moves = vec![false; point.len()];
            zeros.for_each(|j| moves[j] = true);
            for operation in self.inner.iter().rev() {
                if std::mem::take(&mut moves[operation.result]) {
                    operation.arguments.iter().for_each(|&j| moves[j] = true);
                }
            }
            for j in (0..point.len()).filter(|&j| moves[j]) {
                let near = Interval::point(point[j]).widen(MOVE.0, MOVE.1 * sizes[j]);
                let near = near.intersect(bounds[j]);
                point[j] = near.lower + self.random.f64() * near.width();
            }
            self.evaluate(point, bounds);
        }
    }

    fn evaluate(&self, point: &mut [f64], bounds: &[Interval]) {
        for Operation { result, arguments, function } in &self.inner {
            let at: Small<f64> = arguments.iter().map(|&j| point[j]).collect();
            let value = function.value(&at);
            if value.is_finite() {
                point[*result] = bounds[*result].clamp(value);
            }
        }
    }
}
