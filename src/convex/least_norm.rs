//! The shortest step that meets sparse linear equations J·δ = r.
//!
//! It solves [I Jᵀ; J −εI]·[δ; y] = [0; r]. That matrix is quasi-definite, so it has LDLᵀ factors
//! in any order, also where the equations depend on each other.

use super::effort::Effort;
use super::factors::Factors;

const REGULARIZATION: f64 = 1e-11;

/// Each equation is its coefficients and its right side.
pub fn least_norm(
    unknowns: usize,
    equations: &[(Vec<(usize, f64)>, f64)],
    effort: &Effort,
) -> Option<Vec<f64>> {
    let mut pairs: Vec<_> = (0..unknowns as u32).map(|j| (j, j)).collect();
    let (mut values, mut right) = (vec![1.0; unknowns], vec![0.0; unknowns]);
    for (own, (terms, side)) in (unknowns as u32..).zip(equations) {
        let norm = terms.iter().fold(0.0, |norm: f64, term| norm.max(term.1.abs()));
        let scale = if norm > 1e-100 { norm.recip() } else { 0.0 };
        pairs.extend(terms.iter().map(|term| (term.0 as u32, own)).chain([(own, own)]));
        values.extend(terms.iter().map(|term| scale * term.1).chain([-REGULARIZATION]));
        right.push(scale * side);
    }
    if equations.is_empty() || values.iter().chain(&right).any(|value| !value.is_finite()) {
        return None;
    }
    let mut factors = Factors::new(right.len(), unknowns, &pairs)?;
    for (&(i, j), value) in pairs.iter().zip(values) {
        let slot = factors.slot(i, j) as usize;
        factors.values[slot] += value;
    }
    factors.factor();
    factors.solve(&mut right);
    effort.add(200 * pairs.len() + 20 * factors.values.len() + factors.operations);
    right.truncate(unknowns);
    right.iter().all(|step| step.is_finite()).then_some(right)
}
