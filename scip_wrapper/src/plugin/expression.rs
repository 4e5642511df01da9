//! Reads and builds nodes of SCIP's expression graph.

use std::ffi::{CStr, c_int};
use std::ptr::null_mut;

use super::{Bounds, Point, Var, slice};
use crate::api::{call, get};
use crate::sys::SCIP_EXPR;
use crate::{Result, Scip};

/// `SCIP_INVALID`: the value of an expression outside its domain.
pub(super) const INVALID: f64 = 1e99;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Expr(pub(super) *mut SCIP_EXPR);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExprKind<'a> {
    Var(Var),
    Value(f64),
    Sum { constant: f64, coefficients: &'a [f64] },
    Product { coefficient: f64 },
    Power { exponent: f64 },
    Exp,
    Log,
    Entropy,
    Other,
}

impl Expr {
    pub fn kind(&self) -> ExprKind<'_> {
        let expr = self.0;
        // SAFETY: each accessor is used on the expressions of its own handler.
        unsafe {
            match self.handler_name() {
                b"var" => ExprKind::Var(Var(get!(SCIPgetVarExprVar(expr)))),
                b"val" => ExprKind::Value(get!(SCIPgetValueExprValue(expr))),
                b"sum" => ExprKind::Sum {
                    constant: get!(SCIPgetConstantExprSum(expr)),
                    coefficients: slice(
                        get!(SCIPgetCoefsExprSum(expr)),
                        get!(SCIPexprGetNChildren(expr)),
                    ),
                },
                b"prod" => ExprKind::Product { coefficient: get!(SCIPgetCoefExprProduct(expr)) },
                b"pow" => ExprKind::Power { exponent: get!(SCIPgetExponentExprPow(expr)) },
                b"exp" => ExprKind::Exp,
                b"log" => ExprKind::Log,
                b"entropy" => ExprKind::Entropy,
                _ => ExprKind::Other,
            }
        }
    }

    pub fn is_absolute_value(self) -> bool {
        self.handler_name() == b"abs"
    }

    fn handler_name(&self) -> &[u8] {
        // SAFETY: a handler and its name outlive its expressions.
        unsafe { CStr::from_ptr(get!(SCIPexprhdlrGetName(get!(SCIPexprGetHdlr(self.0))))) }
            .to_bytes()
    }

    pub fn children(&self) -> &[Expr] {
        // SAFETY: the array has that length, and `Expr` is a transparent pointer.
        unsafe {
            slice(get!(SCIPexprGetChildren(self.0)).cast(), get!(SCIPexprGetNChildren(self.0)))
        }
    }

    /// The variable that stands for this node of a nonlinear constraint in the LP, once there is one.
    pub fn variable(self) -> Option<Var> {
        if let ExprKind::Var(var) = self.kind() {
            return Some(var);
        }
        // SAFETY: the expression belongs to a nonlinear constraint.
        let var = unsafe { get!(SCIPgetExprAuxVarNonlinear(self.0)) };
        (!var.is_null()).then_some(Var(var))
    }
}

/// An expression that is kept alive.
#[derive(Debug)]
pub struct OwnedExpr {
    scip: Scip,
    pub(super) expr: Expr,
}

impl Clone for OwnedExpr {
    fn clone(&self) -> Self {
        self.scip.share(self.expr)
    }
}

impl Drop for OwnedExpr {
    fn drop(&mut self) {
        // SAFETY: this handle holds one reference.
        let _ = unsafe { call!(SCIPreleaseExpr(self.scip.as_ptr(), &mut self.expr.0)) };
    }
}

pub(super) fn pointers(exprs: &[OwnedExpr]) -> Vec<*mut SCIP_EXPR> {
    exprs.iter().map(|owned| owned.expr.0).collect()
}

impl Scip {
    /// Asks for a variable for `expr`, and declares that cuts will use its bounds.
    pub fn require_variable(self, expr: Expr) -> Result<()> {
        // SAFETY: the expression belongs to a nonlinear constraint.
        unsafe { call!(SCIPregisterExprUsageNonlinear(self.as_ptr(), expr.0, 1, 0, 1, 1)) }
    }

    /// Says, while enforcing, that a split of `expr` helps against `violation`. False if none is possible.
    pub fn propose_branching(self, mut expr: Expr, violation: f64, point: Point) -> Result<bool> {
        let (scip, mut added) = (self.as_ptr(), 0);
        // SAFETY: the expression belongs to a nonlinear constraint.
        unsafe {
            call!(SCIPaddExprsViolScoreNonlinear(
                scip,
                &mut expr.0,
                1,
                violation,
                point.0,
                &mut added
            ))
        }?;
        Ok(added != 0)
    }

    /// An interval around the values of `expr` within the current bounds.
    pub fn activity(self, expr: Expr) -> Result<Bounds> {
        // SAFETY: the handles are valid.
        let interval = unsafe {
            call!(SCIPevalExprActivity(self.as_ptr(), expr.0))?;
            get!(SCIPexprGetActivity(expr.0))
        };
        Ok(self.to_bounds(interval.inf, interval.sup))
    }

    /// Applies the operator of `expr` to one value for each child; `None` outside its domain.
    pub fn apply(self, expr: Expr, arguments: &mut [f64]) -> Option<f64> {
        assert_eq!(arguments.len(), expr.children().len());
        let mut value = INVALID;
        // SAFETY: there is a value for each child.
        unsafe {
            call!(SCIPcallExprEval(self.as_ptr(), expr.0, arguments.as_mut_ptr(), &mut value))
        }
        .ok()?;
        (value != INVALID).then_some(value)
    }

    pub fn share(self, expr: Expr) -> OwnedExpr {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPcaptureExpr(expr.0)) };
        OwnedExpr { scip: self, expr }
    }

    pub(super) fn create(
        self,
        create: impl FnOnce(*mut *mut SCIP_EXPR) -> Result<()>,
    ) -> Result<OwnedExpr> {
        let mut expr = null_mut();
        create(&mut expr)?;
        Ok(OwnedExpr { scip: self, expr: Expr(expr) })
    }

    pub fn variable(self, var: Var) -> Result<OwnedExpr> {
        // SAFETY: the new node captures the variable.
        self.create(|new| unsafe {
            call!(SCIPcreateExprVar(self.as_ptr(), new, var.0, None, null_mut()))
        })
    }

    pub fn power(self, base: Expr, exponent: f64) -> Result<OwnedExpr> {
        // SAFETY: the new node captures its child.
        self.create(|new| unsafe {
            call!(SCIPcreateExprPow(self.as_ptr(), new, base.0, exponent, None, null_mut()))
        })
    }

    pub fn product(self, coefficient: f64, factors: &[OwnedExpr]) -> Result<OwnedExpr> {
        let (count, mut factors) = (factors.len() as c_int, pointers(factors));
        let factors = factors.as_mut_ptr();
        // SAFETY: the new node copies the array and captures its children.
        self.create(|new| unsafe {
            call!(SCIPcreateExprProduct(
                self.as_ptr(),
                new,
                count,
                factors,
                coefficient,
                None,
                null_mut()
            ))
        })
    }

    pub fn sum(self, constant: f64, terms: &[OwnedExpr]) -> Result<OwnedExpr> {
        let (count, mut terms) = (terms.len() as c_int, pointers(terms));
        let (terms, ones) = (terms.as_mut_ptr(), null_mut());
        // SAFETY: the new node copies the array and captures its children.
        self.create(|new| unsafe {
            call!(SCIPcreateExprSum(
                self.as_ptr(),
                new,
                count,
                terms,
                ones,
                constant,
                None,
                null_mut()
            ))
        })
    }

    /// The operator of `expr` over as many other children.
    pub fn with_children(self, expr: Expr, children: &[OwnedExpr]) -> Result<OwnedExpr> {
        assert_eq!(children.len(), expr.children().len());
        // SAFETY: the shallow copy has the operator's data and no children.
        let copy = self.create(|new| unsafe {
            call!(SCIPduplicateExprShallow(self.as_ptr(), expr.0, new, None, null_mut()))
        })?;
        for child in children {
            // SAFETY: the copy gets as many children as its data describe.
            unsafe { call!(SCIPappendExprChild(self.as_ptr(), copy.expr.0, child.expr.0)) }?;
        }
        Ok(copy)
    }
}
