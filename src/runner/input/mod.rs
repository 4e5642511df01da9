//! What the user gives: options, points, and files, which are checked before SCIP reads them.

mod copy;
mod error;
mod format;
pub mod internal;
mod limits;
mod lines;
mod model;
mod names;
mod native;
mod nl;
pub mod options;
mod osil;
pub mod point;
#[cfg(any(test, feature = "fuzzing"))]
pub mod properties;
mod rewrite;
mod settings;
mod solution;
mod source;
pub mod text;

pub use format::instance_name;
pub use model::{PreparedModel, prepare_model};
pub use rewrite::ADDED_PREFIX;
pub use solution::read_solution;
