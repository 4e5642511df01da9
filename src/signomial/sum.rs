//! Signomials: sums of monomials.

use super::Monomial;
use super::sparse::{Sparse, add_or_cancel};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signomial {
    pub terms: Vec<Monomial>,
}

/// Adds like terms up, where their powers are sorted. The terms come out sorted too.
impl FromIterator<Monomial> for Signomial {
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

impl From<Monomial> for Signomial {
    fn from(term: Monomial) -> Self {
        Self { terms: vec![term] }
    }
}

impl Signomial {
    pub fn constant(coefficient: f64) -> Self {
        Self::from_iter([Monomial::constant(coefficient)])
    }

    pub fn variable(variable: usize) -> Self {
        let powers = Sparse::from_slice(&[(variable, 1.0)]);
        Self { terms: vec![Monomial { coefficient: 1.0, powers }] }
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.terms.iter().all(|term| term.powers.is_empty()).then(|| self.constant_part())
    }

    pub fn constant_part(&self) -> f64 {
        self.terms.iter().find(|term| term.powers.is_empty()).map_or(0.0, |t| t.coefficient)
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

    /// Each as often as it occurs.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.terms.iter().flat_map(Monomial::variables)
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

    pub fn scale(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|monomial| monomial.coefficient *= factor);
        self
    }

    pub fn shifted(mut self, constant: f64) -> Self {
        match self.terms.iter_mut().find(|monomial| monomial.powers.is_empty()) {
            Some(monomial) => monomial.coefficient += constant,
            None => self.terms.push(Monomial::constant(constant)),
        }
        self.terms.retain(|monomial| monomial.coefficient != 0.0);
        self
    }

    pub fn multiply(&mut self, variable: usize, exponent: f64) {
        self.terms.iter_mut().for_each(|monomial| monomial.multiply(variable, exponent));
    }

    /// In ascending order.
    pub fn distinct_variables(&self) -> Vec<usize> {
        let mut variables: Vec<_> = self.variables().collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Numbers the variables from zero, and returns their former numbers.
    pub fn renumber(&mut self) -> Vec<usize> {
        let variables = self.distinct_variables();
        for (variable, _) in self.terms.iter_mut().flat_map(|monomial| &mut monomial.powers) {
            *variable = variables.partition_point(|other| other < variable);
        }
        variables
    }

    /// Each variable that occurs with a negative exponent, with the lowest of them.
    pub fn denominators(&self) -> Vec<(usize, f64)> {
        let powers = self.terms.iter().flat_map(|monomial| &monomial.powers);
        let mut negative: Vec<_> =
            powers.copied().filter(|&(_, exponent)| exponent < 0.0).collect();
        negative.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        negative.dedup_by_key(|&mut (variable, _)| variable);
        negative
    }
}
