//! Splits the current node.

use std::ptr::null_mut;

use super::expression::INVALID;
use super::{Effect, Var};
use crate::api::{call, get};
use crate::{Result, Scip};

impl Scip {
    /// Splits a variable's domain at a point inside it.
    pub fn branch(self, var: Var, at: f64) -> Result<Effect> {
        let [mut below, mut equal, mut above] = [null_mut(); 3];
        // SAFETY: the handles are valid.
        unsafe {
            call!(SCIPbranchVarVal(self.as_ptr(), var.0, at, &mut below, &mut equal, &mut above))
        }?;
        let was_fixed = below.is_null() && equal.is_null() && above.is_null();
        Ok(if was_fixed { Effect::ReducedDomain } else { Effect::Branched })
    }

    /// Gives the node one child that is like it, as SCIP does when it stops within a node.
    pub fn branch_into_copy(self) -> Result<Effect> {
        let scip = self.as_ptr();
        // SAFETY: constraints are being enforced, so there is a current node.
        unsafe {
            call!(SCIPcreateChild(
                scip,
                &mut null_mut(),
                1.0,
                get!(SCIPgetLocalTransEstimate(scip))
            ))
        }?;
        Ok(Effect::Branched)
    }

    /// Adds a variable that is not fixed to the candidates, with the least score.
    pub fn suggest_branching(self, var: Var) -> Result<()> {
        // SAFETY: the handles are valid.
        unsafe { call!(SCIPaddExternBranchCand(self.as_ptr(), var.0, 0.0, INVALID)) }
    }
}
