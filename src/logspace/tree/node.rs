//! The work on one node: bound it, tighten its ranges, look for a solution, and split it.

use super::branching::{View, rounded};
use super::case::{Case, Found};
use crate::convex::{Effort, Problem, Proof, Status};
use crate::logspace::local::Aim;
use crate::model::Interval;

const COARSE: f64 = 1e-3;
const FINE: f64 = 1e-8;

/// A node is solved to this share of its gap, and an end of a range to this share of its width.
const ACCURACY: f64 = 0.02;

/// An end stays if a known point is within this share of the width from it.
const REACHED: f64 = 0.05;

/// An axis is tightened if its risk is at least this share of the largest.
const LEAST_RISK: f64 = 0.001;
const MAX_TIGHTENED_AXES: usize = 100;

/// A wider gap is the box's doing, and tells nothing of progress.
const BLIND_GAP: f64 = 30.0;

/// All values are goals.
pub struct Visit {
    pub ranges: Vec<Interval>,
    pub bound: f64,
    /// Points at or above this are of no interest.
    pub threshold: f64,
    pub rhythm: Rhythm,
}

/// How often a path of the tree tightens: the less it pays, the rarer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rhythm {
    interval: u8,
    wait: u8,
}

impl Rhythm {
    /// What follows a round that has left this share of the gap.
    fn after(self, left: f64) -> Self {
        let interval = if left < 0.8 { 1 } else { (2 * self.interval + 2).min(32) };
        Self { interval, wait: if left < 0.6 { 0 } else { interval } }
    }
}

#[derive(Default)]
pub struct Outcome {
    /// It holds in the children.
    pub bound: f64,
    pub children: Vec<Vec<Interval>>,
    /// It holds in what the children leave out.
    pub rest: f64,
    /// The relaxation's optimum.
    pub point: Vec<f64>,
    pub found: Option<Found>,
    pub rhythm: Rhythm,
}

struct Work<'a> {
    case: &'a Case,
    effort: &'a Effort<'a>,
    problem: Problem,
    ranges: Vec<Interval>,
    bound: f64,
    threshold: f64,
    /// Whether the threshold has removed anything.
    is_narrowed: bool,
}

impl Visit {
    pub fn run(&self, case: &Case, start: &[f64], effort: &Effort) -> Outcome {
        let (ranges, &Self { bound, threshold, rhythm, .. }) = (self.ranges.clone(), self);
        let problem = case.relaxation.problem(&ranges, start);
        let mut work = Work { case, effort, problem, ranges, bound, threshold, is_narrowed: false };
        let mut outcome = work.run(rhythm);
        outcome.bound = work.bound;
        let closed = if outcome.children.is_empty() { work.bound } else { f64::INFINITY };
        outcome.rest = if work.is_narrowed { closed.min(threshold) } else { closed };
        outcome
    }
}

impl<'a> Work<'a> {
    fn view<'b>(&self, proof: &'b Proof) -> View<'b>
    where
        'a: 'b,
    {
        View::new(&self.case.relaxation, proof, &self.ranges, self.threshold)
    }

    fn run(&mut self, rhythm: Rhythm) -> Outcome {
        let program = &self.case.program;
        let mut outcome = Outcome::default();
        let Some(mut proof) = self.solve() else { return outcome };
        let mut has_paid = false;
        outcome.rhythm = Rhythm { wait: rhythm.wait.saturating_sub(1), ..rhythm };
        if rhythm.wait == 0 && !self.is_solution(&proof) {
            let (gap, view) = (self.threshold - self.bound, self.view(&proof));
            let risk = |ranges: &[Interval]| view.risks(ranges).iter().sum::<f64>();
            let (risk_before, has_shrunk) = (risk(&self.ranges), self.tighten(&view));
            let risk_left = risk(&self.ranges) / risk_before;
            if has_shrunk {
                let Some(second) = self.solve() else { return outcome };
                proof = second;
            }
            let gap_after = self.threshold - self.bound;
            let left = if gap_after > BLIND_GAP { risk_left } else { gap_after / gap };
            outcome.rhythm = rhythm.after(left);
            has_paid = outcome.rhythm.wait == 0;
        }
        outcome.point = proof.proposal.point[..program.bounds.len()].to_vec();
        if self.is_solution(&proof) {
            let aim = Aim { to_beat: self.threshold, spreads: false };
            outcome.found = self.case.search_from(&outcome.point, aim, self.effort);
            if outcome.found.as_ref().is_some_and(|found| found.goal <= self.bound + 50.0 * FINE) {
                return outcome;
            }
        }
        let view = self.view(&proof);
        outcome.children = self.children(&view, has_paid);
        outcome
    }

    /// `None` if that closes the node.
    fn solve(&mut self) -> Option<Proof> {
        if self.bound >= self.threshold {
            return None;
        }
        let relaxation = &self.case.relaxation;
        let mut tolerance = (ACCURACY * (self.threshold - self.bound)).clamp(FINE, COARSE);
        if relaxation.axes.is_empty() {
            tolerance = FINE;
        }
        loop {
            let proof = self.problem.prove(tolerance, self.threshold, self.effort);
            self.bound = self.bound.max(proof.bound);
            if self.bound >= self.threshold {
                return None;
            }
            // The tolerance must not be what keeps the node open.
            let view = self.view(&proof);
            let is_whole =
                view.most_fractional(&self.ranges).is_none_or(|found| found.1 < 10.0 * tolerance);
            let loss: f64 = view.loss();
            let is_close =
                (is_whole && loss < tolerance) || self.threshold - self.bound < tolerance;
            if tolerance <= FINE || !is_close || proof.proposal.status != Status::Solved {
                return Some(proof);
            }
            tolerance = (1e-3 * tolerance).max(FINE);
        }
    }

    fn is_solution(&self, proof: &Proof) -> bool {
        self.view(proof).most_fractional(&self.ranges).is_none()
            && self
                .case
                .program
                .nonconvex
                .iter()
                .all(|row| row.violation(&proof.proposal.point) <= 1e-6)
    }

    /// Minimizes and maximizes the axes that cost the bound most, over the points below the
    /// threshold. Returns whether a range has shrunk.
    fn tighten(&mut self, view: &View) -> bool {
        let (relaxation, proof) = (view.relaxation, view.proof);
        let risks = view.risks(&self.ranges);
        let most = risks.iter().copied().fold(0.0, f64::max);
        let mut axes: Vec<usize> =
            (0..risks.len()).filter(|&axis| risks[axis] > LEAST_RISK * most).collect();
        axes.sort_by(|&a, &b| risks[b].total_cmp(&risks[a]));
        axes.truncate(MAX_TIGHTENED_AXES);

        let (goal, mut has_shrunk) = (self.problem.cost.clone(), false);
        let mut points = vec![proof.proposal.point.clone()];
        relaxation.cut_off(&mut self.problem, self.threshold);
        'axes: for axis in axes {
            let function = &relaxation.axes[axis].function;
            for sign in [1.0, -1.0] {
                let range = self.ranges[axis].scale(sign);
                let span = range.width().min(1.0);
                let reached = points.iter().map(|point| sign * function.value(point));
                if reached.fold(f64::INFINITY, f64::min) < range.lower + REACHED * span {
                    continue;
                }
                self.problem.cost = function.times(sign);
                let found = self.problem.prove(
                    (ACCURACY * span).max(FINE),
                    range.upper + 1e-6,
                    self.effort,
                );
                if found.bound > range.lower {
                    (self.is_narrowed, has_shrunk) = (true, true);
                    if !self.narrow(axis, Interval::at_least(found.bound).scale(sign)) {
                        break 'axes;
                    }
                }
                if self.effort.is_stopped() {
                    break 'axes;
                }
                points.push(found.proposal.point);
            }
        }
        self.problem.cost = goal;
        relaxation.cut_off(&mut self.problem, f64::INFINITY);
        has_shrunk
    }

    /// Returns whether anything is left.
    fn narrow(&mut self, axis: usize, kept: Interval) -> bool {
        let range = rounded(&self.case.relaxation, axis, self.ranges[axis].intersect(kept));
        if range.is_empty() {
            self.bound = f64::INFINITY;
        } else {
            self.ranges[axis] = range;
            self.case.relaxation.confine(&mut self.problem, axis, range);
        }
        !range.is_empty()
    }

    /// None if there is nothing to split. If tightening `has_paid`, the node goes on whole.
    fn children(&mut self, view: &View, has_paid: bool) -> Vec<Vec<Interval>> {
        let (relaxation, solved) = (view.relaxation, self.ranges.clone());
        let score = |(loss, risk): (f64, f64)| if loss > 0.0 { loss + 0.5 * risk } else { 0.0 };
        let losses: Vec<f64> =
            view.losses().into_iter().zip(view.risks(&solved)).map(score).collect();
        let lossiest = (0..losses.len())
            .filter(|&axis| losses[axis] > 0.0)
            .max_by(|&a, &b| losses[a].total_cmp(&losses[b]));
        let fractional = view
            .most_fractional(&solved)
            .filter(|&(_, distance)| lossiest.is_none_or(|axis| distance > losses[axis]));
        let (chosen, mut cut) = match (fractional, lossiest) {
            (Some((axis, _)), _) => (axis, view.position(axis)),
            (None, Some(axis)) => (axis, view.split(axis, solved[axis])),
            (None, None) => return Vec::new(),
        };
        let mut gap = Interval::point(cut);
        for (axis, &range) in solved.iter().enumerate() {
            let Some(hole) = view.hole(axis, range, self.threshold) else { continue };
            self.is_narrowed = true;
            let kept = match (hole.lower.is_finite(), hole.upper.is_finite()) {
                (true, true) if axis == chosen => {
                    gap = hole;
                    continue;
                }
                (true, true) => continue,
                (true, false) => Interval::at_most(hole.lower),
                (false, _) => Interval::at_least(hole.upper),
            };
            if !self.narrow(axis, kept) {
                return Vec::new();
            }
        }
        if has_paid {
            return vec![self.ranges.clone()];
        } else if relaxation.axes[chosen].integer.is_some()
            && (fractional.is_some() || gap.width() == 0.0)
        {
            cut = cut.exp().floor().min(solved[chosen].upper.exp().round() - 1.0);
            gap = Interval::new(cut.ln(), (cut + 1.0).ln());
        }
        let parts = [Interval::at_most(gap.lower), Interval::at_least(gap.upper)];
        let parts =
            parts.map(|part| rounded(relaxation, chosen, self.ranges[chosen].intersect(part)));
        if parts.contains(&solved[chosen]) {
            return Vec::new();
        }
        let children: Vec<_> = parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(|part| {
                let mut ranges = self.ranges.clone();
                ranges[chosen] = part;
                ranges
            })
            .collect();
        if children.is_empty() {
            self.bound = f64::INFINITY;
        }
        children
    }
}
