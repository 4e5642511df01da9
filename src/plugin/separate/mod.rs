//! Finds cuts, and turns them into rows of SCIP's LP.

pub mod absolute_handler;
mod backoff;
pub mod block_separator;
pub mod intersection_separator;
mod rows;
mod separator;
pub mod term_handler;
