//! Explains an infeasible model by a few constraints that cannot hold together.
//!
//! Constraints are dropped in ever smaller groups, for as long as the rest is proved infeasible.
//! So the set is always one that a solve has proved, and time only decides how small it gets.
//! Where logarithms describe the model, their much cheaper solves propose the set.

mod trial;

use std::cell::Cell;

use crate::convex::Effort;
use crate::logspace::Strain;
use crate::model::{Model, Variable};
use crate::runner::input::internal;
use crate::runner::messages::words;
pub use trial::Trials;
use trial::{Depth, Finding, Method};

/// A larger set explains little, and is named only on request.
const MAX_NAMED: usize = 20;
/// While a set is that large and trials were undecided, they get this much more time, so often.
const PATIENCE: (f64, usize) = (4.0, 3);

pub(super) enum Explanation {
    /// A variable whose bounds hold no value.
    Bounds(String),
    Constraints(Vec<String>),
    /// A point meets the whole model.
    Feasible,
    /// Why none was found, although the user asked.
    Missing(&'static str),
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
            Self::Missing(cause) => format!("No conflict is named, as {cause}."),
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
    if let Some(variable) = model.variables.iter().find(|it| has_no_value(it)) {
        return Some(Explanation::Bounds(variable.name.clone()));
    }
    let is_thorough = trials.depth == Depth::Thorough;
    let missing = |cause| is_thorough.then_some(Explanation::Missing(cause));
    let mut kept: Vec<usize> = (0..model.rows.len()).collect();
    if !is_safeguarded || !model.is_complete || trials.depth == Depth::Cheap {
        match trials.run(model, &kept, Method::Usual, 1.0) {
            Finding::Infeasible => {}
            Finding::Feasible if model.is_complete && !is_safeguarded => {
                return Some(Explanation::Feasible);
            }
            _ if !model.is_complete => return missing("it may need a special constraint"),
            _ => return missing("the setting auto did not confirm the verdict in time"),
        }
    }
    if trials.depth == Depth::None {
        return None;
    }
    let is_guessed = follow_strain(model, trials, &mut kept);
    // A trial for each row of a large guess would take long, and drop little.
    let rounds = match is_guessed && kept.len() > MAX_NAMED {
        true => 0,
        false => 1 + if is_thorough { PATIENCE.1 } else { 0 },
    };
    for round in 0..rounds {
        let is_open = Cell::new(false);
        kept = shrink(kept, |rows| {
            let trial = || trials.run(model, rows, Method::Usual, PATIENCE.0.powi(round as i32));
            let finding = trials.has_time_to_shrink().then(trial)?;
            is_open.set(is_open.get() || finding == Finding::Undecided);
            Some(finding == Finding::Infeasible)
        });
        if kept.len() <= MAX_NAMED || !is_open.get() {
            break;
        }
    }
    kept.sort_unstable();
    let rows =
        kept.iter().map(|&row| &model.rows[row]).filter(|row| !internal::is_added(&row.name));
    let names: Vec<_> = rows.map(|row| internal::name_of(row).to_owned()).collect();
    if names.is_empty() || (names.len() > MAX_NAMED && !is_thorough) {
        return missing("it lies in the domain of an operator");
    }
    // Presolving is where SCIP's false proofs come from, so a search without it gets a say.
    match trials.run(model, &kept, Method::WithoutPresolving, 1.0) {
        Finding::Feasible => missing("a search without presolving refutes the one that was found"),
        _ => Some(Explanation::Constraints(names)),
    }
}

/// Puts the likely rows last, and tells whether a trial has confirmed a guess at the conflict.
fn follow_strain(model: &Model, trials: &Trials, kept: &mut Vec<usize>) -> bool {
    let must_stop = |_| !trials.has_time_to_shrink();
    let effort = Effort::new(&must_stop);
    let Some(strain) = trials.can_state(model).then(|| Strain::of(model, &effort)).flatten() else {
        return false;
    };
    *kept = strain.rows_by_load();
    let guess =
        shrink(kept.clone(), |rows| (!effort.poll()).then(|| strain.is_left_in(rows, &effort)));
    let is_proved = trials.run(model, &guess, Method::Usual, PATIENCE.0) == Finding::Infeasible;
    if is_proved {
        *kept = guess;
    }
    is_proved
}

fn has_no_value(Variable { bounds, is_integer, .. }: &Variable) -> bool {
    (if *is_integer { (bounds.lower - 1e-6).ceil() - 1e-6 } else { bounds.lower }) > bounds.upper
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
