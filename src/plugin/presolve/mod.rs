//! What the plugin does to a model before SCIP's search begins.

mod building;
pub mod cleared_constraints;
pub mod domains;
mod even_roots;
pub mod factored_form;
pub mod false_reductions;
pub mod handover;
mod hold;
mod host;
pub mod log_space;
mod reformulation;
pub mod rescaled_solve;
mod rewriting;
pub mod scaled_variables;
pub mod starts;
pub mod symmetry;
pub mod verification;
mod written;

pub use building::{expression, problem};
pub use written::Written;

use super::part::Part;

/// Above every presolver and propagator of SCIP's, in the order of the list of techniques.
fn priority(part: &Part) -> i32 {
    10_000_000 - part.index as i32
}
