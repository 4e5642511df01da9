//! Sums of monomials over numbered variables.

use super::Term;
use crate::model::power;

/// c·∏ xⱼ^aⱼ, as pairs (j, aⱼ) with distinct variables and exponents other than zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Monomial {
    pub coefficient: f64,
    pub powers: Vec<(usize, f64)>,
}

impl Monomial {
    pub fn constant(coefficient: f64) -> Self {
        Self { coefficient, powers: Vec::new() }
    }

    /// Multiplies by a power of a variable.
    pub fn multiply(&mut self, variable: usize, exponent: f64) {
        match self.powers.iter_mut().find(|(other, _)| *other == variable) {
            Some((_, sum)) => *sum += exponent,
            None => self.powers.push((variable, exponent)),
        }
        self.powers.retain(|&(_, exponent)| exponent != 0.0);
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.powers.iter().map(|&(variable, _)| variable)
    }

    pub fn degree(&self) -> f64 {
        self.powers.iter().map(|&(_, exponent)| exponent).sum()
    }

    pub fn is_affine(&self) -> bool {
        matches!(self.powers[..], [] | [(_, 1.0)])
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.coefficient * self.powers.iter().map(|&(j, a)| power(point[j], a)).product::<f64>()
    }

    pub fn to_term(&self) -> Term {
        Term { coefficient: self.coefficient, exponents: self.powers.iter().map(|p| p.1).collect() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signomial {
    pub monomials: Vec<Monomial>,
}

impl Signomial {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.monomials.iter().map(|monomial| monomial.value(point)).sum()
    }

    pub fn scale(mut self, factor: f64) -> Self {
        self.monomials.iter_mut().for_each(|monomial| monomial.coefficient *= factor);
        self
    }

    pub fn plus(mut self, constant: f64) -> Self {
        match self.monomials.iter_mut().find(|monomial| monomial.powers.is_empty()) {
            Some(monomial) => monomial.coefficient += constant,
            None => self.monomials.push(Monomial::constant(constant)),
        }
        self.monomials.retain(|monomial| monomial.coefficient != 0.0);
        self
    }

    pub fn multiply(&mut self, variable: usize, exponent: f64) {
        self.monomials.iter_mut().for_each(|monomial| monomial.multiply(variable, exponent));
    }

    /// The distinct variables, in ascending order.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables: Vec<_> = self.monomials.iter().flat_map(Monomial::variables).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Numbers the variables from zero, and returns their former numbers.
    pub fn renumber(&mut self) -> Vec<usize> {
        let variables = self.variables();
        for (variable, _) in self.monomials.iter_mut().flat_map(|monomial| &mut monomial.powers) {
            *variable = variables.partition_point(|other| other < variable);
        }
        variables
    }

    /// Each variable that occurs with a negative exponent, with the lowest of them.
    pub fn denominators(&self) -> Vec<(usize, f64)> {
        let powers = self.monomials.iter().flat_map(|monomial| &monomial.powers);
        let mut negative: Vec<_> =
            powers.copied().filter(|&(_, exponent)| exponent < 0.0).collect();
        negative.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        negative.dedup_by_key(|&mut (variable, _)| variable);
        negative
    }
}
