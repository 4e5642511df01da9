//! Nonlinear handlers, which add cuts beside those of SCIP's own handlers or in their place.

use std::any::Any;
use std::ffi::c_uint;
use std::ptr::null_mut;

use super::callback::{free_data, guard, into_data};
use super::expression::INVALID;
use super::{Effect, Expr, Point};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::*;
use crate::{Result, Scip};

const SEPARATE_BELOW: c_uint = 1;
const SEPARATE_ABOVE: c_uint = 2;

/// The sides from which an expression is to be estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sides {
    pub below: bool,
    pub above: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Priorities {
    pub detect: i32,
    pub enforce: i32,
}

/// A request to cut off a point that violates one side of an expression.
#[derive(Clone, Copy, Debug)]
pub struct Enforcement {
    pub point: Point,
    pub from_above: bool,
    /// What [`NonlinearHandler::evaluate`] gave at the point.
    pub value: Option<f64>,
    pub may_cut: bool,
    pub may_branch: bool,
}

pub trait NonlinearHandler: Any {
    type Data;

    /// Whether it takes the side above from SCIP's later handlers, and so must propose branchings
    /// where it has no cut. Otherwise it only helps them, on both sides.
    const ENFORCES_ABOVE: bool = false;

    /// Includes a copy in a sub-SCIP or a concurrent solver.
    fn copy_into(&self, _target: Scip) -> Result<()> {
        Ok(())
    }

    /// The problem has been transformed.
    fn begin_solve(&self, _: Scip) -> Result<()> {
        Ok(())
    }

    /// The transformed problem is about to be freed.
    fn end_solve(&self, _: Scip) -> Result<()> {
        Ok(())
    }

    /// Called for expressions that still need a relaxation. `Some` takes part in it.
    fn detect(&self, scip: Scip, expr: Expr) -> Result<Option<Self::Data>>;

    /// The expression's value from the variables that the handler uses; `None` outside its domain.
    fn evaluate(&self, scip: Scip, data: &Self::Data, point: Point) -> Option<f64>;

    /// The variables now exist. Adds cuts to the initial LP.
    fn begin_separation(
        &self,
        scip: Scip,
        expr: Expr,
        data: &mut Self::Data,
        sides: Sides,
    ) -> Result<Effect>;

    fn separate(&self, scip: Scip, data: &Self::Data, request: Enforcement) -> Result<Effect>;
}

type Stored = Box<dyn Any>;

impl Scip {
    pub fn include_nonlinear_handler<H: NonlinearHandler>(
        self,
        name: &str,
        help: &str,
        priorities: Priorities,
        handler: H,
    ) -> Result<()> {
        let (name, help, mut new) = (c_string(name)?, c_string(help)?, null_mut());
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeNlhdlrNonlinear(
                self.as_ptr(),
                &mut new,
                name.as_ptr(),
                help.as_ptr(),
                priorities.detect,
                priorities.enforce,
                Some(detect::<H>),
                Some(evaluate::<H>),
                into_data::<Stored, _>(Box::new(handler)),
            ))?;
            get!(SCIPnlhdlrSetCopyHdlr(new, Some(copy::<H>)));
            get!(SCIPnlhdlrSetFreeHdlrData(new, Some(free)));
            get!(SCIPnlhdlrSetFreeExprData(new, Some(free_expr_data::<H>)));
            get!(SCIPnlhdlrSetInitExit(new, Some(begin_solve::<H>), Some(end_solve::<H>)));
            get!(SCIPnlhdlrSetSepa(
                new,
                Some(begin_separation::<H>),
                Some(enforce::<H>),
                None,
                None
            ));
        }
        Ok(())
    }

    /// The handler that [`Self::include_nonlinear_handler`] included under `name`. The name must
    /// not be that of a handler from elsewhere.
    pub fn nonlinear_handler<H: NonlinearHandler + Clone>(self, name: &str) -> Option<H> {
        let (conshdlr, name) = (self.nonlinear_conshdlr()?, c_string(name).ok()?);
        // SAFETY: a handler of this name holds `Stored`.
        unsafe {
            let found = get!(SCIPfindNlhdlrNonlinear(conshdlr, name.as_ptr()));
            (!found.is_null()).then(|| stored(found).downcast_ref().cloned())?
        }
    }
}

/// # Safety
/// `nlhdlr` was included by this module, and outlives the reference.
unsafe fn stored<'a>(nlhdlr: *mut SCIP_NLHDLR) -> &'a dyn Any {
    // SAFETY: the data is `Stored`.
    unsafe { &**get!(SCIPnlhdlrGetData(nlhdlr)).cast::<Stored>() }
}

/// # Safety
/// `scip` is calling back `nlhdlr`, which was included by this module.
unsafe fn with_handler<H: NonlinearHandler>(
    scip: *mut SCIP,
    nlhdlr: *mut SCIP_NLHDLR,
    body: impl FnOnce(&H, Scip) -> Result<()>,
) -> SCIP_RETCODE {
    // SAFETY: the caller vouches for both.
    unsafe { guard(scip, |scip| body(stored(nlhdlr).downcast_ref().expect("its own type"), scip)) }
}

unsafe extern "C" fn copy<H: NonlinearHandler>(
    target: *mut SCIP,
    _: *mut SCIP_CONSHDLR,
    _: *mut SCIP_CONSHDLR,
    source: *mut SCIP_NLHDLR,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes the handler that it copies.
    unsafe { with_handler(target, source, H::copy_into) }
}

unsafe extern "C" fn begin_solve<H: NonlinearHandler>(
    scip: *mut SCIP,
    nlhdlr: *mut SCIP_NLHDLR,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes this handler.
    unsafe { with_handler(scip, nlhdlr, H::begin_solve) }
}

unsafe extern "C" fn end_solve<H: NonlinearHandler>(
    scip: *mut SCIP,
    nlhdlr: *mut SCIP_NLHDLR,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes this handler.
    unsafe { with_handler(scip, nlhdlr, H::end_solve) }
}

unsafe extern "C" fn free(
    scip: *mut SCIP,
    _: *mut SCIP_NLHDLR,
    data: *mut *mut SCIP_NLHDLRDATA,
) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, data.replace(null_mut()).cast::<Stored>()) }
}

unsafe extern "C" fn free_expr_data<H: NonlinearHandler>(
    scip: *mut SCIP,
    _: *mut SCIP_NLHDLR,
    _: *mut SCIP_EXPR,
    data: *mut *mut SCIP_NLHDLREXPRDATA,
) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data that `detect` stored.
    unsafe { free_data(scip, data.replace(null_mut()).cast::<H::Data>()) }
}

unsafe extern "C" fn detect<H: NonlinearHandler>(
    scip: *mut SCIP,
    _: *mut SCIP_CONSHDLR,
    nlhdlr: *mut SCIP_NLHDLR,
    expr: *mut SCIP_EXPR,
    _: *mut SCIP_CONS,
    enforced: *mut c_uint,
    participating: *mut c_uint,
    data: *mut *mut SCIP_NLHDLREXPRDATA,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes this handler, and the places for the answers.
    unsafe {
        with_handler(scip, nlhdlr, |handler: &H, scip| {
            let sides = SEPARATE_ABOVE | if H::ENFORCES_ABOVE { 0 } else { SEPARATE_BELOW };
            let open_sides = sides & !*enforced;
            if open_sides != 0
                && let Some(found) = handler.detect(scip, Expr(expr))?
            {
                *participating = open_sides;
                *enforced |= if H::ENFORCES_ABOVE { open_sides } else { 0 };
                *data = into_data(found);
            }
            Ok(())
        })
    }
}

unsafe extern "C" fn evaluate<H: NonlinearHandler>(
    scip: *mut SCIP,
    nlhdlr: *mut SCIP_NLHDLR,
    _: *mut SCIP_EXPR,
    data: *mut SCIP_NLHDLREXPRDATA,
    value: *mut f64,
    solution: *mut SCIP_SOL,
) -> SCIP_RETCODE {
    // SAFETY: SCIP passes this handler, the data that `detect` stored, and the place for the value.
    unsafe {
        with_handler(scip, nlhdlr, |handler: &H, scip| {
            *value = handler.evaluate(scip, &*data.cast(), Point(solution)).unwrap_or(INVALID);
            Ok(())
        })
    }
}

unsafe extern "C" fn begin_separation<H: NonlinearHandler>(
    scip: *mut SCIP,
    _: *mut SCIP_CONSHDLR,
    _: *mut SCIP_CONS,
    nlhdlr: *mut SCIP_NLHDLR,
    expr: *mut SCIP_EXPR,
    data: *mut SCIP_NLHDLREXPRDATA,
    above: c_uint,
    below: c_uint,
    infeasible: *mut c_uint,
) -> SCIP_RETCODE {
    let sides = Sides { below: below != 0, above: above != 0 };
    // SAFETY: SCIP passes this handler, the data that `detect` stored, and the place for the flag.
    unsafe {
        with_handler(scip, nlhdlr, |handler: &H, scip| {
            let effect = handler.begin_separation(scip, Expr(expr), &mut *data.cast(), sides)?;
            *infeasible = (effect == Effect::Cutoff).into();
            Ok(())
        })
    }
}

unsafe extern "C" fn enforce<H: NonlinearHandler>(
    scip: *mut SCIP,
    _: *mut SCIP_CONSHDLR,
    _: *mut SCIP_CONS,
    nlhdlr: *mut SCIP_NLHDLR,
    _: *mut SCIP_EXPR,
    data: *mut SCIP_NLHDLREXPRDATA,
    solution: *mut SCIP_SOL,
    value: f64,
    from_above: c_uint,
    _allow_weak_cuts: c_uint,
    _separated: c_uint,
    is_enforcing: c_uint,
    only_branching_candidates: c_uint,
    result: *mut c_uint,
) -> SCIP_RETCODE {
    let request = Enforcement {
        point: Point(solution),
        from_above: from_above != 0,
        value: (value != INVALID).then_some(value),
        may_cut: only_branching_candidates == 0,
        may_branch: is_enforcing != 0,
    };
    // SAFETY: SCIP passes this handler, the data that `detect` stored, and the place for the result.
    unsafe {
        with_handler(scip, nlhdlr, |handler: &H, scip| {
            *result = handler.separate(scip, &*data.cast(), request)?.code();
            Ok(())
        })
    }
}
