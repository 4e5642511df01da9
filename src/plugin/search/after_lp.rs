//! The propagator: what the plugin does once the LP of a node is solved, and when a run ends.

use std::rc::Rc;

use scip_wrapper::plugin::{Effect, Lp, Propagator};
use scip_wrapper::{Result, Scip};

use crate::plugin::NAME;
use crate::plugin::state::{Origin, Plugin};
use crate::plugin::statistics::Account;
use crate::plugin::structure::Structure;

const PRIORITY: i32 = -2_000_000;

/// It is told the effect of the steps before it. The plugin owns it, so it must not own the plugin.
pub type AfterLpStep = Box<dyn Fn(&Plugin, &Account, &Structure, &Lp, Effect) -> Result<Effect>>;

pub fn include(plugin: Rc<Plugin>) -> Result<()> {
    let help = "bound tightening for signomial models";
    plugin.scip.include_propagator(NAME, help, PRIORITY, AfterLp(plugin))
}

struct AfterLp(Rc<Plugin>);

impl Propagator for AfterLp {
    fn propagate(&self, scip: Scip) -> Result<Effect> {
        let plugin = &*self.0;
        if plugin.origin == Origin::Copy && scip.is_concurrent_solver() {
            plugin.ledger.publish();
        }
        let hooks = plugin.hooks.borrow();
        let mut steps = hooks.after_lp.active(plugin).peekable();
        let is_wanted = steps.peek().is_some() && plugin.is_full_solve() && !plugin.is_idle();
        if !is_wanted || scip.is_probing() || scip.is_repropagating() {
            return Ok(Effect::DidNotRun);
        }
        let Some(lp) = scip.solved_lp() else { return Ok(Effect::DidNotRun) };
        let Some(structure) = plugin.structure()? else { return Ok(Effect::DidNotRun) };
        let effect = steps.try_fold(Effect::DidNotRun, |effect, (index, step)| {
            let account = &plugin.ledger.accounts[index];
            step(plugin, account, &structure, &lp, effect).map(|own| effect.max(own))
        })?;
        // A step may have met a limit, and then no further event tells of it.
        if scip.is_stopped() {
            plugin.overrides.suspend(scip)?;
        }
        Ok(effect)
    }

    fn end_run(&self, _: Scip) -> Result<()> {
        self.0.end_run()
    }
}
