//! Propagators that run after the LP loop of a node.

use std::ffi::c_uint;
use std::ptr::null_mut;

use super::Effect;
use super::callback::{free_data, guard, into_data};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP, SCIP_PROP, SCIP_RETCODE};
use crate::{Result, Scip};

const AFTER_LP_LOOP: c_uint = 4;

pub trait Propagator: 'static {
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
        let (scip, mut new) = (self.as_ptr(), null_mut());
        let (name, help) = (c_string(name)?, c_string(help)?);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludePropBasic(
                scip,
                &mut new,
                name.as_ptr(),
                help.as_ptr(),
                priority,
                1,
                0,
                AFTER_LP_LOOP,
                Some(execute::<P>),
                into_data(propagator),
            ))?;
            call!(SCIPsetPropFree(scip, new, Some(free::<P>)))?;
            call!(SCIPsetPropExitsol(scip, new, Some(end_run::<P>)))
        }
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
