//! Reads the problem as the user stated it, before SCIP transformed it.

use std::ffi::CStr;

use super::{Bounds, Constraint, Expr, Unary, Var, slice};
use crate::Scip;
use crate::api::get;
use crate::sys::SCIP_CONSHDLR;

/// SCIP's handlers that act without constraints, and still restrict no solution.
const HARMLESS_HANDLERS: [&str; 7] =
    ["benders", "benderslp", "components", "countsols", "exactsol", "fixedvar", "integral"];

pub enum OriginalConstraint<'a> {
    Linear {
        name: String,
        vars: &'a [Var],
        coefficients: &'a [f64],
        sides: Bounds,
    },
    Nonlinear(Constraint),
    /// Of another type, or one that solutions need not meet, or one that a pricer may extend.
    Other,
}

/// # Safety
/// The handler is valid.
unsafe fn name_of<'a>(handler: *mut SCIP_CONSHDLR) -> &'a str {
    // SAFETY: a handler keeps its name.
    unsafe { CStr::from_ptr(get!(SCIPconshdlrGetName(handler))) }.to_str().unwrap_or_default()
}

impl Scip {
    pub fn original_constraints(&self) -> impl Iterator<Item = OriginalConstraint<'_>> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length.
        let all = unsafe { slice(get!(SCIPgetOrigConss(scip)), get!(SCIPgetNOrigConss(scip))) };
        all.iter().map(|&constraint| self.classify(Constraint(constraint)))
    }

    pub fn classify(&self, Constraint(cons): Constraint) -> OriginalConstraint<'_> {
        let scip = self.as_ptr();
        // SAFETY: each accessor is used on the constraints of its own handler.
        unsafe {
            let binds = get!(SCIPconsIsChecked(cons)) != 0 && get!(SCIPconsIsModifiable(cons)) == 0;
            match name_of(get!(SCIPconsGetHdlr(cons))) {
                "nonlinear" if binds => OriginalConstraint::Nonlinear(Constraint(cons)),
                "linear" if binds => {
                    let count = get!(SCIPgetNVarsLinear(scip, cons));
                    OriginalConstraint::Linear {
                        name: Constraint(cons).name(),
                        vars: slice(get!(SCIPgetVarsLinear(scip, cons)).cast(), count),
                        coefficients: slice(get!(SCIPgetValsLinear(scip, cons)), count),
                        sides: self.to_bounds(
                            get!(SCIPgetLhsLinear(scip, cons)),
                            get!(SCIPgetRhsLinear(scip, cons)),
                        ),
                    }
                }
                _ => OriginalConstraint::Other,
            }
        }
    }

    /// Whether plugins whose names do not start with `own` add to the problem or change the task:
    /// pricers, lazy constraints, Benders' decomposition, reoptimization, or counting.
    pub fn has_implicit_parts(self, own: &str) -> bool {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, and the functions only read.
        unsafe {
            let handlers = slice(get!(SCIPgetConshdlrs(scip)), get!(SCIPgetNConshdlrs(scip)));
            let is_lazy = |&handler: &*mut SCIP_CONSHDLR| {
                let name = name_of(handler);
                get!(SCIPconshdlrNeedsCons(handler)) == 0
                    && !HARMLESS_HANDLERS.contains(&name)
                    && !name.starts_with(own)
            };
            handlers.iter().any(is_lazy)
                || self.has_pricers()
                || get!(SCIPgetNActiveBenders(scip)) > 0
                || get!(SCIPisReoptEnabled(scip)) != 0
                || self.param("constraints/countsols/active").unwrap_or(false)
        }
    }

    /// The bounds that the user gave an original variable. Its global ones follow the solve.
    pub fn original_bounds(self, var: Var) -> Bounds {
        // SAFETY: the variable is original.
        unsafe {
            self.to_bounds(get!(SCIPvarGetLbOriginal(var.0)), get!(SCIPvarGetUbOriginal(var.0)))
        }
    }

    pub fn is_maximized(self) -> bool {
        // SAFETY: a problem exists.
        unsafe { get!(SCIPgetObjsense(self.as_ptr())) < 0 }
    }

    pub fn objective_offset(self) -> f64 {
        // SAFETY: a problem exists.
        unsafe { get!(SCIPgetOrigObjoffset(self.as_ptr())) }
    }
}

impl Var {
    /// The objective coefficient; that of an original variable is in the user's sense.
    pub fn cost(self) -> f64 {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPvarGetObj(self.0)) }
    }

    /// The counterpart of an original variable in the transformed problem.
    pub fn transformed(self) -> Option<Self> {
        // SAFETY: the handle is valid.
        let var = unsafe { get!(SCIPvarGetTransVar(self.0)) };
        (!var.is_null()).then_some(Self(var))
    }
}

impl Expr {
    /// The function, if it is one of a single argument other than a plain power.
    pub fn unary(self) -> Option<Unary> {
        // SAFETY: a signed power keeps its exponent as a power does.
        unsafe {
            let name = CStr::from_ptr(get!(SCIPexprhdlrGetName(get!(SCIPexprGetHdlr(self.0)))));
            Some(match name.to_bytes() {
                b"exp" => Unary::Exp,
                b"log" => Unary::Log,
                b"entropy" => Unary::Entropy,
                b"abs" => Unary::Abs,
                b"sin" => Unary::Sin,
                b"cos" => Unary::Cos,
                b"signpower" => Unary::SignedPower(get!(SCIPgetExponentExprPow(self.0))),
                _ => return None,
            })
        }
    }
}
