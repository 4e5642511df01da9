//! Solves a model that is convex in its own variables, by a primal-dual interior-point method.
//!
//! [`program`] states the problem. [`iterate`] follows its central path with steps from [`system`],
//! in stages of a falling barrier weight μ. Only [`proof`] turns multipliers into a bound.

mod iterate;
mod program;
mod proof;
mod system;
#[cfg(test)]
mod tests;

use crate::convex::Effort;
use crate::model::{Model, Units};
use iterate::Iterate;
use program::Program;

/// A stage that converges takes a few steps, or a few dozen from a poor start.
const MAX_STEPS: usize = 60;

/// Each stage gains a decade, and no start is further from the optimum.
const MAX_STAGES: usize = 80;

/// The gaps aimed at. They leave room for polishing within 1e-8 and 1e-9.
const RELATIVE_GAP: f64 = 1e-9;
const ABSOLUTE_GAP: f64 = 1e-10;

/// A flat optimum has its value long before its place, so this many more stages may follow.
const EXTRA_STAGES: usize = 6;

/// A point has arrived if a stage moves it by less than this share of its size.
const ARRIVED: f64 = 1e-8;

/// A variable that a stage moves outwards by this share of its size may be running away.
const RUNNING: f64 = 1e-4;

/// A polished point that misses a row by more than this share of its terms is no solution.
const FEASIBLE: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// Feasible to nearly all digits. `None` unless the method came to rest.
    pub point: Option<Vec<f64>>,
    /// No solution has a lower objective, times the model's sense. It may be minus infinity.
    pub bound: f64,
}

/// Gives neither a point nor a bound unless [`Model::is_convex`] holds.
pub fn solve(model: &Model, units: &Units, effort: &Effort) -> Answer {
    let nothing = Answer { point: None, bound: f64::NEG_INFINITY };
    let Some(program) = Program::of(model, units, effort) else { return nothing };
    let Some(mut iterate) = Iterate::start(&program) else { return nothing };
    let least_gap = ABSOLUTE_GAP * iterate.barrier.min(1.0);
    let (mut answer, mut before, mut late_stages) = (nothing, iterate.point().to_vec(), 0);
    for _ in 0..MAX_STAGES {
        if !(0..MAX_STEPS).map_while(|_| iterate.step()).any(|is_centred| is_centred) {
            break;
        }
        let (moved, moved_outwards) = program.movement(&before, iterate.point());
        let is_at_rest = moved_outwards < RUNNING;
        let prove = |by: &[f64]| proof::bound(&program, &iterate.values, by, is_at_rest);
        answer.bound = answer.bound.max(prove(&iterate.multipliers));
        let cost = program.cost(&iterate.values);
        let allowed = least_gap.max(RELATIVE_GAP * cost.abs());
        before = iterate.point().to_vec();
        if iterate.central_gap() <= allowed {
            late_stages += 1;
            if cost - answer.bound > allowed {
                answer.bound = answer.bound.max(prove(&iterate.binding_multipliers()));
            }
            answer.point = is_at_rest.then(|| before.clone());
            if (cost - answer.bound <= allowed && moved < ARRIVED) || late_stages > EXTRA_STAGES {
                break;
            }
        }
        iterate.lower_barrier();
    }
    let point = answer.point.filter(|_| !effort.is_stopped()).map(|point| program.solution(point));
    let is_sound = |point: &Vec<f64>| {
        model.violation(point, units).amount <= FEASIBLE && model.runaway(point, units).is_none()
    };
    Answer { point: point.filter(is_sound), ..answer }
}
