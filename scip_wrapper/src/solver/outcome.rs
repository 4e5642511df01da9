//! What a solve has reached, whether it ended, met a limit or was aborted.

use std::ffi::{CStr, c_int, c_uint};
use std::slice;

use super::Solver;
use crate::Result;
use crate::api::{call, get};
use crate::sys::{SCIP_OBJSENSE, SCIP_STAGE, SCIP_STATUS};

const MAXIMIZE: SCIP_OBJSENSE = -1;
const FEASIBLE: c_uint = 4;
const STAGE_TRANSFORMED: SCIP_STAGE = 3;
const STAGE_PRESOLVING: SCIP_STAGE = 5;
const STAGE_SOLVED: SCIP_STAGE = 10;

/// Why SCIP stopped, with the numbers of `SCIP_STATUS` in version 10.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Unknown,
    Optimal,
    Infeasible,
    Unbounded,
    InfeasibleOrUnbounded,
    Interrupted,
    NodeLimit,
    TimeLimit,
    MemoryLimit,
    GapLimit,
    PrimalLimit,
    DualLimit,
    SolutionLimit,
    RestartLimit,
}

impl Status {
    fn from_code(code: SCIP_STATUS) -> Self {
        match code {
            1 => Self::Optimal,
            2 => Self::Infeasible,
            3 => Self::Unbounded,
            4 => Self::InfeasibleOrUnbounded,
            10 | 11 => Self::Interrupted,
            20..=22 => Self::NodeLimit,
            23 => Self::TimeLimit,
            24 => Self::MemoryLimit,
            25 => Self::GapLimit,
            26 => Self::PrimalLimit,
            27 => Self::DualLimit,
            28 | 29 => Self::SolutionLimit,
            30 => Self::RestartLimit,
            _ => Self::Unknown,
        }
    }
}

/// Bounds are in the model's own sense, and infinite where SCIP's are.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    /// The status as SCIP words it.
    pub status_text: String,
    pub maximize: bool,
    pub primal_bound: f64,
    pub dual_bound: f64,
    pub root_dual_bound: f64,
    pub gap: f64,
    /// Over all restarts.
    pub nodes: u64,
    pub solutions: u64,
    pub seconds: f64,
    pub reading_seconds: f64,
}

impl Outcome {
    pub fn set_status(&mut self, status: Status, text: &str) {
        (self.status, self.status_text) = (status, text.into());
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub objective: f64,
    /// Each variable of the model, in the file's order, by its name in the file's own bytes.
    pub values: Vec<(Vec<u8>, f64)>,
}

impl Solver {
    fn stage(&self) -> SCIP_STAGE {
        // SAFETY: allowed in every stage.
        unsafe { get!(SCIPgetStage(self.raw())) }
    }

    /// `None` while SCIP has not begun to solve.
    pub fn outcome(&self) -> Option<Outcome> {
        let (scip, stage) = (self.raw(), self.stage());
        if !(STAGE_TRANSFORMED..=STAGE_SOLVED).contains(&stage) {
            return None;
        }
        // SAFETY: each getter is allowed in these stages, or guarded. Status names are static.
        unsafe {
            let infinity = get!(SCIPinfinity(scip));
            let widen = |x: f64| if x.abs() >= infinity { f64::INFINITY.copysign(x) } else { x };
            let maximize = get!(SCIPgetObjsense(scip)) == MAXIMIZE;
            let dual_bound = widen(get!(SCIPgetDualbound(scip)));
            let (root, gap) = match stage >= STAGE_PRESOLVING {
                true => (widen(get!(SCIPgetDualboundRoot(scip))), widen(get!(SCIPgetGap(scip)))),
                false => (dual_bound, f64::INFINITY),
            };
            let code = get!(SCIPgetStatus(scip));
            let text = get!(SCIPstatusName(code));
            let text = if text.is_null() { c"unknown" } else { CStr::from_ptr(text) };
            Some(Outcome {
                status: Status::from_code(code),
                status_text: text.to_string_lossy().into_owned(),
                maximize,
                primal_bound: widen(get!(SCIPgetPrimalbound(scip))),
                dual_bound,
                // SCIP gives a root that was cut off an infinite bound.
                root_dual_bound: if maximize { root.max(dual_bound) } else { root.min(dual_bound) },
                gap,
                nodes: get!(SCIPgetNTotalNodes(scip)).max(0).unsigned_abs(),
                solutions: get!(SCIPgetNSolsFound(scip)).max(0).unsigned_abs(),
                seconds: get!(SCIPgetSolvingTime(scip)),
                reading_seconds: get!(SCIPgetReadingTime(scip)),
            })
        }
    }

    pub fn best_solution(&self) -> Option<Solution> {
        if !(STAGE_TRANSFORMED..=STAGE_SOLVED).contains(&self.stage()) {
            return None;
        }
        let scip = self.raw();
        // SAFETY: each getter is allowed in these stages, and the array has the stated length.
        unsafe {
            let best = get!(SCIPgetBestSol(scip));
            if best.is_null() {
                return None;
            }
            let mut variables = copy(get!(SCIPgetOrigVars(scip)), get!(SCIPgetNOrigVars(scip)));
            variables.sort_by_key(|&variable| get!(SCIPvarGetIndex(variable)));
            let values = variables.iter().map(|&variable| {
                let name = CStr::from_ptr(get!(SCIPvarGetName(variable)));
                (name.to_bytes().to_owned(), get!(SCIPgetSolVal(scip, best, variable)))
            });
            let objective = get!(SCIPgetSolOrigObj(scip, best));
            Some(Solution { objective, values: values.collect() })
        }
    }

    /// The name of a constraint, neither linear nor nonlinear, that the best solution breaks.
    ///
    /// Presolving adds to SCIP's tolerance, so ten times that passes.
    pub fn violated_special_constraint(&self) -> Result<Option<String>> {
        const TOLERANCE: &str = "numerics/feastol";
        let is_fit = (STAGE_TRANSFORMED..=STAGE_SOLVED).contains(&self.stage());
        if !is_fit || self.aborted || self.scip.is_exact() {
            return Ok(None);
        }
        let tolerance: f64 = self.scip.param(TOLERANCE)?;
        let is_widened = self.scip.set_param(TOLERANCE, &(10.0 * tolerance).to_string()).is_ok();
        let found = self.check_special_constraints();
        if is_widened {
            self.scip.set_param(TOLERANCE, &tolerance.to_string())?;
        }
        found
    }

    fn check_special_constraints(&self) -> Result<Option<String>> {
        let scip = self.raw();
        // SAFETY: the caller has checked the stage, the array has that length, and names last.
        unsafe {
            let best = get!(SCIPgetBestSol(scip));
            for cons in copy(get!(SCIPgetOrigConss(scip)), get!(SCIPgetNOrigConss(scip))) {
                let kind = CStr::from_ptr(get!(SCIPconshdlrGetName(get!(SCIPconsGetHdlr(cons)))));
                let binds =
                    get!(SCIPconsIsChecked(cons)) != 0 && get!(SCIPconsIsModifiable(cons)) == 0;
                let mut result = FEASIBLE;
                if binds && !best.is_null() && kind != c"linear" && kind != c"nonlinear" {
                    call!(SCIPcheckCons(scip, cons, best, 1, 1, 0, &mut result))?;
                }
                if result != FEASIBLE {
                    let name = CStr::from_ptr(get!(SCIPconsGetName(cons)));
                    return Ok(Some(name.to_string_lossy().into()));
                }
            }
        }
        Ok(None)
    }
}

/// # Safety
/// `array` has `count` items, if that is positive.
unsafe fn copy<T: Copy>(array: *mut T, count: c_int) -> Vec<T> {
    match usize::try_from(count) {
        // SAFETY: the caller vouches for the length.
        Ok(count @ 1..) => unsafe { slice::from_raw_parts(array, count) }.to_vec(),
        _ => Vec::new(),
    }
}
