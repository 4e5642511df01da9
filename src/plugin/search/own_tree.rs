//! Runs the plugin's own branch and bound in turns with SCIP's, and hands over what it finds.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use scip_wrapper::Result;
use scip_wrapper::plugin::{Effect, Lp};

use super::budget::Meter;
use super::tree_host::TreeHost;
use super::turns::Turns;
use super::{AfterLpStep, program};
use crate::lookahead::tree::{Host, Tree};
use crate::plugin::part::Part;
use crate::plugin::state::{Origin, Plugin};
use crate::plugin::statistics::Account;
use crate::plugin::structure::Structure;

/// SCIP's limits are looked at after this much work.
const SLICE: u64 = 2_000_000;

pub fn include(part: Part) -> Result<()> {
    let run = RefCell::new((Weak::new(), None));
    let step = move |plugin: &Plugin, account: &Account, _: &Structure, lp: &Lp, so_far| {
        let (scip, (of, search)) = (plugin.scip, &mut *run.borrow_mut());
        let Some(structure) = plugin.structure()? else { return Ok(Effect::DidNotRun) };
        // New bounds are better taken in first.
        if so_far > Effect::DidNotFind || wants_root_only(plugin) || !scip.can_raise_all_nodes() {
            return Ok(Effect::DidNotRun);
        }
        if !of.ptr_eq(&Rc::downgrade(&structure)) {
            *search = account.time(|| Search::new(plugin, &structure, lp));
            *of = Rc::downgrade(&structure);
        }
        let Some(ongoing) = search else { return Ok(Effect::DidNotRun) };
        let effect = ongoing.take_turn(plugin, account, lp)?;
        search.take_if(|search| search.is_over);
        Ok(effect)
    };
    part.register::<AfterLpStep>(|hooks| &mut hooks.after_lp, Box::new(step));
    Ok(())
}

/// A copy may be solved in slices, of which the first has one node.
fn wants_root_only(plugin: &Plugin) -> bool {
    let is_one = |name| plugin.scip.param::<i64>(name).is_ok_and(|limit| limit == 1);
    is_one("limits/nodes") || (plugin.origin == Origin::User && is_one("limits/totalnodes"))
}

struct Search {
    tree: Tree,
    host: TreeHost,
    turns: Turns,
    meter: Meter,
    is_over: bool,
}

impl Search {
    fn new(plugin: &Plugin, structure: &Structure, lp: &Lp) -> Option<Self> {
        let (scip, limits) = (plugin.scip, plugin.limits.get());
        let may_prune = scip.may_use_cutoff() || plugin.audit.borrow().is_some();
        if !may_prune || lp.columns.len() > 3 * limits.tree_columns as usize {
            return None;
        }
        let (mut program, vars) = program::read(scip, structure, lp)?;
        if plugin.audit.borrow().is_some() {
            // These rest on exact rows, which the audit's solution may miss within the tolerance.
            program.blocks.retain(|block| block.is_of_graph);
        }
        program.improve();
        let size = Some(program.unfixed()).filter(|&size| size <= limits.tree_columns as usize)?;
        let host = TreeHost::new(plugin, &mut program, vars);
        let (turns, meter) = (Turns::new(limits.tree_effort, size), Meter::at(scip));
        Some(Self { tree: Tree::new(program)?, host, turns, meter, is_over: false })
    }

    fn take_turn(&mut self, plugin: &Plugin, account: &Account, lp: &Lp) -> Result<Effect> {
        let scip = plugin.scip;
        self.turns.earn(
            self.meter.take(scip, lp),
            self.tree.bound() >= scip.lower_bound(),
            scip.incumbent().is_some(),
        );
        if !self.turns.is_due() {
            return Ok(Effect::DidNotRun);
        }
        account.call(|| {
            self.host.follow_scip()?;
            while self.turns.is_due() && !self.is_over && !scip.is_stopped() {
                let (start, nodes) = (self.tree.work(), self.tree.nodes);
                let end = start + SLICE.min(self.turns.credit().ceil() as u64);
                while self.tree.work() < end && !self.is_over {
                    self.tree.step(&mut self.host);
                    self.is_over = self.tree.is_finished();
                }
                (nodes..self.tree.nodes).for_each(|_| account.count(true));
                let work = self.tree.work() - start;
                self.host.settle(plugin, work, self.turns.pace(), self.tree.bound())?;
                self.turns.spend(work as f64, self.tree.bound(), self.host.cutoff());
            }
            let bound = self.tree.bound();
            if bound > scip.lower_bound() {
                scip.raise_all_nodes(bound)
            } else {
                Ok(Effect::DidNotFind)
            }
        })
    }
}
