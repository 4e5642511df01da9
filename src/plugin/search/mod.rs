//! What the plugin does in SCIP's tree besides cutting: tightening, branching and heuristics.

pub mod after_lp;
pub mod brancher;
mod budget;
mod choices;
pub mod corner_search;
mod dive;
pub mod local_search;
mod node_lp;
pub mod own_tree;
mod program;
pub mod shortcuts;
pub mod tightener;
mod tree_host;
mod turns;

pub use after_lp::AfterLpStep;
