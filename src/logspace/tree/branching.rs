//! Chooses where to split a node, and what its multipliers rule out.
//!
//! A solution's goal is at least the node's bound plus the slack of each linear row times its
//! multiplier. On one axis those rows are the two ends and the secants, and the sum is a concave
//! function of the position. Where it passes the threshold there is no solution worth having: that
//! is one interval, which leaves a piece at either end.

use crate::convex::{Proof, Proposal};
use crate::logspace::local::fraction;
use crate::logspace::relaxation::{Axis, Fold, Relaxation};
use crate::model::Interval;

/// A fold this near its curve, in logarithms, is on it.
const ON_CURVE: f64 = 1e-9;
const WHOLE: f64 = 1e-6;
const BISECTIONS: usize = 30;

/// What each fold costs beyond its multiplier.
const EVEN_PRICES: Interval = Interval::new(0.01, 10.0);

/// A split lies this share of the way from the middle to the relaxation's point.
const TOWARDS_POINT: f64 = 0.2;

/// A solved relaxation.
pub struct View<'a> {
    pub relaxation: &'a Relaxation,
    pub proof: &'a Proof,
    /// By fold: how far it is above its curve, and what the bound would gain for each unit of that.
    errors: Vec<f64>,
    prices: Vec<f64>,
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
            let (slope, constant) = fold.secant(range);
            let error =
                fold.height.value(point).min(slope * position + constant) - fold.curve(position);
            if error > ON_CURVE { error } else { 0.0 }
        };
        let errors: Vec<f64> = relaxation.folds.iter().map(error).collect();
        let mut prices: Vec<f64> =
            (0..errors.len()).map(|fold| relaxation.secant_multiplier(multipliers, fold)).collect();
        let even = EVEN_PRICES.clamp((threshold - proof.bound) / errors.iter().sum::<f64>());
        prices.iter_mut().for_each(|price| *price += even);
        Self { relaxation, proof, errors, prices }
    }

    pub fn position(&self, axis: usize) -> f64 {
        self.relaxation.axes[axis].function.value(&self.proof.proposal.point)
    }

    /// About what the bound would gain from every fold being on its curve.
    pub fn loss(&self) -> f64 {
        let multiplier =
            |fold| self.relaxation.secant_multiplier(&self.proof.proposal.multipliers, fold);
        self.errors
            .iter()
            .enumerate()
            .map(|(fold, error)| error * (multiplier(fold) + EVEN_PRICES.lower))
            .sum()
    }

    /// For each axis, what its folds cost the bound at this point.
    pub fn losses(&self) -> Vec<f64> {
        self.by_axis(|fold| self.errors[fold])
    }

    /// For each axis, the most that its folds could cost the bound anywhere on its range.
    pub fn risks(&self, ranges: &[Interval]) -> Vec<f64> {
        self.by_axis(|index| {
            let fold = &self.relaxation.folds[index];
            let angle = |position: f64| (0.5 * fold.ratio(position)).exp().atan();
            0.5 * (angle(ranges[fold.axis].upper) - angle(ranges[fold.axis].lower)).powi(2)
        })
    }

    fn by_axis(&self, error: impl Fn(usize) -> f64) -> Vec<f64> {
        let cost =
            |axis: &Axis| axis.folds.iter().map(|&fold| error(fold) * self.prices[fold]).sum();
        self.relaxation.axes.iter().map(cost).collect()
    }

    /// The integer axis that is furthest from whole, in logarithms, and that distance.
    pub fn most_fractional(&self, ranges: &[Interval]) -> Option<(usize, f64)> {
        let integers =
            (0..ranges.len()).filter(|&axis| self.relaxation.axes[axis].integer.is_some());
        let logs = integers.map(|axis| (axis, ranges[axis].clamp(self.position(axis))));
        let open = logs.filter(|&(_, log)| fraction(log) > WHOLE);
        open.map(|(axis, log)| (axis, fraction(log) / log.exp())).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The part of a range in which the goal is above `threshold`.
    pub fn hole(&self, axis: usize, range: Interval, threshold: f64) -> Option<Interval> {
        let (relaxation, multipliers) = (self.relaxation, &self.proof.proposal.multipliers);
        let [lower, upper] = relaxation.end_multipliers(multipliers, axis);
        let secants: Vec<_> = relaxation.axes[axis]
            .folds
            .iter()
            .map(|&index| {
                let fold = &relaxation.folds[index];
                (fold, fold.secant(range), relaxation.secant_multiplier(multipliers, index))
            })
            .collect();
        let room = (threshold - self.proof.bound) * (1.0 + 1e-6) + 1e-9;
        let excess = |at: f64| {
            let slacks = secants.iter().map(|(fold, (slope, constant), price)| {
                price * (slope * at + constant - fold.curve(at))
            });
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

    /// Where to split a ratio's range: between the point and the middle.
    ///
    /// The middle is taken in the angle atan(e^(d/2)), in which a secant's error depends on the
    /// width alone. That also gives an endless range a middle.
    pub fn split(&self, axis: usize, range: Interval) -> f64 {
        let (relaxation, multipliers) = (self.relaxation, &self.proof.proposal.multipliers);
        let price = |index: &usize| relaxation.secant_multiplier(multipliers, *index);
        let dearest = relaxation.axes[axis]
            .folds
            .iter()
            .copied()
            .max_by(|a, b| price(a).total_cmp(&price(b)));
        let Some(fold) = dearest.map(|index| &relaxation.folds[index]) else {
            return range.middle();
        };
        // Angles near zero have more digits than those near a right angle.
        let sign = if fold.ratio(range.lower) > 0.0 { -1.0 } else { 1.0 };
        let angle = |position: f64| (0.5 * sign * fold.ratio(position)).exp().atan();
        let middle = 0.5 * (angle(range.lower) + angle(range.upper));
        let chosen = middle + TOWARDS_POINT * (angle(range.clamp(self.position(axis))) - middle);
        let position = fold.position(2.0 * sign * chosen.tan().ln());
        if range.lower < position && position < range.upper { position } else { range.middle() }
    }
}

/// The part of a range whose exponentials are whole, if the axis is an integer.
pub fn rounded(relaxation: &Relaxation, axis: usize, range: Interval) -> Interval {
    if relaxation.axes[axis].integer.is_none() || range.is_empty() {
        return range;
    }
    let whole = |log: f64, round: fn(f64) -> f64, nudge: f64| {
        if log < 30.0 { round((log + nudge).exp()).ln() } else { log }
    };
    Interval::new(whole(range.lower, f64::ceil, -1e-13), whole(range.upper, f64::floor, 1e-13))
}
