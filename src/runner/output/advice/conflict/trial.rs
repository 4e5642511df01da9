//! Asks a fresh SCIP, with the plugin's safeguards, whether some rows of a model have a solution.

use std::collections::hash_map::Entry;
use std::sync::Mutex;
use std::time::Instant;

use rustc_hash::FxHashMap;
use scip_wrapper::plugin::Var;
use scip_wrapper::{Diversion, Result, Scip, Solver, Status};

use crate::model::{Model, Variable};
use crate::plugin::{self, Setting};
use crate::runner::input::options::arguments::Arguments;

/// In seconds: for all trials unless the user asks for a conflict, and for one.
const BUDGET: f64 = 3.0;
const TRIAL_BUDGET: f64 = 0.5;
/// On request, a trial may take this many times as long as the solve did.
const PER_SOLVE: f64 = 3.0;
/// Merely stating a larger model takes too much of that.
const MAX_NODES: usize = 200_000;
/// A point that refutes a proof must be feasible beyond doubt.
const MAX_VIOLATION: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    Infeasible,
    Feasible,
    Undecided,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Usual,
    WithoutPresolving,
}

/// How hard to work for a conflict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    None,
    Cheap,
    Thorough,
}

/// The time that is left after a solve.
pub struct Trials<'a> {
    pub(super) depth: Depth,
    start: Instant,
    seconds_to_limit: f64,
    budget: f64,
    trial_budget: f64,
    should_stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Trials<'a> {
    pub fn new(
        arguments: &Arguments,
        solve_seconds: f64,
        time_limit: f64,
        should_stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let (start, seconds_to_limit) = (Instant::now(), time_limit - solve_seconds);
        let cheap = BUDGET.min(seconds_to_limit);
        let (depth, budget, trial_budget) = match arguments.explain {
            true => {
                (Depth::Thorough, seconds_to_limit, TRIAL_BUDGET.max(PER_SOLVE * solve_seconds))
            }
            false if arguments.no_conflict => (Depth::None, cheap, TRIAL_BUDGET),
            false => (Depth::Cheap, cheap, TRIAL_BUDGET),
        };
        Self { depth, start, seconds_to_limit, budget, trial_budget, should_stop }
    }

    pub fn is_out_of_time(&self) -> bool {
        (self.should_stop)() || self.start.elapsed().as_secs_f64() >= self.seconds_to_limit
    }

    fn seconds_left(&self) -> f64 {
        if (self.should_stop)() { 0.0 } else { self.budget - self.start.elapsed().as_secs_f64() }
    }

    /// The end of the budget is kept for a last trial.
    pub(super) fn has_time_to_shrink(&self) -> bool {
        self.seconds_left() > (0.25 * self.budget).min(2.0 * self.trial_budget)
    }

    pub(super) fn can_state(&self, model: &Model) -> bool {
        model.nodes.len() <= MAX_NODES || self.depth == Depth::Thorough
    }

    /// `patience` is a factor on the trial's time.
    pub(super) fn run(
        &self,
        model: &Model,
        rows: &[usize],
        method: Method,
        patience: f64,
    ) -> Finding {
        let seconds = self.seconds_left().min(patience * self.trial_budget);
        if seconds <= 0.0 || !self.can_state(model) {
            return Finding::Undecided;
        }
        // A trial's warnings and errors are of no use to the user.
        let diversion = Mutex::new(Diversion::begin().ok());
        let discard = || {
            if let Ok(Some(diversion)) = diversion.lock().as_deref_mut() {
                diversion.drain(&mut Vec::new());
            }
        };
        let finding = solve(model, rows, method, seconds, || {
            discard();
            (self.should_stop)()
        });
        discard();
        finding.unwrap_or(Finding::Undecided)
    }
}

fn solve(
    model: &Model,
    rows: &[usize],
    method: Method,
    seconds: f64,
    should_stop: impl Fn() -> bool + Send,
) -> Result<Finding> {
    let mut solver = Solver::new()?;
    let scip = solver.scip();
    solver.set_quiet(true);
    plugin::include(scip, Setting::Auto)?;
    scip.set_param("misc/catchctrlc", "FALSE")?;
    // Its symmetry detection has crashed on parts of models.
    scip.set_param("misc/usesymmetry", "0")?;
    scip.set_param("limits/time", &seconds.to_string())?;
    if method == Method::WithoutPresolving {
        scip.set_emphasis("presolving off")?;
    }
    solver.with_every_digit(|_| state(scip, model, rows))??;
    let Some(written) = plugin::written(scip) else { return Ok(Finding::Undecided) };
    solver.solve_until(false, should_stop)?;
    let is_sound = plugin::review(scip).is_some_and(|review| review.doubts.is_empty());
    let is_feasible = |(mut point, _): (Vec<f64>, f64)| {
        for (x, variable) in point.iter_mut().zip(&written.model.variables) {
            *x = variable.bounds.clamp(if variable.is_integer { x.round() } else { *x });
        }
        written.model.violation(&point, &written.units).amount <= MAX_VIOLATION
    };
    Ok(match solver.outcome().filter(|_| is_sound).map(|outcome| outcome.status) {
        Some(Status::Infeasible) => Finding::Infeasible,
        Some(_) if written.best(scip).is_some_and(is_feasible) => Finding::Feasible,
        _ => Finding::Undecided,
    })
}

/// States the rows and their variables, without an objective.
fn state(scip: Scip, model: &Model, rows: &[usize]) -> Result<()> {
    scip.create_problem("trial", false, 0.0)?;
    let mut vars: FxHashMap<usize, Var> = FxHashMap::default();
    for row in rows.iter().map(|&row| &model.rows[row]) {
        let var = |j: usize| match vars.entry(j) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(place) => {
                let Variable { bounds, is_integer, .. } = model.variables[j];
                Ok(*place.insert(scip.add_var(&format!("x{j}"), bounds.into(), 0.0, is_integer)?))
            }
        };
        let body = plugin::expression(scip, model, row.body, var)?;
        scip.add_nonlinear(&row.name, &body, row.sides.into())?;
    }
    Ok(())
}
