//! A model that is convex in x is its own relaxation, so the root is its only node.

use std::sync::Arc;

use crate::convex::smooth::{self, Answer};
use crate::model::{Model, Units};
use crate::search::{Ending, Open, Relaxation, Situation, Split, Start};

/// A solution is optimal once the bound is within this share of its value, or within that share of
/// the objective's natural size if that is below one.
const OPTIMALITY: f64 = 1e-7;
const RESOLUTION: f64 = 1e-9;

pub struct Whole {
    model: Arc<Model>,
    units: Arc<Units>,
    /// The value of the audited solution.
    audited: Option<f64>,
}

impl Whole {
    /// The audited point is polished, as one that uses up a tolerance may beat every solution.
    pub fn new(model: Arc<Model>, units: &Units, audited: Option<Vec<f64>>) -> Self {
        let audited =
            audited.map(|point| model.sense() * model.objective(&model.polished(&point, units)));
        Self { model, units: Arc::new(units.clone()), audited }
    }
}

impl Relaxation for Whole {
    type Node = ();
    type Findings = Answer;

    fn roots(&mut self) -> Vec<((), f64)> {
        vec![((), f64::NEG_INFINITY)]
    }

    fn start(&mut self, _: &mut Open<()>, _: &Situation) -> Start<Answer> {
        let (model, units) = (self.model.clone(), self.units.clone());
        Start::Job(Arc::new(move |effort| smooth::solve(&model, &units, effort)))
    }

    fn finish(&mut self, _: Open<()>, answer: Answer, at: &Situation) -> Split<()> {
        if let Some(point) = answer.point {
            at.referee.offer(&point, None);
        }
        Split { children: Vec::new(), rest: answer.bound, nodes: 1, work: 0 }
    }

    fn give_up(&self, _: &Situation) -> Ending {
        Ending::Failed("The convex solve has not closed the gap.".into())
    }

    fn proving_bound(&self, value: f64, share: f64) -> f64 {
        let tolerance = (OPTIMALITY * value.abs()).max(RESOLUTION * self.units.objective.min(1.0));
        if value.is_finite() { value - share * tolerance } else { value }
    }

    fn bytes((): &()) -> usize {
        0
    }

    fn witnesses(&self, (): &()) -> Vec<(usize, f64)> {
        Vec::from_iter(self.audited.map(|value| (0, value)))
    }

    fn keeps(&self, (): &(), _: usize) -> bool {
        true
    }
}
