//! Rounds the integers a few at a time, each time from a local optimum in which they may be fractions.
//!
//! That sees what the envelopes hide, such as that a unit cannot be both cheap and large.

use super::fixing::Fixing;
use crate::search::Referee;
use crate::spatial::completion::Completion;
use crate::spatial::descent::{Descent, Goal};
use crate::spatial::pinning::TOLERANCE_SHARE;

/// A value this near to a whole number is one.
const WHOLE: f64 = 1e-4;
/// The share of the fractions that a step rounds, until one leads nowhere.
const ROUNDED_SHARE: f64 = 0.35;
/// The tolerance of a point that only guides.
const ROUGH: f64 = 1e-3;
/// A start's value of this size stands for none.
const UNKNOWN: f64 = 1e15;
/// A dive gives up after so many roundings that have led nowhere.
const MAX_SETBACKS: usize = 4;

pub struct Dive<'a> {
    pub fixing: &'a mut Fixing,
    pub completion: &'a Completion,
    pub integers: &'a [usize],
    pub referee: &'a dyn Referee,
    /// The fractional part from which a value is rounded up.
    pub threshold: f64,
    /// The work of `fixing` at which it gives up.
    pub until: u64,
}

impl Dive<'_> {
    /// A solution in the box of `fixing` that beats the cutoff, from a start that has the inputs.
    pub fn run(&mut self, start: Vec<f64>) -> Option<Vec<f64>> {
        let start = self.completed(start);
        let (mut point, mut setbacks, mut share) = (self.descend(&start)?, 0, ROUNDED_SHARE);
        while self.fixing.work() < self.until
            && setbacks <= MAX_SETBACKS
            && !self.referee.must_stop()
        {
            let open = self.integers.iter().copied().filter(|&j| self.fixing.is_free(j));
            let (whole, mut split): (Vec<_>, Vec<_>) =
                open.partition(|&j| (point[j] - point[j].round()).abs() <= WHOLE);
            if whole.is_empty() && split.is_empty() {
                return Some(point);
            }
            split.sort_by(|&a, &b| point[b].rem_euclid(1.0).total_cmp(&point[a].rem_euclid(1.0)));
            split.truncate((share * split.len() as f64).ceil() as usize);
            let rounded = |&j: &usize| (j, (point[j] + 1.0 - self.threshold).floor());
            let values: Vec<_> = match split.is_empty() {
                true => whole.iter().map(|&j| (j, point[j])).collect(),
                false => split.iter().map(rounded).collect(),
            };
            let before = self.fixing.bounds.clone();
            if let Some(next) = self.follow(&values, &point) {
                point = next;
                continue;
            }
            (self.fixing.bounds, setbacks) = (before, setbacks + 1);
            match split[..] {
                [] => return None,
                [j] => {
                    point =
                        self.follow(&[(j, 2.0 * point[j].floor() + 1.0 - values[0].1)], &point)?
                }
                _ => share /= 4.0,
            }
        }
        None
    }

    fn completed(&self, mut point: Vec<f64>) -> Vec<f64> {
        let known = |x: f64| if x.abs() < UNKNOWN { x } else { 0.0 };
        point.resize(self.fixing.bounds.len(), 0.0);
        point
            .iter_mut()
            .zip(&self.fixing.bounds)
            .for_each(|(x, range)| *x = range.clamp(known(*x)));
        self.completion.complete(&self.fixing.network, &mut point);
        point.into_iter().map(known).collect()
    }

    fn follow(&mut self, values: &[(usize, f64)], point: &[f64]) -> Option<Vec<f64>> {
        self.fixing.fix_most(values).then(|| self.descend(point))?
    }

    fn descend(&mut self, start: &[f64]) -> Option<Vec<f64>> {
        let is_last = self.integers.iter().all(|&j| !self.fixing.is_free(j));
        let tolerance =
            if is_last { TOLERANCE_SHARE * self.fixing.network.tolerance } else { ROUGH };
        let work = self.until.saturating_sub(self.fixing.work());
        let goal = Goal { cutoff: self.referee.sufficient_bound(), tolerance, work };
        self.fixing.pin_narrow();
        let Fixing { network, objective, bounds, propagation, .. } = self.fixing;
        let mut descent = Descent::new(network, objective, bounds, start);
        let found = descent.run(self.completion, goal);
        propagation.work += descent.work();
        found
    }
}
