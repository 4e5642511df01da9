//! Constraint handlers that have no constraints, and see every solution.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use super::callback::{free_data, guard, into_data};
use super::{Effect, Point};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{self, SCIP, SCIP_CONS, SCIP_CONSHDLR, SCIP_RETCODE, SCIP_SOL};
use crate::{Result, Scip};

pub(super) const FEASIBLE: c_uint = 4;
const INFEASIBLE: c_uint = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    PresolvingBegins,
    PresolvingEnds,
    RunBegins,
}

const PHASES: [Phase; 3] = [Phase::PresolvingBegins, Phase::PresolvingEnds, Phase::RunBegins];

pub trait Checker: 'static {
    /// Handlers learn of a phase in the order of their priorities.
    fn enter(&self, _: Scip, _: Phase) -> Result<()> {
        Ok(())
    }

    /// Whether a point that handlers of a higher priority accept is a solution.
    fn accepts(&self, _: Scip, _: Point) -> Result<bool> {
        Ok(true)
    }

    /// The node's point is being enforced, whatever other handlers have made of it so far.
    fn intercept(&self, _: Scip) -> Result<Effect> {
        Ok(Effect::DidNotRun)
    }

    /// All other handlers accept the node's own point. Anything short of a reduced domain does too.
    fn enforce(&self, _: Scip, _: Point) -> Result<Effect> {
        Ok(Effect::DidNotRun)
    }
}

impl Scip {
    /// Copies of the instance do not get the handler, and count as complete without it.
    pub fn include_checker<C: Checker>(
        self,
        name: &str,
        help: &str,
        priority: i32,
        checker: C,
    ) -> Result<()> {
        let (scip, mut new) = (self.as_ptr(), null_mut());
        let (name, help) = (c_string(name)?, c_string(help)?);
        let (eager_frequency, needs_constraints) = (-1, 0);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeConshdlrBasic(
                scip,
                &mut new,
                name.as_ptr(),
                help.as_ptr(),
                priority,
                priority,
                eager_frequency,
                needs_constraints,
                Some(enforce_lp::<C>),
                Some(enforce_pseudo::<C>),
                Some(check::<C>),
                Some(lock),
                into_data(checker),
            ))?;
            call!(SCIPsetConshdlrFree(scip, new, Some(free::<C>)))?;
            call!(SCIPsetConshdlrInitpre(scip, new, Some(enter::<C, 0>)))?;
            call!(SCIPsetConshdlrExitpre(scip, new, Some(enter::<C, 1>)))?;
            call!(SCIPsetConshdlrInitsol(scip, new, Some(enter::<C, 2>)))?;
            call!(SCIPsetConshdlrCopy(scip, new, Some(copy), None))?;
            call!(SCIPsetConshdlrEnforelax(scip, new, Some(enforce::<C>)))
        }
    }
}

#[rustfmt::skip]
unsafe extern "C" fn enter<C: Checker, const PHASE: usize>(
    scip: *mut SCIP, handler: *mut SCIP_CONSHDLR, _: *mut *mut SCIP_CONS, _: c_int,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `C`.
    unsafe { guard(scip, |scip| (*get!(SCIPconshdlrGetData(handler)).cast::<C>()).enter(scip, PHASES[PHASE])) }
}

#[rustfmt::skip]
unsafe extern "C" fn check<C: Checker>(
    scip: *mut SCIP, handler: *mut SCIP_CONSHDLR, _: *mut *mut SCIP_CONS, _: c_int,
    solution: *mut SCIP_SOL, _: c_uint, _: c_uint, _: c_uint, _: c_uint, result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `C`, and SCIP provides the place for the result.
    unsafe {
        let checker = &*get!(SCIPconshdlrGetData(handler)).cast::<C>();
        guard(scip, |scip| {
            *result = if checker.accepts(scip, Point(solution))? { FEASIBLE } else { INFEASIBLE };
            Ok(())
        })
    }
}

#[rustfmt::skip]
unsafe extern "C" fn enforce<C: Checker>(
    scip: *mut SCIP, solution: *mut SCIP_SOL, handler: *mut SCIP_CONSHDLR, _: *mut *mut SCIP_CONS,
    _: c_int, _: c_int, is_rejected: c_uint, result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is a `C`, and SCIP provides the place for the result.
    unsafe {
        let checker = &*get!(SCIPconshdlrGetData(handler)).cast::<C>();
        guard(scip, |scip| {
            let effect = match checker.intercept(scip)? {
                Effect::DidNotRun if is_rejected == 0 => checker.enforce(scip, Point(solution))?,
                effect => effect,
            };
            *result = if effect >= Effect::ReducedDomain { effect.code() } else { FEASIBLE };
            Ok(())
        })
    }
}

#[rustfmt::skip]
unsafe extern "C" fn enforce_lp<C: Checker>(
    scip: *mut SCIP, handler: *mut SCIP_CONSHDLR, _: *mut *mut SCIP_CONS, _: c_int, _: c_int,
    is_rejected: c_uint, result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: a null solution stands for the node's own.
    unsafe { enforce::<C>(scip, null_mut(), handler, null_mut(), 0, 0, is_rejected, result) }
}

#[rustfmt::skip]
unsafe extern "C" fn enforce_pseudo<C: Checker>(
    scip: *mut SCIP, handler: *mut SCIP_CONSHDLR, _: *mut *mut SCIP_CONS, _: c_int, _: c_int,
    is_rejected: c_uint, is_too_good: c_uint, result: *mut c_uint,
) -> SCIP_RETCODE {
    let is_rejected = is_rejected | is_too_good;
    // SAFETY: a null solution stands for the node's own.
    unsafe { enforce::<C>(scip, null_mut(), handler, null_mut(), 0, 0, is_rejected, result) }
}

#[rustfmt::skip]
unsafe extern "C" fn lock(
    _: *mut SCIP, _: *mut SCIP_CONSHDLR, _: *mut SCIP_CONS, _: c_uint, _: c_int, _: c_int,
) -> SCIP_RETCODE {
    sys::OKAY
}

unsafe extern "C" fn copy(_: *mut SCIP, _: *mut SCIP_CONSHDLR, valid: *mut c_uint) -> SCIP_RETCODE {
    // SAFETY: SCIP provides the place for the answer.
    unsafe { *valid = 1 };
    sys::OKAY
}

unsafe extern "C" fn free<C>(scip: *mut SCIP, handler: *mut SCIP_CONSHDLR) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPconshdlrGetData(handler)).cast::<C>()) }
}
