//! The result of a solve, and its JSON.

use scip_wrapper::{Outcome, Solution, Status};
use serde_json::{Map, Value, json};

use super::prices::Prices;
use super::verdict::Verdict;
use crate::plugin::{AuditReport, Statistics};

/// Goes up only if a key changes its meaning.
const FORMAT_VERSION: u32 = 1;

pub struct Report {
    pub instance: String,
    pub setting: String,
    /// Without the bounds that the verdict withholds.
    pub outcome: Outcome,
    pub verdict: Verdict,
    /// The best solution, unless it is refuted.
    pub best: Option<Solution>,
    /// The part of it that the user knows.
    pub variables: Option<Vec<(String, f64)>>,
    pub warnings: Vec<String>,
    /// Constraints that are proved to conflict.
    pub conflict: Option<Vec<String>>,
    pub prices: Option<Prices>,
    pub techniques: Vec<(&'static str, u64)>,
    pub statistics: Statistics,
    pub audit: Option<AuditReport>,
    pub threads: u8,
    pub is_concurrent: bool,
    /// The system's limit on memory, if that ended the solve.
    pub system_limit_mb: Option<u64>,
    pub peak_memory_mb: Option<f64>,
    /// Why SCIP gave up, if it did.
    pub error: Option<String>,
}

impl Report {
    pub fn status(&self) -> &'static str {
        match self.outcome.status {
            _ if self.error.is_some() => "error",
            _ if self.verdict.is_unverified => "unverified",
            Status::Optimal | Status::GapLimit => "optimal",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::InfeasibleOrUnbounded => "infeasible_or_unbounded",
            Status::Interrupted => "interrupted",
            Status::NodeLimit => "node_limit",
            Status::TimeLimit => "time_limit",
            Status::MemoryLimit => "memory_limit",
            Status::PrimalLimit => "primal_limit",
            Status::DualLimit => "dual_limit",
            Status::SolutionLimit => "solution_limit",
            Status::RestartLimit => "restart_limit",
            Status::Unknown => "unknown",
        }
    }

    pub fn json(&self) -> String {
        format!("{:#}\n", self.value())
    }

    /// `json!` turns an infinite number into `null`.
    pub fn value(&self) -> Value {
        let Self { outcome, statistics, .. } = self;
        let mut result = json!({
            "format_version": FORMAT_VERSION,
            "instance": self.instance,
            "setting": self.setting,
            "sense": if outcome.maximize { "max" } else { "min" },
            "status": self.status(),
            "primal_bound": outcome.primal_bound,
            "dual_bound": outcome.dual_bound,
            // SCIP passes off the final bound of a concurrent solve as the root's.
            "root_dual_bound": (!self.is_concurrent).then_some(outcome.root_dual_bound),
            "gap": outcome.gap,
            "violation": self.verdict.violation,
            "warnings": self.warnings,
            "conflict": self.conflict,
            "search": self.verdict.search,
            "nodes": outcome.nodes,
            "time": outcome.seconds,
            "reading_time": outcome.reading_seconds,
            "plugin_time": statistics.plugin_time,
            "terms": statistics.terms,
            "cuts": object(&statistics.cuts),
            "techniques": object(&self.techniques),
            "threads": self.threads,
            "peak_memory_mb": self.peak_memory_mb,
            "scip_version": scip_wrapper::scip_version(),
            "version": env!("CARGO_PKG_VERSION"),
        });
        if let Some(AuditReport { checked, skipped, failed, failures }) = &self.audit {
            result["audit"] = json!({
                "checked": checked, "skipped": skipped, "failed": failed, "failures": failures,
            });
        }
        if let Some(error) = &self.error {
            result["error"] = json!(error);
        }
        result["solution"] = self.variables.as_deref().map(object).into();
        if let Some(Prices { constraints, variables, point }) = &self.prices {
            result["duals"] = json!({ "constraints": object(constraints), "variables": object(variables), "at": object(point) });
        }
        result
    }
}

fn object(entries: &[(impl ToString, impl Copy + Into<Value>)]) -> Map<String, Value> {
    entries.iter().map(|(key, value)| (key.to_string(), (*value).into())).collect()
}
