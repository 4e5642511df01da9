//! What a technique needs to prove a bound beside SCIP's tree, and to hand it over.

use std::ffi::CStr;

use super::{Constraint, Var, slice};
use crate::api::{call, get};
use crate::{Result, Scip};

impl Scip {
    /// The variables of the transformed problem.
    pub fn active_vars(self) -> Vec<Var> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, and `Var` is a transparent pointer.
        unsafe { slice(get!(SCIPgetVars(scip)).cast(), get!(SCIPgetNVars(scip))).to_vec() }
    }

    /// The constraints of one type that every solution satisfies.
    fn constraints_of(self, handler: &CStr) -> impl Iterator<Item = Constraint> {
        // SAFETY: a missing handler is not used, its active constraints come first, and the
        // handles are transparent pointers.
        let all: Vec<Constraint> = unsafe {
            let handler = get!(SCIPfindConshdlr(self.as_ptr(), handler.as_ptr()));
            match handler.is_null() {
                true => Vec::new(),
                false => {
                    let count = get!(SCIPconshdlrGetNActiveConss(handler));
                    slice(get!(SCIPconshdlrGetConss(handler)).cast(), count).to_vec()
                }
            }
        };
        all.into_iter().filter(|constraint| constraint.is_ordinary())
    }

    /// The members of each SOS1.
    pub fn exclusive_sets(self) -> Vec<Vec<Var>> {
        let scip = self.as_ptr();
        // SAFETY: the constraint is an SOS1, whose array has that length.
        let members = |set: Constraint| unsafe {
            let count = get!(SCIPgetNVarsSOS1(scip, set.0));
            slice(get!(SCIPgetVarsSOS1(scip, set.0)).cast(), count).to_vec()
        };
        self.constraints_of(c"SOS1").map(members).collect()
    }

    /// Each product of binary variables, with its factors. Any of them may be a negation.
    pub fn conjunctions(self) -> Vec<(Var, Vec<Var>)> {
        let scip = self.as_ptr();
        // SAFETY: the constraint is of that type, and its array has that length.
        let parts = |and: Constraint| unsafe {
            let count = get!(SCIPgetNVarsAnd(scip, and.0));
            let factors = slice(get!(SCIPgetVarsAnd(scip, and.0)).cast(), count).to_vec();
            (Var(get!(SCIPgetResultantAnd(scip, and.0))), factors)
        };
        self.constraints_of(c"and").map(parts).collect()
    }

    /// A value of the user's objective as one of the transformed objective.
    pub fn transformed_value(self, value: f64) -> f64 {
        // SAFETY: the problem is transformed.
        self.to_bounds(0.0, unsafe { get!(SCIPtransformObj(self.as_ptr(), self.to_finite(value))) })
            .1
    }

    pub fn original_value(self, value: f64) -> f64 {
        // SAFETY: the problem is transformed.
        self.to_bounds(0.0, unsafe {
            get!(SCIPretransformObj(self.as_ptr(), self.to_finite(value)))
        })
        .1
    }

    /// Gives the current node a bound on the user's objective.
    pub fn raise_current_node(self, bound: f64) -> Result<()> {
        if self.to_bounds(0.0, bound).1.is_infinite() {
            return Ok(());
        }
        // SAFETY: the search is under way.
        unsafe { call!(SCIPupdateLocalDualbound(self.as_ptr(), bound)) }
    }

    /// Ends the search from within a node. Neither that nor the root is a leaf.
    pub fn cut_off_all_nodes(self) -> Result<()> {
        let scip = self.as_ptr();
        // SAFETY: both nodes exist while one is being solved.
        unsafe {
            call!(SCIPcutoffNode(scip, get!(SCIPgetFocusNode(scip))))?;
            call!(SCIPcutoffNode(scip, get!(SCIPgetRootNode(scip))))
        }
    }

    /// Has SCIP presolve again after the current node, if its parameters allow that.
    pub fn restart(self) -> Result<()> {
        // SAFETY: the search is under way.
        unsafe { call!(SCIPrestartSolve(self.as_ptr())) }
    }

    /// Whether SCIP takes its two bounds for equal. The search is under way.
    pub fn is_gap_closed(self) -> bool {
        let scip = self.as_ptr();
        // SAFETY: the handle is valid.
        unsafe {
            get!(SCIPgetUpperbound(scip)) - get!(SCIPgetLowerbound(scip)) <= get!(SCIPepsilon(scip))
        }
    }

    /// How far the cutoff is above the bound that the variables' bounds give. SCIP must be solving.
    pub fn pseudo_gap(self) -> f64 {
        let scip = self.as_ptr();
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPgetUpperbound(scip)) - get!(SCIPgetPseudoObjval(scip)) }
    }
}
