//! The primal heuristic: rounds the LP's point by diving, and solves the model locally from there.
//! Every second dive follows local solves instead of the LP.
//!
//! SCIP's own local solves end on the edge of its tolerance, where it often rejects their points,
//! and it then calls them ever more rarely. These keep well inside. SCIP checks each point.

use std::cell::RefCell;

use scip_wrapper::plugin::{Author, Effect, Heuristic, LocalSolve, Moment, Var};
use scip_wrapper::{Result, Scip};

use super::budget::{Budget, Terms};
use super::dive::{self, Dive};
use crate::model::Interval;
use crate::plugin::instance::Part;

/// A step of a dive takes this much work for each variable.
const WORK_OF_STEP: f64 = 500.0;

/// A solution pays in full if it improves the best one by this share.
const FULL_GAIN: f64 = 1e-2;

const WITHOUT_SOLUTION: Terms = Terms { least: 0.3, full: 0.0 };
const WITH_SOLUTION: Terms = Terms { least: 0.02, full: 0.15 };

/// After SCIP's subnlp, and before its costlier mpec and multistart.
const PRIORITY: i32 = -2_020_000;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_heuristic(&name, help, PRIORITY, LocalSearch { part, budget: RefCell::default() })
}

struct LocalSearch {
    part: Part,
    budget: RefCell<Budget>,
}

impl Heuristic for LocalSearch {
    fn search(&self, scip: Scip, moment: Moment, author: Author) -> Result<Effect> {
        let (plugin, account, best) = (&*self.part.plugin, self.part.account(), scip.incumbent());
        let is_early = moment == Moment::DuringLpLoop;
        if !account.is_on.get()
            || !plugin.is_full_solve()
            || !plugin.is_taken()
            || (is_early && (best.is_some() || account.calls() > 0))
        {
            return Ok(Effect::DidNotRun);
        }
        let Some(lp) = scip.solved_lp() else { return Ok(Effect::DidNotRun) };
        let mut budget = self.budget.borrow_mut();
        let terms = if best.is_some() { WITH_SOLUTION } else { WITHOUT_SOLUTION };
        if !budget.earn(scip, plugin.solves.get(), terms) {
            return Ok(Effect::DidNotRun);
        }
        let Some(vars) = scip.nlp_vars() else { return Ok(Effect::DidNotRun) };
        let mut dive = Dive::new(scip, &lp, vars, account.calls());
        if dive.vars.is_empty() || (is_early && dive.next().is_some()) {
            return Ok(Effect::DidNotRun);
        }
        account.call(|| {
            let task = match dive.next() {
                None => Some(dive.task()),
                Some(_) if account.calls() % 2 == 0 => {
                    scip.probe(|probing| dive.round_along_curves(probing))?
                }
                Some(_) => scip.probe(|probing| dive.round(probing))?,
            };
            let (solving, is_stored) =
                task.map_or(Ok((0.0, false)), |task| solve(scip, &dive.vars, task, author))?;
            let work =
                solving + dive.local_work + WORK_OF_STEP * (dive.steps * dive.vars.len()) as f64;
            let payoff = payoff(best, scip.incumbent());
            budget.spend(scip, work, payoff);
            if is_stored {
                account.count(payoff > 0.0);
            }
            Ok(if is_stored { Effect::FoundSolution } else { Effect::DidNotFind })
        })
    }
}

/// How well a change of the best solution's value pays, from 0 to 1.
pub fn payoff(before: Option<f64>, after: Option<f64>) -> f64 {
    match (before, after) {
        (Some(before), Some(after)) => {
            ((before - after) / before.abs().max(1e-3) / FULL_GAIN).min(1.0)
        }
        (_, after) => f64::from(after.is_some()),
    }
}

/// Returns the work, and whether SCIP kept a solution.
pub fn solve(
    scip: Scip,
    vars: &[Var],
    mut task: LocalSolve,
    author: Author,
) -> Result<(f64, bool)> {
    let found = scip.solve_locally(&mut task)?;
    let work = dive::work_of(&found, vars);
    let Some(point) = found.point else { return Ok((work, false)) };
    // The solver oversteps bounds a little, which a variable's multiples in the model magnify.
    let inside = point.iter().zip(task.bounds).map(|(&x, bounds)| Interval::from(bounds).clamp(x));
    let inside: Vec<f64> = inside.collect();
    let is_kept = scip.offer(vars, &inside, author)? || scip.offer(vars, &point, author)?;
    Ok((work, is_kept))
}
