//! One solve in a process of its own, held to its limits.

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use serde_json::Value;

use super::programs::{Programs, cannot_start};
use super::{Conditions, Job, hardware};
use crate::bench::error::{Error, Result};
use crate::bench::folder::{Folder, read_json};
use crate::bench::record::{BAD_INPUT, CRASH, ERROR, MEMORY_OVERRUN, OVERRUN};

/// Seconds that an overrunning solver gets to write its bounds before it is killed.
const LAST_WORDS: f64 = 2.0;
/// Seconds between two looks at a solver's memory.
const MEMORY_INTERVAL: f64 = 0.25;
/// A result keeps its solution up to this many variables.
const STORED_VALUES: usize = 100;

pub(super) struct Process<'a> {
    pub job: &'a Job,
    conditions: &'a Conditions,
    child: Child,
    started: Instant,
    next_memory_check: f64,
    errors: File,
    log: File,
    json: PathBuf,
    /// The status and message, once the process has broken a limit.
    overrun: Option<(&'static str, String)>,
}

pub(super) enum Ending {
    /// Someone stopped the process, so the run is still to do.
    Interrupted,
    Finished {
        status: String,
        message: Option<String>,
        solve: Option<Value>,
    },
}

impl<'a> Process<'a> {
    pub fn start(folder: &Folder, conditions: &'a Conditions, job: &'a Job) -> Result<Self> {
        let log_path = folder.log_path(&job.id);
        let json = log_path.with_extension("json");
        let open = || {
            let logs = log_path.parent().unwrap_or(&folder.path);
            fs::create_dir_all(logs)?;
            let (log, errors) = (File::create(&log_path)?, tempfile::tempfile_in(logs)?);
            Ok((log.try_clone()?, errors.try_clone()?, log, errors))
        };
        let (stdout, stderr, log, errors) =
            open().map_err(|cause: std::io::Error| Error::cannot_write(&log_path, cause))?;
        let _ = fs::remove_file(&json);

        let Conditions { programs, limits, .. } = conditions;
        let child = tethered_runner(programs)
            .args(programs.arguments(&job.model, &job.setting, &json))
            .arg(format!("--seed={}", job.id.seed))
            .arg(format!("--time-limit={}", limits.time))
            .arg(format!("--gap={}", limits.gap))
            .args(limits.memory_mb.map(|limit| format!("--memory-limit={limit}")))
            .arg("--statistics")
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr)
            .spawn()
            .map_err(|cause| cannot_start(&programs.runner, cause))?;
        let (started, next_memory_check, overrun) = (Instant::now(), 0.0, None);
        Ok(Self { job, conditions, child, started, next_memory_check, errors, log, json, overrun })
    }

    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// How the process ended, or `None` while it runs.
    pub fn poll(&mut self) -> Result<Option<Ending>> {
        let exit = self.child.try_wait();
        let exit =
            exit.map_err(|e| Error::Failure(format!("lost track of {}: {e}", self.job.id)))?;
        if exit.is_none() {
            self.enforce_limits();
        }
        Ok(exit.map(|exit| self.ending(exit)))
    }

    fn enforce_limits(&mut self) {
        let (elapsed, limit) = (self.elapsed(), self.conditions.limits.time);
        let deadline = limit + self.conditions.grace;
        if elapsed > deadline && self.overrun.is_none() {
            let message = format!("still running after {elapsed:.1} s, with a limit of {limit} s");
            self.overrun = Some((OVERRUN, message));
            terminate(&mut self.child);
        } else if elapsed > deadline + LAST_WORDS {
            let _ = self.child.kill();
        } else if let Some(ceiling) = self.conditions.memory_ceiling_mb()
            && elapsed >= self.next_memory_check
        {
            self.next_memory_check = elapsed + MEMORY_INTERVAL;
            if let Some(used) = hardware::resident_mb(self.child.id()).filter(|mb| *mb > ceiling) {
                self.overrun = Some((MEMORY_OVERRUN, format!("killed at {used} MB")));
                let _ = self.child.kill();
            }
        }
    }

    fn ending(&mut self, exit: ExitStatus) -> Ending {
        let solve = read_json(&self.json).ok().flatten().map(without_long_solution);
        let reported = solve.as_ref().and_then(|solve| solve["status"].as_str());
        let last_error = self.move_errors_to_log();
        let (status, message) = match (self.overrun.take(), exit.code(), reported) {
            (Some((status, message)), ..) => (status, Some(message)),
            (_, _, Some("interrupted")) => return Ending::Interrupted,
            _ if was_asked_to_stop(exit) => return Ending::Interrupted,
            (_, Some(0), Some(status)) => (status, None),
            (_, Some(1), _) => (ERROR, last_error),
            (_, Some(2), _) => (BAD_INPUT, last_error),
            _ => (CRASH, Some(last_error.map_or(exit.to_string(), |e| format!("{exit}: {e}")))),
        };
        Ending::Finished { status: status.to_owned(), message, solve }
    }

    /// Appends the process's standard error to its log, and returns the last line of it.
    fn move_errors_to_log(&mut self) -> Option<String> {
        let mut bytes = Vec::new();
        self.errors.rewind().and_then(|()| self.errors.read_to_end(&mut bytes)).ok()?;
        let _ = std::io::Write::write_all(&mut self.log, &bytes);
        let text = String::from_utf8_lossy(&bytes);
        text.lines().rfind(|line| !line.trim().is_empty()).map(str::to_owned)
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        let _ = fs::remove_file(&self.json);
    }
}

fn without_long_solution(mut solve: Value) -> Value {
    let is_long = solve["solution"].as_object().is_some_and(|values| values.len() > STORED_VALUES);
    if let Some(keys) = solve.as_object_mut().filter(|_| is_long) {
        keys.remove("solution");
    }
    solve
}

/// The runner, tied to this process where the system can do so: a solver that survived `kill -9`
/// would slow the runs of the resumed benchmark.
fn tethered_runner(programs: &Programs) -> Command {
    if !cfg!(target_os = "linux") {
        return Command::new(&programs.runner);
    }
    let mut command = Command::new(&programs.bench);
    command.arg("tether").arg(std::process::id().to_string()).arg(&programs.runner).arg("--");
    command
}

/// Returns only if `program` could not take over this process.
#[cfg(target_os = "linux")]
pub fn become_tethered(parent: u32, program: &Path, arguments: &[std::ffi::OsString]) -> Error {
    use rustix::process::{Signal, set_parent_process_death_signal};
    use std::os::unix::process::{CommandExt, parent_id};

    // Where a sandbox forbids this, the solver still ends at its time limit.
    let _ = set_parent_process_death_signal(Some(Signal::KILL));
    if parent_id() != parent {
        return Error::Interrupted;
    }
    cannot_start(program, Command::new(program).args(arguments).exec())
}

#[cfg(unix)]
fn terminate(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process};
    let _ = kill_process(Pid::from_child(child), Signal::TERM);
}

#[cfg(not(unix))]
fn terminate(child: &mut Child) {
    let _ = child.kill();
}

#[cfg(unix)]
fn was_asked_to_stop(exit: ExitStatus) -> bool {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let signal = std::os::unix::process::ExitStatusExt::signal(&exit);
    matches!(signal, Some(SIGHUP | SIGINT | SIGTERM))
}

#[cfg(not(unix))]
fn was_asked_to_stop(_: ExitStatus) -> bool {
    false
}
