//! The AMPL solver protocol, as SCIP's own program speaks it: `STUB.nl` in, `STUB.sol` out.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use tempfile::TempDir;

use super::input::options::arguments::Arguments;
use super::input::options::parameters::{Parameter, Parameters, SETTING_PARAMETER};
use super::input::{self, PreparedModel};
use super::messages::error::{RunError, cannot_write};
use super::output::report::Report;
use super::output::results::{self, Outputs};
use super::output::{ampl_answer, closing, console, summary};
use super::solve::{self, Job};

/// Pyomo writes its options to this file in the working folder.
const SETTINGS_FILE: &str = "scip.set";
const OPTION_VARIABLES: [&str; 2] = ["scip_options", "espcuts_options"];

pub(super) fn run(arguments: &Arguments, stub: &Path) -> Result<(), RunError> {
    let (path, answer) = (with_suffix(stub, ".nl"), with_suffix(stub, ".sol"));
    let mut parameters = parameters(arguments)?;
    let statistics = take(&mut parameters, "display/statistics")
        .is_some_and(|value| value.eq_ignore_ascii_case("true") || value == "1");
    let log = take(&mut parameters, "display/logfile").filter(|name| !name.is_empty());
    let log = log.as_ref().map(Path::new).filter(|_| arguments.log.is_none());
    let further: Vec<_> = log.into_iter().chain([answer.as_path()]).collect();
    let outputs = Outputs::check(arguments, &path, &further)?;
    let model = input::prepare_model(&path)?;
    if model.reader().is_some_and(|reader| reader != "nl") {
        return Err(RunError::Input(format!("{}: -AMPL needs an .nl model", path.display())));
    }
    let scratch = stage(&model).map_err(|error| cannot_write("in the temporary folder", error))?;

    let mut job = Job::new(arguments, &parameters, outputs)?;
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
    let finished = job.finish(&report, statistics || arguments.statistics, &closing_lines(&report));
    RunError::first_of([solve::audit_verdict(&report), finished, answered])
}

/// A stub may hold dots, and may already end in `.nl`.
fn with_suffix(stub: &Path, suffix: &str) -> PathBuf {
    let has_suffix = stub.extension().is_some_and(|extension| extension == "nl");
    let mut name = if has_suffix { stub.with_extension("") } else { stub.into() }.into_os_string();
    name.push(suffix);
    name.into()
}

fn parameters(arguments: &Arguments) -> Result<Parameters, RunError> {
    let mut parameters = Parameters { skip_unknown: true, ..Parameters::default() };
    for variable in OPTION_VARIABLES {
        parameters.list.extend(options(variable, &env::var(variable).unwrap_or_default())?);
    }
    if Path::new(SETTINGS_FILE).exists() {
        parameters.add_file(Path::new(SETTINGS_FILE))?;
    }
    parameters.list.extend(options("-AMPL", &arguments.ampl_options.join(" "))?);
    parameters.add_arguments(arguments)?;
    for parameter in parameters.list.iter_mut().filter(|parameter| parameter.name == "setting") {
        parameter.name = SETTING_PARAMETER.into();
    }
    Ok(parameters)
}

/// Reads `name=value` and `name value` pairs. Quotes keep a value with spaces together.
fn options(origin: &str, mut text: &str) -> Result<Vec<Parameter>, RunError> {
    let is_separator = |character: char| character == '=' || character.is_whitespace();
    let mut found = Vec::new();
    while !text.trim().is_empty() {
        let (name, rest) = text.trim().split_once(is_separator).ok_or_else(|| {
            RunError::Input(format!("{origin}: the option {} has no value", text.trim()))
        })?;
        // Only `name = value` has spaces after the sign; `name= next=1` gives an empty value.
        let rest = match text.trim()[name.len()..].starts_with('=') {
            true => rest,
            false => rest.trim_start_matches(is_separator),
        };
        let split = match rest.chars().next() {
            Some(quote @ ('"' | '\'')) => rest[1..].split_once(quote),
            _ => rest.split_once(char::is_whitespace),
        };
        let value;
        (value, text) = split.unwrap_or((rest, ""));
        found.push(Parameter::new(origin, name, value));
    }
    Ok(found)
}

/// Removes an option that is the front end's and not SCIP's, and returns its last value.
fn take(parameters: &mut Parameters, name: &str) -> Option<String> {
    let taken = parameters.list.extract_if(.., |parameter| parameter.name == name);
    taken.last().map(|parameter| parameter.value)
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
    let written = job.log.without_copy(&job.solver, || job.solver.write_ampl_solution());
    written.map_err(|failure| failure.to_string())?;
    let text = fs::read_to_string(scratch.path().join("model.sol")).map_err(|e| e.to_string())?;
    ampl_answer::amend(&model.restore_ampl_solution(&text), report)
        .ok_or("the temporary folder is full; set TMPDIR".into())
}

/// The plugin's rows, then the lines that Pyomo expects at the very end.
fn closing_lines(report: &Report) -> String {
    let (rows, warnings) = (summary::plugin_rows(report), summary::warnings(&report.warnings));
    format!("\nsetting       {}\n{rows}{warnings}\n{}", report.setting, closing::lines(report))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_come_in_ampl_and_scip_spelling() {
        let found = options("test", r#" a=1 b 2  c = 3 d="x y" e= f='é' "#).unwrap();
        let pairs: Vec<_> = found.iter().map(|it| format!("{}:{}", it.name, it.value)).collect();
        assert_eq!(pairs, ["a:1", "b:2", "c:3", "d:x y", "e:", "f:é"]);
        assert!(options("test", "a=1 lonely").is_err());
    }
}
