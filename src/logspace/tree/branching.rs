//! Chooses where to split a node, and what its multipliers rule out.
//!
//! A solution's goal is at least the node's bound plus the slack of each linear row times its
//! multiplier. On one axis those rows are the two ends and the secants, and the sum is a concave
//! function of the position. Where it passes the threshold there is no solution worth having: that
//! is one interval, which leaves a piece at either end.

use crate::convex::{Problem, Proof, Proposal};
use crate::logspace::fold::Fold;
use crate::logspace::relaxation::{Axis, Relaxation};
use crate::logspace::shape::Shape;
use crate::model::Interval;

/// A fold this near its curve, in logarithms, is on it.
const ON_CURVE: f64 = 1e-9;
const WHOLE: f64 = 1e-6;
/// A discrete variable that no multiplier weighs still needs a value.
const LEAST_STIFFNESS: f64 = 1e-3;
const BISECTIONS: usize = 30;

/// What each fold costs beyond its multiplier.
const EVEN_PRICES: Interval = Interval::new(0.01, 10.0);
/// The folds' part of that, where discrete variables make most of the gap.
const BESIDE_STEPS: f64 = 0.1;

/// A split lies this share of the way from the middle to the relaxation's point.
const TOWARDS_POINT: f64 = 0.2;

/// A solved relaxation.
pub struct View<'a> {
    pub relaxation: &'a Relaxation,
    pub proof: &'a Proof,
    /// By fold: how far it is off its curve, and the sum of its lines' multipliers.
    errors: Vec<f64>,
    multipliers: Vec<f64>,
    even: f64,
}

impl<'a> View<'a> {
    /// A fold's price is its secant's multiplier, plus an even share of the gap to the
    /// threshold: far from the optimum, a fold that costs nothing at this
    /// point does at the next.
    pub fn new(
        relaxation: &'a Relaxation,
        proof: &'a Proof,
        ranges: &[Interval],
        threshold: f64,
    ) -> Self {
        let Proposal { point, multipliers, .. } = &proof.proposal;
        let error = |fold: &Fold| {
            let range = ranges[fold.axis];
            let position = range.clamp(relaxation.axes[fold.axis].function.value(point));
            let lead = fold.height.value(point) - fold.curve(position);
            // A solver's point may be beyond the lines.
            let error = match (fold.sides[usize::from(lead > 0.0)], &fold.shape) {
                (false, _) => 0.0,
                (_, Shape::Softplus) => {
                    lead.min(fold.secant(range).value(position) - fold.curve(position))
                }
                (_, Shape::Table(_)) if range.width() > 0.0 => lead.abs(),
                _ => lead.abs().min(2.0 * fold.risk(range)),
            };
            if error > ON_CURVE { error } else { 0.0 }
        };
        let errors: Vec<f64> = relaxation.folds.iter().map(error).collect();
        let multiplier =
            |fold| relaxation.line_multipliers(multipliers, fold).iter().sum::<f64>().max(0.0);
        let multipliers: Vec<f64> = relaxation.folds.iter().map(multiplier).collect();
        let even = EVEN_PRICES.clamp((threshold - proof.bound) / errors.iter().sum::<f64>());
        let even = if relaxation.has_steps() { BESIDE_STEPS * even } else { even };
        Self { relaxation, proof, errors, multipliers, even }
    }

    pub fn position(&self, axis: usize) -> f64 {
        self.relaxation.axes[axis].function.value(&self.proof.proposal.point)
    }

    /// About what the bound would gain from every fold being on its curve.
    pub fn loss(&self) -> f64 {
        let folds = self.errors.iter().zip(&self.multipliers);
        folds.map(|(error, multiplier)| error * (multiplier + EVEN_PRICES.lower)).sum()
    }

    /// For each axis, what its folds cost the bound at this point.
    pub fn losses(&self) -> Vec<f64> {
        self.by_axis(|fold| self.errors[fold])
    }

    /// For each axis, the most that its folds could cost the bound anywhere on its range.
    pub fn risks(&self, ranges: &[Interval]) -> Vec<f64> {
        self.by_axis(|index| {
            let fold = &self.relaxation.folds[index];
            fold.risk(ranges[fold.axis])
        })
    }

    fn by_axis(&self, error: impl Fn(usize) -> f64) -> Vec<f64> {
        let cost = |axis: &Axis| {
            axis.folds.iter().map(|&fold| error(fold) * (self.multipliers[fold] + self.even)).sum()
        };
        self.relaxation.axes.iter().map(cost).collect()
    }

    /// The two values of a discrete axis between which the point is, unless it is at one.
    fn step(&self, axis: usize, range: Interval) -> Option<Interval> {
        let (steps, at) =
            (&self.relaxation.axes[axis].discrete.as_ref()?.1, range.clamp(self.position(axis)));
        (steps.fraction(at) > WHOLE).then(|| steps.around(at))
    }

    /// The most by which a discrete axis is off its values, in logarithms.
    pub fn fraction(&self, ranges: &[Interval]) -> f64 {
        let off = |(axis, &range): (usize, &Interval)| {
            let (step, at) = (self.step(axis, range)?, self.position(axis));
            Some((at - step.lower).min(step.upper - at))
        };
        ranges.iter().enumerate().filter_map(off).fold(0.0, f64::max)
    }

    /// For each axis, about what the bound would gain from its being at one of its values. That is
    /// how far the terms with it are below their chords over the step, times their multipliers.
    pub fn step_losses(&self, problem: &Problem, ranges: &[Interval]) -> Vec<f64> {
        let mut stiffness = vec![LEAST_STIFFNESS; problem.bounds.len()];
        if self.relaxation.has_steps() {
            for (term, multiplier) in
                problem.rows.iter().flatten().zip(&self.proof.proposal.multipliers)
            {
                term.terms.iter().for_each(|&(j, a)| stiffness[j] += multiplier.max(0.0) * a * a);
            }
        }
        let loss = |(axis, &range): (usize, &Interval)| {
            let (step, at) = (self.step(axis, range)?, self.position(axis));
            let variable = self.relaxation.axes[axis].discrete.as_ref()?.0;
            Some(0.5 * stiffness[variable] * (at - step.lower) * (step.upper - at))
        };
        ranges.iter().enumerate().map(|axis| loss(axis).unwrap_or(0.0)).collect()
    }

    /// The part of a range in which the goal is above `threshold`.
    pub fn hole(&self, axis: usize, range: Interval, threshold: f64) -> Option<Interval> {
        let (relaxation, multipliers) = (self.relaxation, &self.proof.proposal.multipliers);
        let [mut lower, mut upper] = relaxation.end_multipliers(multipliers, axis);
        if let Some((variable, _)) = relaxation.axes[axis].discrete {
            lower += self.proof.slopes[variable].max(0.0);
            upper -= self.proof.slopes[variable].min(0.0);
        }
        let folds = relaxation.axes[axis].folds.iter().map(|&index| &relaxation.folds[index]);
        let secants: Vec<_> = folds
            .filter(|fold| fold.shape.is_convex() && fold.sides[1])
            .map(|fold| {
                (
                    fold,
                    fold.secant(range),
                    relaxation.line_multipliers(multipliers, fold)[0].max(0.0),
                )
            })
            .collect();
        let room = (threshold - self.proof.bound) * (1.0 + 1e-6) + 1e-9;
        let excess = |at: f64| {
            let slacks = secants
                .iter()
                .map(|(fold, secant, price)| price * (secant.value(at) - fold.curve(at)));
            lower * (at - range.lower) + upper * (range.upper - at) + slacks.sum::<f64>() - room
        };
        let inside = [range.clamp(self.position(axis)), range.lower, range.upper, range.middle()];
        let inside = inside.into_iter().find(|&at| excess(at) > 0.0)?;
        let edge = |end: f64| {
            if excess(end) > 0.0 {
                return end;
            }
            let (mut ruled_out, mut kept) = (inside, end);
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (ruled_out + kept);
                *if excess(middle) > 0.0 { &mut ruled_out } else { &mut kept } = middle;
            }
            ruled_out
        };
        let [from, to] = [range.lower, range.upper].map(edge);
        let end = |edge: f64, end: f64, beyond: f64| {
            if edge == end && excess(end) > 0.0 { beyond } else { edge }
        };
        Some(Interval::new(
            end(from, range.lower, f64::NEG_INFINITY),
            end(to, range.upper, f64::INFINITY),
        ))
    }

    /// Where to split a range: between the point and the middle.
    pub fn split(&self, axis: usize, range: Interval) -> f64 {
        let folds = self.relaxation.axes[axis].folds.iter().copied();
        let dearest = folds.max_by(|&a, &b| self.multipliers[a].total_cmp(&self.multipliers[b]));
        let at = range.clamp(self.position(axis));
        let position = dearest
            .map(|it| self.relaxation.folds[it].between_middle_and(at, TOWARDS_POINT, range));
        position.filter(|&it| range.lower < it && it < range.upper).unwrap_or(range.middle())
    }
}
