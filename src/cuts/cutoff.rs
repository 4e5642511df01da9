//! Bounds the variables of a linear objective by a value that it must not exceed.
//!
//! A term is at most that value less the least of all other terms. Those are added up without the
//! term itself, so that its own bound, however huge, costs no digit.

use crate::model::Interval;

/// Covers the rounding in a sum of a million terms.
const MARGIN: f64 = 1e-9;

/// For each nonzero cost with its variable's bounds, a range that holds the variable wherever the
/// objective is at most `cutoff` in the box.
pub fn ranges(terms: &[(f64, Interval)], cutoff: f64) -> Vec<Interval> {
    let least = |&(cost, bounds): &(f64, Interval)| bounds.scale(cost).widen(MARGIN, 0.0).lower;
    let sum_so_far = |sum: &mut f64, least: f64| Some(std::mem::replace(sum, *sum + least));
    let before = terms.iter().map(least).scan(0.0, sum_so_far);
    let after: Vec<f64> = terms.iter().rev().map(least).scan(0.0, sum_so_far).collect();
    let range = |(&(cost, _), (before, after)): (&(f64, Interval), (f64, &f64))| {
        let most = cutoff + MARGIN * cutoff.abs() - before - after;
        Interval::new(f64::NEG_INFINITY, most).scale(cost.recip())
    };
    terms.iter().zip(before.zip(after.iter().rev())).map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cuts::testing::Random;

    #[test]
    fn a_point_is_inside_the_ranges_for_its_own_value() {
        for seed in 0..3000 {
            let mut random = Random::new(seed);
            let point: Vec<f64> = (0..=seed % 4).map(|_| random.uniform(-9.0, 9.0)).collect();
            let mut term = |&x: &f64| {
                let [below, above] = [0; 2].map(|_| random.pick(&[0.0, 1.0, 1e18, f64::INFINITY]));
                (random.pick(&[-3.0, -0.7, 0.1, 2.0]), Interval::new(x - below, x + above))
            };
            let terms: Vec<(f64, Interval)> = point.iter().map(&mut term).collect();
            let value = terms.iter().zip(&point).map(|(term, x)| term.0 * x).sum();
            let mut found = ranges(&terms, value).into_iter().zip(&point);
            assert!(found.all(|(range, &x)| range.contains(x)), "seed {seed}");
        }
    }

    #[test]
    fn a_huge_bound_of_its_own_leaves_a_range_exact() {
        let terms = [(-2.0, Interval::new(0.0, 1e18)), (1.0, Interval::new(3.0, 5.0))];
        let found = ranges(&terms, -7.0);
        assert!((found[0].lower - 5.0).abs() < 1e-7 && found[0].upper == f64::INFINITY);
        assert!(found[1].contains(5.0));
    }
}
