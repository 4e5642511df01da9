//! What techniques that have no SCIP plugin of their own ask of the shared ones.

use scip_wrapper::Scip;

use super::statistics::Ledger;
use crate::cuts::{GraphFamily, TermFamily};
use crate::signomial::Term;

/// The terms that a technique wants, and its family if the handler is to cut them.
#[derive(Clone, Copy)]
pub struct TermService {
    pub accepts: fn(&Term) -> bool,
    pub family: Option<TermFamily>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Allowance {
    pub nodes: u64,
    pub work: u64,
}

#[derive(Default)]
pub struct Hooks {
    pub terms: HookList<TermService>,
    pub graphs: HookList<GraphFamily>,
    /// Names and values of SCIP's parameters, set at a model's first signomial term.
    pub parameters: HookList<(&'static str, &'static str)>,
    /// What a sub-solve may take, given the instance that makes it and the nodes of its tree.
    pub allowances: HookList<fn(Scip, u64) -> Allowance>,
}

/// Each hook comes with its technique's position.
pub struct HookList<T>(pub(super) Vec<(usize, T)>);

impl<T> Default for HookList<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> HookList<T> {
    /// Those of the techniques that are on.
    pub fn active<'a>(&'a self, ledger: &'a Ledger) -> impl Iterator<Item = (usize, &'a T)> {
        let active = self.0.iter().filter(|(index, _)| ledger.accounts[*index].is_on.get());
        active.map(|(index, hook)| (*index, hook))
    }
}
