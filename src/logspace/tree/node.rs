//! The work on one node: bound it, tighten its ranges, look for a solution, and split it.

use std::sync::Arc;

use super::branching::View;
use super::case::{Case, Found};
use super::rhythm::{Rhythm, Round};
use super::yields::{Origin, Yields};
use crate::convex::{Effort, Options, Problem, Proof, Proposal, Status, Warm};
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

/// With more terms than this, a second solve for a geometric program's point is worth avoiding. It
/// is needed if a variable is further than that from its natural size.
const LARGE: usize = 8000;
const MODERATE: f64 = 10.0;

/// In an axis's score, the weights of its risk and of its steps beside that of its loss.
const RISK_WEIGHT: f64 = 0.5;
const STEP_WEIGHT: f64 = 5.0;

/// In a wider gap, what one split gains says little of the next.
const TELLING_GAP: f64 = 0.3;

/// All values are goals.
pub struct Visit {
    pub ranges: Vec<Interval>,
    pub bound: f64,
    /// Points at or above this are of no interest.
    pub threshold: f64,
    pub rhythm: Rhythm,
    /// The solution of its parent's relaxation.
    pub parent: Option<Arc<Proposal>>,
    pub yields: Arc<Yields>,
}

type Child = (Vec<Interval>, Option<Origin>);

#[derive(Default)]
pub struct Outcome {
    /// It holds in the children.
    pub bound: f64,
    pub children: Vec<Child>,
    /// By how much the first solve has raised the bound, unless the gap is too wide to tell.
    pub gain: Option<f64>,
    /// It holds in what the children leave out.
    pub rest: f64,
    /// The relaxation's optimum.
    pub point: Vec<f64>,
    pub solved: Option<Arc<Proposal>>,
    pub found: Option<Found>,
    pub rhythm: Rhythm,
}

struct Work<'a> {
    case: &'a Case,
    yields: &'a Yields,
    effort: &'a Effort<'a>,
    problem: Problem,
    ranges: Vec<Interval>,
    bound: f64,
    threshold: f64,
    /// Whether the threshold has removed anything.
    is_narrowed: bool,
    /// The latest solution of the relaxation, here or in the parent.
    solved: Option<Arc<Proposal>>,
}

impl Visit {
    pub fn run(&self, case: &Case, start: &[f64], effort: &Effort) -> Outcome {
        if self.ranges.iter().any(|range| range.is_empty()) {
            return Outcome { bound: f64::INFINITY, rest: f64::INFINITY, ..Outcome::default() };
        }
        let (ranges, &Self { bound, threshold, rhythm, .. }) = (self.ranges.clone(), self);
        let problem =
            case.relaxation.problem(&ranges, start, self.parent.as_ref().map(|it| &it.point[..]));
        let mut work = Work {
            case,
            yields: &self.yields,
            effort,
            problem,
            ranges,
            bound,
            threshold,
            is_narrowed: false,
            solved: self.parent.clone(),
        };
        let mut outcome = work.run(rhythm);
        (outcome.bound, outcome.solved) = (work.bound, work.solved);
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
        if self.case.relaxation.axes.is_empty() && self.problem.term_count() > LARGE {
            outcome.found = self.solve_inside();
            if outcome.found.is_some() {
                return outcome;
            }
        }
        let (before, first) = (self.bound, self.solve());
        let is_telling = self.threshold - before < TELLING_GAP;
        outcome.gain = is_telling.then(|| self.bound.min(self.threshold) - before);
        let Some(mut proof) = first else { return outcome };
        let mut has_paid = false;
        outcome.rhythm = rhythm.after_wait();
        if rhythm.is_due() && !self.is_solution(&proof) {
            let (gap_before, view) = (self.threshold - self.bound, self.view(&proof));
            let risk = |ranges: &[Interval]| view.risks(ranges).iter().sum::<f64>();
            let (risk_before, has_shrunk) =
                (risk(&self.ranges), self.tighten(&view, rhythm.most_axes()));
            let risk_left = risk(&self.ranges) / risk_before;
            if has_shrunk {
                let Some(second) = self.solve() else { return outcome };
                proof = second;
            }
            let round = Round { gap_before, gap_after: self.threshold - self.bound, risk_left };
            outcome.rhythm = rhythm.after(round, &self.case.relaxation);
            has_paid = outcome.rhythm.is_due();
        }
        outcome.point = proof.proposal.point[..program.bounds.len()].to_vec();
        if self.is_solution(&proof) {
            let aim = Aim::new(self.threshold, self.threshold);
            outcome.found = self.case.search_from(&outcome.point, aim, self.effort);
            if outcome.found.as_ref().is_some_and(|found| found.goal <= self.bound + 50.0 * FINE) {
                return outcome;
            }
        }
        let view = self.view(&proof);
        outcome.children = self.children(&view, has_paid);
        outcome.rhythm.is_below_split |= !has_paid;
        outcome
    }

    /// Finds a geometric program's optimum and its proof in one solve, if its rows leave an inside.
    fn solve_inside(&mut self) -> Option<Found> {
        let program = &self.case.program;
        self.problem.equations.is_empty().then_some(())?;
        let options = Options { is_inside: true, ..Options::within(FINE) };
        let Proof { bound, proposal, .. } = self.problem.try_to_prove(options, self.effort);
        self.bound = self.bound.max(bound);
        let point: Vec<f64> =
            program.bounds.iter().zip(proposal.point).map(|(it, z)| it.clamp(z)).collect();
        let is_optimal = program.goal.value(&point) <= bound + 50.0 * FINE
            && point.iter().zip(&program.centre).all(|(z, centre)| (z - centre).abs() < MODERATE)
            && program.violation(&point) == 0.0;
        is_optimal.then(|| {
            self.case.examine(point, true, Aim::new(self.threshold, self.threshold), self.effort)
        })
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
            let gap = Warm::gap_after(self.threshold - self.bound);
            let warm = self.solved.as_ref().map(|solved| solved.warm(gap));
            let options = Options { enough: self.threshold, warm, ..Options::within(tolerance) };
            let proof = self.problem.prove(options, self.effort);
            self.solved =
                (proof.proposal.status == Status::Solved).then(|| Arc::new(proof.proposal.clone()));
            self.bound = self.bound.max(proof.bound);
            if self.bound >= self.threshold {
                return None;
            }
            // The tolerance must not be what keeps the node open.
            let view = self.view(&proof);
            let is_whole = view.fraction(&self.ranges) < 10.0 * tolerance;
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
        let (program, point) = (&self.case.program, &proof.proposal.point);
        self.view(proof).fraction(&self.ranges) == 0.0
            && program.nonconvex.iter().all(|row| row.violation(point) <= 1e-6)
            && program.curves.iter().all(|curve| curve.violation(point) <= 1e-6)
    }

    /// Minimizes and maximizes the axes that cost the bound most, over the points below the
    /// threshold. Returns whether a range has shrunk.
    fn tighten(&mut self, view: &View, most_axes: usize) -> bool {
        let (relaxation, proof) = (view.relaxation, view.proof);
        let risks = view.risks(&self.ranges);
        let most = risks.iter().copied().fold(0.0, f64::max);
        let mut axes: Vec<usize> =
            (0..risks.len()).filter(|&axis| risks[axis] > LEAST_RISK * most).collect();
        axes.sort_by(|&a, &b| risks[b].total_cmp(&risks[a]));
        axes.truncate(most_axes);

        let (goal, mut has_shrunk) = (self.problem.cost.clone(), false);
        let mut points = vec![proof.proposal.point.clone()];
        relaxation.cut_off(&mut self.problem, self.threshold);
        'axes: for axis in axes {
            let function = &relaxation.axes[axis].function;
            for sign in [1.0, -1.0] {
                let range = self.ranges[axis].scale(sign);
                let span = range.width().min(1.0);
                let reached = points.iter().map(|point| sign * function.value(point));
                let reached = reached.fold(f64::INFINITY, f64::min);
                if reached < range.lower + REACHED * span {
                    continue;
                }
                self.problem.cost = function.times(sign);
                let warm = Some(proof.proposal.warm(100.0 * span));
                let options = Options {
                    enough: range.upper + 1e-6,
                    warm,
                    ..Options::within((ACCURACY * span).max(FINE))
                };
                let found = self.problem.try_to_prove(options, self.effort);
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
        let range = self.case.relaxation.axes[axis].rounded(self.ranges[axis].intersect(kept));
        if range.is_empty() {
            self.bound = f64::INFINITY;
        } else {
            self.ranges[axis] = range;
            let focus = self.solved.as_ref().map(|solved| &solved.point[..]);
            self.case.relaxation.confine(&mut self.problem, axis, range, focus);
        }
        !range.is_empty()
    }

    /// None if there is nothing to split. If tightening `has_paid`, the node goes on whole.
    fn children(&mut self, view: &View, has_paid: bool) -> Vec<Child> {
        let (relaxation, solved) = (view.relaxation, self.ranges.clone());
        let score =
            |(loss, risk): (f64, f64)| if loss > 0.0 { loss + RISK_WEIGHT * risk } else { 0.0 };
        let steps = view.step_losses(&self.problem, &solved);
        let losses = view.losses().into_iter().zip(view.risks(&solved)).map(score);
        let losses = losses.zip(&steps).map(|(loss, step)| loss + STEP_WEIGHT * step).enumerate();
        let lossiest = losses
            .filter(|it| it.1 > 0.0)
            .map(|(axis, score)| (axis, score, score * self.yields.factor(axis)))
            .max_by(|a, b| a.2.total_cmp(&b.2));
        let Some((chosen, score, _)) = lossiest else { return Vec::new() };
        let discrete = relaxation.axes[chosen].discrete.as_ref();
        let cut = if discrete.is_some() {
            view.position(chosen)
        } else {
            view.split(chosen, solved[chosen])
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
            return vec![(self.ranges.clone(), None)];
        } else if let Some((_, steps)) = discrete
            && (gap.width() == 0.0 || !gap.contains(cut))
        {
            gap = steps.gap(cut, solved[chosen]);
        }
        let parts = [Interval::at_most(gap.lower), Interval::at_least(gap.upper)];
        let parts =
            parts.map(|part| relaxation.axes[chosen].rounded(self.ranges[chosen].intersect(part)));
        if parts.contains(&solved[chosen]) {
            return Vec::new();
        }
        let children: Vec<_> = parts
            .into_iter()
            .enumerate()
            .filter(|(_, part)| !part.is_empty())
            .map(|(side, part)| {
                let mut ranges = self.ranges.clone();
                ranges[chosen] = part;
                (ranges, Some(Origin { axis: chosen, side, score }))
            })
            .collect();
        if children.is_empty() {
            self.bound = f64::INFINITY;
        }
        children
    }
}
