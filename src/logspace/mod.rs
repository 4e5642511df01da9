//! The relaxation of signomial programs, in the logarithms of their variables.
//!
//! [`recognition`] writes a model as a signomial program and proves its variables' signs, and
//! [`plan`] splits it into cases of signs. Each case is a [`program`]. It gets
//! solutions from [`local`] and bounds from its [`relaxation`], both through convex problems.
//! [`tree`] is what the search sees of them. Nothing here knows of SCIP.

mod curve;
mod descent;
mod elimination;
mod fold;
mod local;
mod moderation;
mod plan;
mod polish;
mod program;
mod propagation;
mod ray;
mod recognition;
mod relaxation;
mod shape;
mod steps;
mod strain;
#[cfg(test)]
mod tests;
mod tree;

pub use plan::Plan;
pub use strain::Strain;
pub use tree::{Points, Tree};
