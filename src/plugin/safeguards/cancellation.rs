//! Keeps SCIP from tightening a bound by the objective while another bound dwarfs its value.
//!
//! To maximize x in [0, u] beyond a solution of value v, SCIP sets the lower bound to u − (u − v).
//! For u = 1e18 that is v give or take 100, and can remove the optimum. Four of its propagators do
//! so. Leaving a tightening out removes no solution.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::{Bounds, Effect, Event, Propagator, Var};
use scip_wrapper::{Result, Scip};

use crate::model::Interval;
use crate::plugin::instance::Part;
use crate::plugin::instance::overrides::BY_OBJECTIVE;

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
}

impl Propagator for Before {
    const IS_IN_EACH_ROUND: bool = true;

    fn propagate(&self, scip: Scip) -> Result<Effect> {
        let Guard { part, is_guarding, is_between_nodes, .. } = &*self.0;
        self.0.decide(scip)?;
        if is_guarding.get() && !part.plugin.overrides.are_in_force() {
            is_between_nodes.set(true);
            part.plugin.overrides.resume(scip)?;
        }
        Ok(Effect::DidNotRun)
    }

    fn end_run(&self, scip: Scip) -> Result<()> {
        self.0.watched.take();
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
