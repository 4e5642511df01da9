//! A technique's place in the plugin, and the moments at which the plugin calls it back.

use std::rc::Rc;

use super::NAME;
use super::presolve::handover::Planner;
use super::search::AfterLpStep;
use super::separate::TermService;
use super::state::Plugin;
use super::statistics::Account;
use crate::cuts::GraphFamily;

/// What a technique's `include` function gets.
#[derive(Clone)]
pub struct Part {
    pub plugin: Rc<Plugin>,
    /// The technique's position in the list.
    pub index: usize,
}

impl Part {
    pub fn account(&self) -> &Account {
        &self.plugin.ledger.accounts[self.index]
    }

    pub fn is_on(&self) -> bool {
        self.account().is_on.get()
    }

    /// The name of the SCIP plugin that the technique adds.
    pub fn name(&self) -> String {
        format!("{NAME}_{}", self.account().technique.key)
    }

    pub fn help(&self) -> &'static str {
        self.account().technique.help
    }

    /// Enters `hook` in one of the plugin's lists.
    pub fn register<T>(&self, list: fn(&mut Hooks) -> &mut HookList<T>, hook: T) {
        list(&mut self.plugin.hooks.borrow_mut()).0.push((self.index, hook));
    }
}

/// What techniques that have no SCIP plugin of their own ask of the shared ones.
#[derive(Default)]
pub struct Hooks {
    pub terms: HookList<TermService>,
    pub graphs: HookList<GraphFamily>,
    pub plans: HookList<Planner>,
    pub after_lp: HookList<AfterLpStep>,
    /// Names and values of SCIP's parameters, set at a model's first signomial term.
    pub parameters: HookList<(&'static str, &'static str)>,
    /// The nodes that a sub-solve may take, given those of the main tree.
    pub sub_solve_nodes: HookList<Box<dyn Fn(u64) -> u64>>,
}

pub struct HookList<T>(Vec<(usize, T)>);

impl<T> Default for HookList<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> HookList<T> {
    pub fn all(&self) -> impl Iterator<Item = (usize, &T)> {
        self.0.iter().map(|(index, hook)| (*index, hook))
    }

    /// The hooks of the techniques that are on, each with its technique's position.
    pub fn active<'a>(&'a self, plugin: &'a Plugin) -> impl Iterator<Item = (usize, &'a T)> {
        self.all().filter(|&(index, _)| plugin.ledger.accounts[index].is_on.get())
    }
}
