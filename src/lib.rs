//! Cutting planes for signomial terms, as a plugin for the SCIP solver.
#![deny(unsafe_code)]

mod bench;
pub use bench::bench_main;

#[allow(unsafe_code)]
mod c_api;

mod cuts;

mod input;

mod lookahead;

mod output;

mod plugin;
pub use plugin::{Setting, Statistics};

mod runner;
pub use runner::run_main;

#[cfg(feature = "russcip")]
mod russcip_model;
#[cfg(feature = "russcip")]
pub use russcip_model::{Error, EspcutsExt};

mod signomial;

pub(crate) fn tune(name: &'static str, default: f64) -> f64 {
    static VALUES: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        let text = std::env::var("TUNE").unwrap_or_default();
        text.split(',')
            .filter_map(|p| p.split_once('='))
            .map(|(k, v)| (k.into(), v.parse().unwrap()))
            .collect()
    });
    VALUES.iter().find(|v| v.0 == name).map_or(default, |v| v.1)
}
