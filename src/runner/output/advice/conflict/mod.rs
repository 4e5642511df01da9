//! Explains an infeasible model by a few constraints that cannot hold together.
//!
//! Constraints are dropped in ever smaller groups, for as long as the rest is proved infeasible.
//! So the set is always one that a solve has proved, and time only decides how small it gets.

mod trial;

use crate::model::Model;
use crate::runner::input::internal;
use crate::runner::messages::words;
pub(super) use trial::Trials;
use trial::{Finding, Method};

/// A larger set explains nothing.
const MAX_NAMED: usize = 20;

pub(super) enum Explanation {
    /// A variable whose bounds hold no value.
    Bounds(String),
    Constraints(Vec<String>),
    /// A point meets the whole model.
    Feasible,
}

impl Explanation {
    pub fn sentence(&self) -> String {
        match self {
            Self::Bounds(name) => format!("The bounds of {name} leave it no value."),
            Self::Constraints(names) => format!(
                "Within the variables' bounds, {}: {}.",
                match names.len() {
                    1 => "this constraint cannot hold",
                    _ => "these constraints conflict",
                },
                words::list_up_to(names, MAX_NAMED)
            ),
            Self::Feasible => {
                "SCIP says infeasible, but the setting auto finds a point that meets \
                               the model as written."
                    .into()
            }
        }
    }
}

/// `is_safeguarded` tells whether the verdict came from the setting `auto`, as those of trials do.
pub(super) fn explain(model: &Model, trials: &Trials, is_safeguarded: bool) -> Option<Explanation> {
    if let Some(variable) = model.variables.iter().find(|it| it.bounds.lower > it.bounds.upper) {
        return Some(Explanation::Bounds(variable.name.clone()));
    }
    let all: Vec<usize> = (0..model.rows.len()).collect();
    match trials.run(model, &all, Method::Usual) {
        Finding::Infeasible => {}
        Finding::Feasible if model.is_complete && !is_safeguarded => {
            return Some(Explanation::Feasible);
        }
        _ => return None,
    }
    let is_infeasible = |rows: &[usize]| {
        let has_time = trials.has_time_to_shrink();
        has_time.then(|| trials.run(model, rows, Method::Usual) == Finding::Infeasible)
    };
    let kept = shrink(all, is_infeasible);
    let rows =
        kept.iter().map(|&row| &model.rows[row]).filter(|row| !internal::is_added(&row.name));
    let names: Vec<_> = rows.map(|row| internal::name_of(row).to_owned()).collect();
    // Presolving is where SCIP's false proofs come from, so a search without it gets a say.
    let holds = (1..=MAX_NAMED).contains(&names.len())
        && trials.run(model, &kept, Method::WithoutPresolving) != Finding::Feasible;
    holds.then_some(Explanation::Constraints(names))
}

/// A part of `kept` for which `is_proved` holds, as it does for the whole. `None` ends the search.
fn shrink(mut kept: Vec<usize>, is_proved: impl Fn(&[usize]) -> Option<bool>) -> Vec<usize> {
    let mut group = kept.len();
    while group > 1 {
        group = group.min(kept.len()).div_ceil(2);
        let mut start = 0;
        while start < kept.len() && group < kept.len() {
            let rest = [&kept[..start], &kept[kept.len().min(start + group)..]].concat();
            match is_proved(&rest) {
                Some(true) => kept = rest,
                Some(false) => start += group,
                None => return kept,
            }
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn shrinking_finds_a_planted_conflict_and_never_loses_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let size = random.usize(1..1000);
            let count = random.usize(1..5);
            let mut planted = random.choose_multiple(0..size, count);
            planted.sort_unstable();
            let conflicts = |rows: &[usize]| planted.iter().all(|row| rows.contains(row));
            let within = |budget: usize| {
                let calls = Cell::new(0);
                let has_time = || calls.replace(calls.get() + 1) < budget;
                shrink((0..size).collect(), |rows| has_time().then(|| conflicts(rows)))
            };
            assert_eq!(within(25 * planted.len()), planted);
            assert!(conflicts(&within(random.usize(..20))));
        }
    }
}
