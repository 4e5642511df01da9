//! The AMPL solver protocol, as SCIP's own program speaks it: `STUB.nl` in, `STUB.sol` out.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use super::configure;
use super::input::options::ampl::{self as ampl_options, take, take_switch};
use super::input::options::arguments::Arguments;
use super::input::{self, PreparedModel};
use super::messages::error::{RunError, cannot_write};
use super::messages::words::row;
use super::output::report::Report;
use super::output::results::{self, Outputs};
use super::output::{ampl_answer, closing, console, prices, summary};
use super::signals::Signals;
use super::solve::{self, Job};

const NO_DUALS: &str = "none were found at little cost; the option duals=1 tries harder";

pub(super) fn run(arguments: &Arguments, stub: &Path) -> Result<(), RunError> {
    let (path, answer) = (with_suffix(stub, ".nl"), with_suffix(stub, ".sol"));
    let mut parameters = ampl_options::parameters(arguments)?;
    if stub.is_absolute() {
        ampl_options::return_to_callers_folder();
    }
    let statistics = take_switch(&mut parameters, "display/statistics")? == Some(true);
    let duals = take_switch(&mut parameters, "duals")?;
    let explain = take_switch(&mut parameters, "explain")?.unwrap_or(arguments.explain);
    let (mut arguments, is_dual_asked) = (arguments.clone(), duals.unwrap_or(arguments.duals));
    (arguments.explain, arguments.duals) = (explain, is_dual_asked);
    let arguments = &arguments;
    let log = take(&mut parameters, "display/logfile").filter(|name| !name.is_empty());
    let log = log.as_ref().map(Path::new).filter(|_| arguments.log.is_none());
    let further: Vec<_> = log.into_iter().chain([answer.as_path()]).collect();
    let outputs = Outputs::check(arguments, &path, &further)?;
    let model = input::prepare_model(&path)?;
    if model.reader().is_some_and(|reader| reader != "nl") {
        return Err(RunError::Input(format!("{}: -AMPL needs an .nl model", path.display())));
    }
    let scratch = stage(&model).map_err(|error| cannot_write("in the temporary folder", error))?;

    let solver = configure::new_solver(arguments, &parameters)?;
    let signals = Signals::catch()?;
    let mut job = Job::new(arguments, solver, outputs, &signals)?;
    job.work_for_prices = job.work_for_prices.or(duals.is_none().then_some(prices::CHEAP));
    if let Some(log) = log {
        job.log.copy_to(&job.solver, log)?;
    }
    job.read(&model, &path, &scratch.path().join("model.nl"))?;
    let report = job.solve(model.name().into())?;
    let answered = solution_file(&job, &model, &scratch, &report)
        .map_err(|cause| cannot_write(answer.display(), cause))
        .and_then(|text| results::save(&answer, text.as_bytes()));
    // AMPL and Pyomo read no answer after a failure, and this one holds the best solution so far.
    if let Err(aborted) = solve::solver_verdict(&report) {
        aborted.report();
    }
    // Pyomo merges both streams, and parses the last lines of the result.
    console::wait_until_errors_are_read();
    let lacks_duals = duals.is_none() && report.status() == "optimal" && report.prices.is_none();
    let note = if lacks_duals { row("duals", NO_DUALS) } else { String::new() };
    let ending = note + &closing_lines(&report);
    let finished = job.finish(&report, statistics || arguments.statistics, &ending);
    RunError::first_of([solve::audit_verdict(&report), finished, answered])
}

/// A stub may hold dots, and may already end in `.nl`.
fn with_suffix(stub: &Path, suffix: &str) -> PathBuf {
    let has_suffix = stub.extension().is_some_and(|extension| extension == "nl");
    let mut name = if has_suffix { stub.with_extension("") } else { stub.into() }.into_os_string();
    name.push(suffix);
    name.into()
}

/// Copies the model to a folder of its own, since SCIP writes its answer in place beside the model.
fn stage(model: &PreparedModel) -> io::Result<TempDir> {
    let scratch = tempfile::Builder::new().prefix("espcuts-").tempdir()?;
    fs::copy(model.path(), scratch.path().join("model.nl"))?;
    for kind in ["col", "row"] {
        let names = model.path().with_extension(kind);
        if names.is_file() {
            fs::copy(names, scratch.path().join("model").with_extension(kind))?;
        }
    }
    Ok(scratch)
}

fn solution_file(
    job: &Job,
    model: &PreparedModel,
    scratch: &TempDir,
    report: &Report,
) -> Result<String, String> {
    job.solver.write_ampl_solution().map_err(|failure| failure.to_string())?;
    let text = fs::read_to_string(scratch.path().join("model.sol")).map_err(|e| e.to_string())?;
    ampl_answer::amend(&model.restore_ampl_solution(&text), report)
        .ok_or("the temporary folder is full; set TMPDIR".into())
}

/// The plugin's rows, then the lines that Pyomo expects at the very end.
fn closing_lines(report: &Report) -> String {
    let (rows, warnings) = (summary::plugin_rows(report), summary::warnings(&report.warnings));
    format!("setting       {}\n{rows}{warnings}\n{}", report.setting, closing::lines(report))
}
