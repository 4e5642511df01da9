//! What the plugin does in SCIP's tree besides cutting: tightening, branching and heuristics.

pub mod after_lp;
pub mod brancher;
mod budget;
mod dive;
pub mod local_search;
mod node_lp;
pub mod sub_solves;
pub mod tightener;

pub use after_lp::AfterLpStep;
