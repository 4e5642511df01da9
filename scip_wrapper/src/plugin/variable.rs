//! Variables, their bounds and their values.

use std::ffi::CStr;
use std::ptr::null_mut;

use super::{Effect, slice};
use crate::api::{call, get};
use crate::params::c_string;
use crate::sys::{SCIP_SOL, SCIP_VAR};
use crate::{Result, Scip};

const CONTINUOUS: u32 = 3;

/// The lower and the upper end, with IEEE infinities in place of SCIP's.
pub type Bounds = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Var(pub(crate) *mut SCIP_VAR);

/// A solution to separate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point(pub(super) *mut SCIP_SOL);

impl Point {
    pub const LP: Self = Self(null_mut());
}

impl Var {
    pub fn name(self) -> String {
        // SAFETY: a variable has a name.
        unsafe { CStr::from_ptr(get!(SCIPvarGetName(self.0))) }.to_string_lossy().into_owned()
    }

    pub fn is_integral(self) -> bool {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPvarIsIntegral(self.0)) != 0 }
    }

    /// False once presolving has fixed the variable or replaced it by others.
    pub fn is_active(self) -> bool {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPvarIsActive(self.0)) != 0 }
    }

    pub fn is_relaxation_only(self) -> bool {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPvarIsRelaxationOnly(self.0)) != 0 }
    }

    /// The position of the variable's column, if it is in the LP.
    pub fn column(self) -> Option<usize> {
        // SAFETY: a variable in the LP has a column.
        unsafe {
            let in_lp = get!(SCIPvarIsInLP(self.0)) != 0;
            in_lp.then(|| get!(SCIPcolGetLPPos(get!(SCIPvarGetCol(self.0)))) as usize)
        }
    }
}

impl Scip {
    pub(super) fn to_bounds(self, lower: f64, upper: f64) -> Bounds {
        // SAFETY: the handle is valid.
        let infinity = unsafe { get!(SCIPinfinity(self.as_ptr())) };
        let widen = |end: f64| if end.abs() >= infinity { end * f64::INFINITY } else { end };
        (widen(lower), widen(upper))
    }

    pub(super) fn to_finite(self, value: f64) -> f64 {
        // SAFETY: the handle is valid.
        let infinity = unsafe { get!(SCIPinfinity(self.as_ptr())) };
        value.clamp(-infinity, infinity)
    }

    pub fn local_bounds(self, var: Var) -> Bounds {
        // SAFETY: the handle is valid.
        unsafe { self.to_bounds(get!(SCIPvarGetLbLocal(var.0)), get!(SCIPvarGetUbLocal(var.0))) }
    }

    pub fn global_bounds(self, var: Var) -> Bounds {
        // SAFETY: the handle is valid.
        unsafe { self.to_bounds(get!(SCIPvarGetLbGlobal(var.0)), get!(SCIPvarGetUbGlobal(var.0))) }
    }

    pub fn value(self, point: Point, var: Var) -> f64 {
        // SAFETY: the handles are valid, and a null solution stands for the current one.
        unsafe { get!(SCIPgetSolVal(self.as_ptr(), point.0, var.0)) }
    }

    /// Intersects the variable's domain at the current node with `bounds`. SCIP ignores a change
    /// that it finds small, unless it is forced.
    pub fn tighten(self, var: Var, (lower, upper): Bounds, is_forced: bool) -> Result<Effect> {
        let force = is_forced.into();
        let (scip, mut effect) = (self.as_ptr(), Effect::DidNotFind);
        for (is_lower, end) in [(true, lower), (false, upper)] {
            if self.to_finite(end) != end {
                continue;
            }
            let (mut infeasible, mut changed) = (0, 0);
            // SAFETY: the handles are valid, and the bound is finite.
            unsafe {
                match is_lower {
                    true => {
                        call!(SCIPtightenVarLb(
                            scip,
                            var.0,
                            end,
                            force,
                            &mut infeasible,
                            &mut changed
                        ))
                    }
                    false => {
                        call!(SCIPtightenVarUb(
                            scip,
                            var.0,
                            end,
                            force,
                            &mut infeasible,
                            &mut changed
                        ))
                    }
                }
            }?;
            if infeasible != 0 {
                return Ok(Effect::Cutoff);
            } else if changed != 0 {
                effect = Effect::ReducedDomain;
            }
        }
        Ok(effect)
    }

    /// The user's variables.
    pub fn original_vars(self) -> Vec<Var> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, and `Var` is a transparent pointer.
        unsafe { slice(get!(SCIPgetOrigVars(scip)).cast(), get!(SCIPgetNOrigVars(scip))).to_vec() }
    }

    /// Writes a variable of the user's as `scale * active + offset`; the scale is zero if it is fixed.
    pub fn in_active_terms(self, original: Var) -> Result<Option<(Var, f64, f64)>> {
        let (mut scale, mut offset) = (1.0, 0.0);
        // SAFETY: the handles are valid, and a missing counterpart is not used.
        unsafe {
            let mut var = get!(SCIPvarGetTransVar(original.0));
            if var.is_null() {
                return Ok(None);
            }
            call!(SCIPgetProbvarSum(self.as_ptr(), &mut var, &mut scale, &mut offset))?;
            Ok(Some((Var(var), scale, offset)))
        }
    }

    /// Adds a held variable that exists only in the relaxation. Undo with [`Self::let_go`].
    pub fn add_relaxation_var(self, name: &str, (lower, upper): Bounds) -> Result<Var> {
        let (scip, name, mut var) = (self.as_ptr(), c_string(name)?, null_mut());
        let (lower, upper) = (self.to_finite(lower), self.to_finite(upper));
        // SAFETY: creation captures the variable, and it is marked before it is added.
        unsafe {
            call!(SCIPcreateVarBasic(
                scip,
                &mut var,
                name.as_ptr(),
                lower,
                upper,
                0.0,
                CONTINUOUS
            ))?;
            get!(SCIPvarMarkRelaxationOnly(var));
            call!(SCIPaddVar(scip, var))?;
            call!(SCIPaddVarLocks(scip, var, 1, 1))?;
        }
        Ok(Var(var))
    }

    /// Adds a variable that a linear constraint holds at `var / unit`, for a positive `unit`.
    /// Presolving merges neither into the other, so `var` keeps its own tolerances.
    pub fn add_multiple(self, var: Var, unit: f64) -> Result<Var> {
        let (scip, name) = (self.as_ptr(), c_string(&format!("espcuts_scaled_{}", var.name()))?);
        let (name, (lower, upper)) = (name.as_ptr(), self.global_bounds(var));
        let (lower, upper) = (self.to_finite(lower / unit), self.to_finite(upper / unit));
        // The smaller coefficient is one, so the constraint's tolerance holds in both units.
        let mut weights = [1.0, -unit].map(|weight| weight / unit.min(1.0));
        let (mut new, mut link, weights) = (null_mut(), null_mut(), weights.as_mut_ptr());
        // SAFETY: the handles are valid, and the problem keeps both new objects alive.
        unsafe {
            call!(SCIPcreateVarBasic(scip, &mut new, name, lower, upper, 0.0, CONTINUOUS))?;
            call!(SCIPaddVar(scip, new))?;
            let mut both = [var.0, new];
            for each in both {
                call!(SCIPmarkDoNotAggrVar(scip, each))?;
                call!(SCIPmarkDoNotMultaggrVar(scip, each))?;
            }
            let vars = both.as_mut_ptr();
            call!(SCIPcreateConsBasicLinear(scip, &mut link, name, 2, vars, weights, 0.0, 0.0))?;
            call!(SCIPaddCons(scip, link))?;
            call!(SCIPreleaseCons(scip, &mut link))?;
            call!(SCIPreleaseVar(scip, &mut new))?;
            Ok(Var(both[1]))
        }
    }

    /// Keeps the variable alive and safe from dual reductions. Undo with [`Self::let_go`].
    pub fn hold(self, var: Var) -> Result<()> {
        // SAFETY: the handles are valid.
        unsafe {
            call!(SCIPcaptureVar(self.as_ptr(), var.0))?;
            call!(SCIPaddVarLocks(self.as_ptr(), var.0, 1, 1))
        }
    }

    pub fn let_go(self, mut var: Var) -> Result<()> {
        // SAFETY: the variable is held.
        unsafe {
            call!(SCIPaddVarLocks(self.as_ptr(), var.0, -1, -1))?;
            call!(SCIPreleaseVar(self.as_ptr(), &mut var.0))
        }
    }
}
