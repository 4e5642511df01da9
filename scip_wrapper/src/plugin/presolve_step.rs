//! Steps that run among the propagators, in exhaustive presolving and when presolving ends.

use std::ffi::{c_int, c_uint};

use super::callback::guard;
use super::propagator::{BEFORE_LP, Schedule};
use super::{Effect, Timing};
use crate::api::{call, get};
use crate::sys::{self, SCIP, SCIP_PROP, SCIP_RETCODE};
use crate::{Result, Scip};

type Step = Box<dyn Fn() -> Result<()>>;

impl Scip {
    /// Has propagators take turns by their priority when presolving ends, not as they were included.
    pub fn sort_propagators(self) {
        // SAFETY: allowed in every stage. Listing them sorts them.
        unsafe { get!(SCIPgetProps(self.as_ptr())) };
    }

    pub fn include_presolve_step(
        self,
        name: &str,
        help: &str,
        (in_rounds, at_end): (i32, i32),
        step: Step,
    ) -> Result<()> {
        let scip = self.as_ptr();
        let schedule = Schedule { priority: at_end, frequency: -1, timing: BEFORE_LP };
        // SAFETY: the callbacks expect the boxed function.
        unsafe {
            let new = self.add_propagator(name, help, schedule, Some(propagate), step)?;
            call!(SCIPsetPropExitpre(scip, new, Some(run)))?;
            call!(SCIPsetPropPresol(
                scip,
                new,
                Some(presolve),
                in_rounds,
                -1,
                Timing::Late as c_uint
            ))
        }
    }
}

unsafe extern "C" fn run(scip: *mut SCIP, propagator: *mut SCIP_PROP) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function.
    unsafe { guard(scip, |_| (*get!(SCIPpropGetData(propagator)).cast::<Step>())()) }
}

#[rustfmt::skip]
unsafe extern "C" fn presolve(
    scip: *mut SCIP, propagator: *mut SCIP_PROP, _round: c_int, _timing: c_uint,
    _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int, _: c_int,
    _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int,
    _: *mut c_int, _: *mut c_int, _: *mut c_int, _: *mut c_int, result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the propagator itself, and provides the place for the result.
    unsafe {
        *result = Effect::DidNotRun.code();
        run(scip, propagator)
    }
}

unsafe extern "C" fn propagate(
    _: *mut SCIP,
    _: *mut SCIP_PROP,
    _timing: c_uint,
    result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: SCIP provides the place for the result.
    unsafe { *result = Effect::DidNotRun.code() };
    sys::OKAY
}
