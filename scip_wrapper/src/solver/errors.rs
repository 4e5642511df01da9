//! Turns a return code and SCIP's trace of error lines into one cause.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::io::{self, Write};
use std::ptr::null_mut;

use crate::api::get;
use crate::sys::{FILE, SCIP_RETCODE};
use crate::{Error, Result};

const NO_MEMORY: SCIP_RETCODE = -1;
const LP_ERROR: SCIP_RETCODE = -6;
const PLUGIN_NOT_FOUND: SCIP_RETCODE = -11;
const MAX_DEPTH: SCIP_RETCODE = -16;
const BRANCH_ERROR: SCIP_RETCODE = -17;

/// The cause is in the first lines; the rest is a trace of calls.
const MAX_CAPTURED_BYTES: usize = 4096;

/// A failed call, with its cause on one line.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Failure {
    code: Option<SCIP_RETCODE>,
    cause: String,
}

impl Failure {
    pub fn is_out_of_memory(&self) -> bool {
        self.code == Some(NO_MEMORY)
    }

    /// SCIP lacks a reader for the file, or support for threads.
    pub fn is_unsupported(&self) -> bool {
        self.code == Some(PLUGIN_NOT_FOUND)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = if let Error::Call { code, .. } = error { Some(code) } else { None };
        let cause = match code {
            Some(NO_MEMORY) => "out of memory".into(),
            Some(LP_ERROR) => "numerical trouble in the LP solver".into(),
            Some(MAX_DEPTH) => "the search tree reached its greatest depth".into(),
            Some(BRANCH_ERROR) => "numerical trouble left nothing to branch on".into(),
            _ => error.to_string(),
        };
        Self { code, cause }
    }
}

thread_local! {
    static CAPTURED: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `call`, and takes the cause of a failure from the errors that SCIP would have printed.
pub(super) fn with_cause(call: impl FnOnce() -> Result<()>) -> std::result::Result<(), Failure> {
    CAPTURED.set(Some(String::new()));
    // SAFETY: the callback needs no data and serves any thread.
    unsafe { get!(SCIPmessageSetErrorPrinting(Some(print_error), null_mut())) };
    let result = call();
    let trace = CAPTURED.take().unwrap_or_default();
    result.map_err(Failure::from).map_err(|failure| match first_cause(&trace) {
        Some(cause) if !failure.is_out_of_memory() => Failure { cause: cause.into(), ..failure },
        _ => failure,
    })
}

fn first_cause(trace: &str) -> Option<&str> {
    let messages = trace.lines().map(|line| line.split_once("ERROR: ").map_or(line, |cut| cut.1));
    messages.map(str::trim).find(|text| !text.is_empty() && !text.starts_with("Error <"))
}

unsafe extern "C" fn print_error(_data: *mut c_void, _file: *mut FILE, message: *const c_char) {
    if message.is_null() {
        return;
    }
    // SAFETY: SCIP passes a string that lasts for the call.
    let message = unsafe { CStr::from_ptr(message) }.to_string_lossy();
    let captured = CAPTURED.try_with(|captured| {
        let mut captured = captured.borrow_mut();
        let trace = captured.as_mut()?;
        if trace.len() < MAX_CAPTURED_BYTES {
            trace.push_str(&message);
        }
        Some(())
    });
    if captured != Ok(Some(())) {
        let _ = io::stderr().write_all(message.as_bytes());
    }
}
