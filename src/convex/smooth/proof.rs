//! A lower bound from any point of the domain and any multipliers, however poor.
//!
//! With nonnegative multipliers on the inequalities, the Lagrangian is convex and at most the cost
//! at every solution. So the cost is at least the least value on the box of the Lagrangian's
//! tangent.
//!
//! No floating-point slope is exactly zero, as a variable without bounds would need. So at a point
//! that has come to rest, a slope within its own rounding counts only near the point. Beyond there
//! the bound holds for costs that differ from the model's by that rounding.

use super::program::{Kind, Program};
use crate::model::{Interval, Slopes};

/// The relative error allowed for in each value and each summand of a slope: dozens of roundings.
const ROUNDING: f64 = 1e-14;

/// A slope that is only rounding is still charged over this many times its variable's size.
const REACH: f64 = 4.0;

/// Next to the edge of a domain, rounding explains any slope. One that changes the cost by more
/// than this share within its reach is not excused.
const NEGLIGIBLE: f64 = 1e-7;

/// By how much rounding in the nodes can change the sum that has these slopes.
pub fn rounding(program: &Program, slopes: &Slopes, values: &[f64]) -> f64 {
    // A constant or a fixed variable can have an infinite slope, under a root, but is exact.
    let errors = slopes.sizes.iter().zip(values).map(|(size, value)| size * value.abs());
    ROUNDING * (program.constant.abs() + errors.filter(|error| !error.is_nan()).sum::<f64>())
}

pub fn bound(program: &Program, values: &[f64], multipliers: &[f64], is_at_rest: bool) -> f64 {
    let limits = program.limits.iter().zip(multipliers);
    let usable = limits.map(|(limit, &multiplier)| match limit.kind {
        Kind::Bound => 0.0,
        Kind::Inequality => multiplier.max(0.0),
        Kind::Equation => multiplier,
    });
    let multipliers: Vec<f64> = usable.collect();
    let (slopes, point) = (program.slopes(values, &multipliers), &values[..program.bounds.len()]);
    let hessian = is_at_rest.then(|| program.hessian(&slopes, values)).flatten();
    let sensitivities = hessian.map(|hessian| hessian.sensitivities(point));

    let negligible = NEGLIGIBLE * program.cost(values).abs().max(1.0);
    let mut bound = program.cost(values) - rounding(program, &slopes, values);
    let mut add = |term: f64| bound += term - ROUNDING * term.abs();
    program.limits.iter().zip(&multipliers).for_each(|(limit, y)| add(y * limit.excess(values)));
    for j in (0..point.len()).filter(|&j| program.is_free(j)) {
        let (slope, size) = (slopes.by_node[j], slopes.sizes[j]);
        let mut moves = program.bounds[j].plus(Interval::point(-point[j]));
        let reach = REACH * program.size(j, values);
        let is_rounding = |by: &Vec<f64>| slope.abs() <= ROUNDING * (size + by[j]);
        if sensitivities.as_ref().is_some_and(is_rounding) && slope.abs() * reach <= negligible {
            moves = moves.intersect(Interval::new(-reach, reach));
        }
        let least = Interval::point(slope).widen(0.0, ROUNDING * size).times(moves).lower;
        add(if size.is_finite() { least } else { f64::NAN });
    }
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}
