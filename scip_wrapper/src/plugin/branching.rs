//! Branching on the external candidates that constraint handlers register.

use std::ffi::c_uint;
use std::ptr::null_mut;

use super::callback::{free_data, guard, into_data};
use super::expression::INVALID;
use super::{Effect, Var, slice};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP, SCIP_BRANCHRULE, SCIP_RETCODE};
use crate::{Result, Scip};

pub trait BranchingRule: 'static {
    fn branch(&self, scip: Scip) -> Result<Effect>;
}

impl Scip {
    /// Copies of the instance do not get the rule.
    pub fn include_branching_rule<R: BranchingRule>(
        self,
        name: &str,
        help: &str,
        priority: i32,
        rule: R,
    ) -> Result<()> {
        let (scip, mut new) = (self.as_ptr(), null_mut());
        let (name, help, data) = (c_string(name)?, c_string(help)?, into_data(rule));
        let (name, help) = (name.as_ptr(), help.as_ptr());
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeBranchruleBasic(scip, &mut new, name, help, priority, -1, 1.0, data))?;
            call!(SCIPsetBranchruleFree(scip, new, Some(free::<R>)))?;
            call!(SCIPsetBranchruleExecExt(scip, new, Some(execute::<R>)))
        }
    }

    /// The external candidates of the highest branching priority, with their scores.
    pub fn branching_candidates(self) -> Result<Vec<(Var, f64)>> {
        let (mut vars, mut scores, mut count) = (null_mut(), null_mut(), 0);
        let (scip, no) = (self.as_ptr(), null_mut());
        // SAFETY: the candidates of the highest priority come first in both arrays.
        unsafe {
            call!(SCIPgetExternBranchCands(
                scip,
                &mut vars,
                null_mut(),
                &mut scores,
                no,
                &mut count,
                no,
                no,
                no
            ))?;
            let vars: &[Var] = slice(vars.cast(), count);
            Ok(vars.iter().copied().zip(slice(scores, count).iter().copied()).collect())
        }
    }

    /// Where SCIP would split the domain: at `suggestion` if that is fit, else by its own rule.
    pub fn branching_point(self, var: Var, suggestion: Option<f64>) -> f64 {
        // SAFETY: the handles are valid.
        unsafe { get!(SCIPgetBranchingPoint(self.as_ptr(), var.0, suggestion.unwrap_or(INVALID))) }
    }

    /// Splits the domain at a [`Self::branching_point`], with a lower bound for the child below and
    /// for the child above.
    pub fn branch(self, var: Var, at: f64, child_bounds: [f64; 2]) -> Result<Effect> {
        let (scip, mut below, mut equal, mut above) =
            (self.as_ptr(), null_mut(), null_mut(), null_mut());
        // SAFETY: the handles are valid, and a child that was not created is not used.
        unsafe {
            call!(SCIPbranchVarVal(scip, var.0, at, &mut below, &mut equal, &mut above))?;
            for (child, bound) in [below, above].into_iter().zip(child_bounds) {
                if !child.is_null() && bound > f64::NEG_INFINITY {
                    call!(SCIPupdateNodeLowerbound(scip, child, self.to_finite(bound)))?;
                }
            }
        }
        let was_fixed = below.is_null() && equal.is_null() && above.is_null();
        Ok(if was_fixed { Effect::ReducedDomain } else { Effect::Branched })
    }
}

unsafe extern "C" fn execute<R: BranchingRule>(
    scip: *mut SCIP,
    rule: *mut SCIP_BRANCHRULE,
    _may_add_constraints: c_uint,
    result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is an `R`, and SCIP provides the place for the result.
    unsafe {
        let rule = &*get!(SCIPbranchruleGetData(rule)).cast::<R>();
        guard(scip, |scip| rule.branch(scip).map(|effect| *result = effect.code()))
    }
}

unsafe extern "C" fn free<R>(scip: *mut SCIP, rule: *mut SCIP_BRANCHRULE) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPbranchruleGetData(rule)).cast::<R>()) }
}
