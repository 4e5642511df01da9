//! Convex problems in logarithms: an affine cost over rows LSE ≤ 0, linear equations and a box.
//!
//! A solver proposes a point and multipliers: [`interior`] first, and Clarabel where that stalls.
//! Only [`certificate`] turns multipliers into a bound.

pub mod affine;
mod certificate;
mod conic;
pub mod duals;
mod effort;
mod factors;
mod interior;
mod iterate;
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
    pub warm: Option<Warm<'a>>,
    /// Whether the point must meet each row strictly, so that it needs no polish.
    pub is_inside: bool,
}

impl Options<'_> {
    pub const fn within(tolerance: f64) -> Self {
        Self { tolerance, enough: f64::INFINITY, anchor: None, warm: None, is_inside: false }
    }
}

/// The solution of a like problem with the same rows, from which a solve begins.
#[derive(Clone, Copy, Debug)]
pub struct Warm<'a> {
    pub point: &'a [f64],
    pub multipliers: &'a [f64],
    /// The sum of the products of multipliers and slacks at the start.
    pub gap: f64,
}

impl Warm<'_> {
    /// The gap to begin with, if the optimum may have changed by so much.
    pub fn gap_after(change: f64) -> f64 {
        (10.0 * change).clamp(1e-3, 10.0)
    }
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

impl Proposal {
    pub fn warm(&self, gap: f64) -> Warm<'_> {
        Warm { point: &self.point, multipliers: &self.multipliers, gap }
    }
}

/// At each solution, the cost is at least the bound plus each linear row's slack times its
/// multiplier. The bound is infinite if there is no solution.
#[derive(Clone, Debug)]
pub struct Proof {
    pub bound: f64,
    /// By variable: what else the cost gains for each unit of its distance from a bound, the lower
    /// one if this is positive.
    pub slopes: Vec<f64>,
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

    /// A point from the fast solver alone, which begins anew if a warm start fails.
    pub fn attempt(&self, options: Options, effort: &Effort) -> Proposal {
        let fits = |warm: &Warm| {
            warm.point.len() == self.bounds.len()
                && warm.multipliers.len() == self.term_count() + self.equations.len()
        };
        let (enough, warm) = (options.enough.min(self.ceiling()), options.warm.filter(fits));
        let options = Options { enough, warm, ..options };
        let first = interior::solve(self, options, effort);
        match first.status == Status::Failed && options.warm.is_some() && !effort.is_stopped() {
            true => interior::solve(self, Options { warm: None, ..options }, effort),
            false => first,
        }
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
    pub fn prove(&self, options: Options, effort: &Effort) -> Proof {
        let mut proof = self.try_to_prove(options, effort);
        if proof.proposal.status == Status::Failed && !effort.is_stopped() {
            let options = Options { enough: options.enough.min(self.ceiling()), ..options };
            let second =
                conic::solve(self, options, effort).map(|it| self.certify(it, options, effort));
            proof = second.filter(|second| second.bound > proof.bound).unwrap_or(proof);
        }
        proof
    }

    /// Such a bound from the fast solver alone. It is weak if that stalls.
    pub fn try_to_prove(&self, options: Options, effort: &Effort) -> Proof {
        let options = Options { enough: options.enough.min(self.ceiling()), ..options };
        self.certify(self.attempt(options, effort), options, effort)
    }

    fn certify(&self, proposal: Proposal, options: Options, effort: &Effort) -> Proof {
        let mut proof = certificate::certify(self, proposal, options, effort);
        if proof.bound >= self.ceiling() {
            proof.bound = f64::INFINITY;
        }
        proof
    }
}
