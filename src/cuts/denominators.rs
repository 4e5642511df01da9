//! Clearing denominators (§7.2 of the paper): a signomial constraint times a monomial.
//!
//! A variable with a negative exponent is not zero at any solution. So an inequality stays true
//! when multiplied by a power of it that is positive. The tolerance is multiplied with the rest, so
//! the result also holds wherever the original holds within its tolerance.

use crate::model::{Interval, is_integer};
use crate::signomial::{Monomial, Signomial};

/// Multiplies `body ≤ tolerance` by those of its denominators that make it no more complex, and
/// moves all to the left. `None` unless that halves its complexity or removes a denominator that can
/// be nearly zero: a smaller gain does not pay for a second constraint.
/// `bounds` holds each variable's bounds.
pub fn clear(body: &Signomial, tolerance: f64, bounds: &[Interval]) -> Option<Signomial> {
    let mut relaxed = body.clone().shifted(-tolerance);
    let (mut cleared, mut removes_pole) = (body.clone(), false);
    // Trying a denominator costs a pass over the body.
    for (variable, lowest) in body.denominators().into_iter().take(32) {
        let sign = match bounds[variable] {
            _ if !is_integer(lowest) || is_integer(lowest / 2.0) => 1.0,
            Interval { lower: 0.0.., .. } => 1.0,
            Interval { upper: ..=0.0, .. } => -1.0,
            _ => continue,
        };
        let mut trial = cleared.clone().scale(sign);
        trial.multiply(variable, -lowest);
        if complexity(&trial) <= complexity(&cleared) {
            cleared = trial;
            relaxed = relaxed.scale(sign);
            relaxed.multiply(variable, -lowest);
            removes_pole |=
                bounds[variable].clamp(0.0).abs() <= 1e-6 * bounds[variable].magnitude().min(1e4);
        }
    }
    let is_halved = cleared != *body && 2 * complexity(&cleared) <= complexity(body);
    (is_halved || removes_pole).then_some(relaxed)
}

/// False if a product of powers has a bound so large that an LP with it would be unreliable.
pub fn is_well_scaled(body: &Signomial, bounds: &[Interval]) -> bool {
    body.terms.iter().all(|monomial| {
        let powers = monomial.powers.iter().map(|&(j, exponent)| bounds[j].power(exponent));
        let size = powers.fold(Interval::point(1.0), Interval::times).magnitude();
        size <= 1e9 || size.is_infinite()
    })
}

/// Grows with the number of nonlinear operations that a solver has to relax.
fn complexity(body: &Signomial) -> usize {
    let operations = |monomial: &Monomial| {
        let powers = monomial.powers.iter().filter(|&&(_, exponent)| exponent != 1.0).count();
        2 * monomial.powers.len().saturating_sub(1) + powers
    };
    body.terms.iter().map(operations).sum()
}

#[cfg(test)]
mod tests;
