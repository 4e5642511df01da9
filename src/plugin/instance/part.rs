//! A technique's place in the plugin.

use std::rc::Rc;

use scip_wrapper::Result;

use super::hooks::{HookList, Hooks};
use super::state::Plugin;
use super::statistics::Account;
use crate::plugin::name::NAME;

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
        format!("{NAME}_{}", self.account().switch.key)
    }

    pub fn help(&self) -> &'static str {
        self.account().switch.help
    }

    /// Enters `hook` in one of the plugin's lists.
    pub fn register<T>(&self, list: fn(&mut Hooks) -> &mut HookList<T>, hook: T) {
        list(&mut self.plugin.hooks.borrow_mut()).0.push((self.index, hook));
    }

    /// Gives one of SCIP's parameters a value, on a model with signomial terms.
    pub fn change_parameter(&self, name: &'static str, value: &'static str) -> Result<()> {
        self.register(|hooks| &mut hooks.parameters, (name, value));
        Ok(())
    }
}
