//! Binds SCIP 10 at run time and wraps it in safe handles. No mathematics lives here.

mod api;
mod error;
mod params;
mod scip;
pub mod sys;

pub use api::{bind, is_bound};
pub use error::{Error, Result};
pub use params::{Declaration, ParamValue};
pub use scip::Scip;
