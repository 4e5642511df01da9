//! `espcuts-run` as its users see it.

#[path = "../common/mod.rs"]
mod common;

mod ampl;
#[cfg(target_os = "linux")]
mod discovery;
#[cfg(target_os = "linux")]
mod faults;
mod models;
mod plugin;
mod solving;
mod usage;
mod verdict;
