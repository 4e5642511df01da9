//! Propagators.

use std::ffi::c_uint;
use std::ptr::null_mut;

use super::Effect;
use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{Exec, SCIP, SCIP_PROP, SCIP_RETCODE};
use crate::{Result, Scip};

pub(super) const BEFORE_LP: c_uint = 1;
const ALWAYS: c_uint = 15;
const AFTER_LP_LOOP: c_uint = 4;

pub(super) struct Schedule {
    pub priority: i32,
    /// Every so many levels of the tree; 0 is the root alone, and -1 never.
    pub frequency: i32,
    pub timing: c_uint,
}

pub trait Propagator: 'static {
    /// Otherwise it runs after a node's LP and cuts only.
    const IS_IN_EACH_ROUND: bool = false;

    fn propagate(&self, scip: Scip) -> Result<Effect>;

    /// The run ends, for good or for a restart.
    fn end_run(&self, scip: Scip) -> Result<()>;
}

impl Scip {
    /// Copies of the instance do not get the propagator.
    pub fn include_propagator<P: Propagator>(
        self,
        name: &str,
        help: &str,
        priority: i32,
        propagator: P,
    ) -> Result<()> {
        let timing = if P::IS_IN_EACH_ROUND { ALWAYS } else { AFTER_LP_LOOP };
        let schedule = Schedule { priority, frequency: 1, timing };
        // SAFETY: both callbacks expect a `P`.
        unsafe {
            let new = self.add_propagator(name, help, schedule, Some(execute::<P>), propagator)?;
            call!(SCIPsetPropExitsol(self.as_ptr(), new, Some(end_run::<P>)))
        }
    }

    /// Adds a propagator that owns `data` until SCIP frees it.
    ///
    /// # Safety
    /// `execute`, and any callback that is set later, takes the propagator's data for a `T`.
    pub(super) unsafe fn add_propagator<T: 'static>(
        self,
        name: &str,
        help: &str,
        Schedule { priority, frequency, timing }: Schedule,
        execute: Exec<SCIP_PROP>,
        data: T,
    ) -> Result<*mut SCIP_PROP> {
        let (scip, mut new) = (self.as_ptr(), null_mut());
        let (name, help, data) = (c_string(name)?, c_string(help)?, into_data(data));
        let (name, help) = (name.as_ptr(), help.as_ptr());
        // SAFETY: SCIP copies the strings, and hands the data back to the propagator's callbacks alone.
        unsafe {
            call!(SCIPincludePropBasic(
                scip, &mut new, name, help, priority, frequency, 0, timing, execute, data
            ))?;
            call!(SCIPsetPropFree(scip, new, Some(free::<T>)))?;
        }
        Ok(new)
    }
}

unsafe extern "C" fn execute<P: Propagator>(
    scip: *mut SCIP,
    propagator: *mut SCIP_PROP,
    _timing: c_uint,
    result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `P`, and SCIP provides the place for the result.
    unsafe {
        let propagator = &*get!(SCIPpropGetData(propagator)).cast::<P>();
        guard(scip, |scip| propagator.propagate(scip).map(|effect| *result = effect.code()))
    }
}

unsafe extern "C" fn end_run<P: Propagator>(
    scip: *mut SCIP,
    propagator: *mut SCIP_PROP,
    _restart: c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `P`.
    unsafe { guard(scip, |scip| (*get!(SCIPpropGetData(propagator)).cast::<P>()).end_run(scip)) }
}

unsafe extern "C" fn free<P>(scip: *mut SCIP, propagator: *mut SCIP_PROP) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPpropGetData(propagator)).cast::<P>()) }
}
