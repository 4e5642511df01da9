//! Posynomial rows in log space: Σ θᵢ(aᵢ·z + log(cᵢ/θᵢ)) ≤ 0, with z = log x.
//!
//! A constraint in positive variables with a single negative monomial, divided by that monomial,
//! reads Σ cᵢ·exp(aᵢ·z) ≤ 1 with all cᵢ > 0. The cut is valid for any weights θ ≥ 0 with sum one,
//! because the weighted geometric mean of the numbers cᵢ·exp(aᵢ·z)/θᵢ is at most their weighted
//! arithmetic mean. It is tight where the weights are the monomials' shares of the sum.

use super::log_lift::Lift;
use super::{Block, Cut, Sample};
use crate::signomial::{Graph, Monomial, Signomial};

pub fn blocks(graph: &mut Graph) -> Vec<Block> {
    let rows = graph.inequalities().into_iter();
    let rows = rows.filter(|row| row.monomials.iter().all(|monomial| graph.is_positive(monomial)));
    let rows: Vec<Signomial> = rows.filter_map(at_most_one).collect();
    let mut lift = Lift::new(graph);
    for mut row in rows {
        let variables = row.renumber().into_iter().map(|x| lift.logarithm(x)).collect();
        lift.blocks.push(Block { variables, separate: Box::new(move |sample| cut(&row, sample)) });
    }
    lift.blocks
}

/// Rewrites `row ≤ 0` as `posynomial ≤ 1`, if it has that form and a product in it.
fn at_most_one(row: Signomial) -> Option<Signomial> {
    let has_product = row.monomials.iter().any(|monomial| monomial.powers.len() > 1);
    let (monomials, negative): (Vec<_>, Vec<_>) =
        row.monomials.into_iter().partition(|m| m.coefficient > 0.0);
    let [divisor] = &negative[..] else { return None };
    let mut posynomial = Signomial { monomials }.scale(-1.0 / divisor.coefficient);
    divisor
        .powers
        .iter()
        .for_each(|&(variable, exponent)| posynomial.multiply(variable, -exponent));
    (has_product && !posynomial.monomials.is_empty()).then_some(posynomial)
}

fn cut(posynomial: &Signomial, sample: Sample) -> Option<Cut> {
    let logarithm = |monomial: &Monomial| {
        let linear: f64 = monomial.powers.iter().map(|&(j, a)| a * sample.point[j]).sum();
        monomial.coefficient.ln() + linear
    };
    let largest = posynomial.monomials.iter().map(logarithm).fold(f64::NEG_INFINITY, f64::max);
    // Negligible monomials get no weight, which spares the LP their tiny coefficients.
    let size = |monomial| Some((logarithm(monomial) - largest).exp()).filter(|&size| size > 1e-6);
    let total: f64 = posynomial.monomials.iter().filter_map(size).sum();
    if largest + total.ln() <= 0.0 {
        return None;
    }
    let mut cut = Cut::empty(sample.point.len());
    for monomial in &posynomial.monomials {
        let Some(weight) = size(monomial).map(|size| size / total) else { continue };
        monomial.powers.iter().for_each(|&(j, a)| cut.coefficients[j] += weight * a);
        cut.add_constant(weight * (monomial.coefficient / weight).ln());
    }
    cut.finite()
}

#[cfg(test)]
mod tests;
