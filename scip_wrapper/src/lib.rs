//! Binds SCIP 10 at run time and wraps it in safe handles. No mathematics lives here.

mod api;
mod discovery;
mod error;
pub mod host;
mod params;
pub mod plugin;
mod scip;
mod solver;
pub mod sys;

#[cfg(feature = "scip-sys")]
pub use api::bind_linked;
pub use api::{bind, is_bound};
pub use discovery::{DiscoveryError, PINNED_SCIP_VERSION, Search};
pub use error::{Error, Result};
pub use params::{Declaration, ParamValue};
pub use scip::Scip;
pub use solver::{
    Diversion, Failure, Outcome, Solution, Solver, Status, Stream, default_to_one_openmp_thread,
    scip_version,
};
