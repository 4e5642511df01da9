//! What the plugin's searches leave for others to read, for one solve.

use scip_wrapper::plugin::{Bounds, Var};

use crate::model::Runaway;

/// Why the searches gave up.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub sentence: String,
    /// They could not close the gap, but their bound is proved.
    pub spares_bound: bool,
}

#[derive(Default)]
pub struct Findings {
    /// The user's starting points, of which SCIP drops the infeasible ones unused.
    pub starts: Vec<Vec<f64>>,
    pub doubt: Option<Doubt>,
    /// The latest solution from a search that can tell whether it runs away, and its verdict.
    pub judged: Option<(Vec<f64>, Option<Runaway>)>,
    /// The variables that nothing holds in that solution.
    pub unheld: Vec<usize>,
    /// The search with the best bound, and that bound. It is infinite if the search ended the solve.
    pub proof: Option<(&'static str, f64)>,
    /// Their part of SCIP's count of nodes, and their work.
    pub nodes: u64,
    pub work: u64,
    /// Ranges of the current run's variables that SCIP is yet to get.
    pub ranges: Vec<(Var, Bounds)>,
}
