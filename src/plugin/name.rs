//! The prefix of everything that the plugin adds to SCIP.

pub const NAME: &str = "espcuts";
