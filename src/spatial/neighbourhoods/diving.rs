//! Rounds the integers a few at a time, each time from a local optimum in which they may be fractions.
//!
//! That sees what the envelopes hide, such as that a unit cannot be both cheap and large.

use super::fixing::Fixing;
use crate::spatial::completion::Completion;
use crate::spatial::descent::{Descent, Goal};

/// A value this near to a whole number is one.
const WHOLE: f64 = 1e-4;
/// A dive gives up after so many roundings that have led nowhere.
const MAX_SETBACKS: usize = 4;

pub struct Dive<'a> {
    pub fixing: &'a mut Fixing,
    pub completion: &'a Completion,
    pub integers: &'a [usize],
    pub cutoff: f64,
    /// The fractional part from which a value is rounded up.
    pub threshold: f64,
    /// The work of `fixing` at which it gives up.
    pub until: u64,
}

impl Dive<'_> {
    /// A solution in the box of `fixing` that beats the cutoff.
    pub fn run(&mut self, start: &[f64]) -> Option<Vec<f64>> {
        let (mut point, mut setbacks, mut share) = (self.descend(start)?, 0, 0.35);
        while self.fixing.work() < self.until && setbacks <= MAX_SETBACKS {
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

    fn follow(&mut self, values: &[(usize, f64)], point: &[f64]) -> Option<Vec<f64>> {
        self.fixing.fix_most(values).then(|| self.descend(point))?
    }

    fn descend(&mut self, start: &[f64]) -> Option<Vec<f64>> {
        let is_last = self.integers.iter().all(|&j| !self.fixing.is_free(j));
        let tolerance = if is_last { 0.01 * self.fixing.network.tolerance } else { 1e-3 };
        let goal = Goal {
            cutoff: self.cutoff,
            tolerance,
            work: self.until.saturating_sub(self.fixing.work()),
        };
        self.fixing.pin_narrow();
        let Fixing { network, objective, bounds, propagation, .. } = self.fixing;
        let mut descent = Descent::new(network, objective, bounds, start);
        let found = descent.run(self.completion, goal);
        propagation.work += descent.work();
        found
    }
}
