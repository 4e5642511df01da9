//! The descents of a tree, from those of its LPs' points whose integers are whole.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Descent, Goal};
use crate::model::Interval;
use crate::spatial::bounding::Bounding;
use crate::spatial::completion::Completion;
use crate::spatial::pinning::{EXACT, TOLERANCE_SHARE, pin_narrow};

/// Their share of the tree's work: always, and on top while they pay.
const SHARES: (f64, f64) = (0.02, 0.1);
/// They count as paying for this much work, and as much again as they took up to their last solution.
const PATIENCE: f64 = 3e7;
const HASTY_SHARE: f64 = 0.6;
const MAX_WORK: u64 = 100_000_000;

#[derive(Default)]
pub struct Descents {
    work: u64,
    /// The work at the latest solution.
    paid: u64,
    /// How often each choice of the integers has come up.
    choices: FxHashMap<u64, u32>,
}

impl Descents {
    pub fn is_due(&self, bounding: &Bounding, is_hasty: bool) -> bool {
        let (all, has_solution) = (bounding.work() as f64, bounding.cutoff().is_finite());
        let most = if has_solution { PATIENCE + 2.0 * self.paid as f64 } else { f64::INFINITY };
        let share = if is_hasty { HASTY_SHARE } else { SHARES.0 };
        (self.work as f64) < share * all + most.min(SHARES.1 * all)
    }

    /// A solution below the cutoff, with the integers of the LP's point and the rest anywhere in `root`.
    pub fn run(
        &mut self,
        bounding: &mut Bounding,
        completion: &Completion,
        root: &[Interval],
    ) -> Option<Vec<f64>> {
        let Bounding { network, dual, objective, propagation, .. } = bounding;
        let integers = || (0..root.len()).filter(|&j| network.is_integral[j]);
        let choice: Vec<i64> = integers().map(|j| dual.point[j].round() as i64).collect();
        let count = self.choices.entry(FxBuildHasher.hash_one(&choice)).or_default();
        *count = count.saturating_add(1);
        // Another start seldom gives another optimum.
        let is_fresh = choice.is_empty() || (count.is_power_of_two() && *count != 2);
        if !is_fresh {
            return None;
        }
        let (before, mut bounds) = (propagation.work, root.to_vec());
        (0..root.len()).for_each(|j| propagation.wake(j));
        integers().for_each(|j| propagation.pin(network, &mut bounds, (j, dual.point[j])));
        let leniency = std::mem::replace(&mut propagation.leniency, EXACT);
        let is_open = propagation.run(network, objective, &mut bounds).is_ok();
        propagation.leniency = leniency;
        let found = is_open.then(|| {
            pin_narrow(network, &mut bounds);
            let (cutoff, tolerance) = (objective.sides.upper, TOLERANCE_SHARE * network.tolerance);
            let mut descent = Descent::new(network, objective, &bounds, &dual.point);
            let found = descent.run(completion, Goal { cutoff, tolerance, work: MAX_WORK });
            propagation.work += descent.work();
            found
        });
        self.work += propagation.work - before;
        found.flatten().inspect(|_| self.paid = self.work)
    }
}
