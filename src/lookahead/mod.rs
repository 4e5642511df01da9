//! Looks ahead from a node with a private copy of its LP: tightens bounds, and tries branchings.
//!
//! SCIP's LP solver has a large cost for each call, and its relaxation is not renewed between
//! calls. The copy here is solved by a small dense simplex method, and gets fresh envelopes
//! whenever a box shrinks. Every result is proved from dual multipliers, so none depends on that
//! method being accurate. `tree` is a whole search on the same terms. Nothing here knows of SCIP.

mod branching;
pub mod corners;
mod envelope;
mod preimage;
mod relaxation;
mod simplex;
mod tightening;
pub mod tree;

pub use branching::{Candidate, Choice, choose};
pub use relaxation::{Infeasible, Relaxation};
pub use simplex::Simplex;
pub use tightening::tighten;

#[cfg(test)]
mod tests;
