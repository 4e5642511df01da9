//! The result of a solve, for people.

use super::prices::Prices;
use super::report::Report;
use crate::plugin::{AuditReport, Statistics};
use crate::runner::messages::words::{self, row};

const MAX_LISTED_VARIABLES: usize = 20;

pub fn text(report: &Report) -> String {
    let outcome = &report.outcome;
    let gap = match outcome.gap.is_finite() {
        true => format!("{:.4}%", 100.0 * outcome.gap),
        false => "infinite".into(),
    };
    let violation = report.verdict.violation.map(|amount| match amount {
        0.0 => "0".into(),
        f64::INFINITY => "infinite".into(),
        _ => format!("{amount:.1e}"),
    });
    [
        row("model", format!("{}, setting {}", report.instance, report.setting)),
        row("status", status(report)),
        row("primal bound", bound(outcome.primal_bound)),
        row("dual bound", bound(outcome.dual_bound)),
        row("gap", gap),
        violation.map(|amount| row("violation", amount)).unwrap_or_default(),
        row("nodes", outcome.nodes.to_string()),
        row("time", format!("{:.2} s", outcome.seconds)),
        match report.verdict.search {
            "scip" => plugin_rows(report),
            search => row("search", search) + &audit_row(report),
        },
        report.variables.as_deref().map(|all| listing("solution", all)).unwrap_or_default(),
        report.prices.as_ref().map(duals).unwrap_or_default(),
        warnings(&report.warnings),
    ]
    .concat()
}

fn status(report: &Report) -> String {
    match (report.status(), report.system_limit_mb) {
        ("optimal", _) if report.verdict.is_gap_wide => "within the gap limit".into(),
        ("memory_limit", Some(limit)) => {
            format!("memory_limit (the system allows this process {limit} MB)")
        }
        ("memory_limit", None) => "memory_limit (raise --memory-limit to go further)".into(),
        (status, _) => status.into(),
    }
}

/// The rows that SCIP's own log lacks.
pub fn plugin_rows(report: &Report) -> String {
    let Statistics { terms, cuts, plugin_time } = &report.statistics;
    let cuts: Vec<_> = cuts.iter().map(|(family, count)| format!("{family} {count}")).collect();
    [
        row("plugin", format!("{terms} signomial terms, {plugin_time:.2} s")),
        row("cuts", cuts.join(", ")),
        audit_row(report),
    ]
    .concat()
}

fn audit_row(report: &Report) -> String {
    let Some(AuditReport { checked, skipped, failed, .. }) = &report.audit else {
        return String::new();
    };
    row("audit", format!("{checked} checked, {skipped} skipped, {failed} failed"))
}

pub fn warnings(sentences: &[String]) -> String {
    let rows: String = sentences.iter().map(|warning| row("warning", warning)).collect();
    if rows.is_empty() { rows } else { format!("\n{rows}") }
}

fn duals(prices: &Prices) -> String {
    let binding: Vec<_> = prices.constraints.iter().filter(|it| it.1 != 0.0).cloned().collect();
    listing("dual values of the constraints that bind", &binding)
}

fn listing(title: &str, all: &[(String, f64)]) -> String {
    let (listed, rest) = all.split_at(all.len().min(MAX_LISTED_VARIABLES));
    let width = listed.iter().map(|(name, _)| name.chars().count()).fold(10, usize::max);
    let mut text = if all.is_empty() { String::new() } else { format!("\n{title}\n") };
    for (name, value) in listed {
        let digits = if value.fract() == 0.0 { 15 } else { 7 };
        let (name, value) = (words::printable(name), words::number(*value, digits));
        text += &format!("  {name:<width$}  {}\n", value.trim_end_matches(".0"));
    }
    if !rest.is_empty() {
        text += &format!("  and {} more: --json has them all\n", rest.len());
    }
    text
}

fn bound(value: f64) -> String {
    if value.is_finite() { words::number(value, 10) } else { "none".into() }
}
