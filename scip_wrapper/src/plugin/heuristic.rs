//! Primal heuristics that start from the LP of a node.

use std::ffi::{c_char, c_uint};
use std::ptr::null_mut;

use super::callback::{free_data, guard, into_data};
use super::{Effect, Var};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP, SCIP_HEUR, SCIP_RETCODE};
use crate::{Result, Scip};

const DURING_LP_LOOP: c_uint = 2;
const AFTER_LP_NODE: c_uint = 8;

/// Marks the heuristic's solutions in SCIP's log.
const MARK: c_char = b'x' as c_char;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// Between rounds of cuts. The heuristic must not probe.
    DuringLpLoop,
    AfterNode,
}

/// The heuristic that SCIP credits with a solution.
#[derive(Clone, Copy, Debug)]
pub struct Author(pub(super) *mut SCIP_HEUR);

impl Author {
    /// SCIP marks such a solution as that of a relaxation.
    pub const NONE: Self = Self(null_mut());
}

pub trait Heuristic: 'static {
    /// The node is not known to be infeasible.
    fn search(&self, scip: Scip, moment: Moment, author: Author) -> Result<Effect>;

    /// SCIP is about to free the variables and rows of a run.
    fn end_run(&self) {}
}

impl Scip {
    /// Has SCIP check a point in full. Returns whether SCIP kept it as a solution.
    pub fn offer(self, vars: &[Var], point: &[f64], author: Author) -> Result<bool> {
        if point.iter().any(|&value| self.to_finite(value) != value) {
            return Ok(false);
        }
        let (scip, mut solution, mut is_kept) = (self.as_ptr(), null_mut(), 0);
        // SAFETY: the handles are valid, and trying the solution frees it.
        unsafe {
            call!(SCIPcreateSol(scip, &mut solution, author.0))?;
            for (var, &value) in vars.iter().zip(point) {
                call!(SCIPsetSolVal(scip, solution, var.0, value))?;
            }
            call!(SCIPtrySolFree(scip, &mut solution, 0, 0, 1, 1, 1, &mut is_kept))?;
        }
        Ok(is_kept != 0)
    }

    /// Copies of the instance do not get the heuristic.
    pub fn include_heuristic<H: Heuristic>(
        self,
        name: &str,
        help: &str,
        priority: i32,
        heuristic: H,
    ) -> Result<()> {
        let (scip, mut new) = (self.as_ptr(), null_mut());
        let (name, help) = (c_string(name)?, c_string(help)?);
        let (frequency, first_depth, last_depth, uses_sub_scip) = (1, 0, -1, 0);
        // SAFETY: SCIP copies the strings, and hands the data back to these callbacks alone.
        unsafe {
            call!(SCIPincludeHeurBasic(
                scip,
                &mut new,
                name.as_ptr(),
                help.as_ptr(),
                MARK,
                priority,
                frequency,
                first_depth,
                last_depth,
                DURING_LP_LOOP | AFTER_LP_NODE,
                uses_sub_scip,
                Some(execute::<H>),
                into_data(heuristic),
            ))?;
            call!(SCIPsetHeurExitsol(scip, new, Some(end_run::<H>)))?;
            call!(SCIPsetHeurFree(scip, new, Some(free::<H>)))
        }
    }
}

unsafe extern "C" fn execute<H: Heuristic>(
    scip: *mut SCIP,
    heuristic: *mut SCIP_HEUR,
    timing: c_uint,
    is_infeasible: c_uint,
    result: *mut c_uint,
) -> SCIP_RETCODE {
    let moment = if timing & AFTER_LP_NODE != 0 { Moment::AfterNode } else { Moment::DuringLpLoop };
    // SAFETY: the data is an `H`, and SCIP provides the place for the result.
    unsafe {
        let data = &*get!(SCIPheurGetData(heuristic)).cast::<H>();
        guard(scip, |scip| {
            let effect = match is_infeasible {
                0 => data.search(scip, moment, Author(heuristic))?,
                _ => Effect::DidNotRun,
            };
            *result = effect.code();
            Ok(())
        })
    }
}

unsafe extern "C" fn end_run<H: Heuristic>(
    scip: *mut SCIP,
    heuristic: *mut SCIP_HEUR,
) -> SCIP_RETCODE {
    // SAFETY: the data is an `H`.
    unsafe {
        let data = &*get!(SCIPheurGetData(heuristic)).cast::<H>();
        guard(scip, |_| {
            data.end_run();
            Ok(())
        })
    }
}

unsafe extern "C" fn free<H>(scip: *mut SCIP, heuristic: *mut SCIP_HEUR) -> SCIP_RETCODE {
    // SAFETY: this is SCIP's last call with the data.
    unsafe { free_data(scip, get!(SCIPheurGetData(heuristic)).cast::<H>()) }
}
