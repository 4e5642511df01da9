//! Hands the lines that SCIP would print on the terminal to the caller.

use std::ffi::{CStr, c_char, c_uint};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{null, null_mut};

use super::Solver;
use crate::api::{call, get};
use crate::sys::{self, FILE, SCIP_MESSAGEHDLR, SCIP_RETCODE};
use crate::{Result, Scip};

const VERBOSITY_NORMAL: c_uint = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Errors,
}

/// A concurrent solve calls it from several threads.
type Terminal = Box<dyn Fn(Stream, &str) + Send + Sync>;

impl Solver {
    /// Replaces the message handler, and with it the log file and the choice to be quiet.
    /// `terminal` gets a line at a time, or a part of a very long one.
    pub fn print_through(&self, terminal: Terminal) -> Result<()> {
        let (mut handler, data) = (null_mut(), Box::into_raw(Box::new(terminal)).cast());
        let (is_buffered, is_quiet) = (1, 0);
        // SAFETY: the handler owns the data, and the instance captures the handler.
        unsafe {
            call!(SCIPmessagehdlrCreate(
                &mut handler,
                is_buffered,
                null(),
                is_quiet,
                Some(warn),
                Some(inform),
                Some(inform),
                Some(free),
                data
            ))?;
            let installed = call!(SCIPsetMessagehdlr(self.raw(), handler));
            call!(SCIPmessagehdlrRelease(&mut handler)).and(installed)
        }
    }
}

impl Scip {
    /// Adds a row to the table of progress, during the search.
    pub fn print_progress(self) -> Result<()> {
        // SAFETY: the search is under way; a null file is standard output.
        unsafe { call!(SCIPprintDisplayLine(self.as_ptr(), null_mut(), VERBOSITY_NORMAL, 1)) }
    }
}

/// # Safety
/// The arguments are those that SCIP passed to a callback of [`Solver::print_through`].
unsafe fn print(handler: *mut SCIP_MESSAGEHDLR, file: *mut FILE, prefix: &CStr, text: &CStr) {
    let file = file.cast::<libc::FILE>();
    // SAFETY: the file is open, and the handler's data is the boxed function.
    unsafe {
        let stream = match if file.is_null() { 1 } else { libc::fileno(file) } {
            1 => Stream::Output,
            2 => Stream::Errors,
            // SCIP writes all of its files through the handler, and checks them as it closes them.
            _ => {
                libc::fputs(prefix.as_ptr(), file);
                libc::fputs(text.as_ptr(), file);
                libc::fflush(file);
                return;
            }
        };
        let terminal = &*get!(SCIPmessagehdlrGetData(handler)).cast::<Terminal>();
        let line = prefix.to_string_lossy() + text.to_string_lossy();
        let _ = catch_unwind(AssertUnwindSafe(|| terminal(stream, &line)));
    }
}

/// # Safety
/// `message` is null, or a string that outlives the result.
unsafe fn text_of<'a>(message: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller vouches for the string.
    (!message.is_null()).then(|| unsafe { CStr::from_ptr(message) }).filter(|it| !it.is_empty())
}

unsafe extern "C" fn inform(handler: *mut SCIP_MESSAGEHDLR, file: *mut FILE, text: *const c_char) {
    // SAFETY: these are SCIP's own arguments.
    unsafe {
        if let Some(text) = text_of(text) {
            print(handler, file, c"", text);
        }
    }
}

unsafe extern "C" fn warn(handler: *mut SCIP_MESSAGEHDLR, file: *mut FILE, text: *const c_char) {
    // SAFETY: these are SCIP's own arguments.
    unsafe {
        if let Some(text) = text_of(text) {
            print(handler, file, if text == c"\n" { c"" } else { c"WARNING: " }, text);
        }
    }
}

unsafe extern "C" fn free(handler: *mut SCIP_MESSAGEHDLR) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    let terminal =
        unsafe { Box::from_raw(get!(SCIPmessagehdlrGetData(handler)).cast::<Terminal>()) };
    catch_unwind(AssertUnwindSafe(|| drop(terminal))).map_or(sys::ERROR, |()| sys::OKAY)
}
