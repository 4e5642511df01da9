//! What techniques that have no SCIP plugin of their own ask of the shared ones.

use super::statistics::Ledger;
use crate::cuts::{GraphFamily, TermFamily};
use crate::signomial::Term;

/// The terms that a technique wants, and its family if the handler is to cut them.
#[derive(Clone, Copy)]
pub struct TermService {
    pub accepts: fn(&Term) -> bool,
    pub family: Option<TermFamily>,
}

#[derive(Default)]
pub struct Hooks {
    pub terms: HookList<TermService>,
    pub graphs: HookList<GraphFamily>,
    /// Names and values of SCIP's parameters, set at a model's first signomial term.
    pub parameters: HookList<(&'static str, &'static str)>,
    /// The nodes that a sub-solve may take, given those of SCIP's main tree.
    pub sub_solve_nodes: HookList<Box<dyn Fn(u64) -> u64>>,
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
