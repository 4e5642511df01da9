//! The log lift, which gives every aggregation of terms in §7.1 of the paper at once.
//!
//! New variables zⱼ = log xⱼ turn each monomial t = c·∏ xⱼ^aⱼ of positive variables into
//! a·z = log(t/c), and each xⱼ is such a monomial itself. The cuts are secant ≤ a·z ≤ tangent, with
//! the secant and the tangents of the logarithm over the bounds of t/c. They are valid because the
//! logarithm is concave. Monomials that share variables then constrain each other through z.

use std::collections::HashMap;

use super::{Block, Cut, Sample};
use crate::model::{Interval, ROUNDING};
use crate::signomial::{Graph, Monomial};

pub fn blocks(graph: &mut Graph) -> Vec<Block> {
    let positive = graph.monomials.iter().filter(|(_, monomial)| graph.is_positive(monomial));
    let (products, powers): (Vec<_>, Vec<_>) =
        positive.cloned().partition(|(_, m)| m.powers.len() > 1);
    let mut lift = Lift { graph, logarithms: HashMap::new(), blocks: Vec::new() };
    for (result, monomial) in &products {
        lift.link(*result, monomial);
    }
    for (result, monomial) in &powers {
        if monomial.variables().all(|variable| lift.logarithms.contains_key(&variable)) {
            lift.link(*result, monomial);
        }
    }
    lift.blocks
}

/// Adds logarithms to a graph, with the blocks that tie them to their variables.
struct Lift<'a> {
    graph: &'a mut Graph,
    logarithms: HashMap<usize, usize>,
    blocks: Vec<Block>,
}

impl<'a> Lift<'a> {
    /// The variable for the logarithm of a positive one.
    fn logarithm(&mut self, variable: usize) -> usize {
        if let Some(&known) = self.logarithms.get(&variable) {
            return known;
        }
        let (new, bounds) = (self.graph.bounds.len(), self.graph.bounds[variable]);
        self.graph
            .bounds
            .push(Interval::new(bounds.lower.ln(), bounds.upper.ln()).widen(1e-9, 1e-9));
        self.graph.logarithms.push(variable);
        self.logarithms.insert(variable, new);
        self.link(variable, &Monomial { coefficient: 1.0, powers: [(variable, 1.0)][..].into() });
        new
    }

    fn link(&mut self, result: usize, monomial: &Monomial) {
        let mut variables: Vec<_> = monomial.variables().map(|x| self.logarithm(x)).collect();
        variables.push(result);
        let term = monomial.to_term();
        let separate = move |sample: Sample| cut(term.coefficient, &term.exponents, sample);
        self.blocks.push(Block {
            variables,
            is_of_graph: false,
            separate: Box::new(separate),
            work: 200,
        });
    }
}

/// Cuts off a point (z, t) with a·z ≠ log(t/c).
fn cut(coefficient: f64, exponents: &[f64], sample: Sample) -> Option<Cut> {
    let t = exponents.len();
    let bounds = sample.bounds[t].scale(1.0 / coefficient).intersect(Interval::NONNEGATIVE);
    let value = bounds.clamp(sample.point[t] / coefficient);
    let linear: f64 = exponents.iter().zip(sample.point).map(|(a, z)| a * z).sum();
    let mut cut = Cut::empty(t + 1);
    // The cut is sign·(a·z − line(t/c)) ≤ 0, for a line through (anchor, log anchor).
    let (sign, anchor, slope) = if linear > value.ln() {
        let midway = if value > 0.0 { 0.5 * (linear + value.ln()) } else { linear };
        let anchor = bounds.clamp(midway.exp());
        (1.0, anchor, 1.0 / anchor)
    } else {
        cut.valid_on[t] = bounds.scale(coefficient);
        let has_secant = bounds.is_finite() && bounds.width() > 0.0;
        let slope = (bounds.width() / bounds.lower).ln_1p() / bounds.width();
        (-1.0, bounds.lower, if has_secant { slope } else { 0.0 })
    };
    cut.coefficients.iter_mut().zip(exponents).for_each(|(c, a)| *c = sign * a);
    cut.add_slope(t, -sign * slope / coefficient, anchor * coefficient);
    cut.add_constant(-sign * anchor.ln() - ROUNDING);
    cut.finite().filter(|_| anchor > 0.0)
}

#[cfg(test)]
mod tests;
