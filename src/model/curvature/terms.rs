//! Reads an unsimplified tree as a sum of products of powers, equal to it wherever it is defined.

use std::collections::BTreeMap;

use super::Analysis;
use crate::model::{Function, Interval, Node, is_integer};

/// A coefficient times powers of distinct nodes. A constant has no powers.
#[derive(Clone)]
pub struct Term {
    pub coefficient: f64,
    pub powers: Vec<(usize, f64)>,
}

/// The weights of variables, and the constant under the key [`CONSTANT`].
pub type Affine = BTreeMap<usize, f64>;
pub const CONSTANT: usize = usize::MAX;

impl Analysis<'_> {
    /// `None` once the steps are used up.
    pub(super) fn spend(&self, steps: usize) -> Option<()> {
        let left = self.steps_left.get().checked_sub(steps);
        self.steps_left.set(left.unwrap_or(0));
        left.map(drop)
    }

    /// The summands of a node, through nested sums and their multiples.
    pub(super) fn terms(&self, root: usize) -> Option<Vec<Term>> {
        let (mut found, mut open, mut constant) = (Vec::new(), vec![(1.0, root)], 0.0);
        while let Some((weight, node)) = open.pop() {
            let term = self.product(weight, vec![(node, 1.0)])?;
            match term.powers[..] {
                _ if term.coefficient == 0.0 => {}
                [] => constant += term.coefficient,
                [(base, 1.0)] => match &self.model.nodes[base] {
                    Node::Sum { constant: own, terms } => {
                        constant += term.coefficient * own;
                        open.extend(terms.iter().map(|&(w, child)| (term.coefficient * w, child)));
                    }
                    Node::Product { .. } | Node::Power { .. } => {
                        open.push((term.coefficient, base))
                    }
                    _ => found.push(term),
                },
                _ => found.push(term),
            }
        }
        found.extend((constant != 0.0).then(|| Term { coefficient: constant, powers: Vec::new() }));
        Some(found)
    }

    /// Multiplies out powers of products and of powers. That is valid for a whole exponent, and for
    /// any exponent where no part is negative.
    pub(super) fn product(
        &self,
        mut coefficient: f64,
        mut open: Vec<(usize, f64)>,
    ) -> Option<Term> {
        let mut powers = BTreeMap::new();
        while let Some((node, power)) = open.pop() {
            self.spend(1)?;
            let may_open = |weight: f64, parts: &[usize]| {
                is_integer(power)
                    || (weight > 0.0 && parts.iter().all(|&part| self.ranges[part].lower >= 0.0))
            };
            match self.model.nodes[node] {
                _ if self.ranges[node].width() == 0.0 => {
                    coefficient *= self.ranges[node].lower.powf(power);
                }
                Node::Product { coefficient: own, ref factors } if may_open(own, factors) => {
                    coefficient *= own.powf(power);
                    open.extend(factors.iter().map(|&factor| (factor, power)));
                }
                Node::Sum { constant: 0.0, ref terms }
                    if terms.len() == 1 && may_open(terms[0].0, &[terms[0].1]) =>
                {
                    coefficient *= terms[0].0.powf(power);
                    open.push((terms[0].1, power));
                }
                Node::Power { base, exponent } if may_open(1.0, &[base]) => {
                    open.push((base, power * exponent));
                }
                Node::Call(Function::SignedPower(exponent), base)
                    if self.sign(base) == Some(1.0) =>
                {
                    open.push((base, power * exponent));
                }
                _ => *powers.entry(node).or_insert(0.0) += power,
            }
        }
        let powers = powers.into_iter().filter(|power| power.1 != 0.0).collect();
        coefficient.is_finite().then_some(Term { coefficient, powers })
    }

    /// The variable of which the term is a multiple.
    pub(super) fn variable(&self, term: &Term) -> Option<usize> {
        let [(node, 1.0)] = term.powers[..] else { return None };
        (node < self.model.variables.len()).then_some(node)
    }

    pub(super) fn is_affine_term(&self, term: &Term) -> bool {
        term.powers.is_empty() || self.variable(term).is_some()
    }

    pub(super) fn affine(&self, node: usize) -> Option<Affine> {
        let mut affine = Affine::new();
        for term in self.terms(node)? {
            let key = if term.powers.is_empty() { CONSTANT } else { self.variable(&term)? };
            *affine.entry(key).or_default() += term.coefficient;
        }
        Some(affine)
    }

    /// The sign of a node that keeps it, zero aside.
    pub(super) fn sign(&self, node: usize) -> Option<f64> {
        let range = self.ranges[node];
        (!range.straddles_zero()).then_some(if range.lower < 0.0 { -1.0 } else { 1.0 })
    }

    pub(super) fn range(&self, term: &Term) -> Interval {
        let powers = term.powers.iter().map(|&(base, exponent)| self.ranges[base].power(exponent));
        powers.fold(Interval::point(term.coefficient), Interval::times)
    }

    /// The factor and the argument, if the node is exp(factor·argument).
    pub(super) fn exponential(&self, node: usize) -> Option<(f64, usize)> {
        match self.model.nodes[node] {
            Node::Call(Function::Exp, argument) => Some((1.0, argument)),
            Node::VariablePower { base, exponent } => {
                let base = self.ranges[base];
                (base.width() == 0.0 && base.lower > 0.0).then(|| (base.lower.ln(), exponent))
            }
            _ => None,
        }
    }

    /// Such a sum is never zero, though its range may reach there.
    pub(super) fn is_sum_of_exponentials(&self, node: usize) -> bool {
        let is_positive = |term: &Term| {
            term.coefficient > 0.0 && term.powers.iter().all(|p| self.exponential(p.0).is_some())
        };
        self.terms(node).is_some_and(|terms| !terms.is_empty() && terms.iter().all(is_positive))
    }
}
