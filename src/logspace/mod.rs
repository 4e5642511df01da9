//! The relaxation of signomial programs, in the logarithms of their variables.
//!
//! [`recognition`] writes a model as a signomial program and proves its variables' signs, and
//! [`plan`] splits it into cases of signs. Each case is a [`program`]. It gets
//! solutions from [`local`] and bounds from its [`relaxation`], both through convex problems.
//! [`tree`] is what the search sees of them. Nothing here knows of SCIP.

mod elimination;
mod local;
mod plan;
mod polish;
mod program;
mod propagation;
mod ray;
mod recognition;
mod relaxation;
#[cfg(test)]
mod tests;
mod tree;

pub use plan::Plan;
pub use tree::{Points, Tree};
