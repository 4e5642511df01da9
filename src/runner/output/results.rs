//! The results that the user asked for: checked before the solve, written after it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use scip_wrapper::Solution;

use super::console::{self, Reserved};
use super::file::{check_writable, destination, is_stream, write_atomically};
use super::report::Report;
use crate::runner::input::options::arguments::{Arguments, is_stdout};
use crate::runner::input::{ADDED_PREFIX, instance_name};
use crate::runner::messages::error::{RunError, cannot_write, note};

pub struct Outputs<'a> {
    json: Option<&'a Path>,
    solution: Option<&'a Path>,
    stdout: Option<Reserved>,
    /// Some result goes elsewhere than to standard output.
    has_files: bool,
}

impl<'a> Outputs<'a> {
    /// Refuses an output that cannot be written, or that would replace an input or another output.
    /// `further` are outputs that the caller writes itself.
    pub fn check(
        arguments: &'a Arguments,
        model: &Path,
        further: &[&Path],
    ) -> Result<Self, RunError> {
        let (json, solution) = (arguments.json.as_deref(), arguments.write_solution.as_deref());
        let all = json.into_iter().chain(solution).chain(further.iter().copied());
        let all = all.chain(arguments.log_file());
        let (piped, files): (Vec<_>, Vec<_>) = all.partition(|path| is_stdout(path));
        if piped.len() + usize::from(arguments.shows_full_log()) > 1 {
            return Err(RunError::Input("only one result can go to standard output".into()));
        }
        let mut taken = inputs(arguments, model);
        for &path in &files {
            let clash = taken.iter().find(|(other, _)| is_same_file(path, other));
            if let Some((_, role)) = clash {
                let path = path.display();
                return Err(RunError::Input(format!("{path}: writing it would overwrite {role}")));
            }
            check_writable(path).map_err(|error| cannot_write(path.display(), error))?;
            taken.push((path.to_owned(), "another output"));
        }
        let stdout = (!piped.is_empty()).then(Reserved::new).transpose()?;
        Ok(Self { json, solution, stdout, has_files: !files.is_empty() })
    }

    /// Whether a log would end up inside a result.
    pub fn forbid_log(&self) -> bool {
        self.stdout.is_some() && !Reserved::DIVERTS_LOG
    }

    /// Whether nobody is left to receive the results, as after `| head`.
    pub fn are_abandoned(&self) -> bool {
        !self.has_files && console::is_closed(self.stdout.as_ref())
    }

    /// Writes each result, even if another fails.
    pub fn write(&self, report: &Report) -> Result<(), RunError> {
        let best = report.best.as_ref();
        RunError::first_of([
            self.solution.map_or(Ok(()), |path| self.deliver(path, &solution_file(best))),
            self.json.map_or(Ok(()), |path| self.deliver(path, report.json().as_bytes())),
        ])
    }

    /// Prints text for people, where it does not disturb a result.
    pub fn print(&self, text: &str) -> Result<(), RunError> {
        if self.stdout.is_none() {
            return console::print(text);
        }
        let _ = io::stderr().write_all(text.as_bytes());
        Ok(())
    }

    fn deliver(&self, path: &Path, bytes: &[u8]) -> Result<(), RunError> {
        match &self.stdout {
            Some(stdout) if is_stdout(path) => stdout.write(bytes),
            _ => save(path, bytes),
        }
    }
}

/// Writes a result. If its place failed during the solve, as a disk that filled up does, the result
/// is kept in the temporary folder, or failing that printed.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), RunError> {
    let Err(error) = write_atomically(path, bytes) else { return Ok(()) };
    let whereabouts = match rescue(bytes) {
        Ok(copy) => format!("it is saved as {}", copy.display()),
        Err(_) => {
            note(format_args!("the contents of {}:", path.display()));
            let _ = io::stderr().write_all(bytes);
            "its contents are printed above".into()
        }
    };
    Err(cannot_write(path.display(), format_args!("{error}; {whereabouts}")))
}

fn rescue(bytes: &[u8]) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new().prefix("espcuts-rescued-").tempfile()?;
    file.write_all(bytes)?;
    Ok(file.keep()?.1)
}

fn inputs(arguments: &Arguments, model: &Path) -> Vec<(PathBuf, &'static str)> {
    let names = ["col", "row"].map(|kind| format!("{}.{kind}", instance_name(model)));
    let mut inputs = vec![(model.to_owned(), "the model")];
    inputs.extend(names.map(|file| (model.with_file_name(file), "the model's names")));
    inputs.extend(arguments.params.clone().map(|path| (path, "the parameter file")));
    inputs.extend(arguments.audit.clone().map(|path| (path, "the solution to audit")));
    inputs.extend(arguments.start.clone().map(|path| (path, "the starting point")));
    inputs
}

/// Another hard link to a file does not count: replacing one name leaves the other's contents.
fn is_same_file(output: &Path, other: &Path) -> bool {
    !is_stream(other) && destination(output) == destination(other)
}

/// SCIP's solution format, with every digit of each value. Zeros are left out, and so are the
/// variables that the runner added. SCIP needs those of its own readers to read the file back.
fn solution_file(best: Option<&Solution>) -> Vec<u8> {
    let Some(best) = best else { return b"no solution available\n".to_vec() };
    let mut text = format!("objective value: {:?}\n", best.objective).into_bytes();
    let is_listed = |name: &[u8], value| value != 0.0 && !name.starts_with(ADDED_PREFIX.as_bytes());
    for (name, value) in best.values.iter().filter(|(name, value)| is_listed(name, *value)) {
        text.extend(name);
        text.extend(format!(" {value:?}\n").bytes());
    }
    text
}
