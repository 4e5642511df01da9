//! Convex problems in logarithms: an affine cost over rows LSE ≤ 0, linear equations and a box.
//!
//! A solver proposes a point and multipliers: [`interior`] first, and Clarabel where that stalls.
//! Only [`certificate`] turns multipliers into a bound.

pub mod affine;
mod certificate;
mod conic;
mod effort;
mod factors;
mod interior;
mod least_norm;
mod newton;
pub mod smooth;
#[cfg(test)]
mod tests;

use crate::model::Interval;
use affine::{Affine, Sparse};
pub use effort::Effort;
pub use least_norm::least_norm;
pub use newton::Layouts;

/// A factor of all terms of a row gets a variable of its own if it has more variables than this.
const MAX_COMMON_FACTOR: usize = 6;

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub cost: Affine,
    /// All are finite.
    pub bounds: Vec<Interval>,
    /// Where a solver begins. It need not be feasible.
    pub start: Vec<f64>,
    pub rows: Vec<Vec<Affine>>,
    pub equations: Vec<Affine>,
}

#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// By how much the cost may miss its least value.
    pub tolerance: f64,
    /// A solver may stop once the cost is known to be at least this.
    pub enough: f64,
    /// A point and a weight: half the squared distance to it, times the weight, joins the cost.
    pub anchor: Option<(&'a [f64], f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Solved,
    /// No point costs less than what is enough.
    CutOff,
    /// Stalled or stopped.
    Failed,
}

/// What a solver says, which proves nothing.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub status: Status,
    pub point: Vec<f64>,
    /// One for each term of each row, and then one for each equation.
    pub multipliers: Vec<f64>,
}

/// At each solution, the cost is at least the bound plus each linear row's slack times its
/// multiplier. The bound is infinite if there is no solution.
#[derive(Clone, Debug)]
pub struct Proof {
    pub bound: f64,
    pub proposal: Proposal,
}

impl Problem {
    pub fn add_variable(&mut self, bounds: Interval, start: f64) -> Affine {
        self.bounds.push(bounds);
        self.start.push(start);
        Affine::variable(self.bounds.len() - 1)
    }

    /// Adds LSE(left) ≤ right. A long factor that all terms share is set apart, to keep them short.
    pub fn add_row(&mut self, left: &[Affine], right: &Affine) {
        let mut terms: Vec<Affine> = left.iter().map(|term| term.minus(right)).collect();
        if let [first, others @ ..] = &terms[..]
            && !others.is_empty()
            && first.terms.len() > MAX_COMMON_FACTOR
        {
            let is_common = |pair: &&(usize, f64)| others.iter().all(|t| t.terms.contains(pair));
            let shared: Sparse = first.terms.iter().filter(is_common).copied().collect();
            if shared.len() > MAX_COMMON_FACTOR {
                let factor = Affine { constant: 0.0, terms: shared };
                let range = factor.range(&self.bounds).widen(0.0, 1.0);
                let excess = factor.minus(&self.add_variable(range, factor.value(&self.start)));
                terms.iter_mut().for_each(|term| *term = term.minus(&excess));
                self.rows.push(vec![excess]);
            }
        }
        self.rows.push(terms);
    }

    pub fn term_count(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    /// A cost that no point of the box reaches.
    fn ceiling(&self) -> f64 {
        self.cost.range(&self.bounds).upper + 1.0
    }

    /// A point from the fast solver alone.
    pub fn attempt(&self, options: Options, effort: &Effort) -> Proposal {
        interior::solve(
            self,
            Options { enough: options.enough.min(self.ceiling()), ..options },
            effort,
        )
    }

    /// A good point, with no proof.
    pub fn solve(&self, options: Options, effort: &Effort) -> Proposal {
        let first = self.attempt(options, effort);
        if first.status != Status::Failed || effort.is_stopped() {
            return first;
        }
        conic::solve(self, options, effort).filter(|p| p.status != Status::Failed).unwrap_or(first)
    }

    /// A bound on the cost that holds whatever the solvers do.
    pub fn prove(&self, tolerance: f64, enough: f64, effort: &Effort) -> Proof {
        let options = Options { tolerance, enough: enough.min(self.ceiling()), anchor: None };
        let certify = |proposal| certificate::certify(self, proposal, options, effort);
        let mut proof = certify(interior::solve(self, options, effort));
        if proof.proposal.status == Status::Failed
            && !effort.is_stopped()
            && let Some(second) = conic::solve(self, options, effort).map(certify)
            && second.bound > proof.bound
        {
            proof = second;
        }
        if proof.bound >= self.ceiling() {
            proof.bound = f64::INFINITY;
        }
        proof
    }
}
