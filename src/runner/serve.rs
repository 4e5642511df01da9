//! `--serve`: one solve after another for the Python package, with SCIP loaded once.
//!
//! Each line of standard input is a JSON list of arguments. The answers go to standard output
//! between the lines of the log, each on a line that begins with [`MARK`]: `begun`, and then an
//! object with `result`, or with `code` and `error`. This is no part of the released interface.

use std::io;
use std::time::{Duration, Instant};

use scip_wrapper::Solver;
use serde_json::{Value, json};

use super::configure;
use super::input::options::arguments::{Arguments, Mode};
use super::input::{self, options::parameters::Parameters};
use super::messages::error::RunError;
use super::output::results::Outputs;
use super::output::{console, summary};
use super::signals::Signals;
use super::solve::Job;

const MARK: char = '\u{1e}';

/// After a longer solve the process ends, which frees a large tree at once and safely.
const SHORT: Duration = Duration::from_secs(1);

pub(super) fn run(own: &Arguments) -> Result<(), RunError> {
    let (signals, mut requests) = (Signals::catch()?, io::stdin().lines());
    loop {
        // The next solver is made while the caller works on the last result.
        let solver = configure::fresh_solver(own);
        let Some(Ok(request)) = requests.next() else { return Ok(()) };
        signals.forget();
        console::print(format!("{MARK}begun\n"))?;
        let start = Instant::now();
        let (mut answer, used) = match solver.and_then(|it| solve(&request, it, &signals)) {
            Ok((result, used)) => (json!({ "result": result }), Some(used)),
            Err(error) => (json!({ "code": error.code(), "error": error.message() }), None),
        };
        let is_last = start.elapsed() > SHORT
            || signals.received()
            || used.is_none()
            || answer["result"]["threads"] != 1
            || answer["result"]["status"] == "error";
        answer["is_last"] = is_last.into();
        let sent = console::print(format!("{MARK}{answer}\n"));
        if is_last || sent.is_err() {
            std::mem::forget(used);
            return sent;
        }
    }
}

fn solve(request: &str, solver: Solver, signals: &Signals) -> Result<(Value, Solver), RunError> {
    let words: Vec<String> = serde_json::from_str(request)
        .map_err(|error| RunError::Input(format!("the request is no list of words: {error}")))?;
    let words = ["espcuts-run".to_owned()].into_iter().chain(words);
    let arguments = Arguments::from_command_line(words.map(Into::into))?;
    let Mode::Solve(path) = arguments.mode() else {
        return Err(RunError::Input("the request names no model".into()));
    };
    let outputs = Outputs::check(&arguments, path, &[])?;
    let model = input::prepare_model(path)?;
    configure::apply(&solver, &arguments, &Parameters::from_arguments(&arguments)?)?;
    let mut job = Job::new(&arguments, solver, outputs, signals)?;
    job.read(&model, path, model.path())?;
    let report = job.solve(model.name().into())?;
    if !arguments.is_quiet() {
        job.finish(&report, false, &summary::text(&report))?;
    }
    Ok((report.value(), job.solver))
}
