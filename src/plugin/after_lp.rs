//! The propagator: what the plugin does once the LP of a node is solved, and when a run ends.

use std::rc::Rc;

use scip_wrapper::plugin::{Effect, Propagator};
use scip_wrapper::{Result, Scip};

use super::brancher::Brancher;
use super::state::{Origin, Plugin};
use super::techniques::Method;
use super::tightener::Tightener;

pub struct AfterLp {
    pub plugin: Rc<Plugin>,
    pub tightener: Tightener,
    pub brancher: Option<Brancher>,
}

impl Propagator for AfterLp {
    fn propagate(&self, scip: Scip) -> Result<Effect> {
        let plugin = &*self.plugin;
        if plugin.origin == Origin::Copy && scip.is_concurrent_solver() {
            plugin.ledger.publish();
        }
        let mut accounts = plugin.ledger.accounts.iter().filter(|account| account.is_on.get());
        let tightening =
            accounts.clone().find(|a| matches!(a.technique.method, Method::Tightening));
        let is_branching = accounts.any(|a| matches!(a.technique.method, Method::Branching));
        let is_wanted =
            (tightening.is_some() || is_branching) && plugin.is_full_solve() && !plugin.is_idle();
        if !is_wanted || scip.is_probing() || scip.is_repropagating() {
            return Ok(Effect::DidNotRun);
        }
        let Some(lp) = scip.solved_lp() else { return Ok(Effect::DidNotRun) };
        let Some(structure) = plugin.structure()? else { return Ok(Effect::DidNotRun) };
        if let Some(brancher) = self.brancher.as_ref().filter(|_| is_branching) {
            brancher.prepare(&lp)?;
        }
        tightening.map_or(Ok(Effect::DidNotRun), |account| {
            self.tightener.run(plugin, account, &structure, &lp)
        })
    }

    fn end_run(&self, _: Scip) -> Result<()> {
        self.plugin.end_run()
    }
}
