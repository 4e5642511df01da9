//! A monomial over numbered variables.

use super::Term;
use super::sparse::{Sparse, collect, scaled};
use crate::model::power;

/// c·∏ xⱼ^aⱼ, as pairs (j, aⱼ) with distinct variables and exponents other than zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Monomial {
    pub coefficient: f64,
    pub powers: Sparse,
}

impl Monomial {
    pub fn value(&self, point: &[f64]) -> f64 {
        let factors = || self.powers.iter().map(|&(j, a)| (point[j], a));
        let product = factors().fold(self.coefficient, |product, (x, a)| product * power(x, a));
        if product.is_normal() || factors().any(|(x, _)| x <= 0.0) {
            return product;
        }
        // A partial product left the range of numbers.
        let log = factors().fold(self.coefficient.abs().ln(), |sum, (x, a)| sum + a * x.ln());
        log.exp().copysign(self.coefficient)
    }

    pub fn is_linear(&self) -> bool {
        matches!(self.powers[..], [] | [(_, 1.0)])
    }

    /// Linear ones included.
    pub fn is_quadratic(&self) -> bool {
        matches!(self.powers[..], [] | [(_, 1.0 | 2.0)] | [(_, 1.0), (_, 1.0)])
    }

    pub fn exponent_of(&self, variable: usize) -> Option<f64> {
        self.powers.iter().find(|power| power.0 == variable).map(|power| power.1)
    }

    pub fn times(&self, other: &Self) -> Self {
        let powers = collect(self.powers.iter().chain(&other.powers).copied());
        Self { coefficient: self.coefficient * other.coefficient, powers }
    }

    pub fn to_the(&self, exponent: f64) -> Self {
        let powers = collect(scaled(&self.powers, exponent));
        Self { coefficient: self.coefficient.powf(exponent), powers }
    }

    pub fn constant(coefficient: f64) -> Self {
        Self { coefficient, powers: Sparse::new() }
    }

    /// Multiplies by a power of a variable.
    pub fn multiply(&mut self, variable: usize, exponent: f64) {
        match self.powers.iter_mut().find(|(other, _)| *other == variable) {
            Some((_, sum)) => *sum += exponent,
            None => self.powers.push((variable, exponent)),
        }
        self.powers.retain(|power| power.1 != 0.0);
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.powers.iter().map(|&(variable, _)| variable)
    }

    pub fn degree(&self) -> f64 {
        self.powers.iter().map(|&(_, exponent)| exponent).sum()
    }

    pub fn to_term(&self) -> Term {
        Term { coefficient: self.coefficient, exponents: self.powers.iter().map(|p| p.1).collect() }
    }
}
