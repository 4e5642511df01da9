//! The whole search against oracles that know nothing of it.

mod sampled;
mod written;

use std::rc::Rc;
use std::sync::Arc;

use super::{Plan, Points, Tree};
use crate::model::{Model, Units};
use crate::search::testing::Keeper;
use crate::search::{Ending, Search, Settings};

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
