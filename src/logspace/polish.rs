//! Removes the last traces of infeasibility from a solution, by Newton steps on its tight rows.
//!
//! A solver's tolerance is absolute, so a row of large terms needs nearly all digits.

use super::program::Program;
use crate::convex::{Effort, least_norm};
use crate::model::Interval;

const MAX_STEPS: usize = 6;
const EXACT: f64 = 1e-14;

/// A row or bound within this distance counts as tight.
const TIGHT: f64 = 1e-8;

pub fn polish(
    program: &Program,
    bounds: &[Interval],
    mut point: Vec<f64>,
    effort: &Effort,
) -> Vec<f64> {
    let clamp =
        |point: &mut [f64]| point.iter_mut().zip(bounds).for_each(|(z, b)| *z = b.clamp(*z));
    clamp(&mut point);
    let mut best = (program.violation(&point), point.clone());
    for _ in 0..MAX_STEPS {
        if best.0 <= EXACT {
            break;
        }
        let is_free = |j: usize| bounds[j].lower < point[j] && point[j] < bounds[j].upper;
        let mut equations = Vec::new();
        let bent: Vec<_> = program.curves.iter().map(|curve| curve.row_at(&point)).collect();
        for row in program.rows().chain(&bent) {
            let excess = row.excess(&point);
            if row.is_equation || excess > -TIGHT {
                let [left, right] = row.tangents(&point);
                let slopes = left.minus(&right).terms.into_iter().filter(|pair| is_free(pair.0));
                let change = if row.is_equation { -excess } else { (-excess - EXACT).min(0.0) };
                equations.push((slopes.collect(), change));
            }
        }
        let Some(step) = least_norm(point.len(), &equations, effort) else { break };
        point.iter_mut().zip(step).for_each(|(z, change)| *z += change);
        clamp(&mut point);
        let violation = program.violation(&point);
        if violation < best.0 {
            best = (violation, point.clone());
        }
    }
    best.1
}
