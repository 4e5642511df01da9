//! Bound tightening by minimizing and maximizing variables over the relaxation.
//!
//! Valid because every solution that is better than the best known one lies in the relaxation, and
//! so within any bound proved over it. Smaller boxes give closer envelopes, so rounds feed on
//! each other.

use super::{Infeasible, Relaxation};
use crate::signomial::Interval;

const MAX_ROUNDS: usize = 4;

/// A round that takes a smaller share off the mean width is the last.
const STALL: f64 = 0.1;

/// A bound is not worth proving unless it takes this share off the width.
const MIN_GAIN: f64 = 0.03;

/// Boxes are not tightened below this relative width, where SCIP's tolerances would decide.
const MIN_WIDTH: f64 = 1e-5;

/// Tightens `targets`, each with whether it is integral, until that stalls or the simplex is
/// exhausted. Returns the mean share that the targets lost of their width.
pub fn tighten(relaxation: &mut Relaxation, targets: &[(usize, bool)]) -> Result<f64, Infeasible> {
    let initial = relaxation.bounds().to_vec();
    let mean_loss = |before: &[Interval], now: &Relaxation| {
        let losses = targets.iter().map(|&(j, _)| loss(before[j], now.bounds()[j]));
        losses.sum::<f64>() / targets.len().max(1) as f64
    };
    for _ in 0..MAX_ROUNDS {
        let before = relaxation.bounds().to_vec();
        relaxation.renew()?;
        relaxation.objective_bound()?;
        relaxation.simplex.forget_visits();
        for sign in [1.0, -1.0] {
            for &(variable, is_integral) in targets {
                if !relaxation.simplex.is_exhausted() {
                    tighten_end(relaxation, variable, is_integral, sign)?;
                }
            }
        }
        if mean_loss(&before, relaxation) < STALL || relaxation.simplex.is_exhausted() {
            break;
        }
    }
    Ok(mean_loss(&initial, relaxation))
}

fn loss(before: Interval, after: Interval) -> f64 {
    match (before.is_finite(), after.is_finite()) {
        (true, _) if before.width() > 0.0 => 1.0 - after.width() / before.width(),
        (false, true) => 1.0,
        _ => 0.0,
    }
}

/// Raises the lower bound of `sign` times the variable.
fn tighten_end(
    relaxation: &mut Relaxation,
    variable: usize,
    is_integral: bool,
    sign: f64,
) -> Result<(), Infeasible> {
    let Some(form) = relaxation.simplex.variable(variable) else { return Ok(()) };
    let bounds = relaxation.bounds()[variable].scale(sign);
    let lowest_seen = relaxation.simplex.visited(form).scale(sign).lower;
    let size = lowest_seen.abs().max(1.0);
    let span = if bounds.is_finite() { bounds.width() } else { size };
    let goal = bounds.lower + if is_integral { 1e-3 } else { MIN_GAIN * span };
    if lowest_seen <= goal || bounds.width() <= 2.0 * MIN_WIDTH * size {
        return Ok(());
    }
    let Some(proven) = relaxation.simplex.minimize(form, sign, goal.max(-1e9 * size)) else {
        return Ok(());
    };
    let lower = match is_integral {
        true => (proven - 1e-4).ceil(),
        false => proven.min(bounds.upper - MIN_WIDTH * size),
    };
    relaxation.restrict(variable, Interval::at_least(lower).scale(sign))
}
