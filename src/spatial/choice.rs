//! Chooses a split by what splits of its variable have gained, and by trying the children of
//! those with too short a record.

use super::bounding::{Bounding, Effort, Region};
use super::candidates::Split;

/// Lets one child's gain count when the other has none, as a share of the gap.
const GAIN_FLOOR: f64 = 1e-3;

/// A record follows about this many gains, and is reliable after that many. Here and below, the
/// second number is for a split that rounds.
const MEMORY: f64 = 20.0;
const RELIABLE: [u32; 2] = [2, 4];

const MAX_TRIALS: [usize; 2] = [4, 8];
const TRIAL: Effort = Effort { rounds: 3, patience: 0, is_thorough: false };
/// The share of its expected gain that a tried child keeps, since later splits may release it.
const TRUST: f64 = 0.1;
const ROUNDING_FAVOUR: f64 = 4.0;

/// The gain for each unit of a split's size: a mean that favours the latest.
#[derive(Clone, Copy, Default)]
struct Record {
    mean: f64,
    count: u32,
}

impl Record {
    fn add(&mut self, value: f64) {
        self.count = self.count.saturating_add(1);
        self.mean += (value - self.mean) / f64::from(self.count).min(MEMORY);
    }
}

/// Where a region came from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub split: Split,
    pub child: usize,
    /// The bound of the parent's LP.
    pub base: f64,
}

pub struct Choice {
    pub split: Split,
    /// `None` for a child without a solution of interest.
    pub children: [Option<Region>; 2],
    /// The child that is expected to have the lower bound.
    pub preferred: usize,
}

#[derive(Clone)]
pub struct History {
    /// For each variable, each kind of split, and each child. The last entry is for all variables.
    records: Vec<[[Record; 2]; 2]>,
    pub tries_children: bool,
}

impl History {
    pub fn new(variables: usize) -> Self {
        Self { records: vec![Default::default(); variables + 1], tries_children: true }
    }

    /// Gives both the longer of each two records.
    pub fn share(&mut self, other: &mut Self) {
        let [own, others] =
            [self, other].map(|it| it.records.as_flattened_mut().as_flattened_mut());
        for (own, other) in own.iter_mut().zip(others) {
            if own.count < other.count { *own = *other } else { *other = *own }
        }
    }

    /// Notes the bound that a child reached, and returns its gain.
    pub fn learn(&mut self, bounding: &Bounding, origin: Origin, bound: f64) -> f64 {
        let (Origin { split, child, base }, all) = (origin, self.records.len() - 1);
        let gap = bounding.gap(base);
        let gain = match base.is_finite() {
            true if bound == f64::INFINITY => gap,
            true => (bound - base).max(0.0),
            false => return if bound > base { gap } else { 0.0 },
        };
        let rate =
            gain / split.sizes[child].max(if split.is_rounding { 0.02 } else { gain.max(1e-300) });
        for entry in [split.variable, all] {
            self.records[entry][usize::from(split.is_rounding)][child].add(rate);
        }
        gain
    }

    fn expected(&self, split: &Split) -> [f64; 2] {
        let kind = usize::from(split.is_rounding);
        let (own, all) =
            (self.records[split.variable][kind], self.records[self.records.len() - 1][kind]);
        [0, 1].map(|child| {
            let weight = f64::from(own[child].count);
            split.sizes[child] * (weight * own[child].mean + all[child].mean + 1e-6)
                / (weight + 1.0)
        })
    }

    fn is_reliable(&self, split: &Split) -> bool {
        let records = self.records[split.variable][usize::from(split.is_rounding)];
        records.iter().all(|record| record.count >= RELIABLE[usize::from(split.is_rounding)])
    }

    /// `base` is the bound of the region's LP. `None` if there is no split.
    pub fn choose(
        &mut self,
        bounding: &mut Bounding,
        region: &Region,
        base: f64,
        splits: Vec<Split>,
    ) -> Option<Choice> {
        let floor = GAIN_FLOOR * bounding.gap(base);
        let score = |split: &Split, gains: [f64; 2]| {
            let favour = if split.is_rounding { ROUNDING_FAVOUR } else { 1.0 };
            favour * (gains[0] + floor) * (gains[1] + floor)
        };
        let rank = |split: Split| (score(&split, self.expected(&split)), split);
        let mut ranked: Vec<(f64, Split)> = splits.into_iter().map(rank).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        bounding.propagation.work += 60 * ranked.len() as u64;
        let child_of = |split: &Split, child: usize| {
            let mut region = region.clone();
            region.bounds[split.variable] =
                region.bounds[split.variable].intersect(split.children[child]);
            region
        };
        let mut best: Option<(f64, Split, [f64; 2], _)> = None;
        let trials = MAX_TRIALS[usize::from(ranked.first()?.1.is_rounding)];
        for (_, split) in ranked.into_iter().take(trials) {
            let (mut gains, mut children) = (self.expected(&split), None);
            if self.tries_children && !self.is_reliable(&split) {
                children = Some([0, 1].map(|child| {
                    let mut region = child_of(&split, child);
                    let bound = bounding.bound(&mut region, [split.variable], TRIAL);
                    let origin = Origin { split, child, base };
                    let gain = self.learn(bounding, origin, bound.unwrap_or(f64::INFINITY));
                    gains[child] = gain + TRUST * gains[child];
                    bound.is_ok().then_some(region)
                }));
            }
            let score = score(&split, gains);
            let is_settled = children.as_ref().is_some_and(|both| both.iter().all(Option::is_none));
            if is_settled || best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, split, gains, children));
            }
            if is_settled {
                break;
            }
        }
        best.map(|(_, split, gains, children)| Choice {
            split,
            children: children.unwrap_or_else(|| [0, 1].map(|child| Some(child_of(&split, child)))),
            preferred: usize::from(gains[1] <= gains[0]),
        })
    }
}
