//! What the nodes of one case share.

use std::sync::Arc;

use super::witness::Witness;
use super::yields::Yields;
use crate::convex::Effort;
use crate::convex::affine::Affine;
use crate::logspace::local::Aim;
use crate::logspace::moderation::{Moderated, moderate};
use crate::logspace::program::Program;
use crate::logspace::relaxation::Relaxation;
use crate::logspace::{local, ray};

/// A case that has been opened.
pub struct Opened {
    pub case: Arc<Case>,
    /// Its best solution and the goal there.
    pub best: Option<(Arc<[f64]>, f64)>,
    pub witness: Option<Witness>,
    pub yields: Arc<Yields>,
    /// Whether its goal falls without end, which no node can bound.
    pub is_endless: bool,
}

pub struct Case {
    pub program: Program,
    pub relaxation: Relaxation,
}

/// A solution of a program.
pub struct Found {
    pub point: Vec<f64>,
    pub goal: f64,
    /// False if a further local solve would improve it.
    pub is_settled: bool,
    /// A direction in which it keeps improving.
    pub ray: Option<Vec<f64>>,
    /// If the goal falls without end along the ray: a solution of natural size.
    pub endless: Option<Vec<f64>>,
    /// A solution as good, in which the variables that nothing holds are less extreme.
    pub moderated: Option<Moderated>,
}

impl Case {
    pub fn new(program: Program) -> Self {
        Self { relaxation: Relaxation::of(&program), program }
    }

    pub fn search_from(&self, start: &[f64], aim: Aim, effort: &Effort) -> Option<Found> {
        let local::Solution { point, is_settled } =
            local::solve(&self.program, start, aim, effort)?;
        Some(self.examine(point, is_settled, aim, effort))
    }

    pub fn examine(&self, point: Vec<f64>, is_settled: bool, aim: Aim, effort: &Effort) -> Found {
        let (program, goal) = (&self.program, self.program.goal.value(&point));
        let ray = ray::endless(program, &point, effort);
        let endless = ray.is_some().then(|| {
            let mut aimless = program.clone();
            (aimless.goal, aimless.scale.direction) = (Affine::default(), 0.0);
            local::solve(&aimless, &point, Aim { to_beat: f64::INFINITY, ..aim }, effort)
                .map_or(point.clone(), |found| found.point)
        });
        let ray = ray.or_else(|| ray::fading(program, &point, effort));
        let is_worth_it = endless.is_none() && goal < aim.to_beat + 1e-5;
        let moderated = is_worth_it.then(|| moderate(program, &point, aim.loss, effort)).flatten();
        Found { goal, point, is_settled, ray, endless, moderated }
    }
}
