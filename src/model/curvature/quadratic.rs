//! Whether a sum of products of two affine functions has a positive semidefinite matrix.

use std::collections::BTreeMap;

use super::Analysis;
use super::terms::{Affine, CONSTANT, Term};

/// The diagonal grows by this share, so that rounding does not fail a singular matrix.
const SINGULAR: f64 = 1e-14;

/// This many multiplications of a factorization take as long as one step of the analysis.
const PRODUCTS_PER_STEP: usize = 16;

impl Analysis<'_> {
    /// The two affine factors of a quadratic term.
    pub(super) fn affine_factors(&self, term: &Term) -> Option<[Affine; 2]> {
        match term.powers[..] {
            [(a, 2.0)] => self.affine(a).map(|factor| [factor.clone(), factor]),
            [(a, 1.0), (b, 1.0)] => Some([self.affine(a)?, self.affine(b)?]),
            _ => None,
        }
    }

    /// `with_constant` counts the number one as a variable. A semidefinite sum is then not only
    /// convex, but a sum of squares of affine functions.
    pub(super) fn is_semidefinite(&self, terms: &[&Term], sign: f64, with_constant: bool) -> bool {
        self.lower_triangle(terms, sign, with_constant).and_then(|m| self.factor(&m)).is_some()
    }

    fn lower_triangle(&self, terms: &[&Term], sign: f64, with_constant: bool) -> Option<Triangle> {
        let mut matrix = Triangle::new();
        for term in terms {
            let unit = |key| Affine::from([(key, 1.0)]);
            let [left, right] = match self.is_affine_term(term) {
                true => [unit(self.variable(term).unwrap_or(CONSTANT)), unit(CONSTANT)],
                false => self.affine_factors(term)?,
            };
            self.spend(left.len() * right.len())?;
            for (&i, a) in &left {
                for (&j, b) in right.iter().filter(|(j, _)| with_constant || i.max(**j) != CONSTANT)
                {
                    let share = if i == j { sign } else { 0.5 * sign };
                    let entry = matrix.entry(i.max(j)).or_default().entry(i.min(j)).or_default();
                    *entry += share * term.coefficient * a * b;
                }
            }
        }
        matrix.retain(|_, row| {
            row.retain(|_, entry| *entry != 0.0);
            !row.is_empty()
        });
        Some(matrix)
    }

    /// Cholesky's method, with each row kept from its first entry on. It succeeds if and only if
    /// the matrix is positive definite.
    fn factor(&self, matrix: &Triangle) -> Option<()> {
        let keys: Vec<usize> = matrix.keys().copied().collect();
        let mut factor: Vec<(usize, Vec<f64>)> = Vec::new();
        for (i, entries) in matrix.values().enumerate() {
            // A column without a row has no diagonal entry.
            let first = keys.binary_search(entries.keys().next()?).ok()?;
            let mut row = vec![0.0; i + 1 - first];
            for (key, &entry) in entries {
                row[keys.binary_search(key).ok()? - first] = entry;
            }
            for (j, (start, earlier)) in factor.iter().enumerate().skip(first) {
                let from = first.max(*start);
                self.spend(1 + (j - from) / PRODUCTS_PER_STEP)?;
                let pairs = row[from - first..j - first].iter().zip(&earlier[from - start..]);
                let known: f64 = pairs.map(|(a, b)| a * b).sum();
                row[j - first] = (row[j - first] - known) / earlier[j - start];
            }
            let known: f64 = row[..i - first].iter().map(|a| a * a).sum();
            let pivot = (1.0 + SINGULAR) * row[i - first] - known;
            row[i - first] = (pivot > 0.0).then(|| pivot.sqrt())?;
            factor.push((first, row));
        }
        Some(())
    }
}

/// A symmetric matrix by its rows, each up to the diagonal.
type Triangle = BTreeMap<usize, BTreeMap<usize, f64>>;
