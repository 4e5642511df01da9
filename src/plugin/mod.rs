//! The plugin's interface. Its techniques follow.
#![allow(dead_code)]

mod setting;

use std::collections::HashMap;

use scip_wrapper::{Result, Scip};

pub use setting::Setting;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statistics {
    pub terms: u64,
    pub cuts: Vec<(&'static str, u64)>,
    pub plugin_time: f64,
}

#[derive(Clone, Debug, Default)]
pub struct AuditReport {
    pub checked: u64,
    pub skipped: u64,
    pub failed: u64,
    pub failures: Vec<String>,
}

pub fn include(scip: Scip, setting: Setting) -> Result<()> {
    scip.set_param("nlhdlr/signomial/enabled", &(setting == Setting::Scip).to_string())
}

pub fn statistics(_scip: Scip) -> Option<Statistics> {
    Some(Statistics { cuts: vec![("oc", 0), ("ic", 0)], ..Statistics::default() })
}

pub fn start_audit(_scip: Scip, _solution: HashMap<String, f64>) -> Result<()> {
    Ok(())
}

pub fn audit_report(_scip: Scip) -> Option<AuditReport> {
    None
}
