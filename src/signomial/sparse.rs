//! Exponents of a monomial, or coefficients of its logarithm.

use smallvec::SmallVec;

/// Pairs of a variable and a number other than zero, sorted by variable.
pub type Sparse = SmallVec<[(usize, f64); 4]>;

/// Two numbers cancel if this share of them is left, which is rounding.
const CANCELLED: f64 = 1e-13;

/// The sum, or zero if only rounding is left of it.
pub fn add_or_cancel(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= CANCELLED * a.abs() { 0.0 } else { a + b }
}

/// Sorts pairs and adds up those of one variable.
pub fn collect(pairs: impl IntoIterator<Item = (usize, f64)>) -> Sparse {
    let mut pairs: Sparse = pairs.into_iter().collect();
    pairs.sort_by_key(|pair| pair.0);
    pairs.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 = add_or_cancel(kept.1, next.1);
        }
        next.0 == kept.0
    });
    pairs.retain(|pair| pair.1 != 0.0);
    pairs
}

pub fn scaled(pairs: &[(usize, f64)], factor: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
    pairs.iter().map(move |&(j, a)| (j, factor * a))
}
