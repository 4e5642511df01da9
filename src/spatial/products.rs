//! Products of a linear row with a bound of a variable, which are linear in the known products.
//!
//! If Σ aᵢxᵢ ≤ b and y ≥ l, then Σ aᵢ·xᵢ(y − l) ≤ b(y − l), and likewise for u − y. Where the
//! program has no variable for xᵢ·y, one of McCormick's planes stands in from below. An equation whose
//! products are all known is multiplied by y itself. A row's tolerance is multiplied with it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::lp::Row;
use crate::model::{Interval, ROUNDING};
use crate::signomial::{Function, Operation};

/// The rows' terms in all, for each variable of the program.
const BUDGET: usize = 30;
/// The share of a row's terms whose products must be known.
const MIN_KNOWN: f64 = 0.6;
/// A cut must remove the point by this share of its width on the box.
const MIN_DEPTH: f64 = 1e-4;

/// A variable, and the number by which it is multiplied to give a product.
pub type Known = (usize, f64);

pub struct Product {
    row: Rc<Row>,
    factor: usize,
    /// For each term of the row.
    known: Vec<Option<Known>>,
}

/// For each variable, the others with which it has a product.
pub type Partners = Vec<FxHashMap<usize, Known>>;

pub fn partners(operations: &[Operation], bounds: &[Interval], is_integral: &[bool]) -> Partners {
    let mut partners: Partners = vec![FxHashMap::default(); bounds.len()];
    for Operation { result, arguments, function } in operations {
        let Function::Term(term) = function else { continue };
        let (([1.0, 1.0], &[x, y]) | ([2.0], &[x @ y])) = (&term.exponents[..], &arguments[..])
        else {
            continue;
        };
        let known = (*result, 1.0 / term.coefficient);
        partners[x].insert(y, known);
        partners[y].insert(x, known);
    }
    for (j, partners) in partners.iter_mut().enumerate() {
        if is_integral[j] && bounds[j] == Interval::new(0.0, 1.0) && !partners.is_empty() {
            partners.insert(j, (j, 1.0));
        }
    }
    partners
}

/// The products that hold as equations, and the others.
pub fn find(
    rows: &[Rc<Row>],
    partners: &Partners,
    bounds: &[Interval],
) -> (Vec<Row>, Vec<Product>) {
    let mut products = Vec::new();
    for row in rows {
        let mut factors: Vec<usize> =
            row.terms.iter().flat_map(|term| partners[term.0].keys().copied()).collect();
        factors.sort_unstable();
        for group in factors.chunk_by(|a, b| a == b) {
            let (factor, count) = (group[0], group.len());
            if count >= 2
                && count as f64 >= MIN_KNOWN * row.terms.len() as f64
                && bounds[factor].width() > 0.0
            {
                let known = row.terms.iter().map(|term| partners[factor].get(&term.0).copied());
                products.push(Product { row: row.clone(), factor, known: known.collect() });
            }
        }
    }
    products.sort_by_key(|product| product.known.iter().filter(|known| known.is_none()).count());
    let mut left = BUDGET * bounds.len();
    products.retain(|product| left.checked_sub(product.known.len()).map(|it| left = it).is_some());
    let mut equations = Vec::new();
    products.retain(|product| product.equation(bounds).map(|row| equations.push(row)).is_none());
    (equations, products)
}

impl Product {
    fn equation(&self, bounds: &[Interval]) -> Option<Row> {
        let (row, size) = (&self.row, bounds[self.factor].magnitude());
        let product = |(term, known): (&(usize, f64), &Option<Known>)| {
            known.map(|(result, scale)| (result, term.1 * scale))
        };
        let terms = row.terms.iter().zip(&self.known).map(product);
        let terms =
            terms.chain([Some((self.factor, -row.sides.lower))]).collect::<Option<Vec<_>>>();
        let terms = terms.filter(|_| row.sides.width() == 0.0 && size.is_finite())?;
        Some(Row::new(terms, Interval::point(0.0), row.tolerance.max(1e-9) * size))
    }

    pub fn work(&self) -> u64 {
        30 + 16 * self.known.len() as u64
    }

    /// The most violated of its cuts for the box, if any is worth a row.
    pub fn cut(&self, bounds: &[Interval], point: &[f64]) -> Option<Row> {
        let (range, sides) = (bounds[self.factor], self.row.sides);
        if !range.is_finite() || range.width() == 0.0 {
            return None;
        }
        let mut best = (0.0, None);
        for (sign, side) in [(1.0, sides.upper), (-1.0, -sides.lower)] {
            for turn in [1.0, -1.0].into_iter().filter(|_| side.is_finite()) {
                let mut violation = 0.0;
                self.write((sign, side, turn), bounds, point, |j, slope, anchor| {
                    violation += slope * (point[j] - anchor);
                });
                if violation > best.0 && violation.is_finite() {
                    best = (violation, Some((sign, side, turn)));
                }
            }
        }
        let mut sum = Sum::new(bounds, point, 0.0);
        self.write(best.1?, bounds, point, |j, slope, anchor| sum.add(j, slope, anchor));
        sum.into_cut(self.row.tolerance.max(1e-9) * range.width())
    }

    /// Gives the summands slope·(variable − anchor) of a sum that is at most zero. The row is taken
    /// times `sign`, and the factor times `turn`.
    #[inline]
    fn write(
        &self,
        (sign, side, turn): (f64, f64, f64),
        bounds: &[Interval],
        point: &[f64],
        mut add: impl FnMut(usize, f64, f64),
    ) {
        let (y, range) = (self.factor, bounds[self.factor]);
        let end = if turn > 0.0 { range.lower } else { range.upper };
        let (distance, width) = (turn * (point[y] - end), range.width());
        add(y, -side * turn, end);
        for (&(x, a), known) in self.row.terms.iter().zip(&self.known) {
            let a = sign * a;
            if let Some((result, scale)) = *known {
                add(result, a * turn * scale, 0.0);
                add(x, -a * turn * end, 0.0);
                continue;
            }
            let (least, most) = match a > 0.0 {
                true => (bounds[x].lower, bounds[x].upper),
                false => (bounds[x].upper, bounds[x].lower),
            };
            if a * least * distance >= a * (most * distance + width * (point[x] - most))
                || most.is_infinite()
            {
                add(y, a * least * turn, end);
            } else {
                add(y, a * most * turn, end);
                add(x, a * width, most);
            }
        }
    }
}

/// A cut in the making: its summands are at most `side`, with room for their rounding on the box.
pub struct Sum<'a> {
    bounds: &'a [Interval],
    point: &'a [f64],
    terms: Vec<(usize, f64)>,
    side: f64,
}

impl<'a> Sum<'a> {
    pub fn new(bounds: &'a [Interval], point: &'a [f64], side: f64) -> Self {
        Self { bounds, point, terms: Vec::new(), side }
    }

    /// Adds slope·(variable − anchor).
    pub fn add(&mut self, variable: usize, slope: f64, anchor: f64) {
        let range = self.bounds[variable];
        let size = if range.is_finite() { range.magnitude() } else { self.point[variable].abs() };
        self.terms.push((variable, slope));
        self.side += slope * anchor + ROUNDING * slope.abs() * (size + anchor.abs());
    }

    /// `None` unless it removes the point by enough.
    pub fn into_cut(mut self, tolerance: f64) -> Option<Row> {
        self.terms.sort_by_key(|term| term.0);
        let like = self.terms.chunk_by(|a, b| a.0 == b.0);
        let terms = like.map(|like| (like[0].0, like.iter().map(|term| term.1).sum()));
        let row = Row { is_cut: true, ..Row::new(terms, Interval::at_most(self.side), tolerance) };
        let reach = |j: usize| self.bounds[j].width().min(1e3 * (1.0 + self.point[j].abs()));
        let width: f64 = row.terms.iter().map(|&(j, a)| a.abs() * reach(j)).sum();
        let violation = row.value(self.point) - self.side;
        (violation.is_finite() && violation > (MIN_DEPTH * width).max(1e-9)).then_some(row)
    }
}
