//! Follows the audited solution through the tree, so that each node can be checked at it.

use crate::convex::Effort;
use crate::logspace::polish::polish;
use crate::logspace::program::{Program, REACH};
use crate::logspace::recognition::{Form, Signs};
use crate::logspace::relaxation::Relaxation;
use crate::model::Interval;

/// Bounds hold for points that meet the rows this well, in logarithms.
const FEASIBLE: f64 = 1e-10;
const MARGIN: f64 = 1e-7;

pub struct Witness {
    /// On each axis of the tree.
    positions: Vec<f64>,
    pub value: f64,
}

impl Witness {
    /// `None` if the point of the form belongs to another case. It is polished first, as a point
    /// that uses up a solver's tolerance may truly beat every exact solution.
    pub fn of(
        form: &Form,
        program: &Program,
        relaxation: &Relaxation,
        point: &[f64],
    ) -> Option<Self> {
        let is_gain = form.objective.value(point) < program.scale.offset;
        let has_signs =
            program.case.signs.iter().zip(point).all(|(signs, &x)| signs.has(Signs::of(x)));
        if !has_signs || program.case.is_gain.is_some_and(|gains| gains != is_gain) {
            return None;
        }
        let mut bounds = program.bounds.clone();
        let logs = program.project(form, point, -REACH);
        for (j, steps) in &program.discrete {
            bounds[*j] = Interval::point(steps.nearest(logs[*j]));
        }
        let logs = polish(program, &bounds, logs, &Effort::new(&|_| false));
        let extended = relaxation.extend(&logs);
        (program.violation(&logs) <= FEASIBLE).then(|| Self {
            positions: relaxation.axes.iter().map(|axis| axis.function.value(&extended)).collect(),
            value: program.scale.objective(program.goal.value(&logs)),
        })
    }

    pub fn is_surely_in(&self, ranges: &[Interval]) -> bool {
        self.is_within(ranges, FEASIBLE)
    }

    pub fn is_in(&self, ranges: &[Interval]) -> bool {
        self.is_within(ranges, MARGIN)
    }

    fn is_within(&self, ranges: &[Interval], margin: f64) -> bool {
        ranges.iter().zip(&self.positions).all(|(range, &at)| range.widen(0.0, margin).contains(at))
    }
}
