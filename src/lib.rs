//! Cutting planes for signomial terms, as a plugin for the SCIP solver.
#![deny(unsafe_code)]

mod bench;
pub use bench::bench_main;

mod input;

mod output;

mod plugin;

mod runner;
pub use runner::run_main;
