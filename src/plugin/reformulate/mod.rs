//! States constraints in other ways before SCIP's search begins.

pub mod bounds;
pub mod cleared_constraints;
pub mod factored_form;
pub mod rewriting;
pub mod step;
