//! The presolver that runs a reformulation, once for each solve.

use std::cell::Cell;
use std::rc::Rc;

use scip_wrapper::plugin::Presolver;
use scip_wrapper::{Result, Scip};

use super::state::Plugin;
use super::statistics::Account;
use super::techniques::Method;
use super::{cleared_constraints, factored_form, scaled_variables};

pub struct Reformulation {
    plugin: Rc<Plugin>,
    technique: usize,
    latest_solve: Cell<u64>,
}

impl Reformulation {
    pub fn new(plugin: Rc<Plugin>, technique: usize) -> Self {
        Self { plugin, technique, latest_solve: Cell::default() }
    }

    fn account(&self) -> &Account {
        &self.plugin.ledger.accounts[self.technique]
    }

    fn is_due(&self) -> bool {
        let solve = self.plugin.solves.get();
        self.account().is_on.get()
            && self.plugin.is_full_solve()
            && self.latest_solve.replace(solve) != solve
    }
}

impl Presolver for Reformulation {
    fn begin(&self, _: Scip) -> Result<()> {
        match self.account().technique.method {
            Method::Factored if self.is_due() => {
                self.account().call(|| factored_form::keep(&self.plugin, self.account()))
            }
            _ => Ok(()),
        }
    }

    fn presolve(&self, _: Scip) -> Result<u32> {
        match self.account().technique.method {
            Method::Denominators if self.is_due() => {
                self.account().call(|| cleared_constraints::add(&self.plugin, self.account()))
            }
            Method::Scaling if self.is_due() => {
                self.account().call(|| scaled_variables::add(&self.plugin, self.account()))
            }
            _ => Ok(0),
        }
    }
}
