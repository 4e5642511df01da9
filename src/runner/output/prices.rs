//! The dual values of a solve, in the order and by the names of the user's file.

use scip_wrapper::Scip;

use crate::convex::{Effort, duals};
use crate::plugin::Written;
use crate::runner::input::internal;

/// The work, of about a nanosecond each, that a caller who has not asked for them waits at most.
pub const CHEAP: u64 = 1_000_000_000;

pub const NONE_FOUND: &str = "No dual values were found. The optimum may lie at a kink, or the model \
                              has special constraints, or the time ran out.";

/// What the objective gains for each unit that a side or a bound rises.
pub struct Prices {
    pub constraints: Vec<(String, f64)>,
    pub variables: Vec<(String, f64)>,
    /// The local optimum next to the solution, at which they hold.
    pub point: Vec<(String, f64)>,
}

pub fn find(
    scip: Scip,
    written: &Written,
    most_work: u64,
    should_stop: &dyn Fn() -> bool,
) -> Option<Prices> {
    let Written { model, units, vars, .. } = written;
    let (point, _) = written.best(scip).filter(|_| model.is_complete)?;
    let found = duals::at(model, units, &point, &Effort::new(&|_| should_stop()), most_work)?;
    let rows = model.rows.iter().zip(found.rows).filter(|(row, _)| internal::is_users_row(row));
    let mut order: Vec<usize> = (0..vars.len()).collect();
    order.retain(|&j| internal::is_users(&model.variables[j]));
    order.sort_by_key(|&j| vars[j].index());
    let named = |values: &[f64]| {
        order.iter().map(|&j| (model.variables[j].name.clone(), values[j] + 0.0)).collect()
    };
    Some(Prices {
        constraints: rows.map(|(row, value)| (row.name.clone(), value + 0.0)).collect(),
        variables: named(&found.variables),
        point: named(&found.point),
    })
}
