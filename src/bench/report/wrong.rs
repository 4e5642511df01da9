//! Finds answers that contradict known bounds or another run.
//!
//! A solution is evidence and a bound is a claim. So where one run's solution beats another's dual
//! bound, the bound is wrong, unless the reference rules that solution out.

use std::collections::HashMap;

use super::csv_input::Reference;
use super::results::{Bounds, Run, Sense};
use crate::bench::non_negative;

/// Both are relative to the larger of 1 and the value compared against.
#[derive(Clone, Copy, clap::Args)]
pub struct Tolerances {
    /// How far a dual bound may pass the reference's solution
    #[arg(long, default_value = "1e-4", value_name = "REL", value_parser = non_negative)]
    bound_tolerance: f64,
    /// How far a run's solution, feasible only within tolerances, may pass a dual bound
    #[arg(long, default_value = "1e-3", value_name = "REL", value_parser = non_negative)]
    solution_tolerance: f64,
}

pub fn mark(runs: &mut [Run], reference: Option<&Reference>, tolerances: Tolerances) {
    let mut by_model: HashMap<String, Vec<&mut Run>> = HashMap::new();
    for run in runs {
        by_model.entry(run.id.instance.to_lowercase()).or_default().push(run);
    }
    for (name, mut runs) in by_model {
        let known = reference.and_then(|all| all.get(&name)).copied().unwrap_or_default();
        let stated = runs.iter().find_map(|run| run.bounds.sense).or(known.sense);
        let tolerance = tolerances.solution_tolerance;
        match stated.or_else(|| runs.iter().find_map(|run| evident_sense(run.bounds, tolerance))) {
            Some(sense) => {
                for run in runs.iter_mut().filter(|run| run.wrong.is_none()) {
                    run.wrong = against_reference(run, known, sense, tolerances);
                }
                against_each_other(&mut runs, sense, tolerance);
            }
            // Without the sense, a disagreement does not tell which side is wrong.
            None => {
                let unmarked: Vec<Run> = runs.iter().map(|run| Run::clone(run)).collect();
                for sense in [Sense::Min, Sense::Max] {
                    let mut copies = unmarked.clone();
                    against_each_other(&mut Vec::from_iter(&mut copies), sense, tolerance);
                    for (run, copy) in runs.iter_mut().zip(copies) {
                        run.wrong = run.wrong.take().or(copy.wrong);
                    }
                }
            }
        }
    }
}

/// Whether `value` is worse than `other` by more than the tolerance.
fn is_worse(sense: Sense, value: f64, other: f64, tolerance: f64) -> bool {
    sense.sign() * (value - other) > tolerance * other.abs().max(1.0)
}

fn evident_sense(bounds: Bounds, tolerance: f64) -> Option<Sense> {
    let (primal, dual) = (bounds.primal?, bounds.dual?);
    [Sense::Min, Sense::Max].into_iter().find(|sense| is_worse(*sense, primal, dual, tolerance))
}

fn against_reference(run: &Run, known: Bounds, sense: Sense, limits: Tolerances) -> Option<String> {
    let solution = known.primal.and_then(|solution| {
        let claim = excludes(run, solution, sense, limits.bound_tolerance)?;
        Some(format!("{claim}, but the reference has the solution {solution}"))
    });
    solution.or_else(|| {
        let bound = known.dual?;
        let claim = match run.bounds.primal {
            _ if run.status == "unbounded" => "unbounded".to_owned(),
            Some(primal) if is_worse(sense, bound, primal, limits.solution_tolerance) => {
                format!("solution {primal}")
            }
            _ => return None,
        };
        Some(format!("{claim}, but the reference has the bound {bound}"))
    })
}

/// The claim of `run` that rules out a solution of this value, if it made one.
fn excludes(run: &Run, solution: f64, sense: Sense, tolerance: f64) -> Option<String> {
    match (run.status.as_str(), run.bounds.dual, run.bounds.primal) {
        ("infeasible", ..) => Some("infeasible".to_owned()),
        (_, Some(dual), _) if is_worse(sense, dual, solution, tolerance) => {
            Some(format!("dual bound {dual}"))
        }
        (_, None, Some(primal)) if run.solved && is_worse(sense, primal, solution, tolerance) => {
            Some(format!("optimum {primal}"))
        }
        _ => None,
    }
}

fn against_each_other(runs: &mut [&mut Run], sense: Sense, tolerance: f64) {
    let name = |run: &Run| format!("{} with seed {}", run.id.setting, run.id.seed);
    let trusted = || runs.iter().filter(|run| run.wrong.is_none());
    let best = trusted()
        .filter_map(|run| Some((run.bounds.primal?, run)))
        .min_by(|a, b| (sense.sign() * a.0).total_cmp(&(sense.sign() * b.0)))
        .map(|(solution, run)| (solution, name(run)));
    let Some((solution, finder)) = best else { return };
    for run in runs.iter_mut().filter(|run| run.wrong.is_none()) {
        let claim = excludes(run, solution, sense, tolerance);
        run.wrong =
            claim.map(|claim| format!("{claim}, but {finder} found the solution {solution}"));
    }
    let optimal = runs.iter().find(|run| run.wrong.is_none() && run.status == "optimal");
    if let Some(prover) = optimal.map(|run| name(run)) {
        for run in runs.iter_mut().filter(|run| run.wrong.is_none() && run.status == "unbounded") {
            run.wrong = Some(format!("unbounded, but {prover} proved an optimum"));
        }
    }
}
