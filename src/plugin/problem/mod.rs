//! Reads SCIP's problems into the plugin's types, and states a model in SCIP's.

pub mod building;
pub mod choices;
pub mod meter;
pub mod monomials;
pub mod program;
pub mod structure;
pub mod written;
