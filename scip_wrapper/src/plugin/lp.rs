//! The solved LP of the current node.

use std::ffi::{CStr, c_int, c_uint};
use std::ptr::null_mut;

use super::{Bounds, Var, slice};
use crate::api::{call, get};
use crate::sys::{SCIP_COL, SCIP_ROW};
use crate::{Result, Scip};

const OPTIMAL: c_uint = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasisStatus {
    Lower,
    Basic,
    Upper,
    /// Nonbasic without a bound.
    Free,
}

impl BasisStatus {
    fn from_code(code: c_uint) -> Self {
        match code {
            0 => Self::Lower,
            1 => Self::Basic,
            2 => Self::Upper,
            _ => Self::Free,
        }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Column(*mut SCIP_COL);

impl Column {
    pub fn var(self) -> Var {
        // SAFETY: the handle is valid.
        Var(unsafe { get!(SCIPcolGetVar(self.0)) })
    }

    pub fn value(self) -> f64 {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPcolGetPrimsol(self.0)) }
    }

    pub fn status(self) -> BasisStatus {
        // SAFETY: the handle is valid.
        BasisStatus::from_code(unsafe { get!(SCIPcolGetBasisStatus(self.0)) })
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Row(*mut SCIP_ROW);

impl Row {
    /// Column positions and coefficients; the position is `None` for a column outside the LP.
    pub fn entries(&self) -> impl Iterator<Item = (Option<usize>, f64)> + '_ {
        // SAFETY: both arrays have that length, and hold valid columns.
        unsafe {
            let count = get!(SCIProwGetNNonz(self.0));
            let columns = slice(get!(SCIProwGetCols(self.0)), count);
            let position = |&column| usize::try_from(get!(SCIPcolGetLPPos(column))).ok();
            columns
                .iter()
                .map(position)
                .zip(slice(get!(SCIProwGetVals(self.0)), count).iter().copied())
        }
    }

    /// Whether it holds in a subtree only.
    pub fn is_local(self) -> bool {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIProwIsLocal(self.0)) != 0 }
    }

    /// Whether it comes from a constraint that is not nonlinear, and so is no cut.
    pub fn is_of_linear_constraint(self) -> bool {
        // SAFETY: the handle is valid, and a missing handler is not used.
        unsafe {
            let handler = get!(SCIProwGetOriginConshdlr(self.0));
            !handler.is_null() && CStr::from_ptr(get!(SCIPconshdlrGetName(handler))) != c"nonlinear"
        }
    }

    /// Whether it comes from a constraint that SCIP has derived, such as a cut from before a restart.
    pub fn is_of_unchecked_constraint(self) -> bool {
        // SAFETY: the handle is valid, and a missing constraint is not used.
        unsafe {
            let constraint = get!(SCIProwGetOriginCons(self.0));
            !constraint.is_null() && get!(SCIPconsIsChecked(constraint)) == 0
        }
    }

    /// The bounds on the sum of the entries.
    pub fn sides(self, scip: Scip) -> Bounds {
        // SAFETY: the handle is valid.
        unsafe {
            let (lhs, rhs) =
                scip.to_bounds(get!(SCIProwGetLhs(self.0)), get!(SCIProwGetRhs(self.0)));
            let constant = get!(SCIProwGetConstant(self.0));
            (lhs - constant, rhs - constant)
        }
    }

    pub fn status(self) -> BasisStatus {
        // SAFETY: the handle is valid.
        BasisStatus::from_code(unsafe { get!(SCIProwGetBasisStatus(self.0)) })
    }
}

/// An LP with an optimal basic solution. It is a copy of the lists, valid until the LP changes.
pub struct Lp {
    scip: Scip,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

impl Scip {
    pub fn has_optimal_lp(self) -> bool {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPgetLPSolstat(self.as_ptr())) == OPTIMAL }
    }

    /// `None` unless the LP has an optimal basic solution and no column can be priced in.
    pub fn solved_lp(self) -> Option<Lp> {
        let scip = self.as_ptr();
        // SAFETY: the arrays have these lengths, and the handles are transparent pointers.
        unsafe {
            let is_solved = get!(SCIPhasCurrentNodeLP(scip)) != 0
                && self.has_optimal_lp()
                && get!(SCIPisLPSolBasic(scip)) != 0;
            (is_solved && !self.has_pricers()).then(|| Lp {
                scip: self,
                columns: slice(get!(SCIPgetLPCols(scip)).cast(), get!(SCIPgetNLPCols(scip)))
                    .to_vec(),
                rows: slice(get!(SCIPgetLPRows(scip)).cast(), get!(SCIPgetNLPRows(scip))).to_vec(),
            })
        }
    }
}

impl Lp {
    /// For each column, its position in the basis if it is basic.
    pub fn basis_positions(&self) -> Result<Vec<Option<usize>>> {
        let mut basis: Vec<c_int> = vec![-1; self.rows.len()];
        // SAFETY: the LP is basic, and the array has room for each row.
        unsafe { call!(SCIPgetLPBasisInd(self.scip.as_ptr(), basis.as_mut_ptr())) }?;
        let mut positions = vec![None; self.columns.len()];
        for (position, &index) in basis.iter().enumerate() {
            if let Ok(column) = usize::try_from(index) {
                positions[column] = Some(position);
            }
        }
        Ok(positions)
    }

    /// Writes a row of the inverse basis matrix, with one entry for each row of the LP.
    pub fn inverse_basis_row(&self, position: usize, entries: &mut Vec<f64>) -> Result<()> {
        assert!(position < self.rows.len());
        entries.clear();
        entries.resize(self.rows.len(), 0.0);
        let (scip, dense) = (self.scip.as_ptr(), entries.as_mut_ptr());
        // SAFETY: the LP is basic, and the array has room for each row.
        unsafe { call!(SCIPgetLPBInvRow(scip, position as c_int, dense, null_mut(), null_mut())) }
    }
}
