//! Binds the process to the SCIP that a host has already loaded. Nothing here loads a library.

mod loaded;

use std::collections::HashMap;
use std::ffi::{CString, c_void};
use std::io::{self, Write};
use std::path::Path;

use libloading::Library;

use crate::api::get;
use crate::{Error, Result};

/// Binds to the SCIP that the loaded library `named` resolves, or else to the process's only SCIP.
pub fn bind(named: Option<&Path>) -> Result<()> {
    let library = match named {
        Some(path) => loaded::named(path).ok_or_else(|| {
            Error::NoHost(format!("{} is not loaded in this process", path.display()))
        })?,
        None => only_scip()?,
    };
    // SAFETY: the host runs this library as SCIP.
    unsafe { crate::bind(library) }
}

/// An instance does not tell which library made it, so a guess among several could crash.
fn only_scip() -> Result<Library> {
    let by_address: HashMap<_, _> =
        loaded::all().filter_map(|library| Some((scip_address(&library)?, library))).collect();
    let mut found = by_address.into_values();
    let cause = match (found.next(), found.next()) {
        (Some(library), None) => return Ok(library),
        (None, _) => "this process exports no SCIP; link SCIP 10 as a shared library",
        _ => "this process has loaded several SCIP libraries; name one with espcuts_include",
    };
    Err(Error::NoHost(cause.into()))
}

fn scip_address(library: &Library) -> Option<*const c_void> {
    // SAFETY: the address is only compared.
    unsafe { library.get::<*const c_void>("SCIPgetStage") }.ok().map(|symbol| *symbol)
}

/// Prints a line where the host has SCIP print its errors, or to standard error without a SCIP.
pub fn print_error(function: &str, message: &str) {
    let line = format!("{function}: {message}\n");
    match CString::new(line.as_str()) {
        // SAFETY: the format takes one string.
        Ok(line) if crate::is_bound() => unsafe {
            get!(SCIPmessagePrintError(c"%s".as_ptr(), line.as_ptr()));
        },
        _ => drop(io::stderr().write_all(line.as_bytes())),
    }
}
