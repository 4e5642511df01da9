//! The relaxation in x: envelopes and cuts on a box, whose nodes cost far less than SCIP's on a
//! small model. It accepts no solution itself: the referee does.

mod bounding;
mod candidates;
mod choice;
mod completion;
mod descent;
mod divided;
mod envelope;
mod logarithms;
mod neighbourhoods;
mod network;
mod pinning;
mod preimage;
mod products;
mod program;
mod propagation;
mod quotients;
mod shelf;
mod squeezing;
#[cfg(test)]
mod tests;
mod tree;
mod triangles;
mod whole;

pub use divided::Divided;
pub use neighbourhoods::{Neighbourhoods, Points};
pub use pinning::TOLERANCE_SHARE;
pub use program::{Constraint, Program};
pub use tree::Tree;
pub use whole::Whole;
