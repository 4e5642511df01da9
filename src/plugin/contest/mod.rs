//! Runs the plugin's searches in turns with SCIP's, and brings their results back to SCIP.
//!
//! They run when a node of SCIP's begins, so a host finds SCIP in the stage that it expects. SCIP's
//! own search runs in the user's instance where it can be trusted with the model. Otherwise that
//! instance is *held*: it does nothing but keep solutions, bounds and limits, and SCIP's search is
//! one more contestant, in a [`copy`].

mod callbacks;
mod changes;
mod copy;
mod dead_end;
mod handover;
mod hold;
mod host;
mod inner;
mod lineup;
mod own_tree;
mod rivals;
mod rounds;
mod stops;

pub use callbacks::include;
pub use handover::SAFE_DISTANCE;
pub use lineup::{describe, uses_threads};
