//! `espcuts-run` as its users see it.

#[path = "../common/mod.rs"]
mod common;

mod advice;
mod ampl;
#[cfg(target_os = "linux")]
mod discovery;
#[cfg(target_os = "linux")]
mod faults;
mod log;
mod models;
mod objective;
mod plugin;
mod solving;
mod start;
mod usage;
mod verdict;
