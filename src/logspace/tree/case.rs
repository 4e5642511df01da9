//! What the nodes of one case share.

use std::sync::Arc;

use super::witness::Witness;
use crate::convex::Effort;
use crate::convex::affine::Affine;
use crate::logspace::local::Aim;
use crate::logspace::program::Program;
use crate::logspace::relaxation::Relaxation;
use crate::logspace::{local, ray};

/// A case that has been opened.
pub struct Opened {
    pub case: Arc<Case>,
    /// Its best solution and the goal there.
    pub best: Option<(Arc<[f64]>, f64)>,
    pub witness: Option<Witness>,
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
}

impl Case {
    pub fn new(program: Program) -> Self {
        Self { relaxation: Relaxation::of(&program), program }
    }

    pub fn search_from(&self, start: &[f64], aim: Aim, effort: &Effort) -> Option<Found> {
        let program = &self.program;
        let local::Solution { point, is_settled } = local::solve(program, start, aim, effort)?;
        let ray = ray::endless(program, &point, effort);
        let endless = ray.is_some().then(|| {
            let mut aimless = program.clone();
            (aimless.goal, aimless.scale.direction) = (Affine::default(), 0.0);
            local::solve(&aimless, &point, Aim { to_beat: f64::INFINITY, ..aim }, effort)
                .map_or(point.clone(), |found| found.point)
        });
        let ray = ray.or_else(|| ray::fading(program, &point, effort));
        Some(Found { goal: program.goal.value(&point), point, is_settled, ray, endless })
    }
}
