//! Signomials: sums of monomials c·∏ xⱼ^aⱼ, with like terms added up.

use crate::convex::affine::{Sparse, add_or_cancel, collect, scaled};
use crate::model::power;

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
        let position = self.powers.binary_search_by_key(&variable, |power| power.0).ok()?;
        Some(self.powers[position].1)
    }

    pub fn times(&self, other: &Self) -> Self {
        let powers = collect(self.powers.iter().chain(&other.powers).copied());
        Self { coefficient: self.coefficient * other.coefficient, powers }
    }

    pub fn to_the(&self, exponent: f64) -> Self {
        let powers = collect(scaled(&self.powers, exponent));
        Self { coefficient: self.coefficient.powf(exponent), powers }
    }
}

/// The terms are sorted by their powers, so a constant comes first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    pub terms: Vec<Monomial>,
}

impl FromIterator<Monomial> for Sum {
    fn from_iter<I: IntoIterator<Item = Monomial>>(terms: I) -> Self {
        let mut terms: Vec<Monomial> = terms.into_iter().collect();
        terms.sort_by(|a, b| {
            let bits = |&(j, exponent): &(usize, f64)| (j, exponent.to_bits());
            a.powers.iter().map(bits).cmp(b.powers.iter().map(bits))
        });
        terms.dedup_by(|next, kept| {
            if next.powers == kept.powers {
                kept.coefficient = add_or_cancel(kept.coefficient, next.coefficient);
            }
            next.powers == kept.powers
        });
        terms.retain(|term| term.coefficient != 0.0);
        Self { terms }
    }
}

impl Sum {
    pub fn constant(coefficient: f64) -> Self {
        Self::from_iter([Monomial { coefficient, powers: Sparse::new() }])
    }

    pub fn variable(variable: usize) -> Self {
        let powers = Sparse::from_slice(&[(variable, 1.0)]);
        Self { terms: vec![Monomial { coefficient: 1.0, powers }] }
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.terms.iter().all(|term| term.powers.is_empty()).then(|| self.constant_part())
    }

    pub fn constant_part(&self) -> f64 {
        self.terms.first().filter(|term| term.powers.is_empty()).map_or(0.0, |t| t.coefficient)
    }

    pub fn without_constant(&self) -> Self {
        self.terms.iter().filter(|term| !term.powers.is_empty()).cloned().collect()
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|term| term.value(point)).sum()
    }

    /// The sum of the terms' absolute values.
    pub fn size(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|term| term.value(point).abs()).sum()
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().flat_map(|term| term.powers.iter().map(|power| power.0))
    }

    pub fn weighted(&self, weight: f64) -> impl Iterator<Item = Monomial> + '_ {
        let weigh = move |term: &Monomial| Monomial {
            coefficient: weight * term.coefficient,
            powers: term.powers.clone(),
        };
        self.terms.iter().map(weigh)
    }

    pub fn plus(&self, weight: f64, other: &Self) -> Self {
        self.weighted(1.0).chain(other.weighted(weight)).collect()
    }

    /// `None` if a coefficient leaves the range of numbers.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let terms = self.terms.iter().flat_map(|a| other.terms.iter().map(|b| a.times(b)));
        terms.map(|term| term.coefficient.is_normal().then_some(term)).collect()
    }
}
