//! What the nodes of one case share.

use crate::logspace::affine::Affine;
use crate::logspace::effort::Effort;
use crate::logspace::local::Aim;
use crate::logspace::program::Program;
use crate::logspace::relaxation::Relaxation;
use crate::logspace::{local, ray};

pub struct Tree {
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

impl Tree {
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
