//! Local solves of SCIP's nonlinear relaxation, which has all constraints but integrality.

use std::ptr::{null, null_mut};

use super::{Bounds, Var, slice};
use crate::api::{call, get};
use crate::sys::{SCIP_NlpParam, SCIP_NlpStatistics};
use crate::{Result, Scip};

/// Stop once an improvement seems unlikely.
const CONSERVATIVE_FAST_FAIL: u32 = 1;
const OPTIMALITY_TOLERANCE: f64 = 1e-7;

/// The lists have an entry for each of [`Scip::nlp_vars`].
pub struct LocalSolve {
    pub bounds: Vec<Bounds>,
    pub start: Vec<f64>,
    pub feasibility_tolerance: f64,
    pub iteration_limit: i32,
}

pub struct LocalOptimum {
    pub iterations: u64,
    pub rows: u64,
    /// Where the solver ended, if it says so. The point need not be feasible.
    pub point: Option<Vec<f64>>,
}

impl Scip {
    /// `None` if there is no nonlinear relaxation, or no solver for it.
    pub fn nlp_vars(self) -> Option<Vec<Var>> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, and `Var` is a transparent pointer.
        unsafe {
            (get!(SCIPisNLPConstructed(scip)) != 0 && get!(SCIPgetNNlpis(scip)) > 0).then(|| {
                slice(get!(SCIPgetNLPVars(scip)).cast(), get!(SCIPgetNNLPVars(scip))).to_vec()
            })
        }
    }

    pub fn solve_locally(self, task: &mut LocalSolve) -> Result<LocalOptimum> {
        let (scip, vars) = (self.as_ptr(), self.nlp_vars().unwrap_or_default());
        assert!(!vars.is_empty() && [task.bounds.len(), task.start.len()] == [vars.len(); 2]);
        let parameters = SCIP_NlpParam {
            lobjlimit: f64::MIN,
            feastol: task.feasibility_tolerance,
            opttol: OPTIMALITY_TOLERANCE,
            solvertol: 0.0,
            // The largest number stands for the time that the solve has left.
            timelimit: f64::MAX,
            iterlimit: task.iteration_limit,
            verblevel: 0,
            fastfail: CONSERVATIVE_FAST_FAIL,
            expectinfeas: 0,
            warmstart: 0,
            caller: null(),
        };
        let mut statistics = SCIP_NlpStatistics {
            niterations: 0,
            totaltime: 0.0,
            evaltime: 0.0,
            consviol: 0.0,
            boundviol: 0.0,
        };
        // SAFETY: the relaxation and its solver exist, and the start has a value for each variable.
        unsafe {
            call!(SCIPstartDiveNLP(scip))?;
            for (var, &(lower, upper)) in vars.iter().zip(&task.bounds) {
                let (lower, upper) = (self.to_finite(lower), self.to_finite(upper));
                call!(SCIPchgVarBoundsDiveNLP(scip, var.0, lower, upper))?;
            }
            call!(SCIPsetNLPInitialGuess(scip, task.start.as_mut_ptr()))?;
            call!(SCIPsolveNLPParam(scip, parameters))?;
            call!(SCIPgetNLPStatistics(scip, &mut statistics))?;
            let point = (get!(SCIPhasNLPSolution(scip)) != 0)
                .then(|| vars.iter().map(|var| get!(SCIPvarGetNLPSol(var.0))).collect());
            call!(SCIPsetNLPInitialGuess(scip, null_mut()))?;
            call!(SCIPendDiveNLP(scip))?;
            let (iterations, rows) = (statistics.niterations, get!(SCIPgetNNLPNlRows(scip)));
            Ok(LocalOptimum { iterations: iterations.max(0) as u64, rows: rows as u64, point })
        }
    }
}
