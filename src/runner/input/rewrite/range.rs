//! Ranges that hold an expression's values over the variables' bounds, up to rounding.

use super::graph::{Graph, Id, Operator};

#[derive(Clone, Copy)]
pub struct Range {
    pub lower: f64,
    pub upper: f64,
}

/// SCIP's infinity.
pub const INFINITE: f64 = 1e20;

/// Relative room for rounding in a range that becomes a variable's bounds.
const ROUNDING: f64 = 1e-12;

const ANY: Range = Range::ANY;

impl Range {
    pub const ANY: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self::around(&[value])
    }

    /// An end that SCIP would take for infinite is left open.
    fn open_ended(lower: f64, upper: f64) -> Self {
        let end = |end: f64, open| if end.abs() < INFINITE { end } else { open };
        Self { lower: end(lower, ANY.lower), upper: end(upper, ANY.upper) }
    }

    pub fn as_bounds(self) -> (f64, f64) {
        let Self { lower, upper } = Self::open_ended(self.lower, self.upper);
        (lower - ROUNDING * lower.abs(), upper + ROUNDING * upper.abs())
    }

    pub fn max(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.max(other.upper) }
    }

    fn min(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.min(other.upper) }
    }

    /// The smallest that holds the values. An undefined one could be anything.
    fn around(values: &[f64]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return ANY;
        }
        let lower = values.iter().copied().fold(f64::INFINITY, f64::min);
        Self { lower, upper: values.iter().copied().fold(f64::NEG_INFINITY, f64::max) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        self.times(Self::around(&[factor]))
    }

    fn plus(self, other: Self) -> Self {
        Self::around(&[self.lower + other.lower, self.upper + other.upper])
    }

    fn times(self, other: Self) -> Self {
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let corners =
            [self.lower, self.upper].map(|a| [other.lower, other.upper].map(|b| product(a, b)));
        Self::around(corners.as_flattened())
    }

    fn under_monotone(self, function: impl Fn(f64) -> f64) -> Self {
        Self::around(&[function(self.lower), function(self.upper)])
    }

    fn magnitude(self) -> Self {
        Self::around(&[self.lower.max(-self.upper).max(0.0), self.upper.max(-self.lower)])
    }

    fn power(self, exponent: f64) -> Self {
        let is_monotone = self.lower >= 0.0 || exponent % 2.0 == 0.0;
        if is_monotone { self.magnitude().under_monotone(|x| x.abs().powf(exponent)) } else { ANY }
    }
}

pub fn of_nodes(graph: &Graph, bounds: &[(f64, f64)]) -> Vec<Range> {
    let mut ranges = Vec::new();
    for id in graph.ids() {
        ranges.push(of_node(graph, id, &ranges, bounds));
    }
    ranges
}

fn of_node(graph: &Graph, id: Id, ranges: &[Range], bounds: &[(f64, f64)]) -> Range {
    use Operator::*;
    let operands = graph.operands(id);
    let (all, at) = (operands.iter().map(|&id| ranges[id]), |place: usize| ranges[operands[place]]);
    match graph.operator(id) {
        Number(value) => Range::point(value),
        Variable(index) => {
            bounds.get(index as usize).map_or(ANY, |&(a, b)| Range::open_ended(a, b))
        }
        Defined(_) => at(0),
        Sum => all.fold(Range::around(&[0.0]), Range::plus),
        Minus => at(0).plus(at(1).scaled(-1.0)),
        Negate => at(0).scaled(-1.0),
        Product => all.fold(Range::around(&[1.0]), Range::times),
        Divide => at(0).times(at(1).power(-1.0)),
        Power => graph.constant(operands[1]).map_or(ANY, |exponent| at(0).power(exponent)),
        Abs => at(0).magnitude(),
        Exp => at(0).under_monotone(f64::exp),
        Sin | Cos => Range::around(&[-1.0, 1.0]),
        Min => all.reduce(Range::min).unwrap_or(ANY),
        Max => all.reduce(Range::max).unwrap_or(ANY),
        Tanh => at(0).under_monotone(f64::tanh),
        Sinh => at(0).under_monotone(f64::sinh),
        Cosh => at(0).magnitude().under_monotone(f64::cosh),
        Tan | Added(_) | Other(_) => ANY,
    }
}
