//! Starting points that leave out some variables.

use std::ptr::null_mut;

use super::Solver;
use crate::Result;
use crate::api::call;
use crate::plugin::Var;

impl Solver {
    /// Gives SCIP a point to complete, before the solve. A value that is NaN is left out.
    pub fn add_partial_point(&self, vars: &[Var], point: &[f64]) -> Result<()> {
        let (scip, mut solution, mut is_kept) = (self.raw(), null_mut(), 0);
        // SAFETY: the handles are valid, and adding the solution frees it.
        unsafe {
            call!(SCIPcreatePartialSol(scip, &mut solution, null_mut()))?;
            for (var, &value) in vars.iter().zip(point).filter(|(_, value)| !value.is_nan()) {
                call!(SCIPsetSolVal(scip, solution, var.0, value))?;
            }
            call!(SCIPaddSolFree(scip, &mut solution, &mut is_kept))
        }
    }
}
