//! Bounds a variable by the power of it that outgrows the others, as in a cubic equation of state.
//!
//! For v > 0, a signomial is at least Σ lₖ·v^pₖ, where lₖ is the least value on the box of what
//! multiplies v^pₖ. Let the highest power have l > 0, and m others lₖ < 0. Once each of those is
//! below an m-th of l·v^p in size, the sum is positive, and it stays so as v grows. Whole powers of
//! a negative v are those of −v, up to their signs.

use crate::model::{Interval, is_integer};
use crate::signomial::Signomial;

/// Covers all rounding.
const MARGIN: f64 = 1.001;

/// A range that holds the variable wherever `body ≤ 0` in the box.
pub fn range(body: &Signomial, variable: usize, bounds: &[Interval]) -> Interval {
    let mut factors: Vec<(f64, Interval)> = Vec::new();
    for monomial in &body.terms {
        let others = monomial.powers.iter().filter(|power| power.0 != variable);
        let powers = others.map(|&(j, exponent)| bounds[j].power(exponent));
        let factor = powers.fold(Interval::point(monomial.coefficient), Interval::times);
        let (exponent, factor) =
            (monomial.exponent_of(variable).unwrap_or(0.0), factor.widen(1e-12, 0.0));
        match factors.iter_mut().find(|known| known.0 == exponent) {
            Some(known) => known.1 = known.1.plus(factor),
            None => factors.push((exponent, factor)),
        }
    }
    let end = |sign: f64| {
        let least = |&(exponent, factor): &(f64, Interval)| {
            (exponent, factor.scale(sign.powf(exponent)).lower)
        };
        let has_powers = sign > 0.0 || factors.iter().all(|factor| is_integer(factor.0));
        has_powers
            .then(|| reach(factors.iter().map(least).collect()))
            .flatten()
            .unwrap_or(f64::INFINITY)
    };
    Interval::new(-end(-1.0), end(1.0))
}

/// From where on Σ l·v^p is positive, for pairs (p, l).
fn reach(mut terms: Vec<(f64, f64)>) -> Option<f64> {
    terms.retain(|term| term.1 != 0.0);
    let (highest, lead) = terms.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0))?;
    terms.retain(|term| term.1 < 0.0 || term.1.is_nan());
    let each = |&(exponent, least): &(f64, f64)| {
        (MARGIN * terms.len() as f64 * -least / lead).powf((highest - exponent).recip())
    };
    let is_known = lead > 0.0 && terms.iter().all(|term| term.1.is_finite());
    is_known.then(|| MARGIN * terms.iter().map(each).fold(0.0, f64::max))
}

#[cfg(test)]
mod tests;
