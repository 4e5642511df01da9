//! Decodes and checks files before SCIP reads them.

mod added_values;
mod copy;
mod error;
mod format;
mod limits;
mod lines;
mod model;
mod names;
mod native;
mod nl;
mod osil;
#[cfg(test)]
mod properties;
mod rewrite;
mod settings;
mod solution;
mod source;
pub mod text;

pub use added_values::fill_added_values;
pub use error::InputError;
pub use format::instance_name;
pub use model::{PreparedModel, prepare_model};
pub use rewrite::ADDED_PREFIX;
pub use settings::read_settings;
pub use solution::{read_solution, read_start};
