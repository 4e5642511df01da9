//! The propagator that tightens bounds over the LP of a node.

use std::cell::{Cell, RefCell};

use scip_wrapper::Result;
use scip_wrapper::plugin::Effect;

use super::budget::Budget;
use super::node_lp::NodeLp;
use super::state::Plugin;
use super::statistics::Account;
use super::structure::Structure;
use crate::lookahead::{self, Infeasible};
use crate::signomial::Interval;

#[derive(Default)]
pub struct Tightener {
    budget: RefCell<Budget>,
    /// The latest node, the calls there, and whether the last of them gained enough for another.
    latest: Cell<(u64, u32, bool)>,
}

impl Tightener {
    pub fn run(
        &self,
        plugin: &Plugin,
        account: &Account,
        structure: &Structure,
        lp: &scip_wrapper::plugin::Lp,
    ) -> Result<Effect> {
        let (scip, node) = (plugin.scip, plugin.scip.node_count());
        let (latest, calls, is_promising) = self.latest.get();
        let calls = if latest == node { calls } else { 0 };
        let most_calls = if scip.depth() == 0 {
            crate::tune("rootcalls", 10.0)
        } else {
            crate::tune("calls", 2.0)
        } as u32;
        if calls > 0 && (calls >= most_calls || !is_promising) {
            return Ok(Effect::DidNotRun);
        }
        let mut budget = self.budget.borrow_mut();
        let effort = plugin.limits.get().lookahead_effort;
        let Some(allowance) = budget.allowance(scip, plugin.solves.get(), lp, effort) else {
            return Ok(Effect::DidNotRun);
        };
        self.latest.set((node, calls + 1, false));
        account.call(|| {
            let Some(mut copy) = NodeLp::copy(plugin, structure, lp) else {
                return Ok(Effect::DidNotRun);
            };
            let before = copy.relaxation.bounds().to_vec();
            let targets = structure.arguments.iter().map(|&j| (j, copy.vars[j].is_integral()));
            let targets: Vec<_> = targets.filter(|&(j, _)| before[j].width() > 0.0).collect();
            let gain = lookahead::tighten(
                &mut copy.relaxation,
                &targets,
                crate::tune("rounds", 4.0) as usize,
                allowance,
            );
            budget.spend(
                copy.relaxation.simplex.work,
                gain.map_or(1.0, |gain| gain * crate::tune("payoff", 3.0)),
            );
            account.work.set(account.work.get() + copy.relaxation.simplex.work);
            self.latest.set((
                node,
                calls + 1,
                gain.is_ok_and(|gain| gain > crate::tune("again", 0.2)),
            ));
            match gain {
                Ok(_) => apply(plugin, account, &copy, &targets, &before),
                Err(Infeasible) => copy.prune(plugin, account),
            }
        })
    }
}

fn apply(
    plugin: &Plugin,
    account: &Account,
    copy: &NodeLp,
    targets: &[(usize, bool)],
    before: &[Interval],
) -> Result<Effect> {
    let mut effect = Effect::DidNotFind;
    for &(variable, _) in targets {
        let bounds = copy.relaxation.bounds()[variable];
        if bounds != before[variable] && effect != Effect::Cutoff {
            effect = effect.max(copy.tighten(plugin, account, variable, bounds)?);
        }
    }
    Ok(effect)
}
