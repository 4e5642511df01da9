//! What a search needs of its caller, and how it can end.

use crate::model::{Interval, Runaway};

pub trait Referee {
    /// Checks a point, and keeps it if it is a solution. `runaway` would improve it for ever.
    fn offer(&self, point: &[f64], runaway: Option<Runaway>) -> bool;

    /// Tells that nothing holds these variables in the latest solution.
    fn note_unheld(&self, _variables: &[usize]) {}

    /// Shows a point of a box, with whole integers, that may be near a solution.
    fn suggest(&self, _point: &[f64], _bounds: &[Interval]) {}

    /// Tells that every solution below the cutoff has these variables within their ranges.
    fn confine(&self, _variables: &[usize], _ranges: &[Interval]) {}

    /// The value to beat; infinite if there is none. It never rises.
    fn cutoff(&self) -> f64;

    /// The least bound that is as near to the cutoff as the user asks.
    fn sufficient_bound(&self) -> f64;

    fn report(&self, progress: Progress);

    fn must_stop(&self) -> bool;

    fn nodes_left(&self) -> u64;

    /// Records that by a node's result, the audited solution's value is at least `bound`.
    fn audit(&self, value: f64, bound: f64);
}

/// Counts are since the search began.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub nodes: u64,
    pub work: u64,
    /// No solution is below both this and the cutoff.
    pub bound: f64,
    pub memory_bytes: u64,
}

impl Default for Progress {
    fn default() -> Self {
        Self { nodes: 0, work: 0, bound: f64::NEG_INFINITY, memory_bytes: 0 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// No solution beats the cutoff.
    Exhausted,
    Unbounded,
    /// The turn is over, or the referee said to stop. The search can go on.
    Paused,
    /// This search can do no more, but another may. The sentence says why.
    Failed(String),
    /// No search can decide the model. The sentence says why.
    Undecided(String),
}
