//! Narrows each range to the values that it takes in the LP below the cutoff. It pays at the root alone.
//!
//! Valid because every solution of interest in the box is a point of that LP. Until there is a
//! solution, the ranges keep the points that use up the rows' tolerances too.

use std::rc::Rc;

use super::bounding::{Bounding, Effort, Region};
use super::candidates;
use crate::lp::{Infeasible, Row};
use crate::model::Interval;

/// An end of a range is squeezed only if it can move by this share.
const MIN_GAIN: f64 = 0.02;
/// A box is squeezed again if its ranges have lost this share on average.
const AGAIN: f64 = 0.1;
const MAX_ROUNDS: usize = 3;

/// Follows a bounding of the region, whose LP gave `base`, and returns that of the last LP.
pub fn run(
    bounding: &mut Bounding,
    region: &mut Region,
    mut base: f64,
    effort: Effort,
) -> Result<f64, Infeasible> {
    for _ in 0..MAX_ROUNDS {
        let variables = candidates::most_blamed(bounding, &region.bounds, bounding.gap(base));
        bounding.begin_step();
        let found = squeeze(bounding, &region.bounds, &variables);
        let shrinkage = bounding.narrow(region, found)?;
        bounding.begin_step();
        base = base.max(bounding.bound(region, [], effort)?);
        if shrinkage <= AGAIN * variables.len() as f64 {
            break;
        }
    }
    Ok(base)
}

/// An end that some point on the way has nearly reached is left out.
fn squeeze(
    bounding: &mut Bounding,
    bounds: &[Interval],
    variables: &[usize],
) -> Vec<(usize, Interval)> {
    let Bounding { objective: Row { terms, sides, .. }, dual, .. } = bounding;
    if sides.upper.is_finite() {
        dual.rows.add(Rc::new(Row { is_cut: true, ..Row::new(terms.clone(), *sides, 0.0) }));
    }
    dual.prepare_primal();
    let with_goal = |(j, sign): (usize, f64)| {
        let range = bounds[j].scale(sign);
        let gain = if range.is_finite() { MIN_GAIN * range.width() } else { 0.0 };
        ((j, sign), if range.lower.is_finite() { range.lower + gain } else { -1e5 })
    };
    let ends = variables.iter().rev().flat_map(|&j| [(j, 1.0), (j, -1.0)]);
    let (mut ends, mut found): (Vec<_>, _) = (ends.map(with_goal).collect(), Vec::new());
    while let Some((end, goal)) = ends.pop().filter(|_| !bounding.is_late()) {
        let least = bounding.dual.least(end, bounds, goal);
        let has_solution = bounding.cutoff().is_finite();
        let least = least.map(|it| if has_solution { it.exact } else { it.tolerant });
        found.extend(least.map(|least| (end.0, Interval::at_least(least).scale(end.1))));
        ends.retain(|&((j, sign), goal)| sign * bounding.dual.point[j] > goal);
        bounding.propagation.work += 3 * ends.len() as u64;
    }
    found
}
