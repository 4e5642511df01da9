//! The log of a solve: a thinned one on the terminal, and the whole of it in a file.

mod chatter;
mod rows;
pub mod tidy;

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use scip_wrapper::plugin::Event;
use scip_wrapper::{Diversion, Scip, Solver, Stream};

use crate::runner::messages::error::{RunError, cannot_write, note_line};
use crate::runner::messages::words;
use chatter::Chatter;
use rows::Rows;
use tidy::Tidy;

const STATUS_LINE: &str = "SCIP Status";
/// Whoever sets one of these wants SCIP's rows as they come.
const DISPLAY_PARAMETERS: [&str; 2] = ["display/freq", "display/verblevel"];

/// Clones are the same log.
#[derive(Clone)]
pub struct Log(Arc<Mutex<State>>);

struct State {
    is_quiet: bool,
    file: Option<(PathBuf, File)>,
    start: Instant,
    /// `None` if every row is shown.
    rows: Option<Rows>,
    closing: Closing,
    tidy: Tidy,
    chatter: Chatter,
    diversion: Option<Diversion>,
    /// The beginning of a line from the diversion.
    unfinished: Vec<u8>,
}

/// SCIP's closing lines give way to the runner's result, which has passed the final check.
enum Closing {
    Awaited,
    Begun,
    /// With the status line that stands for SCIP's in its statistics.
    Settled(String),
}

impl Log {
    pub fn attach(solver: &Solver, is_quiet: bool) -> Result<Self, RunError> {
        let log = Self(Arc::new(Mutex::new(State {
            is_quiet,
            file: None,
            start: Instant::now(),
            rows: None,
            closing: Closing::Awaited,
            tidy: Tidy::default(),
            chatter: Chatter::default(),
            diversion: None,
            unfinished: Vec::new(),
        })));
        let terminal = log.clone();
        solver.print_through(Box::new(move |stream, line| terminal.state().take(stream, line)))?;
        solver.set_quiet(is_quiet);
        Ok(log)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Appends the whole log to a file, even a quiet one.
    pub fn copy_to(&self, solver: &Solver, path: &Path) -> Result<(), RunError> {
        let file = OpenOptions::new().create(true).append(true).open(path);
        let file = file.map_err(|error| cannot_write(path.display(), error))?;
        self.state().file = Some((path.into(), file));
        solver.set_quiet(false);
        Ok(())
    }

    /// Shows a row when a bound moves, and otherwise about once a second.
    pub fn thin_out(&self, scip: Scip) -> Result<(), RunError> {
        let is_default = DISPLAY_PARAMETERS.iter().all(|name| scip.is_param_default(name));
        if self.state().is_quiet || !is_default {
            return Ok(());
        }
        self.state().rows = Some(Rows::default());
        let log = self.clone();
        // SCIP prints a row every hundred nodes, however long they take.
        let pace = move |scip: Scip, event| match event == Event::NodeEnded && log.wants_row() {
            true => scip.print_progress(),
            false => Ok(()),
        };
        Ok(scip.include_listener("espcuts_log", "asks for rows of progress", Box::new(pace))?)
    }

    fn wants_row(&self) -> bool {
        let mut state = self.state();
        let now = state.seconds();
        state.rows.as_mut().is_some_and(|rows| rows.wants_row(now))
    }

    /// Whether anybody will see what is said.
    pub fn is_read(&self) -> bool {
        let state = self.state();
        !state.is_quiet || state.file.is_some()
    }

    /// Adds the runner's own lines.
    pub fn say(&self, text: &str) {
        let _ = self.record(text);
        if !self.state().is_quiet {
            print(text);
        }
    }

    /// Adds to the file alone.
    pub fn record(&self, text: &str) -> Result<(), RunError> {
        let Some((path, file)) = &mut self.state().file else { return Ok(()) };
        file.write_all(text.as_bytes()).map_err(|error| cannot_write(path.display(), error))
    }

    /// Tells the user something at once, during a solve too.
    pub fn note(&self, message: std::fmt::Arguments) {
        self.state().print_error(&note_line(message));
    }

    /// From now until [`end_solve`](Self::end_solve), another thread must [`poll`](Self::poll).
    pub fn begin_solve(&self, solver: &Solver, is_concurrent: bool) {
        let mut state = self.state();
        state.diversion = Diversion::begin().ok();
        state.tidy.is_maximized = solver.scip().is_maximized();
        let path = state.file.as_ref().filter(|_| state.is_quiet).map(|(path, _)| path.clone());
        drop(state);
        // Concurrent copies print past this log unless SCIP is quiet, so SCIP writes the file then.
        if is_concurrent && let Some(path) = path {
            solver.set_quiet(true);
            let _ = solver.copy_log_to(Some(&path));
        }
    }

    pub fn poll(&self) {
        let mut state = self.state();
        state.drain();
        let now = state.seconds();
        print(&state.rows.as_mut().map(|rows| rows.overdue(now)).unwrap_or_default());
    }

    /// What was kept from the terminal may hold the cause of a failure, and is shown then.
    pub fn end_solve(&self, solver: &Solver, has_failed: bool) {
        let _ = solver.copy_log_to(None);
        let mut state = self.state();
        state.drain();
        state.diversion = None;
        let rest = String::from_utf8_lossy(&std::mem::take(&mut state.unfinished)).into_owned();
        if !rest.is_empty() {
            state.take_errors(&(rest + "\n"));
        }
        print(&state.rows.take().map(|mut rows| rows.flush()).unwrap_or_default());
        let Chatter { withheld, repeats, .. } = std::mem::take(&mut state.chatter);
        if has_failed {
            state.print_error(&withheld);
        }
        if repeats > 0 && !state.is_quiet {
            let place = if state.file.is_some() { "the log file has" } else { "--log keeps" };
            let count = words::count(repeats, "repeated message");
            state.print_error(&note_line(format_args!("left out {count}, which {place}")));
        }
    }

    /// Lets all that follows through, to a quiet terminal too.
    pub fn settle(&self, status_line: String) {
        let mut state = self.state();
        (state.closing, state.is_quiet) = (Closing::Settled(status_line), false);
    }
}

impl State {
    fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    fn take(&mut self, stream: Stream, line: &str) {
        let (now, is_status) = (self.seconds(), line.starts_with(STATUS_LINE));
        let line = match &self.closing {
            _ if stream == Stream::Errors => return self.take_errors(line),
            Closing::Settled(status) if is_status => Some(status.clone().into()),
            Closing::Awaited | Closing::Settled(_) if !is_status => self.tidy.take(line),
            _ => {
                self.closing = Closing::Begun;
                None
            }
        };
        let Some(line) = line else { return };
        self.copy(&line);
        match &mut self.rows {
            _ if self.is_quiet => {}
            Some(rows) => print(&rows.take(&line, now)),
            None => print(&line),
        }
    }

    /// A failure to write shows with the summary.
    fn copy(&mut self, text: &str) {
        if let Some((_, file)) = &mut self.file {
            let _ = file.write_all(text.as_bytes());
        }
    }

    fn drain(&mut self) {
        let Some(diversion) = &mut self.diversion else { return };
        diversion.drain(&mut self.unfinished);
        let whole = self.unfinished.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let bytes: Vec<u8> = self.unfinished.drain(..whole).collect();
        self.take_errors(&String::from_utf8_lossy(&bytes));
    }

    fn take_errors(&mut self, text: &str) {
        let text = &text.replace(tidy::UNUSABLE_START, "");
        self.copy(text);
        text.split_inclusive('\n').for_each(|line| self.warn(line));
    }

    fn warn(&mut self, line: &str) {
        match self.chatter.is_news(line) {
            true if self.is_quiet => self.chatter.withhold(line),
            true => self.print_error(line),
            false => {}
        }
    }

    fn print_error(&self, text: &str) {
        let _ = match &self.diversion {
            Some(diversion) => diversion.original().write_all(text.as_bytes()),
            None => io::stderr().write_all(text.as_bytes()),
        };
    }
}

/// A closed standard output is reported with the summary.
fn print(text: &str) {
    if !text.is_empty() {
        let mut stream = io::stdout().lock();
        let _ = stream.write_all(text.as_bytes()).and_then(|()| stream.flush());
    }
}
