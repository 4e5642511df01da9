//! Chooses what to tell a user whose solve did not end with an optimum.

mod conflict;
mod stall;

use scip_wrapper::Scip;

use super::report::Report;
use crate::model::{Interval, Model};
use crate::plugin::{self, Setting, Written};
use crate::runner::input::internal;
use crate::runner::messages::words;
use conflict::Explanation;
pub use conflict::Trials;
use stall::Stall;

const MAX_UNHELD: usize = 12;

/// A limit of one or more was most likely meant as a percentage.
pub fn on_gap_limit(limit: f64) -> Option<String> {
    let meant = (limit < 100.0).then(|| {
        let (percent, fraction) = (words::percent(limit / 100.0), words::number(limit / 100.0, 6));
        format!(" The limit is a fraction: for {percent}, write {fraction} or --gap {percent}.")
    });
    (limit >= 1.0).then(|| {
        let (percent, meant) = (words::percent(limit.min(1e20)), meant.unwrap_or_default());
        format!("A gap limit of {percent} accepts a solution far from the optimum.{meant}")
    })
}

pub fn on_unheld(scip: Scip, variables: &[usize]) -> Option<String> {
    let written = (!variables.is_empty()).then(|| plugin::written(scip))??;
    let variables = variables.iter().map(|&j| &written.model.variables[j]);
    let names: Vec<_> = variables.filter(|it| internal::is_users(it)).map(|it| &it.name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "Nothing holds {}: the objective is as good, or a little better, towards zero or \
             infinity. The solution goes only as far that way as pays. A bound or a constraint is most \
             likely missing.",
            words::list_up_to(&names, MAX_UNHELD)
        )
    })
}

pub fn add(report: &mut Report, scip: Scip, written: &Written, trials: &Trials) {
    match report.status() {
        "time_limit" | "node_limit" | "memory_limit" | "interrupted" => {
            let sentences = on_stall(report, scip, written);
            report.warnings.extend(sentences);
        }
        "infeasible" => on_infeasible(report, written, trials),
        _ => {}
    }
}

fn on_stall(report: &Report, scip: Scip, written: &Written) -> Vec<String> {
    let Written { model, units, vars, .. } = written;
    let best = written.best(scip).filter(|_| report.best.is_some()).map(|(point, _)| point);
    // SCIP passes the bounds that it finds on to the original variables.
    let is_unbounded = |&var| !Interval::from(scip.global_bounds(var)).is_finite();
    // Modelling languages write most bounds as constraints.
    let (mut stated, bounds) = (Model::clone(model), model.stated_bounds(|_| true));
    stated.variables.iter_mut().zip(bounds).for_each(|(variable, it)| variable.bounds = it);
    let stall = Stall {
        model: &stated,
        units,
        best: best.as_deref(),
        is_still_unbounded: &vars.iter().map(is_unbounded).collect::<Vec<_>>(),
        is_in_log_space: report.verdict.search == "logspace"
            || (!scip.is_past_presolving() && plugin::plan(scip).is_some()),
    };
    stall.sentences()
}

fn on_infeasible(report: &mut Report, written: &Written, trials: &Trials) {
    let is_safeguarded = report.setting.parse() == Ok(Setting::Auto);
    let Some(found) = conflict::explain(&written.model, trials, is_safeguarded) else { return };
    report.warnings.push(found.sentence());
    match found {
        Explanation::Bounds(_) | Explanation::Missing(_) => {}
        Explanation::Constraints(names) => report.conflict = Some(names),
        Explanation::Feasible => {
            (report.verdict.is_unverified, report.verdict.is_bound_withheld) = (true, true);
            report.verdict.apply(&mut report.outcome);
        }
    }
}
