//! What a technique needs to prove a bound beside SCIP's tree, and to hand it over.

use std::ffi::CStr;
use std::ptr::null_mut;

use super::{Constraint, Effect, Var, slice};
use crate::api::{call, get};
use crate::{Result, Scip};

impl Scip {
    /// The variables of the transformed problem.
    pub fn active_vars(self) -> Vec<Var> {
        let scip = self.as_ptr();
        // SAFETY: the array has that length, and `Var` is a transparent pointer.
        unsafe { slice(get!(SCIPgetVars(scip)).cast(), get!(SCIPgetNVars(scip))).to_vec() }
    }

    /// The members of each SOS1 that every solution satisfies.
    pub fn exclusive_sets(self) -> Vec<Vec<Var>> {
        let scip = self.as_ptr();
        // SAFETY: a missing handler is not used, its active constraints come first, and the
        // handles are transparent pointers.
        unsafe {
            let handler = get!(SCIPfindConshdlr(scip, c"SOS1".as_ptr()));
            if handler.is_null() {
                return Vec::new();
            }
            let count = get!(SCIPconshdlrGetNActiveConss(handler));
            let all: &[Constraint] = slice(get!(SCIPconshdlrGetConss(handler)).cast(), count);
            let members = |set: &Constraint| {
                slice(
                    get!(SCIPgetVarsSOS1(scip, set.0)).cast(),
                    get!(SCIPgetNVarsSOS1(scip, set.0)),
                )
                .to_vec()
            };
            all.iter().filter(|set| set.is_ordinary()).map(members).collect()
        }
    }

    /// The least transformed bound of an open node.
    pub fn lower_bound(self) -> f64 {
        // SAFETY: the handle is valid.
        self.to_bounds(unsafe { get!(SCIPgetLowerbound(self.as_ptr())) }, 0.0).0
    }

    /// The user's objective changes by this much for one unit of the transformed one.
    pub fn objective_scale(self) -> f64 {
        // SAFETY: the handle is valid.
        unsafe { get!(SCIPgetTransObjscale(self.as_ptr())) }
    }

    /// Whether [`Self::raise_all_nodes`] can be used at the current node.
    ///
    /// SCIP forbids raising a leaf's bound, as its heap of leaves is not sorted again. Raising all
    /// of them to one value keeps that heap in order, but a build with assertions still objects.
    pub fn can_raise_all_nodes(self) -> bool {
        // SAFETY: the flags are a static C string.
        let flags = || unsafe { CStr::from_ptr(get!(SCIPgetBuildFlags())) }.to_string_lossy();
        self.depth() == 0 || flags().split_whitespace().any(|flag| flag == "BUILD=Release")
    }

    /// Gives every open node a transformed bound that holds for the whole problem. The current
    /// node has no children yet.
    pub fn raise_all_nodes(self, bound: f64) -> Result<Effect> {
        let scip = self.as_ptr();
        // SAFETY: the lists have these lengths, and raising a bound frees no node.
        unsafe {
            if bound >= self.cutoff() - self.param::<f64>("numerics/epsilon")? {
                if self.depth() > 0 {
                    call!(SCIPcutoffNode(scip, get!(SCIPgetRootNode(scip))))?;
                }
                return Ok(Effect::Cutoff);
            } else if self.to_bounds(bound, 0.0).0.is_infinite() {
                return Ok(Effect::DidNotFind);
            }
            let ([mut leaves, mut children, mut siblings], mut counts) = ([null_mut(); 3], [0; 3]);
            let [a, b, c] = &mut counts;
            call!(SCIPgetOpenNodesData(scip, &mut leaves, &mut children, &mut siblings, a, b, c))?;
            let lists = [leaves, children, siblings].into_iter().zip(counts);
            let open = lists.flat_map(|(list, count)| slice(list, count).iter().copied());
            // SCIP notes the new bound of the whole search at the current node, so that is last.
            for node in open.chain([get!(SCIPgetFocusNode(scip))]) {
                call!(SCIPupdateNodeLowerbound(scip, node, bound))?;
            }
        }
        Ok(Effect::DidNotFind)
    }
}
