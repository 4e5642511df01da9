//! What the plugin does to a model before SCIP's search begins.

pub mod cleared_constraints;
pub mod factored_form;
mod reformulation;
mod rewriting;
pub mod scaled_variables;
