//! Fixes one integer variable after another, with the LP as a guide, to start a local solve.

use scip_wrapper::plugin::{Bounds, LocalOptimum, LocalSolve, Lp, Point, Probing, Var};
use scip_wrapper::{Result, Scip};

use crate::model::Interval;
use crate::plugin::problem::choices::hidden_integers;
use crate::plugin::problem::meter::local_work;
use crate::spatial::TOLERANCE_SHARE;

const MAX_ITERATIONS: i32 = 200;
const MAX_LP_ITERATIONS: i32 = 1000;

pub struct Dive {
    scip: Scip,
    pub vars: Vec<Var>,
    is_integral: Vec<bool>,
    point: Vec<f64>,
    /// A fractional part from which a value is rounded up. It varies, so that dives differ.
    threshold: f64,
    follows_lp: bool,
    pub steps: usize,
    pub local_work: f64,
}

impl Dive {
    pub fn new(scip: Scip, lp: &Lp, vars: Vec<Var>, attempt: u64) -> Self {
        let threshold = [0.5, 0.2, 0.7, 0.05][(attempt as usize / 2 + attempt as usize % 2) % 4];
        let hidden = hidden_integers(scip, lp);
        let is_integral =
            vars.iter().map(|var| var.is_integral() || hidden.contains(var)).collect();
        let mut dive = Self {
            scip,
            vars,
            is_integral,
            point: Vec::new(),
            threshold,
            follows_lp: true,
            steps: 0,
            local_work: 0.0,
        };
        dive.read_point();
        dive
    }

    fn read_point(&mut self) {
        self.point = self.vars.iter().map(|&var| self.scip.value(Point::LP, var)).collect();
    }

    fn bounds(&self, j: usize) -> Interval {
        self.scip.local_bounds(self.vars[j]).into()
    }

    /// The unfixed integer variable to round next: the largest fractional part comes first.
    pub fn next(&self) -> Option<usize> {
        let is_open = |&j: &usize| self.is_integral[j] && self.bounds(j).width() > 0.5;
        let part = |&j: &usize| match self.point[j] - (self.point[j] + 1e-6).floor() {
            part if part > 1e-5 => 1.0 + part,
            _ => f64::from(self.point[j] > self.bounds(j).lower + 0.5),
        };
        (0..self.vars.len()).filter(is_open).max_by(|a, b| part(a).total_cmp(&part(b)))
    }

    /// `None` if the dive runs into a dead end.
    pub fn round(&mut self, probing: &Probing) -> Result<Option<LocalSolve>> {
        while let Some(j) = self.next() {
            if !self.fix(probing, j)? {
                return Ok(None);
            }
        }
        Ok(Some(self.task()))
    }

    /// The same with local solves as the guide, each of which rounds a third of the fractions.
    /// They see what the LP's envelopes hide, such as that a unit cannot be both cheap and large.
    pub fn round_along_curves(&mut self, probing: &Probing) -> Result<Option<LocalSolve>> {
        self.follows_lp = false;
        while self.next().is_some() {
            let found = self.scip.solve_locally(&mut self.task())?;
            self.local_work += work_of(&found, &self.vars);
            let Some(point) = found.point else { return Ok(None) };
            self.point = point;
            let is_fractional = |&j: &usize| {
                self.is_integral[j] && (self.point[j] - self.point[j].round()).abs() > 1e-5
            };
            let count = (0..self.vars.len()).filter(is_fractional).count();
            for _ in 0..if count == 0 { usize::MAX } else { count.div_ceil(3) } {
                let Some(j) = self.next() else { break };
                if !self.fix(probing, j)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(self.task()))
    }

    /// Rounds a variable, or else rules that value out. False at a dead end.
    fn fix(&mut self, probing: &Probing, j: usize) -> Result<bool> {
        let (value, bounds) = (self.point[j], self.bounds(j));
        let target = bounds.clamp((value + 1.0 - self.threshold).floor());
        let others = match value < target || target == bounds.upper {
            true => Interval::at_most(target - 1.0),
            false => Interval::at_least(target + 1.0),
        };
        if !self.step(probing, j, Interval::point(target))? {
            probing.step_back()?;
            if !self.step(probing, j, others)? {
                return Ok(false);
            }
        }
        Ok(self.steps <= 4 * self.vars.len() && !self.scip.is_stopped())
    }

    fn step(&mut self, probing: &Probing, j: usize, domain: Interval) -> Result<bool> {
        self.steps += 1;
        if !probing.narrow(self.vars[j], domain.into())? {
            return Ok(false);
        }
        let is_outside = |j: usize| !self.bounds(j).widen(0.0, 1e-6).contains(self.point[j]);
        if self.follows_lp && (0..self.vars.len()).any(|j| self.is_integral[j] && is_outside(j)) {
            if !probing.solve_lp(MAX_LP_ITERATIONS)? {
                return Ok(false);
            }
            self.read_point();
        }
        Ok(true)
    }

    /// What is fixed here stays so. The rest is free of the node's bounds, which only guide the start.
    pub fn task(&self) -> LocalSolve {
        let start: Vec<f64> =
            (0..self.vars.len()).map(|j| self.bounds(j).clamp(self.point[j])).collect();
        let bounds = self.vars.iter().enumerate().map(|(j, &var)| {
            match var.is_relaxation_only() || self.bounds(j).width() <= 1e-8 {
                true => (start[j], start[j]),
                false => self.scip.global_bounds(var),
            }
        });
        local_solve(self.scip, bounds.collect(), start)
    }
}

pub fn work_of(found: &LocalOptimum, vars: &[Var]) -> f64 {
    let size = found.rows + vars.iter().filter(|var| !var.is_relaxation_only()).count() as u64;
    local_work(found.iterations + 2, size)
}

pub fn local_solve(scip: Scip, bounds: Vec<Bounds>, start: Vec<f64>) -> LocalSolve {
    let feasibility_tolerance = TOLERANCE_SHARE * scip.feasibility_tolerance();
    LocalSolve { bounds, start, feasibility_tolerance, iteration_limit: MAX_ITERATIONS }
}
