//! Makes the primal bound the objective, as written, at the solution that is shown.
//!
//! SCIP reports the variable that a reader put in the objective's place. That may have room in its
//! row, or lie on the good side of it by the feasibility tolerance.

use scip_wrapper::{Outcome, Scip, Status};

use super::report::Report;
use super::verdict::Verdict;
use crate::plugin::Written;
use crate::runner::input::internal;
use crate::runner::input::options::parameters::DEFAULT_GAP;
use crate::runner::input::point::completion::with_exact_stand_ins;
use crate::runner::messages::words;

/// Two sums of the same terms differ by about this share.
const ROUNDING: f64 = 1e-14;
/// SCIP's gap is zero between bounds that differ by no more than this.
const EPSILON: f64 = 1e-9;

pub fn restate(report: &mut Report, scip: Scip, written: &Written) {
    let Some(best) = &mut report.best else { return };
    let Some((found, _)) = written.best(scip) else { return };
    let model = &written.model;
    let point = with_exact_stand_ins(model, &written.units, &found);
    for (j, variable) in model.variables.iter().enumerate() {
        if internal::is_objective(variable) {
            let entry = (variable.name.as_bytes().to_owned(), found[j]);
            best.values.iter_mut().filter(|it| **it == entry).for_each(|it| it.1 = point[j]);
        }
    }
    let (value, claimed) = (model.objective(&point), report.outcome.primal_bound);
    if !value.is_finite() {
        return;
    }
    let is_same = (value - claimed).abs() <= ROUNDING * value.abs();
    best.objective = if is_same { claimed } else { value };
    // An unbounded model keeps its infinite bound.
    if !is_same && claimed.is_finite() {
        let tolerance = 10.0 * scip.feasibility_tolerance() * value.abs().max(1.0);
        let limit = scip.param("limits/gap").unwrap_or(0.0);
        let Report { outcome, verdict, warnings, .. } = report;
        warnings.extend(move_primal_bound(outcome, verdict, value, tolerance, limit));
    }
}

/// Returns a warning if the new value undoes what the search claims.
fn move_primal_bound(
    outcome: &mut Outcome,
    verdict: &mut Verdict,
    value: f64,
    tolerance: f64,
    gap_limit: f64,
) -> Option<String> {
    let sense = if outcome.maximize { -1.0 } else { 1.0 };
    let (claimed, old_gap) = (std::mem::replace(&mut outcome.primal_bound, value), outcome.gap);
    let is_ended = matches!(outcome.status, Status::Optimal | Status::GapLimit);
    let is_refuting =
        sense * (outcome.dual_bound - value) > tolerance.max(DEFAULT_GAP * value.abs());
    for bound in [&mut outcome.dual_bound, &mut outcome.root_dual_bound] {
        *bound = sense * (sense * *bound).min(sense * value);
    }
    outcome.gap = gap(outcome);
    let is_tolerated = (value - claimed).abs() <= tolerance;
    // Next to zero, a relative gap makes anything of a difference within the tolerance.
    if is_ended && is_tolerated && outcome.gap >= 1.0 {
        outcome.gap = old_gap;
    }
    verdict.is_gap_wide &= outcome.gap > DEFAULT_GAP;
    let is_reopened = is_ended && !is_tolerated && outcome.gap > gap_limit.max(DEFAULT_GAP);
    if !is_refuting && !is_reopened {
        return None;
    }
    verdict.is_unverified |= is_ended;
    verdict.is_bound_withheld |= is_refuting;
    verdict.apply(outcome);
    let [value, claimed] = [value, claimed].map(|it| words::number(it, 10));
    let but = if is_refuting { "which is beyond the dual bound" } else { "so the gap is open" };
    Some(format!("The search valued its best point at {claimed}. As written it is {value}, {but}."))
}

fn gap(&Outcome { primal_bound: primal, dual_bound: dual, .. }: &Outcome) -> f64 {
    match (primal - dual).abs() {
        ..=EPSILON => 0.0,
        _ if primal * dual <= 0.0 => f64::INFINITY,
        distance => distance / primal.abs().min(dual.abs()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_difference_beyond_the_tolerance_undoes_an_optimum() {
        const NONE: f64 = f64::INFINITY;
        for (claimed, value, dual, gap, is_unverified) in [
            (2.0, 2.000002, 2.0, 1e-6, false),
            (2.0, 1.999998, 1.999998, 0.0, false),
            (0.0, 1e-7, 0.0, 0.0, false),
            (2.0, 3.0, 2.0, 0.5, true),
            (2.0, 1.0, -NONE, NONE, true),
        ] {
            for sense in [1.0, -1.0] {
                let mut outcome = Outcome {
                    status: Status::Optimal,
                    status_text: String::new(),
                    maximize: sense < 0.0,
                    primal_bound: sense * claimed,
                    dual_bound: sense * claimed,
                    root_dual_bound: sense * claimed,
                    gap: 0.0,
                    nodes: 1,
                    solutions: 1,
                    seconds: 0.0,
                    reading_seconds: 0.0,
                };
                let mut verdict = Verdict::default();
                let warning =
                    move_primal_bound(&mut outcome, &mut verdict, sense * value, 1e-5, 0.0);
                let bounds = [outcome.primal_bound, outcome.dual_bound, outcome.root_dual_bound];
                assert_eq!(bounds, [value, dual, dual].map(|it| sense * it));
                assert!(outcome.gap == gap || (outcome.gap - gap).abs() < 1e-12, "{outcome:?}");
                assert_eq!([verdict.is_unverified, warning.is_some()], [is_unverified; 2]);
            }
        }
    }
}
