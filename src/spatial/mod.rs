//! The relaxation in x: envelopes and cuts on a box, whose nodes cost far less than SCIP's on a
//! small model. It accepts no solution itself: the referee does.

mod bounding;
mod candidates;
mod choice;
mod completion;
mod envelope;
mod logarithms;
mod network;
mod preimage;
mod program;
mod propagation;
mod quotients;
#[cfg(test)]
mod tests;
mod tree;
mod whole;

pub use program::{Constraint, Program};
pub use tree::Tree;
pub use whole::Whole;
