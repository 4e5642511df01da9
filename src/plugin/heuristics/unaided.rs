//! Runs SCIP as it is on a copy of the user's problem, for as long as there is no solution.
//!
//! On some models SCIP's first solution is luck, which any change of its path loses. The copy takes
//! the path that SCIP would take alone, and gets as much work as all else together. Only its
//! solutions are used, and they are checked as any other.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::{Author, Effect, Event, Heuristic, Moment, Var};
use scip_wrapper::{Result, Scip, Solver, Status};

use super::is_allowed;
use crate::plugin::instance::{Origin, Part, Plugin, copies};
use crate::plugin::problem::meter::Meter;
use crate::plugin::safeguards::ordering;
use crate::plugin::safeguards::row_basis::BY_ROWS;

/// After all other heuristics.
const PRIORITY: i32 = -3_100_000;
/// It waits for so much work of the others, within which most models have a solution.
const WAIT: f64 = 1e9;
/// A slice is at least this long.
const SLICE: f64 = 1e8;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_heuristic(&name, help, PRIORITY, AfterNodes { part, solve: RefCell::default() })
}

/// Gives the copy its turns, unless the model is held: then the contest does.
struct AfterNodes {
    part: Part,
    solve: RefCell<Solve>,
}

/// What is kept during one solve, across restarts.
#[derive(Default)]
struct Solve {
    number: u64,
    meter: Meter,
    scips_work: f64,
    unaided: Unaided,
}

impl Heuristic for AfterNodes {
    fn search(&self, scip: Scip, moment: Moment, _: Author) -> Result<Effect> {
        let (plugin, solve) = (&*self.part.plugin, &mut *self.solve.borrow_mut());
        if solve.number != plugin.solves.get() {
            *solve = Solve { number: plugin.solves.get(), ..Solve::default() };
        }
        // Most of SCIP's heuristics come at the end of its root.
        if plugin.origin != Origin::User || moment != Moment::AfterNode || !plugin.is_taken() {
            return Ok(Effect::DidNotRun);
        }
        solve.scips_work += solve.meter.take_all(scip);
        let searched = plugin.findings.borrow().work / plugin.threads() as u64;
        solve.unaided.catch_up(plugin, solve.scips_work + searched as f64)
    }
}

/// `Some(None)` once the copy has nothing more to give.
#[derive(Default)]
pub struct Unaided(Option<Option<Twin>>);

impl Unaided {
    /// Runs the copy until it has done that much work in all, or there is a solution.
    pub fn catch_up(&mut self, plugin: &Plugin, work: f64) -> Result<Effect> {
        let (scip, account) = (plugin.scip, plugin.ledger.account("unaided"));
        if scip.best_point().is_some() {
            self.0 = Some(None);
        } else if self.0.is_none() && work > WAIT && is_allowed(plugin, "unaided") {
            self.0 = Some(account.time(|| Twin::new(plugin))?);
        }
        let (slot, mut effect) = (self.0.as_mut(), Effect::DidNotRun);
        let Some(slot) = slot else { return Ok(effect) };
        let is_due = |twin: &&mut Twin| twin.clock[0].get() + SLICE < work && !plugin.is_stopped();
        while let Some(twin) = slot.as_mut().filter(is_due) {
            let (goes_on, point) = account.call(|| twin.solve_until(scip, work))?;
            let is_kept = point.map_or(Ok(false), |point| plugin.written().offer(scip, &point))?;
            if is_kept {
                account.count(true);
            }
            effect = if is_kept { Effect::FoundSolution } else { Effect::DidNotFind };
            slot.take_if(|_| is_kept || !goes_on);
        }
        Ok(effect)
    }
}

struct Twin {
    solver: Solver,
    /// For each variable of the model as written.
    vars: Vec<Var>,
    /// Its work so far, and that at which its slice ends.
    clock: Rc<[Cell<f64>; 2]>,
}

impl Twin {
    /// `None` if the problem has parts that only the user's instance knows.
    fn new(plugin: &Plugin) -> Result<Option<Self>> {
        // Without these two safeguards, the copy could crash the process.
        if plugin.is_held.get() && plugin.is_set("ordering") {
            ordering::choose(plugin, plugin.ledger.account("ordering"))?;
        }
        let (outer, solver) = (plugin.scip, copies::with_parameters_of(plugin, |_| Ok(()))?.0);
        let scip = solver.scip();
        if plugin.is_set("rowbasis") && plugin.written().model.has_pole_in_box() {
            scip.force_param(BY_ROWS.0, BY_ROWS.1)?;
        }
        let Some(vars) = scip.with_every_digit(|| outer.copy_original_to(scip))?? else {
            return Ok(None);
        };
        let clock = Rc::<[Cell<f64>; 2]>::default();
        let (shared, meter) = (clock.clone(), RefCell::new(Meter::default()));
        let follow = move |scip: Scip, event| {
            let [work, until] = &*shared;
            if matches!(event, Event::LpSolved | Event::NodeEnded) && scip.is_searching() {
                work.update(|before| before + meter.borrow_mut().take_all(scip));
            }
            if event == Event::NodeEnded && work.get() >= until.get() {
                copies::pause_after_node(scip)?;
            }
            if outer.is_stopped() { scip.interrupt() } else { Ok(()) }
        };
        scip.include_listener("espcuts_outer", "ends the copy's slices", Box::new(follow))?;
        Ok(Some(Self { solver, vars, clock }))
    }

    /// Returns whether it can go on, and its new best solution.
    fn solve_until(&mut self, outer: Scip, work: f64) -> Result<(bool, Option<Vec<f64>>)> {
        let scip = self.solver.scip();
        let known = if scip.has_begun_solving() { scip.best_solution_count() } else { 0 };
        let megabytes = outer.param::<f64>("limits/memory")? - (outer.memory_bytes() >> 20) as f64;
        scip.force_param("limits/memory", &megabytes.max(0.0).to_string())?;
        scip.force_param("limits/totalnodes", "-1")?;
        scip.force_param("limits/bestsol", &(known + 1).to_string())?;
        copies::pass_time_limit(outer, scip, f64::INFINITY)?;
        self.clock[1].set(work);
        if self.solver.solve().is_err() {
            return Ok((false, None));
        }
        let status = self.solver.outcome().map(|outcome| outcome.status);
        let best = scip.best_point().filter(|_| scip.best_solution_count() > known);
        let goes_on = matches!(status, Some(Status::NodeLimit | Status::SolutionLimit));
        Ok((goes_on, best.map(|best| scip.values(best.0, &self.vars))))
    }
}
