//! A SCIP instance that this process creates, solves with, and frees.

mod diversion;
mod errors;
mod messages;
mod outcome;
mod partial;
mod relay;
mod stop;

use std::ffi::{CString, c_uint};
use std::path::Path;
use std::ptr::{null, null_mut};

use crate::api::{call, get};
use crate::sys::SCIP;
use crate::{Error, Result, Scip};

pub use diversion::Diversion;
pub use errors::Failure;
pub use messages::Stream;
pub use outcome::{Outcome, Solution, Status};

/// The version of the bound SCIP, such as `10.0.2`.
pub fn scip_version() -> Option<String> {
    // SAFETY: these functions have no preconditions.
    crate::is_bound().then(|| unsafe {
        let (major, minor) = (get!(SCIPmajorVersion()), get!(SCIPminorVersion()));
        format!("{major}.{minor}.{}", get!(SCIPtechVersion()))
    })
}

/// Sets `OMP_NUM_THREADS` to 1 unless it has a value. OpenMP's idle threads make small solves several
/// times slower in a SCIP that is built with it, as conda-forge's is.
///
/// For a program's `main`: it must come before SCIP is loaded, and before any other thread starts.
pub fn default_to_one_openmp_thread() {
    const NAME: &str = "OMP_NUM_THREADS";
    if std::env::var_os(NAME).is_none_or(|value| value.is_empty()) {
        // SAFETY: no other thread reads the environment yet.
        unsafe { std::env::set_var(NAME, "1") };
    }
}

/// Owns a SCIP instance with the default plugins.
#[derive(Debug)]
pub struct Solver {
    scip: Scip,
    /// SCIP returned an error from the middle of its work, and cannot be freed safely.
    aborted: bool,
    /// The model came from the `.nl` reader.
    from_nl: bool,
}

impl Solver {
    pub fn new() -> Result<Self> {
        if !crate::is_bound() {
            return Err(Error::InvalidCall("no SCIP library is bound".into()));
        }
        let mut raw = null_mut();
        // SAFETY: SCIP fills `raw` with an instance that lives until `drop`.
        let scip = unsafe { call!(SCIPcreate(&mut raw)).map(|()| Scip::from_raw(raw)) }?;
        let scip = scip.ok_or_else(|| Error::InvalidCall("SCIPcreate gave no instance".into()))?;
        let solver = Self { scip, aborted: false, from_nl: false };
        // SAFETY: the instance is new.
        unsafe { call!(SCIPincludeDefaultPlugins(solver.raw())) }?;
        Ok(solver)
    }

    /// The handle, which must not be used once the solver is dropped.
    pub fn scip(&self) -> Scip {
        self.scip
    }

    fn raw(&self) -> *mut SCIP {
        self.scip.as_ptr()
    }

    /// Switches the log on standard output off or on.
    pub fn set_quiet(&self, quiet: bool) {
        // SAFETY: allowed in every stage.
        unsafe { get!(SCIPsetMessagehdlrQuiet(self.raw(), c_uint::from(quiet))) }
    }

    /// Appends a copy of the log to a file, or ends that.
    pub fn copy_log_to(&self, path: Option<&Path>) -> Result<()> {
        let path = path.map(|path| c_string(path.as_os_str().as_encoded_bytes())).transpose()?;
        let path = path.as_ref().map_or(null(), |path| path.as_ptr());
        // SAFETY: allowed in every stage, and SCIP does not keep the string.
        unsafe { get!(SCIPsetMessagehdlrLogfile(self.raw(), path)) };
        Ok(())
    }

    pub fn print_version(&self) {
        // SAFETY: allowed in every stage; a null file is standard output.
        unsafe { get!(SCIPprintVersion(self.raw(), null_mut())) }
    }

    pub fn print_statistics(&self) -> Result<()> {
        // SAFETY: SCIP refuses a stage that has no statistics; a null file is standard output.
        unsafe { call!(SCIPprintStatistics(self.raw(), null_mut())) }
    }

    /// Lets `state` read or build a problem without losing the numbers that SCIP takes for zero.
    /// SCIP drops them from its own copy as it begins to solve.
    pub fn with_every_digit<T>(&mut self, state: impl FnOnce(&mut Self) -> T) -> Result<T> {
        self.scip.with_every_digit(|| state(self))
    }

    /// Reads a model with the reader for the extension `reader`, or for the file's own.
    pub fn read(&mut self, path: &Path, reader: Option<&str>) -> std::result::Result<(), Failure> {
        self.from_nl = reader == Some("nl");
        let path = c_string(path.as_os_str().as_encoded_bytes())?;
        let reader = reader.map(|name| c_string(name.as_bytes())).transpose()?;
        let reader = reader.as_ref().map_or(null(), |name| name.as_ptr());
        // SAFETY: both strings outlive the call.
        let read = || unsafe { call!(SCIPreadProb(self.raw(), path.as_ptr(), reader)) };
        let result = errors::with_cause(read);
        self.aborted |= result.is_err();
        result
    }

    fn note_abort(&mut self, result: Result<()>) -> Result<()> {
        self.aborted |= result.is_err();
        result
    }

    pub fn solve(&mut self) -> Result<()> {
        // SAFETY: SCIP refuses a stage in which it cannot solve.
        self.note_abort(unsafe { call!(SCIPsolve(self.raw())) })
    }

    /// Runs as many copies as `parallel/minnthreads` and `parallel/maxnthreads` allow.
    pub fn solve_concurrently(&mut self) -> Result<()> {
        // SAFETY: SCIP refuses a stage in which it cannot solve.
        self.note_abort(unsafe { call!(SCIPsolveConcurrent(self.raw())) })
    }

    /// Runs SCIP's shell on standard input until it ends or says `quit`. No model may be loaded.
    pub fn run_shell(&mut self) -> Result<()> {
        // SAFETY: SCIP refuses a stage in which it has no shell.
        self.note_abort(unsafe { call!(SCIPstartInteraction(self.raw())) })
    }

    /// Writes AMPL's `STUB.sol` beside a model that was read with the reader `nl`.
    pub fn write_ampl_solution(&self) -> std::result::Result<(), Failure> {
        if !self.from_nl {
            return Err(Error::InvalidCall("the model is not an .nl file".into()).into());
        }
        // SAFETY: the problem's data is the `.nl` reader's, or null, which SCIP refuses.
        errors::with_cause(|| unsafe { call!(SCIPwriteSolutionNl(self.raw())) })
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        if !self.aborted {
            // SAFETY: this is the instance's only owner.
            let _ = unsafe { call!(SCIPfree(&mut self.raw())) };
        }
    }
}

fn c_string(bytes: &[u8]) -> Result<CString> {
    CString::new(bytes).map_err(|_| Error::InvalidCall("a name holds a NUL character".into()))
}
