//! The global search for signomial programs, in the logarithms of their variables.
//!
//! [`recognition`] writes a model as a signomial program and proves its variables' signs, and
//! [`plan`] decides whether the search should have it. Each case of signs is a [`program`]. It gets
//! solutions from [`local`] and bounds from its [`relaxation`], both through [`convex`] problems.
//! [`search`] branches until they meet. Nothing here knows of SCIP.

mod affine;
mod convex;
mod effort;
mod elimination;
mod least_norm;
mod local;
mod plan;
mod polish;
mod program;
mod propagation;
mod ray;
mod recognition;
mod relaxation;
mod search;
#[cfg(test)]
mod tests;

pub use plan::Plan;
pub use search::{Ending, Progress, Referee, Search, Settings};
