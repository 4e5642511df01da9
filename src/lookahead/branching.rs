//! Strong branching on continuous variables: each candidate's children are solved before choosing.
//!
//! A child's bound is valid because it is proved over a relaxation of the child. If a child has no
//! solution, the variable lies in the other one.

use super::{Infeasible, Relaxation};
use crate::signomial::Interval;

/// Lets one child's gain count when the other has none.
const GAIN_FLOOR: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub variable: usize,
    /// The variable's domain in the child below and in the child above.
    pub children: [Interval; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    /// An index into the candidates.
    pub candidate: usize,
    /// A lower bound on the objective in each child; infinite if it has no solution.
    pub bounds: [f64; 2],
    /// The children's mean share of the gap to the cutoff that their bounds close.
    pub gain: f64,
}

/// Tries the candidates in order until the simplex is exhausted. `cutoff` is the objective
/// value at which a child is pruned.
pub fn choose(
    relaxation: &mut Relaxation,
    candidates: &[Candidate],
    cutoff: f64,
) -> Result<Option<Choice>, Infeasible> {
    relaxation.renew()?;
    let base = relaxation.objective_bound()?;
    if !base.is_finite() {
        return Ok(None);
    }
    let scale = if cutoff.is_finite() { (cutoff - base).max(1e-9) } else { base.abs().max(1.0) };
    let mut best: Option<(f64, Choice)> = None;
    for (index, candidate) in candidates.iter().enumerate() {
        let bounds = candidate
            .children
            .map(|domain| base.max(probe(relaxation, candidate.variable, domain)));
        if bounds == [f64::INFINITY; 2] {
            return Err(Infeasible);
        }
        let gains = bounds.map(|bound| ((bound - base) / scale).min(1.0));

        let score = (gains[0] + GAIN_FLOOR) * (gains[1] + GAIN_FLOOR);
        if best.is_none_or(|(highest, _)| score > highest) {
            let gain = 0.5 * (gains[0] + gains[1]);
            best = Some((score, Choice { candidate: index, bounds, gain }));
        }
        if relaxation.simplex.is_exhausted() {
            break;
        }
    }
    Ok(best.map(|(_, choice)| choice))
}

fn probe(parent: &mut Relaxation, variable: usize, domain: Interval) -> f64 {
    let mut child = parent.clone();
    let bound = child
        .restrict(variable, domain)
        .and_then(|()| child.renew())
        .and_then(|()| child.objective_bound());
    parent.simplex.work = child.simplex.work + parent.simplex.size();
    bound.unwrap_or(f64::INFINITY)
}
