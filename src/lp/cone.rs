//! Bounds on a variable from an optimal basis, at the cost of no further pivot.
//!
//! Leaving an active row costs its multiplier, and only the gap to the cutoff can be spent. That
//! suggests a weight λ ≥ 0 and multipliers which prove ±x + λ·objective ≥ P. Every solution of
//! interest then has ±x ≥ P − λ·cutoff.

use super::basis::Basis;
use super::dual::{Dual, Task, binding};
use crate::model::{Interval, ROUNDING};

/// A bound is not worth proving unless it takes this share off the width.
const MIN_GAIN: f64 = 0.05;

/// A row counts as free if crossing its whole span costs less than this share of the gap.
const FREE: f64 = 0.1;

/// Appends narrower bounds for any of `variables` to `found`.
pub fn narrow(
    dual: &mut Dual,
    task: Task,
    variables: &[usize],
    found: &mut Vec<(usize, Interval)>,
) {
    let cutoff = task.objective.sides.upper;
    let gap = cutoff - task.objective.value(&dual.point);
    if !(gap.is_finite() && gap > 0.0) {
        return;
    }
    dual.basis.express(&task.objective.terms);
    let Basis { active, signs, rates, support, .. } = &dual.basis;
    let (costs, priced, mut work) = (rates.clone(), support.clone(), 0);
    let rows = binding(active, &dual.spans, priced.iter().map(|&k| (k, costs[k])));
    dual.proof.narrow(task.objective, rows, task.bounds, &mut work, found);
    // How far each row can be left: within the gap, and if it is free.
    let moves = (0..active.len()).map(|k| {
        let (cost, width) = (signs[k] * costs[k], dual.spans[k].width());
        if cost * width > FREE * gap {
            (signs[k] * gap / cost, 0.0)
        } else {
            (0.0, signs[k] * width)
        }
    });
    let moves: Vec<(f64, f64)> = moves.collect();
    for &variable in variables.iter().filter(|&&j| task.bounds[j].width() > 0.0) {
        if dual.basis.is_at_bound(variable) {
            continue;
        }
        dual.basis.express(&[(variable, 1.0)]);
        let Basis { active, rates, support, .. } = &dual.basis;
        let (mut paid, mut free) = ([0.0; 2], [0.0; 2]);
        for (rate, (within_gap, across)) in support.iter().map(|&k| (rates[k], moves[k])) {
            let (step, drift) = (rate * within_gap, rate * across);
            paid = [f64::max(paid[0], -step), f64::max(paid[1], step)];
            free[usize::from(drift > 0.0)] += drift.abs();
        }
        work += 20 + 4 * support.len() as u64;
        for (end, sign) in [1.0, -1.0].into_iter().enumerate() {
            let bounds = task.bounds[variable].scale(sign);
            let expected = sign * dual.point[variable] - paid[end] - free[end];
            if expected <= bounds.lower + MIN_GAIN * bounds.width().min(1e9) {
                continue;
            }
            let weight = paid[end] / gap;
            let form = task.objective.terms.iter().map(|&(j, a)| (j, weight * a));
            let only_priced = priced.iter().filter(|&&k| rates[k] == 0.0 && weight > 0.0);
            let rows = support
                .iter()
                .chain(only_priced)
                .map(|&k| (k, sign * rates[k] + weight * costs[k]));
            let (form, rows) = (form.chain([(variable, sign)]), binding(active, &dual.spans, rows));
            let proven = dual.proof.lower_bound(form, rows, task.bounds, &mut work).exact;
            let lower = proven - weight * cutoff - ROUNDING * (weight * cutoff).abs();
            if lower > bounds.lower {
                found.push((variable, Interval::at_least(lower).scale(sign)));
            }
        }
    }
    dual.basis.work += work;
}
