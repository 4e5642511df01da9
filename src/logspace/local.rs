//! A local solve: descents, between which the discrete variables are rounded, a few at a time.

use super::descent::{Descent, FINE};
use super::polish::polish;
use super::program::Program;
use crate::convex::Effort;
use crate::model::Interval;

/// Solutions are sought for logarithms up to here, which is just short of SCIP's infinity of 1e20.
pub const WORKING_REACH: f64 = 46.0;

/// The accuracy of a descent after which more variables are fixed.
const ROUGH: f64 = 1e-5;
const MAX_ROUNDS: usize = 200;
/// A round takes one in this many of the variables that are between two values.
const ROUNDED_SHARE: usize = 4;

const LOSSES: Interval = Interval::new(3e-7, 5e-4);

/// A point that misses no row by more, in logarithms, is worth offering.
pub const ACCEPTABLE: f64 = 1e-6;

pub struct Solution {
    pub point: Vec<f64>,
    /// False if it was still improving when the steps ran out.
    pub is_settled: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Aim<'a> {
    /// The solve gives up where this goal seems out of reach.
    pub to_beat: f64,
    /// Whether tangents are spread. That finds a solution more often, and sometimes a worse one.
    pub spreads: bool,
    /// What the goal may lose for a less extreme solution.
    pub loss: f64,
    /// Ranges for the first discrete variables, in the program's order.
    pub within: &'a [Interval],
}

impl Aim<'_> {
    /// A solution may give up a small part of the gap between these two goals.
    pub fn new(to_beat: f64, bound: f64) -> Self {
        let gap = if to_beat > bound { to_beat - bound } else { 0.0 };
        Self { to_beat, spreads: false, loss: LOSSES.clamp(0.01 * gap), within: &[] }
    }
}

/// A solution from any start.
pub fn solve(program: &Program, start: &[f64], aim: Aim, effort: &Effort) -> Option<Solution> {
    let working = |b: &Interval| Interval::new(b.lower, b.upper.min(WORKING_REACH.max(b.lower)));
    let mut bounds: Vec<Interval> = program.bounds.iter().map(working).collect();
    for ((j, _), &range) in program.discrete.iter().zip(aim.within) {
        bounds[*j] = range;
    }
    let mut start: Vec<f64> = bounds.iter().zip(start).map(|(b, &z)| b.clamp(z)).collect();
    let found = dive(program, bounds.clone(), start.clone(), aim, effort);
    // A start that is all but a solution stands if the steps have lost it.
    let reached =
        found.as_ref().map_or(aim.to_beat, |found| program.goal.value(&found.point) - 50.0 * FINE);
    if program.goal.value(&start) >= reached || program.violation(&start) > 10.0 * ACCEPTABLE {
        return found;
    }
    fix(program, &mut bounds, &start);
    start = polish(program, &bounds, start, effort);
    let stands =
        program.violation(&start) <= 1e-3 * ACCEPTABLE && program.goal.value(&start) < reached;
    if stands { Some(Solution { point: start, is_settled: true }) } else { found }
}

/// Each round keeps the variables that are nearest to a value to one side of their step. It takes
/// the best of [`roundings`], and tries fewer variables if none has a solution.
fn dive(
    program: &Program,
    mut bounds: Vec<Interval>,
    point: Vec<f64>,
    aim: Aim,
    effort: &Effort,
) -> Option<Solution> {
    let descend = |bounds: &[Interval], point: &[f64], accuracy: f64| {
        Descent::new(program, bounds, point.to_vec(), aim.to_beat, accuracy).run(aim, effort)
    };
    let roughly = |bounds: &[Interval], point: &[f64]| {
        let found = descend(bounds, point, ROUGH)?;
        (program.goal.value(&found.point) < aim.to_beat).then_some(found.point)
    };
    let mut point =
        if between(program, &point).is_empty() { point } else { roughly(&bounds, &point)? };
    for _ in 0..MAX_ROUNDS {
        let open = between(program, &point);
        if open.is_empty() {
            break;
        }
        let mut count = open.len().div_ceil(ROUNDED_SHARE);
        (point, bounds) = loop {
            let tried = roundings(&bounds, &open[..count], &point).into_iter();
            let found = tried.filter_map(|bounds| Some((roughly(&bounds, &point)?, bounds)));
            let goal = |found: &(Vec<f64>, _)| program.goal.value(&found.0);
            match found.min_by(|a, b| goal(a).total_cmp(&goal(b))) {
                Some(best) => break best,
                None => {
                    count = Some(count / 2).filter(|&count| count > 0 && !effort.is_stopped())?
                }
            }
        };
    }
    fix(program, &mut bounds, &point);
    let found = descend(&bounds, &point, FINE)?;
    let point = polish(program, &bounds, found.point, effort);
    (program.violation(&point) <= ACCEPTABLE).then_some(Solution { point, ..found })
}

/// The boxes in which these variables are all on their nearer side, all up, and all down.
fn roundings(bounds: &[Interval], open: &[(usize, Interval)], point: &[f64]) -> Vec<Vec<Interval>> {
    let mut all = Vec::new();
    for is_up in [None, Some(true), Some(false)] {
        let mut rounded = bounds.to_vec();
        for &(j, step) in open {
            rounded[j] = bounds[j].intersect(match is_up.unwrap_or(point[j] > step.middle()) {
                true => Interval::at_least(step.upper),
                false => Interval::at_most(step.lower),
            });
        }
        if !all.contains(&rounded) && open.iter().all(|it| !rounded[it.0].is_empty()) {
            all.push(rounded);
        }
    }
    all
}

/// The discrete variables that are between two values, with those values. The nearest to one comes first.
fn between(program: &Program, point: &[f64]) -> Vec<(usize, Interval)> {
    let mut open: Vec<_> =
        program.discrete.iter().map(|(j, steps)| (steps.fraction(point[*j]), *j, steps)).collect();
    open.retain(|it| it.0 > 1e-3);
    open.sort_by(|a, b| a.0.total_cmp(&b.0));
    open.into_iter().map(|(_, j, steps)| (j, steps.around(point[j]))).collect()
}

fn fix(program: &Program, bounds: &mut [Interval], point: &[f64]) {
    for (j, steps) in &program.discrete {
        bounds[*j] = Interval::point(bounds[*j].clamp(steps.nearest(point[*j])));
    }
}
