//! Tentative bound changes below the current node.

use std::ptr::null_mut;

use super::{Bounds, Var};
use crate::api::{call, get};
use crate::{Result, Scip};

const MAX_DEPTH: i32 = 60_000;
const DEFAULT_ROUNDS: i32 = 0;

/// Exists while SCIP is in probing mode.
pub struct Probing(Scip);

impl Scip {
    /// Runs `body` in probing mode, and then undoes its changes.
    pub fn probe<T>(self, body: impl FnOnce(&Probing) -> Result<T>) -> Result<T> {
        // SAFETY: SCIP refuses the call in a stage or mode that does not allow probing.
        unsafe { call!(SCIPstartProbing(self.as_ptr())) }?;
        let result = body(&Probing(self));
        // SAFETY: SCIP is in probing mode.
        unsafe { call!(SCIPendProbing(self.as_ptr())) }.and(result)
    }
}

impl Probing {
    /// Takes a step that narrows a variable's domain, and propagates it. False if no solution of
    /// interest is left.
    pub fn narrow(&self, var: Var, (lower, upper): Bounds) -> Result<bool> {
        let (scip, mut is_cut_off) = (self.0.as_ptr(), 0);
        let (old_lower, old_upper) = self.0.local_bounds(var);
        // SAFETY: SCIP is in probing mode, and the new bounds lie within the old ones.
        unsafe {
            call!(SCIPnewProbingNode(scip))?;
            if lower > old_upper || upper < old_lower || self.0.depth() > MAX_DEPTH {
                return Ok(false);
            }
            if lower > old_lower {
                call!(SCIPchgVarLbProbing(scip, var.0, lower))?;
            }
            if upper < old_upper {
                call!(SCIPchgVarUbProbing(scip, var.0, upper))?;
            }
            call!(SCIPpropagateProbing(scip, DEFAULT_ROUNDS, &mut is_cut_off, null_mut()))?;
        }
        Ok(is_cut_off == 0)
    }

    /// Undoes the latest step.
    pub fn step_back(&self) -> Result<()> {
        let scip = self.0.as_ptr();
        // SAFETY: SCIP is in probing mode, and refuses a depth that does not exist.
        unsafe { call!(SCIPbacktrackProbing(scip, get!(SCIPgetProbingDepth(scip)) - 1)) }
    }

    /// Whether the LP has an optimal solution that is better than the cutoff.
    pub fn solve_lp(&self, iteration_limit: i32) -> Result<bool> {
        let (scip, mut failed, mut is_cut_off) = (self.0.as_ptr(), 0, 0);
        // SAFETY: SCIP is in probing mode.
        unsafe { call!(SCIPsolveProbingLP(scip, iteration_limit, &mut failed, &mut is_cut_off)) }?;
        Ok(failed == 0 && is_cut_off == 0 && self.0.has_optimal_lp())
    }
}
