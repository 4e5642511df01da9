//! Turns a linear inequality into a row of the LP.

use std::ptr::null_mut;

use super::{Effect, Point, Separator, Var, slice};
use crate::api::{call, get};
use crate::sys::SCIP_ROWPREP;
use crate::{Result, Scip};

const RIGHT_HAND_SIDE: u32 = 1;

/// The largest coefficient is scaled to at most this and at least its inverse, as in SCIP's cuts.
const COEFFICIENT_LIMIT: f64 = 1000.0;

/// An inequality `terms <= rhs` that is numerically fit for the LP.
pub struct PreparedCut {
    scip: Scip,
    rowprep: *mut SCIP_ROWPREP,
}

impl PreparedCut {
    /// Scales the inequality, and relaxes small coefficients away with the variables' bounds, which
    /// can make it local. `None` if that fails. No variable may occur twice.
    pub fn new(
        scip: Scip,
        terms: impl IntoIterator<Item = (Var, f64)>,
        rhs: f64,
        is_local: bool,
        point: Point,
    ) -> Result<Option<Self>> {
        let (raw, mut rowprep, mut success) = (scip.as_ptr(), null_mut(), 0);
        // SAFETY: the handles are valid, and `cut` frees the rowprep on every path.
        unsafe {
            call!(SCIPcreateRowprep(raw, &mut rowprep, RIGHT_HAND_SIDE, is_local.into()))?;
            let cut = Self { scip, rowprep };
            for (var, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
                call!(SCIPaddRowprepTerm(raw, rowprep, var.0, coefficient))?;
            }
            get!(SCIProwprepAddSide(rowprep, rhs));
            call!(SCIPcleanupRowprep2(raw, rowprep, point.0, COEFFICIENT_LIMIT, &mut success))?;
            Ok((success != 0).then_some(cut))
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = (Var, f64)> + '_ {
        // SAFETY: both arrays have that length, and `Var` is a transparent pointer.
        unsafe {
            let count = get!(SCIProwprepGetNVars(self.rowprep));
            let vars: &[Var] = slice(get!(SCIProwprepGetVars(self.rowprep)).cast(), count);
            vars.iter()
                .copied()
                .zip(slice(get!(SCIProwprepGetCoefs(self.rowprep)), count).iter().copied())
        }
    }

    pub fn rhs(&self) -> f64 {
        // SAFETY: the rowprep is valid.
        unsafe { get!(SCIProwprepGetSide(self.rowprep)) }
    }

    pub fn is_local(&self) -> bool {
        // SAFETY: the rowprep is valid.
        unsafe { get!(SCIProwprepIsLocal(self.rowprep)) != 0 }
    }

    /// The violation at `point`; zero where it is lost in rounding.
    pub fn violation(&self, point: Point) -> f64 {
        let mut reliable = 0;
        // SAFETY: the handles are valid.
        let violation = unsafe {
            get!(SCIPgetRowprepViolation(self.scip.as_ptr(), self.rowprep, point.0, &mut reliable))
        };
        if reliable != 0 { violation } else { 0.0 }
    }

    /// Hands the cut to SCIP, which counts it for `origin`.
    pub fn submit(self, origin: Separator) -> Result<Effect> {
        let (scip, mut row, mut infeasible) = (self.scip.as_ptr(), null_mut(), 0);
        // SAFETY: the handles are valid, and the new row is released.
        unsafe {
            call!(SCIPgetRowprepRowSepa(scip, &mut row, self.rowprep, origin.0))?;
            let applicable = get!(SCIPisCutApplicable(scip, row)) != 0;
            let added =
                if applicable { call!(SCIPaddRow(scip, row, 0, &mut infeasible)) } else { Ok(()) };
            call!(SCIPreleaseRow(scip, &mut row))?;
            added.map(|()| match (applicable, infeasible) {
                (false, _) => Effect::DidNotFind,
                (true, 0) => Effect::Separated,
                (true, _) => Effect::Cutoff,
            })
        }
    }
}

impl Drop for PreparedCut {
    fn drop(&mut self) {
        // SAFETY: this handle owns the rowprep.
        unsafe { get!(SCIPfreeRowprep(self.scip.as_ptr(), &mut self.rowprep)) };
    }
}
