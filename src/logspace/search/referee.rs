//! What a search needs of its caller, and how it can end.
//!
//! Points are in the model's variables. Values are the model's, negated if it maximizes.

use crate::model::Runaway;

pub trait Referee {
    /// Checks a point, and keeps it if it is a solution. `runaway` would improve it for ever.
    fn offer(&self, point: &[f64], runaway: Option<Runaway>) -> bool;
    /// The value to beat; infinite if there is none.
    fn cutoff(&self) -> f64;
    /// The least bound that is as near to the cutoff as the user asks.
    fn sufficient_bound(&self) -> f64;
    fn report(&self, progress: Progress);
    fn must_stop(&self) -> bool;
    fn nodes_left(&self) -> u64;
    /// Records that by a node's result, the audited solution's value is at least `bound`.
    fn audit(&self, value: f64, bound: f64);
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub threads: usize,
    /// They need not be feasible, and a missing value is NaN.
    pub starts: Vec<Vec<f64>>,
    /// A solution at which every step is to be checked.
    pub audited: Option<Vec<f64>>,
    /// Makes the bounds wrong, to test the audit.
    pub is_sabotaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub nodes: u64,
    pub open_nodes: u64,
    /// No solution is below both this and the cutoff.
    pub bound: f64,
    pub memory_bytes: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// No solution beats the cutoff.
    Exhausted,
    Unbounded,
    /// The referee said to stop. The search can go on.
    Paused,
    /// Another search is likely to do better.
    PassedOn,
    /// The sentence says why.
    Undecided(String),
}
