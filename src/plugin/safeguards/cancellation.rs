//! Keeps SCIP from tightening a bound by the objective while another bound dwarfs its value.
//!
//! To maximize x in [0, u] beyond a solution of value v, SCIP sets the lower bound to u − (u − v).
//! For u = 1e18 that is v give or take 100, and can remove the optimum. Four of its propagators do
//! so. Leaving a tightening out removes no solution. In their place, [`cutoff`] bounds the variables.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::{Bounds, Effect, Event, Propagator, Var};
use scip_wrapper::{Result, Scip};

use crate::cuts::cutoff;
use crate::model::Interval;
use crate::plugin::instance::Part;
use crate::plugin::instance::overrides::BY_OBJECTIVE;
use crate::plugin::reformulate::bounds;

/// Rounding in a number this many times as large is a hundredth of the tolerance.
const DWARFING: f64 = 1e8;
/// Just ahead of those propagators in each round, and just after them.
const BEFORE: i32 = 15_000_000;
const AFTER: i32 = 999_999;

struct Guard {
    part: Part,
    /// The variables with a cost that may come to have a huge bound.
    watched: RefCell<Vec<Var>>,
    is_guarding: Cell<bool>,
    /// SCIP propagates between two nodes too, when the plugin's parameters are not in force.
    is_between_nodes: Cell<bool>,
    /// The cutoff by which bounds were last tightened in this run.
    used_cutoff: Cell<Option<f64>>,
}

struct Before(Rc<Guard>);
struct After(Rc<Guard>);

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    let guard = Rc::new(Guard {
        part,
        watched: RefCell::default(),
        is_guarding: Cell::default(),
        is_between_nodes: Cell::default(),
        used_cutoff: Cell::default(),
    });
    scip.include_propagator(&name, help, BEFORE, Before(guard.clone()))?;
    scip.include_propagator(&format!("{name}_end"), help, AFTER, After(guard.clone()))?;
    scip.include_listener(&name, help, Box::new(move |scip, event| guard.follow(scip, event)))
}

impl Guard {
    fn follow(&self, scip: Scip, event: Event) -> Result<()> {
        let plugin = &self.part.plugin;
        match event {
            Event::SolveEnds => _ = (self.watched.take(), self.is_guarding.take()),
            Event::SolveBegins | Event::PresolveRoundEnded | Event::RunBegins
                if plugin.is_set(self.part.account().switch.key) =>
            {
                let may_be_huge = |var: &Var| {
                    var.cost() != 0.0
                        && Interval::from(scip.global_bounds(*var)).magnitude() * var.cost().abs()
                            > DWARFING
                };
                self.watched.replace(scip.active_vars().into_iter().filter(may_be_huge).collect());
                self.decide(scip)?;
            }
            Event::NodeBegins => self.is_between_nodes.set(false),
            _ => {}
        }
        Ok(())
    }

    fn give_back(&self, scip: Scip) -> Result<()> {
        if self.is_between_nodes.take() { self.part.plugin.overrides.suspend(scip) } else { Ok(()) }
    }

    /// Without a solution both ends count: presolving may find one unannounced, and SCIP raises bounds
    /// to its dual bound in the same way, from the other end.
    fn decide(&self, scip: Scip) -> Result<()> {
        let best = scip.incumbent();
        let is_huge = |cost: f64, bounds: Bounds| {
            let values = Interval::from(bounds).scale(cost);
            let far = [values.lower, if best.is_some() { 0.0 } else { values.upper }];
            let near = best.unwrap_or(values.clamp(0.0)).abs().max(1.0);
            far.iter().any(|far| far.is_finite() && far.abs() > DWARFING * near)
        };
        let is_needed = self.watched.borrow().iter().any(|&var| {
            [scip.global_bounds(var), scip.local_bounds(var)]
                .iter()
                .any(|&b| is_huge(var.cost(), b))
        });
        if self.is_guarding.replace(is_needed) == is_needed {
            return Ok(());
        }
        let overrides = &self.part.plugin.overrides;
        // What was learnt at the root stays as it was, so the first two stay off.
        for (name, value) in BY_OBJECTIVE.into_iter().skip(if is_needed { 0 } else { 2 }) {
            match is_needed {
                true => self.part.account().count(overrides.set(scip, name, value)?),
                false => overrides.withdraw(scip, name)?,
            }
        }
        Ok(())
    }

    /// Without any such bound, a search may never leave the far end of a huge range.
    fn tighten(&self, scip: Scip) -> Result<Effect> {
        let (plugin, mut most) = (&self.part.plugin, scip.cutoff());
        let may_prune = scip.may_use_cutoff() || plugin.audit.borrow().is_some();
        let is_plain = !(scip.is_probing() || scip.is_repropagating() || scip.has_pricers());
        if !(may_prune && is_plain && most.is_finite() && plugin.is_full_solve())
            || plugin.is_held.get()
            || (self.used_cutoff.replace(Some(most)) == Some(most) && scip.depth() > 0)
        {
            return Ok(Effect::DidNotRun);
        }
        let vars: Vec<Var> = scip.active_vars().into_iter().filter(|it| it.cost() != 0.0).collect();
        let terms: Vec<(f64, Interval)> =
            vars.iter().map(|&var| (var.cost(), scip.global_bounds(var).into())).collect();
        plugin.with_audit(|audit| match vars.iter().any(|&var| audit.value(var).is_some()) {
            true => Ok(()),
            false => audit.learn_variables(scip),
        })?;
        // The audit's solution stays of interest.
        let audited = plugin.audit.borrow().as_ref().and_then(|audit| {
            let value = audit.activity(vars.iter().map(|&var| (var, var.cost())))?.0;
            audit.is_in(vars.iter().zip(&terms).map(|(&var, it)| (var, it.1))).then_some(value)
        });
        most = audited.map_or(most, |value| most.max(value));
        let mut has_changed = false;
        for (&var, range) in vars.iter().zip(cutoff::ranges(&terms, most)) {
            let range =
                bounds::audited(plugin, self.part.account(), var, range, audited.is_some())?;
            has_changed |= scip.narrow_globally(var, range)?;
        }
        Ok(if has_changed { Effect::ReducedDomain } else { Effect::DidNotFind })
    }
}

impl Propagator for Before {
    const IS_IN_EACH_ROUND: bool = true;

    fn propagate(&self, scip: Scip) -> Result<Effect> {
        let Guard { part, is_guarding, is_between_nodes, .. } = &*self.0;
        self.0.decide(scip)?;
        match (is_guarding.get(), part.plugin.overrides.are_in_force()) {
            (false, _) => Ok(Effect::DidNotRun),
            (true, true) => self.0.tighten(scip),
            (true, false) => {
                is_between_nodes.set(true);
                part.plugin.overrides.resume(scip).map(|()| Effect::DidNotRun)
            }
        }
    }

    fn end_run(&self, scip: Scip) -> Result<()> {
        _ = (self.0.watched.take(), self.0.used_cutoff.take());
        self.0.give_back(scip)
    }
}

impl Propagator for After {
    const IS_IN_EACH_ROUND: bool = true;

    fn propagate(&self, scip: Scip) -> Result<Effect> {
        self.0.give_back(scip).map(|()| Effect::DidNotRun)
    }

    fn end_run(&self, _: Scip) -> Result<()> {
        Ok(())
    }
}
