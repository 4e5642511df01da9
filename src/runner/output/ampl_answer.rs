//! What the caller reads after a solve: the `.sol` file, and the last lines of the log.

use scip_wrapper::Status;

use super::closing;
use super::prices::Prices;
use super::report::Report;
use crate::runner::messages::words::printable;

/// Pyomo goes by SCIP's phrases, and raises an error on any other message before it loads a value.
/// This one makes it load the point and call the ending `other`.
const LOADS_THE_POINT: &str = "to be read as solution limit reached";
/// Only with these words does JuMP call the point feasible.
const HAS_A_POINT: &str = "\n(time limit, feasible solution)";
/// The phrases that Pyomo looks for before that one.
const EARLIER_PHRASES: [&str; 3] = ["unknown", "user interrupt", "limit reached"];

/// Puts the runner's status into SCIP's `.sol` file, whose first line is a message and whose last
/// is AMPL's code. `None` if the file is cut short.
pub fn amend(text: &str, report: &Report) -> Option<String> {
    let (body, scips_code) = text.split_once('\n')?.1.rsplit_once("objno 0 ")?;
    let scips_code = scips_code.strip_suffix('\n')?.parse().ok()?;
    let (body, suffixes) = values(body, report)?;
    Some(format!("{}\n{body}objno 0 {}\n{suffixes}", message(report), code(report, scips_code)))
}

fn message(report: &Report) -> String {
    let status = closing::status_text(report);
    if report.error.is_none() && !report.verdict.is_unverified {
        let is_timed_out = report.outcome.status == Status::TimeLimit && report.best.is_some();
        return format!("{status}{}", if is_timed_out { HAS_A_POINT } else { "" });
    }
    let causes = report.error.iter().chain(&report.warnings);
    let harmless = causes.filter(|cause| !EARLIER_PHRASES.iter().any(|it| cause.contains(it)));
    // JuMP joins the lines as they are.
    let lines: String = harmless.map(|cause| format!("\n {}", printable(cause))).collect();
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

/// The body is the options, then the numbers of rows, dual values, variables and primal values, and
/// then those values. Returns it with the runner's, and the suffixes that follow the code.
fn values(body: &str, report: &Report) -> Option<(String, String)> {
    let lines: Vec<_> = body.split_once("Options\n")?.1.lines().collect();
    let (options, rest) = lines.split_at_checked(lines.first()?.parse::<usize>().ok()? + 1)?;
    let [rows, scips_count, variables, _, values @ ..] = rest else { return None };
    let values = if report.best.is_some() { values } else { &[] };
    let (scips, primal) = values.split_at_checked(scips_count.parse().ok()?).unwrap_or_default();
    let fits = |prices: &&Prices| {
        rows.parse() == Ok(prices.constraints.len()) && primal.len() == prices.variables.len()
    };
    let prices = report.prices.as_ref().filter(fits);
    let duals: Vec<String> = match prices {
        Some(prices) => prices.constraints.iter().map(|it| format!("{:?}", it.1)).collect(),
        None => scips.iter().map(|&it| it.into()).collect(),
    };
    let (options, counts) = (options.join("\n"), [duals.len(), primal.len()]);
    let mut body =
        format!("\nOptions\n{options}\n{rows}\n{}\n{variables}\n{}\n", counts[0], counts[1]);
    body.extend(
        duals.iter().map(String::as_str).chain(primal.iter().copied()).flat_map(|it| [it, "\n"]),
    );
    Some((body, prices.map(|it| suffixes(it, report.outcome.maximize)).unwrap_or_default()))
}

/// The dual values of bounds: all as AMPL and Pyomo call them, and by their side as JuMP does.
fn suffixes(prices: &Prices, maximize: bool) -> String {
    /// Real numbers on variables.
    const KIND: u8 = 4;
    let sense = if maximize { -1.0 } else { 1.0 };
    let suffix = |name: &str, is_listed: &dyn Fn(f64) -> bool| {
        let all = prices.variables.iter().map(|it| it.1).enumerate();
        let listed = all.filter(|&(_, value)| value.is_finite() && is_listed(sense * value));
        let lines: Vec<_> = listed.map(|(j, value)| format!("{j} {value:?}\n")).collect();
        match lines.len() {
            0 => String::new(),
            count => {
                format!("suffix {KIND} {count} {} 0 0\n{name}\n{}", name.len() + 1, lines.concat())
            }
        }
    };
    suffix("rc", &|_| true)
        + &suffix("lower_bound_duals", &|value| value >= 0.0)
        + &suffix("upper_bound_duals", &|value| value < 0.0)
}
