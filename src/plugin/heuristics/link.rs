//! Ties a [`Program`] to SCIP's presolved problem, so that its points reach SCIP and its NLP solver.

use scip_wrapper::plugin::{Author, Point, Var};
use scip_wrapper::{Result, Scip};

use super::{dive, is_allowed, local_search};
use crate::model::Interval;
use crate::plugin::instance::Plugin;
use crate::spatial::Program;

pub struct Link {
    pub scip: Scip,
    /// SCIP's variable for each of the program's first ones.
    pub vars: Vec<Var>,
    /// The variables of local solves, and their numbers; empty if those are turned off.
    local_vars: (Vec<Var>, Vec<usize>),
    is_integral: Vec<bool>,
}

impl Link {
    pub fn new(plugin: &Plugin, program: &Program, vars: Vec<Var>) -> Self {
        let scip = plugin.scip;
        let numbers: rustc_hash::FxHashMap<Var, usize> = vars.iter().copied().zip(0..).collect();
        let local =
            scip.nlp_vars().filter(|_| is_allowed(plugin, "localsearch")).unwrap_or_default();
        let local_numbers: Option<_> = local.iter().map(|var| numbers.get(var).copied()).collect();
        let local_vars = local_numbers.map(|numbers| (local, numbers)).unwrap_or_default();
        Self { scip, vars, local_vars, is_integral: program.is_integral.clone() }
    }

    pub fn values(&self, point: Point) -> Vec<f64> {
        self.scip.values(point, &self.vars)
    }

    /// Returns whether SCIP kept the point.
    pub fn offer(&self, point: &[f64], author: Author) -> Result<bool> {
        let inside = |(&var, &x)| Interval::from(self.scip.global_bounds(var)).clamp(x);
        let point: Vec<f64> = self.vars.iter().zip(point).map(inside).collect();
        self.scip.offer(&self.vars, &point, author)
    }

    /// Solves from a point, with the integers fixed and what `within` fixes. Returns the work.
    pub fn solve_locally(&self, point: &[f64], within: &[Interval], author: Author) -> Result<f64> {
        let (scip, (vars, numbers)) = (self.scip, &self.local_vars);
        if vars.is_empty() {
            return Ok(0.0);
        }
        let (mut bounds, mut start) = (Vec::new(), Vec::new());
        for (&var, &j) in vars.iter().zip(numbers) {
            let free = Interval::from(scip.global_bounds(var));
            let x = free.clamp(Interval::new(-1e15, 1e15).clamp(point[j]));
            let is_fixed = var.is_relaxation_only()
                || self.is_integral[j]
                || within
                    .get(j)
                    .is_some_and(|it| it.width() <= 10.0 * scip.feasibility_tolerance());
            bounds.push(if is_fixed { (x, x) } else { free.into() });
            start.push(x);
        }
        Ok(local_search::solve(scip, vars, dive::local_solve(scip, bounds, start), author)?.0)
    }
}
