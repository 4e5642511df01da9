//! The result of a solve, as JSON and as a summary for people.

use scip_wrapper::{Outcome, Status};
use serde_json::{Map, Value, json};

use super::memory;
use crate::plugin::{AuditReport, Statistics};

/// Goes up only if a key changes its meaning.
const FORMAT_VERSION: u32 = 1;

pub(super) struct Report {
    pub instance: String,
    pub setting: String,
    pub outcome: Outcome,
    pub statistics: Statistics,
    pub audit: Option<AuditReport>,
    pub threads: u8,
    /// The system's limit on memory, if that ended the solve.
    pub system_limit_mb: Option<u64>,
    /// Why SCIP gave up, if it did.
    pub error: Option<String>,
}

impl Report {
    pub fn status(&self) -> &'static str {
        match self.outcome.status {
            _ if self.error.is_some() => "error",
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

    /// `json!` turns an infinite number into `null`.
    pub fn json(&self) -> String {
        let Self { outcome, statistics, .. } = self;
        let cuts = statistics.cuts.iter().map(|&(family, count)| (family.into(), count.into()));
        let mut result = json!({
            "format_version": FORMAT_VERSION,
            "instance": self.instance,
            "setting": self.setting,
            "sense": if outcome.maximize { "max" } else { "min" },
            "status": self.status(),
            "primal_bound": outcome.primal_bound,
            "dual_bound": outcome.dual_bound,
            // SCIP passes off the final bound of a concurrent solve as the root's.
            "root_dual_bound": (self.threads == 1).then_some(outcome.root_dual_bound),
            "gap": outcome.gap,
            "nodes": outcome.nodes,
            "time": outcome.seconds,
            "reading_time": outcome.reading_seconds,
            "plugin_time": statistics.plugin_time,
            "terms": statistics.terms,
            "cuts": cuts.collect::<Map<String, Value>>(),
            "threads": self.threads,
            "peak_memory_mb": memory::peak_megabytes(),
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
        format!("{result:#}\n")
    }

    pub fn summary(&self) -> String {
        let outcome = &self.outcome;
        let advice = match (self.status(), self.system_limit_mb) {
            ("memory_limit", Some(limit)) => {
                format!(" (the system allows this process {limit} MB)")
            }
            ("memory_limit", None) => " (raise --memory-limit to go further)".into(),
            _ => String::new(),
        };
        let gap = match outcome.gap.is_finite() {
            true => format!("{:.4}%", 100.0 * outcome.gap),
            false => "infinite".into(),
        };
        [
            row("model", format!("{}, setting {}", self.instance, self.setting)),
            row("status", format!("{}{advice}", self.status())),
            row("primal bound", bound(outcome.primal_bound)),
            row("dual bound", bound(outcome.dual_bound)),
            row("gap", gap),
            row("nodes", outcome.nodes.to_string()),
            row("time", format!("{:.2} s", outcome.seconds)),
            self.plugin_summary(),
        ]
        .concat()
    }

    /// The rows that SCIP's own log lacks.
    pub fn plugin_summary(&self) -> String {
        let Statistics { terms, cuts, plugin_time } = &self.statistics;
        let cuts: Vec<_> = cuts.iter().map(|(family, count)| format!("{family} {count}")).collect();
        let audit = self.audit.as_ref().map(|AuditReport { checked, skipped, failed, .. }| {
            row("audit", format!("{checked} checked, {skipped} skipped, {failed} failed"))
        });
        [
            row("plugin", format!("{terms} signomial terms, {plugin_time:.2} s")),
            row("cuts", cuts.join(", ")),
            audit.unwrap_or_default(),
        ]
        .concat()
    }
}

fn row(label: &str, value: String) -> String {
    format!("{label:<14}{value}\n")
}

/// Ten significant digits, without trailing zeros.
fn bound(value: f64) -> String {
    match format!("{value:.9e}").parse::<f64>() {
        Ok(rounded) if rounded.is_finite() => format!("{:?}", rounded + 0.0),
        _ => "none".into(),
    }
}
