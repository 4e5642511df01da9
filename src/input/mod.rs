//! Decodes and checks files before SCIP reads them.
#![allow(dead_code, unused_imports)] // Until the runner calls it.

mod error;
mod model;
mod settings;
mod solution;
pub mod text;

pub use error::InputError;
pub use model::{PreparedModel, instance_name, prepare_model};
pub use settings::{Assignment, read_settings};
pub use solution::read_solution;
