//! A signomial term t = c·∏ xⱼ^aⱼ.

use super::Small;
use crate::model::{Interval, power};

/// A term over its own coordinates: one for each factor, then one for t.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub coefficient: f64,
    pub exponents: Small<f64>,
}

/// One half of an equation t = f(x).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// f(x) ≤ t, which needs estimators from below.
    Below,
    /// t ≤ f(x).
    Above,
}

impl Side {
    /// The sign s for which the side reads s·f(x) ≤ s·t.
    pub fn sign(self) -> f64 {
        match self {
            Self::Below => 1.0,
            Self::Above => -1.0,
        }
    }

    /// The side that `t` violates, if it differs from `value`.
    pub fn violated(value: f64, t: f64) -> Self {
        if t < value { Self::Below } else { Self::Above }
    }
}

impl Term {
    /// The number of factors, which is also the coordinate of t.
    pub fn arity(&self) -> usize {
        self.exponents.len()
    }

    pub fn is_multilinear(&self) -> bool {
        self.exponents.iter().all(|&exponent| exponent == 1.0)
    }

    /// Whether the paper treats it: it is neither univariate nor multilinear.
    pub fn is_proper(&self) -> bool {
        self.arity() >= 2 && !self.is_multilinear()
    }

    pub fn is_long_product(&self) -> bool {
        self.is_multilinear() && self.arity() >= 3
    }

    /// Whether a model with this term has signomial structure.
    pub fn is_signomial(&self) -> bool {
        self.is_proper() || self.is_long_product()
    }

    pub fn value(&self, factors: &[f64]) -> f64 {
        let powers = self.exponents.iter().zip(factors).map(|(&a, &x)| power(x, a));
        self.coefficient * powers.product::<f64>()
    }

    /// An interval around the term's values on a box, up to rounding.
    pub fn range(&self, factors: &[Interval]) -> Interval {
        let powers = self.exponents.iter().zip(factors).map(|(&a, x)| x.power(a));
        powers.fold(Interval::point(self.coefficient), Interval::times)
    }
}
