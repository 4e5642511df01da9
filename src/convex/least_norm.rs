//! The shortest step that meets sparse linear equations J·δ = r.
//!
//! It solves [I Jᵀ; J −εI]·[δ; y] = [0; r]. That matrix is quasi-definite, so it has LDLᵀ factors
//! in any order, also where the equations depend on each other.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use super::effort::Effort;

const REGULARIZATION: f64 = 1e-11;

/// Each equation is its coefficients, sorted by unknown, and its right side.
pub fn least_norm(
    unknowns: usize,
    equations: &[(Vec<(usize, f64)>, f64)],
    effort: &Effort,
) -> Option<Vec<f64>> {
    let size = unknowns + equations.len();
    let (mut starts, mut rows): (Vec<_>, Vec<_>) =
        ((0..=unknowns).collect(), (0..unknowns).collect());
    let (mut values, mut right) = (vec![1.0; unknowns], vec![0.0; unknowns]);
    for (index, (terms, side)) in equations.iter().enumerate() {
        let norm = terms.iter().fold(0.0, |norm: f64, term| norm.max(term.1.abs()));
        let scale = if norm > 1e-100 { norm.recip() } else { 0.0 };
        rows.extend(terms.iter().map(|term| term.0).chain([unknowns + index]));
        values.extend(terms.iter().map(|term| scale * term.1).chain([-REGULARIZATION]));
        starts.push(rows.len());
        right.push(scale * side);
    }
    if equations.is_empty() || values.iter().chain(&right).any(|value| !value.is_finite()) {
        return None;
    }
    let signs = (0..size).map(|index| if index < unknowns { 1 } else { -1 }).collect();
    let settings = QDLDLSettings { Dsigns: Some(signs), ..QDLDLSettings::default() };
    let matrix = CscMatrix::new(size, size, starts, rows, values);
    let mut factors = QDLDLFactorisation::new(&matrix, Some(settings)).ok()?;
    factors.solve(&mut right);
    effort.add(100 * (matrix.nnz() + factors.L.nnz()));
    right.truncate(unknowns);
    right.iter().all(|step| step.is_finite()).then_some(right)
}
