//! The six lines that end SCIP's log, with the runner's status and bounds. Pyomo parses them.

use scip_wrapper::Status;

use super::report::Report;
use crate::model::SCIPS_INFINITY;

pub const OPTIMAL: &str = "optimal solution found";

/// The status in SCIP's words, where it has any. Within the default gap it is optimal.
pub fn status_text(report: &Report) -> &str {
    match report.outcome.status {
        _ if report.error.is_some() => "solver error",
        _ if report.verdict.is_unverified => "unverified",
        Status::GapLimit if !report.verdict.is_gap_wide => OPTIMAL,
        _ => &report.outcome.status_text,
    }
}

pub fn status_line(report: &Report) -> String {
    let stage = match report.status() {
        "optimal" | "infeasible" | "unbounded" | "infeasible_or_unbounded" => "problem is solved",
        _ => "solving was interrupted",
    };
    format!("SCIP Status        : {stage} [{}]\n", status_text(report))
}

pub fn lines(report: &Report) -> String {
    let outcome = &report.outcome;
    let gap = match outcome.gap.is_finite() {
        true => format!("{:.2} %", 100.0 * outcome.gap),
        false => "infinite".into(),
    };
    format!(
        "{}\
         Solving Time (sec) : {:.2}\n\
         Solving Nodes      : {}\n\
         Primal Bound       : {:+.14e} ({} solutions)\n\
         Dual Bound         : {:+.14e}\n\
         Gap                : {gap}\n",
        status_line(report),
        outcome.seconds,
        outcome.nodes,
        outcome.primal_bound.clamp(-SCIPS_INFINITY, SCIPS_INFINITY),
        outcome.solutions,
        outcome.dual_bound.clamp(-SCIPS_INFINITY, SCIPS_INFINITY),
    )
}
