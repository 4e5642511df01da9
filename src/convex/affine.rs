//! Affine functions of logarithms, and the logarithm of a sum of their exponentials.
//!
//! With z = log x, the monomial c·∏ xⱼ^aⱼ is exp(a·z + log c). A posynomial's logarithm is then
//! LSE = log Σ exp of affine functions, which is convex. For any weights w ≥ 0 that add up to one,
//! LSE(f) ≥ Σ wᵢ·(fᵢ − log wᵢ), by the inequality of the means. That is its tangent.

use smallvec::SmallVec;

use crate::model::Interval;
use crate::signomial::Monomial;
pub use crate::signomial::sparse::{Sparse, collect, scaled};

/// Equal for numbers that agree to eleven decimals, with rare exceptions.
pub fn fingerprint(number: f64) -> i64 {
    (number * 1e11).round() as i64
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Affine {
    pub constant: f64,
    pub terms: Sparse,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { constant, terms: Sparse::new() }
    }

    pub fn variable(variable: usize) -> Self {
        Self { constant: 0.0, terms: Sparse::from_slice(&[(variable, 1.0)]) }
    }

    /// The logarithm of a monomial's size.
    pub fn log_of(monomial: &Monomial) -> Self {
        Self { constant: monomial.coefficient.abs().ln(), terms: monomial.powers.clone() }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(j, a)| sum + a * point[j])
    }

    pub fn range(&self, bounds: &[Interval]) -> Interval {
        let terms = self.terms.iter().map(|&(j, a)| bounds[j].scale(a));
        terms.fold(Interval::point(self.constant), Interval::plus)
    }

    /// The size of the largest slope.
    pub fn steepest(&self) -> f64 {
        self.terms.iter().fold(0.0, |most, pair| most.max(pair.1.abs()))
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { constant: factor * self.constant, terms: collect(scaled(&self.terms, factor)) }
    }

    pub fn shifted(mut self, amount: f64) -> Self {
        self.constant += amount;
        self
    }

    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let terms = collect(scaled(&self.terms, 1.0).chain(scaled(&other.terms, factor)));
        Self { constant: self.constant + factor * other.constant, terms }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(-1.0, other)
    }

    /// Puts a function in the place of each variable that has one.
    pub fn substitute<'a>(&self, definition: impl Fn(usize) -> Option<&'a Self>) -> Self {
        let (mut constant, mut terms) = (self.constant, Vec::new());
        for &(j, a) in &self.terms {
            match definition(j) {
                Some(inner) => {
                    constant += a * inner.constant;
                    terms.extend(scaled(&inner.terms, a));
                }
                None => terms.push((j, a)),
            }
        }
        Self { constant, terms: collect(terms) }
    }

    /// Equal for functions that differ only in their constant.
    pub fn slope_key(&self) -> Vec<(usize, i64)> {
        self.terms.iter().map(|&(j, a)| (j, fingerprint(a))).collect()
    }
}

impl std::iter::Sum for Affine {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut constant = 0.0;
        let terms =
            collect(parts.inspect(|part| constant += part.constant).flat_map(|part| part.terms));
        Self { constant, terms }
    }
}

pub fn log_sum_exp(terms: &[Affine], point: &[f64]) -> f64 {
    if let [only] = terms {
        return only.value(point);
    }
    let values: SmallVec<[f64; 8]> = terms.iter().map(|term| term.value(point)).collect();
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + values.iter().map(|value| (value - largest).exp()).sum::<f64>().ln()
}

/// An affine function below LSE. Its weights are the terms' shares at a point, except that the part
/// `evenly` of one is spread over all. With none of that it touches at the point.
pub fn tangent(terms: &[Affine], point: &[f64], evenly: f64) -> Affine {
    // A term with no share at all could never come back.
    let (total, least) = (log_sum_exp(terms, point), evenly.max(1e-15) / terms.len() as f64);
    let share = |term: &Affine| least + (1.0 - evenly) * (term.value(point) - total).exp();
    let shares =
        || terms.iter().map(|term| (term, if terms.len() > 1 { share(term) } else { 1.0 }));
    Affine {
        constant: shares().map(|(term, share)| share * (term.constant - share.ln())).sum(),
        terms: collect(shares().flat_map(|(term, share)| scaled(&term.terms, share))),
    }
}

/// log(1 + eᵈ)
pub fn softplus(d: f64) -> f64 {
    d.max(0.0) + (-d.abs()).exp().ln_1p()
}
