//! What a search of our own needs to stand in for SCIP's: solutions, bounds, counts and the log.
//! Values are the user's, in the original variables and the original sense.

use std::ffi::c_uint;
use std::ptr::null_mut;

use super::callback::guard;
use super::propagator::{BEFORE_LP, Schedule};
use super::{Effect, Point, Var};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP, SCIP_PROP, SCIP_RETCODE};
use crate::{Result, Scip};

const DELAY_NODE: c_uint = 18;
const VERBOSITY_HIGH: c_uint = 4;

/// `SCIP_UNKNOWN`: a value that a partial solution leaves out.
const UNKNOWN: f64 = 1e98;

type Postponement = Box<dyn Fn() -> Result<bool>>;

impl Scip {
    /// The values of `vars` at a point; NaN where it has none.
    pub fn values(self, point: Point, vars: &[Var]) -> Vec<f64> {
        let values = vars.iter().map(|&var| self.value(point, var));
        values.map(|value| if value == UNKNOWN { f64::NAN } else { value }).collect()
    }

    /// The best solution and its objective value. The problem must be transformed.
    pub fn best_point(self) -> Option<(Point, f64)> {
        let scip = self.as_ptr();
        // SAFETY: the handle is valid, and a missing solution is not used.
        unsafe {
            let best = get!(SCIPgetBestSol(scip));
            (!best.is_null()).then(|| (Point(best), get!(SCIPgetSolOrigObj(scip, best))))
        }
    }

    /// The first starting point that leaves out some variables. SCIP does not export their count.
    pub fn partial_point(self) -> Option<Point> {
        // SAFETY: the array is allocated when its first entry is written, which is null once freed.
        let first = unsafe { get!(SCIPgetPartialSols(self.as_ptr())).as_ref() }?;
        (!first.is_null()).then_some(Point(*first))
    }

    /// Hands SCIP a point, which it checks on the original problem if `is_checked`. Before a solve
    /// it never is, as SCIP checks it when that begins. Returns whether SCIP kept the point.
    pub fn offer_original(self, vars: &[Var], point: &[f64], is_checked: bool) -> Result<bool> {
        if point.iter().any(|&value| self.to_finite(value) != value) {
            return Ok(false);
        }
        let (scip, mut solution, mut is_kept) = (self.as_ptr(), null_mut(), 0);
        // SAFETY: the handles are valid, and trying or adding the solution frees it.
        unsafe {
            call!(SCIPcreateOrigSol(scip, &mut solution, null_mut()))?;
            for (var, &value) in vars.iter().zip(point) {
                call!(SCIPsetSolVal(scip, solution, var.0, value))?;
            }
            match is_checked && self.has_begun_solving() {
                true => call!(SCIPtrySolFree(scip, &mut solution, 0, 0, 1, 1, 1, &mut is_kept)),
                // SCIP would drop a point that is within 1e-9 of a known one, however small both are.
                false => self.with_every_digit(|| {
                    call!(SCIPaddSolFree(scip, &mut solution, &mut is_kept))
                })?,
            }?;
        }
        Ok(is_kept != 0)
    }

    /// The value that a solution must beat, by the user's limit; infinite without one.
    pub fn objective_limit(self) -> f64 {
        // SAFETY: a problem exists.
        self.to_bounds(0.0, unsafe { get!(SCIPgetObjlimit(self.as_ptr())) }).1
    }

    /// The problem must be transformed.
    pub fn dual_bound(self) -> f64 {
        // SAFETY: the handle is valid.
        self.to_bounds(0.0, unsafe { get!(SCIPgetDualbound(self.as_ptr())) }).1
    }

    pub fn add_to_node_count(self, nodes: i64) {
        // SAFETY: a problem exists.
        unsafe { get!(SCIPaddNNodes(self.as_ptr(), nodes)) }
    }

    pub fn interrupt(self) -> Result<()> {
        // SAFETY: SCIP refuses the one stage that is unfit.
        unsafe { call!(SCIPinterruptSolve(self.as_ptr())) }
    }

    /// Prints a line wherever SCIP's rows of progress go.
    pub fn log(self, line: &str) -> Result<()> {
        let (scip, line) = (self.as_ptr(), c_string(line)?);
        // SAFETY: the format takes one C string.
        unsafe {
            get!(SCIPverbMessage(
                scip,
                VERBOSITY_HIGH,
                null_mut(),
                c"%s\n".as_ptr(),
                line.as_ptr()
            ));
        }
        Ok(())
    }

    /// Asks `step` at each node, before propagators of a lower priority and before any LP, whether
    /// the node goes back among the leaves untouched.
    pub fn include_postponement(
        self,
        name: &str,
        help: &str,
        priority: i32,
        step: Postponement,
    ) -> Result<()> {
        let schedule = Schedule { priority, frequency: 1, timing: BEFORE_LP };
        // SAFETY: the callback expects the boxed function.
        unsafe { self.add_propagator(name, help, schedule, Some(execute), step) }.map(drop)
    }
}

unsafe extern "C" fn execute(
    scip: *mut SCIP,
    propagator: *mut SCIP_PROP,
    _timing: c_uint,
    result: *mut c_uint,
) -> SCIP_RETCODE {
    // SAFETY: the data is the boxed function, and SCIP provides the place for the result.
    unsafe {
        let step = &*get!(SCIPpropGetData(propagator)).cast::<Postponement>();
        guard(scip, |scip| {
            let is_node =
                scip.is_past_presolving() && !scip.is_probing() && !scip.is_repropagating();
            *result = if is_node && step()? { DELAY_NODE } else { Effect::DidNotRun.code() };
            Ok(())
        })
    }
}
