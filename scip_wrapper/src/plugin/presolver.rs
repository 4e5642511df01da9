//! Presolvers.

use std::ffi::{c_int, c_uint};

use super::Effect;
use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP, SCIP_PRESOL, SCIP_RETCODE};
use crate::{Result, Scip};

const UNBOUNDED: c_uint = 6;
const SUCCESS: c_uint = 17;

/// When a presolver is called, with the numbers of `SCIP_PRESOLTIMING`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// In every round, from the first.
    Early = 0x04,
    /// When the cheaper presolvers have stalled.
    Late = 0x10,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Presolved {
    #[default]
    Nothing,
    Added {
        constraints: u32,
    },
    Unbounded,
}

pub trait Presolver: 'static {
    /// Presolving begins; in the first run, no expression has been simplified yet.
    fn begin(&self, _: Scip) -> Result<()> {
        Ok(())
    }

    fn presolve(&self, scip: Scip) -> Result<Presolved>;

    /// Presolving ends. Presolvers learn of it before any other plugin.
    fn end(&self, _: Scip) -> Result<()> {
        Ok(())
    }
}

impl Scip {
    /// Copies of the instance do not get the presolver.
    pub fn include_presolver<P: Presolver>(
        self,
        name: &str,
        help: &str,
        (priority, timing): (i32, Timing),
        presolver: P,
    ) -> Result<()> {
        let scip = self.as_ptr();
        let (name, help) = (c_string(name)?, c_string(help)?);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludePresol(
                scip,
                name.as_ptr(),
                help.as_ptr(),
                priority,
                -1,
                timing as c_uint,
                None,
                Some(free::<P>),
                None,
                None,
                Some(begin::<P>),
                Some(end::<P>),
                Some(execute::<P>),
                into_data(presolver)
            ))
        }
    }
}

#[rustfmt::skip]
unsafe extern "C" fn execute<P: Presolver>(
    scip: *mut SCIP, presolver: *mut SCIP_PRESOL, _round: c_int, _timing: c_uint,
    _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int,
    _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int,
    added_constraints: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int, result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `P`, and SCIP provides the places for the count and the result.
    unsafe {
        guard(scip, |scip| {
            *result = match (*get!(SCIPpresolGetData(presolver)).cast::<P>()).presolve(scip)? {
                Presolved::Nothing | Presolved::Added { constraints: 0 } => Effect::DidNotFind.code(),
                Presolved::Added { constraints } => {
                    *added_constraints += constraints as c_int;
                    SUCCESS
                }
                Presolved::Unbounded => UNBOUNDED,
            };
            Ok(())
        })
    }
}

unsafe extern "C" fn begin<P: Presolver>(
    scip: *mut SCIP,
    presolver: *mut SCIP_PRESOL,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `P`.
    unsafe { guard(scip, |scip| (*get!(SCIPpresolGetData(presolver)).cast::<P>()).begin(scip)) }
}

unsafe extern "C" fn end<P: Presolver>(
    scip: *mut SCIP,
    presolver: *mut SCIP_PRESOL,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `P`.
    unsafe { guard(scip, |scip| (*get!(SCIPpresolGetData(presolver)).cast::<P>()).end(scip)) }
}

unsafe extern "C" fn free<P>(scip: *mut SCIP, presolver: *mut SCIP_PRESOL) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPpresolGetData(presolver)).cast::<P>()) }
}
