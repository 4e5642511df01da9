//! The final check: what the model as written says about a solve's result.

use scip_wrapper::Scip;

use super::second_opinion;
use crate::model::{Model, Runaway, SCIPS_INFINITY};
use crate::plugin::instance::Plugin;
use crate::plugin::problem::written::Written;

#[derive(Clone, Debug)]
pub struct Review {
    /// The best solution's worst violation; infinite outside a domain.
    pub violation: Option<f64>,
    /// Whether there is a best solution, and it is none on the model as written.
    pub is_solution_refuted: bool,
    /// Sentences on why the result can be called neither optimal nor infeasible.
    pub doubts: Vec<String>,
    /// The variables that nothing holds in the best solution.
    pub unheld: Vec<usize>,
    /// Whether the dual bound is among what is in doubt.
    pub is_bound_doubted: bool,
    /// Whether the objective may pass SCIP's infinity, though the bounds limit it.
    pub is_objective_limited: bool,
    /// Whether a search of ours interrupted the solve, because it could not decide the model.
    pub has_given_up: bool,
    /// Whether its bound stands all the same.
    pub is_bound_proved: bool,
    /// `logspace`, or `scip` for any in x: which search gave the dual bound.
    pub search: &'static str,
}

impl Review {
    pub fn of(plugin: &Plugin) -> Self {
        let (scip, written) = (plugin.scip, plugin.written());
        let (model, units) = (&written.model, &written.units);
        let findings = plugin.findings.borrow();
        let mut doubts = Vec::from_iter(findings.doubt.iter().map(|doubt| doubt.sentence.clone()));
        let has_given_up = !doubts.is_empty();
        let undecided = model.undecided_powers().first().map(|&row| undecided_power(model, row));
        let abandoned = plugin.abandoned.get().filter(|&bound| is_open(scip, &written, bound));
        doubts.extend(undecided.into_iter().chain(abandoned.map(next_to_pole)));
        let is_decided =
            findings.proof.is_some_and(|(search, bound)| search != "tree" && bound.is_infinite());
        if doubts.is_empty() && !is_decided {
            doubts.extend(second_opinion::doubt(plugin, &written));
        }
        let out_of_reach = beyond_infinity(plugin, model);
        let is_objective_limited = out_of_reach.is_some();
        doubts.extend(out_of_reach.filter(|_| doubts.is_empty()));
        let mut is_bound_doubted = doubts.len() > usize::from(has_given_up);

        let best = scip.has_begun_solving().then(|| written.best(scip)).flatten();
        let violation = best.as_ref().map(|(point, _)| model.violation(point, units));
        let refuted = violation.filter(|found| !found.is_within(scip.feasibility_tolerance()));
        if let Some((flaw, amount)) = refuted.and_then(|found| Some((found.flaw?, found.amount))) {
            let by = if amount.is_finite() { format!(" by {amount:.1e}") } else { String::new() };
            doubts.push(format!(
                "The best point {}{by}, on the model as written.",
                model.describe(flaw)
            ));
        }
        let mut unheld = Vec::new();
        if let Some((point, _)) = best.filter(|_| !has_given_up) {
            // A search's own verdict is surer than what the point's size suggests.
            let judged = findings.judged.as_ref().filter(|judged| judged.0 == point);
            let found = judged.map_or_else(|| model.runaway(&point, units), |judged| judged.1);
            unheld.extend(findings.unheld.iter().filter(|&&j| judged.is_some() && point[j] != 0.0));
            is_bound_doubted |= found.is_some() && refuted.is_some();
            let brink = found.is_none().then(|| model.brink(&point, units)).flatten();
            is_bound_doubted |= brink.is_some();
            doubts.extend(found.map(|found| runaway(model, found, &point)));
            doubts.extend(brink.map(|(j, value)| at_brink(&model.variables[j].name, value)));
        }
        Self {
            violation: violation.map(|found| found.amount),
            is_solution_refuted: refuted.is_some(),
            doubts,
            unheld,
            is_bound_doubted,
            is_objective_limited,
            has_given_up,
            is_bound_proved: findings.doubt.as_ref().is_some_and(|doubt| doubt.spares_bound),
            search: if is_proved_in_logarithms(plugin) { "logspace" } else { "scip" },
        }
    }
}

fn is_proved_in_logarithms(plugin: &Plugin) -> bool {
    matches!(plugin.findings.borrow().proof, Some(("logspace", bound)) if is_final(plugin, bound))
}

/// SCIP takes a solution with an objective of 1e20 for a proof that the model is unbounded, or for
/// no solution. Continuous variables lead up to such a value, but integers can leap over it.
fn beyond_infinity(plugin: &Plugin, model: &Model) -> Option<String> {
    let scip = plugin.scip;
    if !scip.has_begun_solving() || !plugin.written().is_nonlinear {
        return None;
    }
    let is_called_unbounded = scip.is_unbounded();
    let may_have_leapt = || {
        let is_bounded = (model.sense() * scip.dual_bound()) > f64::NEG_INFINITY;
        is_bounded
            && model.variables.iter().any(|it| it.is_integer)
            && !is_proved_in_logarithms(plugin)
    };
    let least = (is_called_unbounded || may_have_leapt()).then(|| model.least_objective())??;
    (is_called_unbounded || least <= -SCIPS_INFINITY).then(|| {
        "The bounds limit the objective, but it may pass 1e20, which SCIP takes for infinite. Divide \
         it by a constant, take its logarithm, or narrow the bounds."
            .into()
    })
}

/// Whether a search's bound is the one that SCIP shows.
fn is_final(plugin: &Plugin, bound: f64) -> bool {
    let shown = plugin.sense() * plugin.scip.dual_bound();
    bound.is_infinite()
        || shown <= bound + 1e-9 * bound.abs()
        || shown >= plugin.cutoff() && bound >= shown - 1e-6 * shown.abs()
}

/// Whether a solution with the value `bound` would improve on the best by more than the gap limit.
fn is_open(scip: Scip, written: &Written, bound: f64) -> bool {
    let gap = scip.param("limits/gap").unwrap_or(0.0_f64).max(1e-5);
    scip.best_point().is_none_or(|(_, best)| {
        let size = best.abs().max(0.1 * written.units.objective.min(1.0));
        written.model.sense() * (best - bound) > gap * size
    })
}

fn next_to_pole(bound: f64) -> String {
    format!(
        "Points where a divisor or the argument of a logarithm is all but zero are undecided, and \
         might reach {bound:.6e}. Give it a bound away from zero."
    )
}

fn at_brink(name: &str, value: f64) -> String {
    format!(
        "An expression in {name} is {value:.1e} at the best point, and better points may lie beyond \
         the numbers that the search covers. Bound or scale it, or write a logarithm of a product as a sum."
    )
}

fn undecided_power(model: &Model, row: usize) -> String {
    format!(
        "The constraint {} has a variable exponent on a base that can be negative or a whole zero. \
         SCIP sees only positive bases there, so the other points are undecided.",
        model.rows[row].name
    )
}

fn runaway(model: &Model, Runaway { variable, is_growing }: Runaway, point: &[f64]) -> String {
    let (name, value) = (&model.variables[variable].name, point[variable]);
    let course = if is_growing { "grows without bound" } else { "runs into a pole" };
    format!(
        "The variable {name} {course} (it stopped at {value:.1e}): the model is unbounded, or its \
         optimum is not attained."
    )
}
