//! What the caller reads after a solve: the `.sol` file, and the last lines of the log.

use scip_wrapper::Status;

use super::closing;
use super::report::Report;
use crate::runner::messages::words::printable;

/// Pyomo goes by SCIP's phrases, and raises an error on any other message before it loads a value.
/// This one makes it load the point and call the ending `other`.
const LOADS_THE_POINT: &str = "to be read as solution limit reached";
/// The phrases that Pyomo looks for before that one.
const EARLIER_PHRASES: [&str; 3] = ["unknown", "user interrupt", "limit reached"];

/// Puts the runner's status into SCIP's `.sol` file, whose first line is a message and whose last
/// is AMPL's code. `None` if the file is cut short.
pub fn amend(text: &str, report: &Report) -> Option<String> {
    let (body, scips_code) = text.split_once('\n')?.1.rsplit_once("objno 0 ")?;
    let scips_code = scips_code.strip_suffix('\n')?.parse().ok()?;
    let body = if report.best.is_some() { body.to_owned() } else { without_values(body)? };
    Some(format!("{}\n{body}objno 0 {}\n", message(report), code(report, scips_code)))
}

fn message(report: &Report) -> String {
    let status = closing::status_text(report);
    if report.error.is_none() && !report.verdict.is_unverified {
        return status.into();
    }
    let causes = report.error.iter().chain(&report.warnings);
    let harmless = causes.filter(|cause| !EARLIER_PHRASES.iter().any(|it| cause.contains(it)));
    let lines: String = harmless.map(|cause| format!("\n{}", printable(cause))).collect();
    format!("{status}, {LOADS_THE_POINT}{lines}")
}

/// AMPL's `solve_result_num`. Its range 100 to 199, "solved, but error likely", is never used,
/// because Pyomo calls that optimal.
fn code(report: &Report, scips: u32) -> u32 {
    let either = |with_point, without| if report.best.is_some() { with_point } else { without };
    match (report.outcome.status, scips) {
        _ if report.error.is_some() => either(420, 500),
        _ if report.verdict.is_unverified => either(430, 490),
        _ if closing::status_text(report) == closing::OPTIMAL => 0,
        (Status::Interrupted, _) => either(401, 471),
        (Status::MemoryLimit, _) => either(410, 480),
        // SCIP counts on a point that may have been refuted since.
        (_, 300) => either(300, 350),
        (_, 400..=429) => either(scips, scips + 70),
        _ => scips,
    }
}

/// The body is the options, then the numbers of rows, dual values, variables and primal values.
fn without_values(body: &str) -> Option<String> {
    let lines: Vec<_> = body.split_once("Options\n")?.1.lines().collect();
    let (options, rest) = lines.split_at_checked(lines.first()?.parse::<usize>().ok()? + 1)?;
    let [rows, _, variables, ..] = rest else { return None };
    Some(format!("\nOptions\n{}\n{rows}\n0\n{variables}\n0\n", options.join("\n")))
}
