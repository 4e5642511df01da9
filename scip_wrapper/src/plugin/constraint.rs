//! Constraints, mostly nonlinear ones.

use std::ffi::CStr;
use std::ptr::null_mut;

use super::checker::FEASIBLE;
use super::{Bounds, Expr, OwnedExpr, Point, slice};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP_CONS, SCIP_CONSHDLR};
use crate::{Result, Scip};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Constraint(pub(super) *mut SCIP_CONS);

impl Constraint {
    pub fn name(self) -> String {
        // SAFETY: a constraint has a name.
        unsafe { CStr::from_ptr(get!(SCIPconsGetName(self.0))) }.to_string_lossy().into_owned()
    }

    pub fn expr(self) -> Expr {
        // SAFETY: the constraint is nonlinear.
        Expr(unsafe { get!(SCIPgetExprNonlinear(self.0)) })
    }

    /// Whether it has the default flags, and so holds at every solution.
    pub fn is_ordinary(self) -> bool {
        // SAFETY: the handle is valid.
        unsafe {
            get!(SCIPconsIsChecked(self.0)) != 0
                && get!(SCIPconsIsEnforced(self.0)) != 0
                && get!(SCIPconsIsSeparated(self.0)) != 0
                && get!(SCIPconsIsPropagated(self.0)) != 0
                && get!(SCIPconsIsLocal(self.0)) == 0
                && get!(SCIPconsIsModifiable(self.0)) == 0
        }
    }
}

impl Scip {
    pub(super) fn nonlinear_conshdlr(self) -> Option<*mut SCIP_CONSHDLR> {
        // SAFETY: the name is a C string.
        let handler = unsafe { get!(SCIPfindConshdlr(self.as_ptr(), c"nonlinear".as_ptr())) };
        (!handler.is_null()).then_some(handler)
    }

    pub fn handles_nonlinear_constraints(self) -> bool {
        self.nonlinear_conshdlr().is_some()
    }

    /// The active nonlinear constraints of the transformed problem.
    pub fn nonlinear_constraints(self) -> Vec<Constraint> {
        // SAFETY: active constraints come first, and `Constraint` is a transparent pointer.
        self.nonlinear_conshdlr().map_or_else(Vec::new, |handler| unsafe {
            let count = get!(SCIPconshdlrGetNActiveConss(handler));
            slice(get!(SCIPconshdlrGetConss(handler)).cast(), count).to_vec()
        })
    }

    /// The constraints of any type that bind each solution of the transformed problem.
    pub fn checked_constraints(self) -> Vec<Constraint> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, and `Constraint` is a transparent pointer.
        unsafe {
            let all: &[Constraint] =
                slice(get!(SCIPgetConss(scip)).cast(), get!(SCIPgetNConss(scip)));
            all.iter().copied().filter(|it| get!(SCIPconsIsChecked(it.0)) != 0).collect()
        }
    }

    pub fn satisfies(self, point: Point, constraint: Constraint) -> Result<bool> {
        let mut result = FEASIBLE;
        // SAFETY: the handles are valid.
        unsafe {
            call!(SCIPcheckCons(self.as_ptr(), constraint.0, point.0, 1, 1, 0, &mut result))
        }?;
        Ok(result == FEASIBLE)
    }

    pub fn sides(self, constraint: Constraint) -> Bounds {
        // SAFETY: the constraint is nonlinear.
        unsafe {
            self.to_bounds(
                get!(SCIPgetLhsNonlinear(constraint.0)),
                get!(SCIPgetRhsNonlinear(constraint.0)),
            )
        }
    }

    /// Adds `sides.0 <= body <= sides.1`, and returns it.
    pub fn add_nonlinear(self, name: &str, body: &OwnedExpr, sides: Bounds) -> Result<Constraint> {
        let (scip, name, mut new) = (self.as_ptr(), c_string(name)?, null_mut());
        let (name, body) = (name.as_ptr(), body.expr.0);
        let (lhs, rhs) = (self.to_finite(sides.0), self.to_finite(sides.1));

        // SAFETY: SCIP copies the name and the body; the problem keeps the constraint alive.
        unsafe {
            call!(SCIPcreateConsNonlinear(
                scip, &mut new, name, body, lhs, rhs, 1, 1, 1, 1, 1, 0, 0, 0, 0
            ))?;
            let added = Constraint(new);
            call!(SCIPaddCons(scip, new))?;
            call!(SCIPreleaseCons(scip, &mut new))?;
            Ok(added)
        }
    }

    pub fn delete(self, constraint: Constraint) -> Result<()> {
        // SAFETY: the constraint is in the transformed problem.
        unsafe { call!(SCIPdelCons(self.as_ptr(), constraint.0)) }
    }
}
