//! The normalized difference-of-concave form of one side of a term (§4.1 of the paper).
//!
//! With every factor made nonnegative by its sign, a side of t = c·∏ xⱼ^aⱼ compares two products of
//! positive powers. Taking a root of both keeps their order, and gives ψ_β(u) ≤ ψ_γ(v), where
//! ψ_β(u) = ∏ uⱼ^βⱼ and max(|β|₁, |γ|₁) = 1. Both functions are then concave and increasing.

use super::{Side, Small, Term};
use crate::model::{Interval, is_integer, power};

/// A component of u or v: `scale` times a coordinate of the term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power {
    pub coordinate: usize,
    pub scale: f64,
    /// Positive.
    pub exponent: f64,
    /// Nonnegative bounds on the component.
    pub bounds: Interval,
}

impl Power {
    /// The component's value at a point of the term's coordinates, moved into its bounds.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.bounds.clamp(self.scale * point[self.coordinate])
    }
}

pub fn power_product(powers: &[Power], values: &[f64]) -> f64 {
    powers.iter().zip(values).map(|(component, &value)| power(value, component.exponent)).product()
}

/// The kind of set that ψ_β(u) ≤ ψ_γ(v) describes (§5.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// ψ_β is linear or constant.
    Convex,
    /// ψ_γ is linear or constant, so the complement is convex.
    ReverseConvex,
    General,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Dcc {
    pub u: Small<Power>,
    pub v: Small<Power>,
    /// The box of the term's coordinates on which the signs and the fixed values hold.
    pub valid_on: Small<Interval>,
}

impl Dcc {
    /// `None` while a factor can change sign, and when the term is constant.
    pub fn new(term: &Term, side: Side, bounds: &[Interval]) -> Option<Self> {
        let mut coefficient = term.coefficient;
        let (mut numerator, mut denominator) = (Small::new(), Small::new());
        let mut valid_on = Small::new();
        for (coordinate, &exponent) in term.exponents.iter().enumerate() {
            let domain = bounds[coordinate].domain_of_power(exponent);
            if domain.is_empty() || domain.straddles_zero() {
                return None;
            }
            if domain.width() == 0.0 {
                coefficient *= power(domain.lower, exponent);
                valid_on.push(domain);
                continue;
            }
            let scale = if domain.lower < 0.0 { -1.0 } else { 1.0 };
            if scale < 0.0 {
                coefficient *= power(scale, exponent);
            }
            let signed = Interval::NONNEGATIVE.scale(scale);
            valid_on.push(if is_integer(exponent) { signed } else { Interval::ENTIRE });
            let bounds = domain.scale(scale);
            let component = Power { coordinate, scale, exponent: exponent.abs(), bounds };
            if exponent > 0.0 { &mut numerator } else { &mut denominator }.push(component);
        }
        if !coefficient.is_normal() || numerator.len() + denominator.len() == 0 {
            return None;
        }
        // Now t/c·∏ denominator = ∏ numerator, and t/c is nonnegative.
        let (coordinate, scale) = (term.arity(), 1.0 / coefficient);
        let bounds = bounds[coordinate].scale(scale).intersect(Interval::NONNEGATIVE);
        if bounds.is_empty() {
            return None;
        }
        denominator.push(Power { coordinate, scale, exponent: 1.0, bounds });
        valid_on.push(Interval::ENTIRE);

        let norm = degree(&numerator).max(degree(&denominator));
        numerator.iter_mut().chain(&mut denominator).for_each(|power| power.exponent /= norm);
        Some(match side.sign() * coefficient > 0.0 {
            true => Self { u: numerator, v: denominator, valid_on },
            false => Self { u: denominator, v: numerator, valid_on },
        })
    }

    pub fn shape(&self) -> Shape {
        let is_affine = |powers: &[Power]| matches!(powers, [] | [Power { exponent: 1.0, .. }]);
        match (is_affine(&self.u), is_affine(&self.v)) {
            (true, _) => Shape::Convex,
            (_, true) => Shape::ReverseConvex,
            _ => Shape::General,
        }
    }

    /// The tangent of ψ_γ at a positive point where it has that `value`, as a constant and slopes.
    /// It is never below ψ_γ.
    pub fn tangent(&self, at: &[f64], value: f64) -> (f64, Small<f64>) {
        let slopes = self.v.iter().zip(at).map(|(power, &v)| value * power.exponent / v);
        (value * (1.0 - degree(&self.v)), slopes.collect())
    }

    /// A positive point near `v`, whose tangent is still below `level` at `v` if ψ_γ(v) is.
    ///
    /// The tangent is vertical at zero, so tiny components are raised until ψ_γ reaches `level`.
    pub fn tangent_point(&self, v: &[f64], level: f64) -> Option<Small<f64>> {
        const TINY: f64 = 1e-7;
        let unit = |power: &Power| power.bounds.upper.min(1.0);
        let is_tiny = |j: &usize| v[*j] <= TINY * unit(&self.v[*j]);
        let mut at = Small::from_slice(v);
        if (0..v.len()).any(|j| is_tiny(&j)) {
            let tiny: Small<usize> = (0..v.len()).filter(is_tiny).collect();
            tiny.iter().for_each(|&j| at[j] = unit(&self.v[j]));
            let degree: f64 = tiny.iter().map(|&j| self.v[j].exponent).sum();
            let factor = power(level / power_product(&self.v, &at), 1.0 / degree);
            tiny.iter().for_each(|&j| at[j] = v[j].max(at[j] * factor));
        }
        at.iter().all(|value| value.is_normal()).then_some(at)
    }
}

fn degree(powers: &[Power]) -> f64 {
    powers.iter().map(|power| power.exponent).sum()
}
