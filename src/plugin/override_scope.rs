//! Keeps the [overrides](super::overrides) in force only while SCIP cannot return to the host.
//!
//! It can return once presolving has begun, after each round, after presolving, and after each node.
//! Constraint handlers learn of a phase last and in the order of their priorities, so one above all
//! others and one below them enclose what SCIP's own do then.

use std::rc::Rc;

use scip_wrapper::plugin::{Checker, Event, Phase, Presolved, Presolver, Timing};
use scip_wrapper::{Result, Scip};

use super::NAME;
use super::state::Plugin;

const HELP: &str = "keeps changed parameters within the solve";

/// Beyond every other handler and presolver.
const PRIORITY: i32 = 20_000_000;

pub fn include(plugin: Rc<Plugin>) -> Result<()> {
    let (scip, first) = (plugin.scip, format!("{NAME}_first"));
    scip.include_checker(&first, HELP, PRIORITY, First(plugin.clone()))?;
    scip.include_presolver(&first, HELP, (PRIORITY, Timing::Early), First(plugin.clone()))?;
    scip.include_checker(&format!("{NAME}_last"), HELP, -PRIORITY, Last(plugin.clone()))?;
    scip.include_listener(NAME, HELP, Box::new(move |_, event| follow(&plugin, event)))
}

/// A sub-solve never returns to the host. After a search of ours has decided, a run begins at once.
fn suspend_in_presolving(plugin: &Plugin) -> Result<()> {
    match plugin.is_full_solve() && !plugin.handover.has_decided() {
        true => plugin.overrides.suspend(plugin.scip),
        false => Ok(()),
    }
}

fn follow(plugin: &Plugin, event: Event) -> Result<()> {
    let (scip, overrides) = (plugin.scip, &plugin.overrides);
    match event {
        Event::PresolveRoundEnded => {
            plugin.handover.hold.release(scip)?;
            suspend_in_presolving(plugin)
        }
        _ if !plugin.is_full_solve() => Ok(()),
        Event::NodeBegins => overrides.resume(scip),
        Event::RunBegins | Event::NodeEnded => overrides.suspend(scip),
        Event::LpSolved if scip.is_stopped() => overrides.suspend(scip),
        Event::LpSolved | Event::BestSolutionFound => Ok(()),
    }
}

struct First(Rc<Plugin>);

impl Checker for First {
    fn enter(&self, scip: Scip, _: Phase) -> Result<()> {
        self.0.overrides.resume(scip)
    }
}

impl Presolver for First {
    fn begin(&self, scip: Scip) -> Result<()> {
        self.0.overrides.resume(scip)
    }

    fn presolve(&self, scip: Scip) -> Result<Presolved> {
        self.0.overrides.resume(scip).map(|()| Presolved::Nothing)
    }
}

struct Last(Rc<Plugin>);

impl Checker for Last {
    fn enter(&self, _: Scip, phase: Phase) -> Result<()> {
        if phase == Phase::RunBegins { Ok(()) } else { suspend_in_presolving(&self.0) }
    }
}
