//! Ranges that hold an expression's values over the variables' bounds, up to rounding.

use super::graph::{Graph, Id, Operator};
use crate::model::{Function, Interval};

/// SCIP's infinity.
pub const INFINITE: f64 = 1e20;

/// An end that SCIP would take for infinite is left open.
pub fn open_ended(range: Interval) -> Interval {
    let end = |end: f64, open| if end.abs() < INFINITE { end } else { open };
    Interval::new(end(range.lower, f64::NEG_INFINITY), end(range.upper, f64::INFINITY))
}

/// Of the maximum for `sign` 1, and of the minimum for -1.
pub fn of_extremum(sign: f64, operands: impl IntoIterator<Item = Interval>) -> Interval {
    let larger =
        |a: Interval, b: Interval| Interval::new(a.lower.max(b.lower), a.upper.max(b.upper));
    let largest = operands.into_iter().map(|range| range.scale(sign)).reduce(larger);
    largest.map_or(Interval::ENTIRE, |range| range.scale(sign))
}

pub fn of_nodes(graph: &Graph, bounds: &[(f64, f64)]) -> Vec<Interval> {
    let mut ranges = Vec::new();
    for id in graph.ids() {
        let range = of_node(graph, id, &ranges, bounds);
        ranges.push(if range.lower <= range.upper { range } else { Interval::ENTIRE });
    }
    ranges
}

fn of_node(graph: &Graph, id: Id, ranges: &[Interval], bounds: &[(f64, f64)]) -> Interval {
    use Operator::*;
    const ANY: Interval = Interval::ENTIRE;
    let operands = graph.operands(id);
    let (all, at) = (operands.iter().map(|&id| ranges[id]), |place: usize| ranges[operands[place]]);
    let rising = |x: Interval, f: fn(f64) -> f64| Interval::between(f(x.lower), f(x.upper));
    match graph.operator(id) {
        Number(value) => Interval::point(value),
        Variable(index) => bounds.get(index as usize).map_or(ANY, |&it| open_ended(it.into())),
        Defined(_) => at(0),
        Sum => all.fold(Interval::point(0.0), Interval::plus),
        Minus => at(0).plus(at(1).scale(-1.0)),
        Negate => at(0).scale(-1.0),
        Product => all.fold(Interval::point(1.0), Interval::times),
        Divide => at(0).times(at(1).power(-1.0)),
        Power => graph.constant(operands[1]).map_or(ANY, |exponent| at(0).power(exponent)),
        Call(function) => function.range(at(0)),
        Min => of_extremum(-1.0, all),
        Max => of_extremum(1.0, all),
        Tanh => rising(at(0), f64::tanh),
        Sinh => rising(at(0), f64::sinh),
        Cosh => rising(Function::Abs.range(at(0)), f64::cosh),
        Tan | Added(_) | Other(_) => ANY,
    }
}
