//! The line above |x| on a range, which may lack an end.
//!
//! Valid because |x| is convex, and so lies below its secant. As the lower end l falls, the secant
//! to the upper end u tends to 2u − x, and that to a rising u tends to x − 2l.

use super::Cut;
use crate::model::{Interval, ROUNDING};

/// t ≤ the secant, over x and t = |x|.
pub fn cut(range: Interval) -> Option<Cut> {
    let ((slope, constant), mut cut) = (secant(range)?, Cut::empty(2));
    cut.coefficients.copy_from_slice(&[-slope, 1.0]);
    (cut.rhs, cut.valid_on[0]) = (constant, range);
    Some(cut)
}

/// The slope and the constant. `None` if the range has no end at all.
fn secant(range: Interval) -> Option<(f64, f64)> {
    let (left, right) = (-range.lower, range.upper);
    if right <= 0.0 || left <= 0.0 {
        return Some((if right <= 0.0 { -1.0 } else { 1.0 }, 0.0));
    }
    // In inverses nothing cancels, and an infinite end is no special case.
    let (a, b) = (left.recip(), right.recip());
    (a + b > 0.0).then(|| ((a - b) / (a + b), (2.0 + ROUNDING) / (a + b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_touches_at_the_ends_and_is_above_between_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let mut size = || 10_f64.powf(28.0 * random.f64() - 9.0);
            let (one, other, inner) = (size(), size(), [size(), -size(), 0.0]);
            let lower = random.choice([-one, -one, f64::NEG_INFINITY, one.min(other)]).unwrap();
            let upper = if lower.is_finite() && random.bool() { f64::INFINITY } else { other };
            let range = Interval::new(lower, upper);
            let cut = cut(range).unwrap();
            let room = |x: f64| -cut.violation(&[x, x.abs()]) / x.abs().max(cut.rhs).max(1e-9);
            assert!(inner.iter().all(|&x| room(range.clamp(x)) >= -1e-15), "{range:?}");
            let mut ends = [lower, upper].into_iter().filter(|end| end.is_finite());
            assert!(ends.all(|end| room(end).abs() < 1e-13), "{range:?}");
        }
        assert_eq!(secant(Interval::ENTIRE), None);
    }
}
