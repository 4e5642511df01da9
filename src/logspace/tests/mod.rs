//! The whole search against oracles that know nothing of it.
//!
//! `ESPCUTS_PROGRAMS` sets how many random programs of each kind there are.

mod catalogues;
mod functions;
mod sampled;
mod written;

use std::rc::Rc;
use std::sync::Arc;

use super::{Plan, Points, Tree};
use crate::model::{Model, Units};
use crate::search::testing::Keeper;
use crate::search::{Ending, Referee, Search, Settings};

fn keeper_of(model: &Model) -> Keeper<'_> {
    let units = Units::of(model);
    Keeper::judging(move |point| {
        let is_finite = point.iter().all(|x| x.abs() < 1e20);
        let is_solution = is_finite && model.violation(point, &units).amount <= 1e-6;
        is_solution.then(|| model.sense() * model.objective(point))
    })
}

/// A search that has the last word on a signomial program.
fn search(model: &Model, points: Points, other_threads: usize) -> Option<Search<Tree>> {
    let mut plan = Plan::of(model, &Units::of(model))?;
    plan.is_beyond_scip = plan.form.is_exact;
    let tree = Tree::new(Arc::new(model.clone()), Rc::new(plan), points);
    Some(Search::new(tree, Settings { other_threads, is_sabotaged: false }))
}

fn solve(model: &Model, keeper: &Keeper) -> Ending {
    search(model, Points::default(), 0).expect("the model is taken").run(keeper, u64::MAX)
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ESPCUTS_PROGRAMS").map_or(100, |count| count.parse().unwrap())
}

/// Solves with an audit at `known`, and checks that no result contradicts that solution.
fn solve_and_check<'a>(
    seed: u64,
    model: &'a Model,
    known: Option<Vec<f64>>,
) -> Option<(Ending, Keeper<'a>)> {
    let keeper = keeper_of(model);
    keeper.gap.set([0.0, 1e-4][seed as usize % 2]);
    let ending = search(model, Points { audited: known.clone(), ..Points::default() }, 0)?
        .run(&keeper, u64::MAX);
    assert_eq!(keeper.audits.get().1, 0, "the audit fails on program {seed}");
    if let Some(value) = known.map(|point| model.objective(&point)) {
        let bound = if ending == Ending::Exhausted { keeper.cutoff() } else { keeper.bound() };
        assert!(
            bound <= value + 2e-6 * value.abs() + 1e-7,
            "program {seed}: {ending:?} at {bound}, above {value}"
        );
    }
    Some((ending, keeper))
}
