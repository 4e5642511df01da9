//! The dual values at a solution of any smooth model: what moving each side or bound is worth.
//!
//! A solution within the gap limit can be percents away from its optimum, and so would multipliers
//! be that are fitted there. So a primal-dual interior-point method first closes in on the local
//! optimum next to it, with the integer variables held. Where the multipliers are not unique, it
//! ends inside their range. Nothing is proved from them.

mod path;
mod scaled;
mod sizes;
#[cfg(test)]
mod tests;

use super::Effort;
use crate::model::{Model, Units};
use scaled::Scaled;

/// The worst miss of a condition of optimality that passes, relative to the objective's terms.
const TRUSTED: f64 = 1e-6;

/// The barrier weights to begin with. A wide path is surer to converge, and a narrow one to stay.
const FIRST_BARRIERS: [f64; 3] = [1e-4, 1e-2, 1e-7];

/// Derivatives of the optimal objective, in the model's own sense.
#[derive(Clone, Debug, PartialEq)]
pub struct Duals {
    /// By the side of each row that binds, and zero for the others.
    pub rows: Vec<f64>,
    /// The same for bounds, and for a fixed or integer variable by its value. It is not finite
    /// where a root of zero makes the slope infinite.
    pub variables: Vec<f64>,
    /// The local optimum at which they hold.
    pub point: Vec<f64>,
}

/// `None` at a kink, where no multipliers exist, and if that takes more than `most_work`.
pub fn at(
    model: &Model,
    units: &Units,
    solution: &[f64],
    effort: &Effort,
    most_work: u64,
) -> Option<Duals> {
    (path::least_work(model.nodes.len()) <= most_work).then_some(())?;
    let scaled = Scaled::new(model, units, solution)?;
    let follow = |&barrier: &f64| path::follow(&scaled, barrier, effort, most_work);
    let end = FIRST_BARRIERS.iter().filter_map(follow).find(|end| end.error <= TRUSTED)?;
    Some(scaled.duals(&end.values, &end.multipliers))
}
