//! States a problem: its variables, linear constraints and functions.

use std::ffi::c_int;
use std::ptr::null_mut;

use super::expression::pointers;
use super::{Bounds, OwnedExpr, Var};
use crate::api::{api, call};
use crate::params::c_string;
use crate::{Result, Scip};

const INTEGER: u32 = 1;
const CONTINUOUS: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Exp,
    Log,
    Entropy,
    Abs,
    Sin,
    Cos,
    SignedPower(f64),
}

impl Scip {
    /// Begins an empty problem, whose objective is the constant `offset`.
    pub fn create_problem(self, name: &str, is_maximized: bool, offset: f64) -> Result<()> {
        let (scip, name) = (self.as_ptr(), c_string(name)?);
        // SAFETY: SCIP copies the name, and refuses a stage that is unfit.
        unsafe {
            call!(SCIPcreateProbBasic(scip, name.as_ptr()))?;
            call!(SCIPsetObjsense(scip, if is_maximized { -1 } else { 1 }))?;
            call!(SCIPaddOrigObjoffset(scip, offset))
        }
    }

    /// Gives `target` the values of the parameters that both instances have.
    pub fn copy_params_to(self, target: Self) -> Result<()> {
        // SAFETY: the handles are valid.
        unsafe { call!(SCIPcopyParamSettings(self.as_ptr(), target.as_ptr())) }
    }

    pub fn add_var(self, name: &str, bounds: Bounds, cost: f64, is_integer: bool) -> Result<Var> {
        let (scip, name, mut var) = (self.as_ptr(), c_string(name)?, null_mut());
        let (lower, upper) = (self.to_finite(bounds.0), self.to_finite(bounds.1));
        let kind = if is_integer { INTEGER } else { CONTINUOUS };
        // SAFETY: SCIP copies the name, and the problem keeps the variable alive.
        unsafe {
            call!(SCIPcreateVarBasic(scip, &mut var, name.as_ptr(), lower, upper, cost, kind))?;
            let added = Var(var);
            call!(SCIPaddVar(scip, var))?;
            call!(SCIPreleaseVar(scip, &mut var))?;
            Ok(added)
        }
    }

    pub fn add_linear(self, name: &str, terms: &[(f64, Var)], sides: Bounds) -> Result<()> {
        let (scip, name, mut new) = (self.as_ptr(), c_string(name)?, null_mut());
        let (mut weights, mut vars): (Vec<_>, Vec<_>) = terms.iter().map(|t| (t.0, t.1.0)).unzip();
        let (name, count) = (name.as_ptr(), terms.len() as c_int);
        let (vars, weights) = (vars.as_mut_ptr(), weights.as_mut_ptr());
        let (lhs, rhs) = (self.to_finite(sides.0), self.to_finite(sides.1));
        // SAFETY: SCIP copies the name and both arrays; the problem keeps the constraint alive.
        unsafe {
            call!(SCIPcreateConsBasicLinear(scip, &mut new, name, count, vars, weights, lhs, rhs))?;
            call!(SCIPaddCons(scip, new))?;
            call!(SCIPreleaseCons(scip, &mut new))
        }
    }

    pub fn constant(self, value: f64) -> Result<OwnedExpr> {
        // SAFETY: the handle is valid.
        self.create(|new| unsafe {
            call!(SCIPcreateExprValue(self.as_ptr(), new, value, None, null_mut()))
        })
    }

    pub fn weighted_sum(
        self,
        constant: f64,
        weights: &[f64],
        terms: &[OwnedExpr],
    ) -> Result<OwnedExpr> {
        assert_eq!(weights.len(), terms.len());
        let (scip, count, mut terms) = (self.as_ptr(), terms.len() as c_int, pointers(terms));
        let (terms, weights) = (terms.as_mut_ptr(), weights.as_ptr().cast_mut());
        // SAFETY: the new node copies both arrays and captures its children.
        self.create(|new| unsafe {
            call!(SCIPcreateExprSum(scip, new, count, terms, weights, constant, None, null_mut()))
        })
    }

    pub fn unary(self, function: Unary, argument: &OwnedExpr) -> Result<OwnedExpr> {
        let (scip, child) = (self.as_ptr(), argument.expr.0);
        let create = match function {
            Unary::Exp => api().SCIPcreateExprExp,
            Unary::Log => api().SCIPcreateExprLog,
            Unary::Entropy => api().SCIPcreateExprEntropy,
            Unary::Abs => api().SCIPcreateExprAbs,
            Unary::Sin => api().SCIPcreateExprSin,
            Unary::Cos => api().SCIPcreateExprCos,
            Unary::SignedPower(exponent) => {
                // SAFETY: the new node captures its child.
                return self.create(|new| unsafe {
                    call!(SCIPcreateExprSignpower(scip, new, child, exponent, None, null_mut()))
                });
            }
        };
        // SAFETY: the new node captures its child.
        self.create(|new| unsafe {
            crate::error::check("SCIPcreateExpr", create(scip, new, child, None, null_mut()))
        })
    }
}

impl OwnedExpr {
    pub fn power(&self, scip: Scip, exponent: f64) -> Result<Self> {
        scip.power(self.expr, exponent)
    }
}
