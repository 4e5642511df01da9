//! Looks for solutions in SCIP's tree, and shortens SCIP's own heuristics.

mod budget;
pub mod corner_search;
pub mod dive;
pub mod link;
pub mod local_search;
pub mod neighbourhoods;
mod ration;
pub mod shortcuts;
pub mod unaided;
