//! Cutting planes for signomial terms, as a plugin for the SCIP solver.
#![deny(unsafe_code)]

mod bench;
pub use bench::bench_main;

#[allow(unsafe_code)]
mod c_api;

mod convex;
mod cuts;

mod logspace;

mod lp;

mod model;

mod plugin;
pub use plugin::{Setting, Statistics};

mod runner;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use runner::input::properties::assert_for as assert_input_properties;
pub use runner::run_main;

#[cfg(feature = "russcip")]
mod russcip_model;
#[cfg(feature = "russcip")]
pub use russcip_model::{Check, Error, EspcutsExt};

mod search;
mod signomial;
mod spatial;
