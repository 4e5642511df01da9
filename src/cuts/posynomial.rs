//! Posynomial rows in log space: Σ θᵢ(aᵢ·z + log(cᵢ/θᵢ)) ≤ 0, with z = log x.
//!
//! A constraint in positive variables with a single negative monomial, divided by that monomial,
//! reads Σ cᵢ·exp(aᵢ·z) ≤ 1 with all cᵢ > 0. The cut is valid for any weights θ ≥ 0 with sum one,
//! because the weighted geometric mean of the numbers cᵢ·exp(aᵢ·z)/θᵢ is at most their weighted
//! arithmetic mean. It is tight where the weights are the monomials' shares of the sum.

use rustc_hash::FxHashSet;

use super::log_lift::Lift;
use super::{Block, Cut, Sample};
use crate::signomial::{Graph, Monomial, Signomial};

pub fn blocks(graph: &mut Graph) -> Vec<Block> {
    let all = graph.inequalities();
    let count = all.len();
    // A factor that stands for a sum or another function hides what is not convex.
    let derived: FxHashSet<usize> =
        graph.operations.iter().map(|operation| operation.result).collect();
    let is_plain =
        |m: &Monomial| graph.is_positive(m) && !m.variables().any(|j| derived.contains(&j));
    let positive = all.into_iter().filter(|row| row.terms.iter().all(is_plain));
    let rows: Vec<Signomial> = positive.filter_map(at_most_one).collect();
    // A few such rows in another kind of model only burden the LP.
    if 3 * rows.len() < 2 * count {
        return Vec::new();
    }
    let mut lift = Lift::new(graph);
    for mut row in rows {
        let variables = row.renumber().into_iter().map(|x| lift.logarithm(x)).collect();
        let work = 100 * row.terms.len() as u64;
        lift.blocks.push(Block {
            variables,
            is_of_graph: false,
            separate: Box::new(move |sample| cut(&row, sample)),
            work,
        });
    }
    lift.blocks
}

/// Rewrites `row ≤ 0` as `posynomial ≤ 1`, if it has that form.
fn at_most_one(row: Signomial) -> Option<Signomial> {
    let (monomials, negative): (Vec<_>, Vec<_>) =
        row.terms.into_iter().partition(|m| m.coefficient > 0.0);
    let [divisor] = &negative[..] else { return None };
    let mut posynomial = Signomial { terms: monomials }.scale(-1.0 / divisor.coefficient);
    divisor
        .powers
        .iter()
        .for_each(|&(variable, exponent)| posynomial.multiply(variable, -exponent));
    (!posynomial.terms.is_empty()).then_some(posynomial)
}

fn cut(posynomial: &Signomial, sample: Sample) -> Option<Cut> {
    let logarithm = |monomial: &Monomial| {
        let linear: f64 = monomial.powers.iter().map(|&(j, a)| a * sample.point[j]).sum();
        monomial.coefficient.ln() + linear
    };
    let largest = posynomial.terms.iter().map(logarithm).fold(f64::NEG_INFINITY, f64::max);
    // Negligible monomials get no weight, which spares the LP their tiny coefficients.
    let size = |monomial| Some((logarithm(monomial) - largest).exp()).filter(|&size| size > 1e-6);
    let total: f64 = posynomial.terms.iter().filter_map(size).sum();
    if largest + total.ln() <= 0.0 {
        return None;
    }
    let mut cut = Cut::empty(sample.point.len());
    for monomial in &posynomial.terms {
        let Some(weight) = size(monomial).map(|size| size / total) else { continue };
        monomial.powers.iter().for_each(|&(j, a)| cut.coefficients[j] += weight * a);
        cut.add_constant(weight * (monomial.coefficient / weight).ln());
    }
    cut.finite()
}

#[cfg(test)]
mod tests;
