//! Variables, their bounds and their values.

use std::ffi::CStr;
use std::ptr::null_mut;

use super::slice;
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
    /// It rises in the order in which variables are created.
    pub fn index(self) -> i32 {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPvarGetIndex(self.0)) }
    }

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

    /// While presolving or solving. Returns whether a bound has changed. A small gain is left out, as
    /// is an end that would leave no value.
    pub fn narrow_globally(self, var: Var, (lower, upper): Bounds) -> Result<bool> {
        let (scip, mut is_empty, mut changes) = (self.as_ptr(), 0, [0; 2]);
        let (old_lower, old_upper) = self.global_bounds(var);
        // SAFETY: the handles are valid, and SCIP checks its stage.
        unsafe {
            if var.is_active() && old_lower < lower && lower < old_upper {
                call!(SCIPtightenVarLbGlobal(
                    scip,
                    var.0,
                    lower,
                    0,
                    &mut is_empty,
                    &mut changes[0]
                ))?;
            }
            if var.is_active() && old_lower < upper && upper < old_upper {
                call!(SCIPtightenVarUbGlobal(
                    scip,
                    var.0,
                    upper,
                    0,
                    &mut is_empty,
                    &mut changes[1]
                ))?;
            }
        }
        Ok(changes != [0; 2])
    }

    pub fn value(self, point: Point, var: Var) -> f64 {
        // SAFETY: the handles are valid, and a null solution stands for the current one.
        unsafe { get!(SCIPgetSolVal(self.as_ptr(), point.0, var.0)) }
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

    /// Keeps presolving from replacing an active variable by a multiple of another.
    pub fn forbid_aggregation(self, var: Var) -> Result<()> {
        // SAFETY: the handles are valid.
        unsafe { call!(SCIPmarkDoNotAggrVar(self.as_ptr(), var.0)) }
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
