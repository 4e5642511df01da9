//! The user's limits. Values are the model's, negated if it maximizes.

use scip_wrapper::{Result, Scip};

/// A bound that is to meet a gap limit aims at this share of it.
const GAP_SHARE: f64 = 0.99;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stops {
    /// In this run, in all, and since the best solution. Negative stands for none.
    nodes: [i64; 3],
    pub gap: f64,
    pub absolute_gap: f64,
    pub seconds: f64,
    pub megabytes: f64,
    /// On the primal and the dual bound in the model's own sense.
    pub values: [Option<f64>; 2],
    pub solutions: [i32; 2],
}

impl Stops {
    pub fn read(scip: Scip) -> Result<Self> {
        let value = |name| scip.param(name).map(|limit: f64| (limit < 1e98).then_some(limit));
        Ok(Self {
            nodes: [
                scip.param("limits/nodes")?,
                scip.param("limits/totalnodes")?,
                scip.param("limits/stallnodes")?,
            ],
            gap: scip.param("limits/gap")?,
            absolute_gap: scip.param("limits/absgap")?,
            seconds: scip.param("limits/time")?,
            megabytes: scip.param("limits/memory")?,
            values: [value("limits/primal")?, value("limits/dual")?],
            solutions: [scip.param("limits/solutions")?, scip.param("limits/bestsol")?],
        })
    }

    /// `improved_at` is the count of this run's nodes at the best solution.
    pub fn nodes_left(&self, scip: Scip, improved_at: u64) -> u64 {
        let in_run = scip.node_count_of_run();
        let counts = [in_run, scip.node_count(), in_run.saturating_sub(improved_at)];
        let left = |(&limit, count)| Some(u64::try_from(limit).ok()?.saturating_sub(count));
        self.nodes.iter().zip(counts).filter_map(left).min().unwrap_or(u64::MAX / 2)
    }

    pub fn is_within_gap(&self, best: f64, bound: f64) -> bool {
        let distance = best - bound;
        let is_near = best * bound > 0.0 && distance <= self.gap * best.abs().min(bound.abs());
        distance <= 0.0 || is_near || distance < self.absolute_gap
    }

    /// A bound that meets the gap limits, with a little to spare.
    pub fn sufficient_bound(&self, best: f64) -> f64 {
        let relative = GAP_SHARE * self.gap;
        let share = if best > 0.0 { relative / (1.0 + relative) } else { relative };
        best - (share * best.abs()).max(GAP_SHARE * self.absolute_gap)
    }
}
