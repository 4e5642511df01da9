//! Follows the audited solution through the tree, so that each step can be checked at it.

use super::node::Outcome;
use super::tree::Tree;
use crate::logspace::program::REACH;
use crate::logspace::recognition::{Form, Signs};
use crate::signomial::Interval;

/// The solution meets the rows only so well, in logarithms, and may be so far outside a range.
const TOLERANCE: f64 = 1e-4;

/// The solution's position on each axis of a tree.
pub struct Witness(Vec<f64>);

impl Witness {
    /// `None` if the point of the form belongs to another case.
    pub fn of(form: &Form, tree: &Tree, point: &[f64]) -> Option<Self> {
        let (program, relaxation) = (&tree.program, &tree.relaxation);
        let is_gain = form.objective.value(point) < program.scale.offset;
        let has_signs =
            program.case.signs.iter().zip(point).all(|(signs, &x)| signs.has(Signs::of(x)));
        (has_signs && program.case.is_gain.is_none_or(|gains| gains == is_gain)).then(|| {
            let extended = relaxation.extend(&program.project(form, point, -REACH));
            Self(relaxation.axes.iter().map(|axis| axis.function.value(&extended)).collect())
        })
    }

    /// The least goal that an outcome leaves the solution, if that was in the node.
    pub fn claim(&self, before: &[Interval], outcome: &Outcome) -> Option<f64> {
        let holds = |ranges: &[Interval], margin: f64| {
            ranges
                .iter()
                .zip(&self.0)
                .all(|(range, &position)| range.widen(0.0, margin).contains(position))
        };
        let is_kept = outcome.children.iter().any(|child| holds(child, 2.0 * TOLERANCE));
        holds(before, TOLERANCE).then_some(if is_kept {
            outcome.bound.min(outcome.rest)
        } else {
            outcome.rest
        })
    }
}
