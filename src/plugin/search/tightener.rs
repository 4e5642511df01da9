//! The propagator that tightens bounds over the LP of a node.

use std::cell::{Cell, RefCell};

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Lp};

use super::AfterLpStep;
use super::budget::{Budget, Terms};
use super::node_lp::NodeLp;
use crate::lookahead::{self, Infeasible};
use crate::plugin::part::Part;
use crate::plugin::state::Plugin;
use crate::plugin::statistics::Account;
use crate::plugin::structure::Structure;
use crate::signomial::Interval;

/// Smaller boxes get their full credit once they close this share of the gap.
const FOLLOWING: f64 = 0.1;

pub fn include(part: Part) -> Result<()> {
    let tightener = Tightener::default();
    part.register::<AfterLpStep>(
        |hooks| &mut hooks.after_lp,
        Box::new(move |plugin, account, structure, lp, _| {
            tightener.run(plugin, account, structure, lp)
        }),
    );
    Ok(())
}

#[derive(Default)]
struct Tightener {
    budget: RefCell<Budget>,
    /// The latest node, the calls there, and whether the last of them gained enough for another.
    latest: Cell<(u64, u32, bool)>,
}

impl Tightener {
    fn run(
        &self,
        plugin: &Plugin,
        account: &Account,
        structure: &Structure,
        lp: &Lp,
    ) -> Result<Effect> {
        let (scip, node) = (plugin.scip, plugin.scip.node_count());
        let (latest, calls, is_promising) = self.latest.get();
        let calls = if latest == node { calls } else { 0 };
        let most_calls = if scip.depth() == 0 { 10 } else { 2 };
        if calls > 0 && (calls >= most_calls || !is_promising) {
            return Ok(Effect::DidNotRun);
        }
        let mut budget = self.budget.borrow_mut();
        let terms = Terms::of_lookahead(lp, plugin.limits.get().lookahead_effort);
        let Some(allowance) = budget.earn(scip, plugin.solves.get(), lp, terms) else {
            return Ok(Effect::DidNotRun);
        };
        self.latest.set((node, calls + 1, false));
        account.call(|| {
            let Some(mut copy) = NodeLp::copy(plugin, structure, lp, allowance) else {
                return Ok(Effect::DidNotRun);
            };
            let before = copy.relaxation.bounds().to_vec();
            let targets = structure.arguments.iter().map(|&j| (j, copy.vars[j].is_integral()));
            let targets: Vec<_> = targets.filter(|&(j, _)| before[j].width() > 0.0).collect();
            let gains = lookahead::tighten(&mut copy.relaxation, &targets)
                .and_then(|shrunk| Ok((shrunk, copy.closed_gap(lp)?)));
            let (shrunk, closed) = gains.unwrap_or((1.0, 1.0));
            // Smaller boxes count only as far as the bound follows them.
            let is_spatial = lp.is_integral();
            let followed = shrunk * (closed / FOLLOWING).min(1.0);
            budget.spend(
                copy.relaxation.simplex.work,
                1.5 * closed + if is_spatial { 1.5 } else { 0.3 } * followed,
            );
            self.latest.set((node, calls + 1, closed > 0.1 || (is_spatial && shrunk > 0.2)));
            if plugin.is_sabotaged() {
                copy.prune(plugin, account)?;
            }
            match gains {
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
