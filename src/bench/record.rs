//! The stored result of one run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub const CRASH: &str = "crash";
pub const OVERRUN: &str = "overrun";
pub const MEMORY_OVERRUN: &str = "memory_overrun";
pub const ERROR: &str = "error";
pub const BAD_INPUT: &str = "bad_input";
/// The runner's status for a solve that ended, and whose result its final check doubts.
pub const UNVERIFIED: &str = "unverified";

/// Whether `status` is that of a run that did not end in order.
pub fn is_failure(status: &str) -> bool {
    [CRASH, OVERRUN, MEMORY_OVERRUN, ERROR, BAD_INPUT].contains(&status)
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RunId {
    pub instance: String,
    pub setting: String,
    pub seed: u32,
}

impl std::fmt::Display for RunId {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {} seed {}", self.instance, self.setting, self.seed)
    }
}

/// `Solve` is the runner's JSON: kept whole but for a long `solution`, and read as [`Solve`].
#[derive(Debug, Serialize, Deserialize)]
pub struct Record<S = Solve> {
    #[serde(flatten)]
    pub id: RunId,
    /// The runner's status, or one of this module's failures.
    pub status: String,
    pub message: Option<String>,
    pub wall_time: f64,
    pub host: String,
    pub cpu: String,
    pub solve: Option<S>,
}

/// The part of the runner's JSON that reports use.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Solve {
    pub sense: Option<String>,
    pub primal_bound: Option<f64>,
    pub dual_bound: Option<f64>,
    pub nodes: Option<f64>,
    pub time: Option<f64>,
    pub plugin_time: Option<f64>,
    pub peak_memory_mb: Option<f64>,
    pub cuts: BTreeMap<String, f64>,
    /// How often each acted. Older results lack it.
    pub techniques: Option<BTreeMap<String, f64>>,
    pub warnings: Vec<String>,
}
