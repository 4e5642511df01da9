//! The values that a discrete variable can take, in logarithms.

use std::sync::Arc;

use crate::model::Interval;

/// Logarithms that differ by this much are the same value.
const SAME: f64 = 1e-13;
/// Beyond this logarithm, whole numbers are as good as continuous.
const DENSE: f64 = 30.0;

#[derive(Clone, Debug)]
pub enum Steps {
    Whole,
    /// In ascending order.
    Listed(Arc<[f64]>),
}

impl Steps {
    /// The greatest value that is at most `log`, and the least that is at least `log`. One that
    /// does not exist is infinite.
    pub fn around(&self, log: f64) -> Interval {
        match self {
            Self::Whole if log >= DENSE => Interval::point(log),
            Self::Whole => {
                Interval::new((log + SAME).exp().floor().ln(), (log - SAME).exp().ceil().ln())
            }
            Self::Listed(logs) => Interval::new(
                logs[..logs.partition_point(|&it| it <= log + SAME)]
                    .last()
                    .map_or(f64::NEG_INFINITY, |&it| it),
                logs.get(logs.partition_point(|&it| it < log - SAME))
                    .map_or(f64::INFINITY, |&it| it),
            ),
        }
    }

    pub fn nearest(&self, log: f64) -> f64 {
        let Interval { lower, upper } = self.around(log);
        if log - lower <= upper - log { lower } else { upper }
    }

    /// The distance to the nearest value, as a share of the step.
    pub fn fraction(&self, log: f64) -> f64 {
        let step = self.around(log).width();
        if step > 0.0 { (log - self.nearest(log)).abs() / step } else { 0.0 }
    }

    /// The least range that has all values within `range`.
    pub fn rounded(&self, range: Interval) -> Interval {
        match range.is_empty() {
            true => range,
            false => Interval::new(self.around(range.lower).upper, self.around(range.upper).lower),
        }
    }

    /// Two neighbouring values of a rounded range with several, next to `log`.
    pub fn gap(&self, log: f64, range: Interval) -> Interval {
        let lower = self.around(range.clamp(log).min(range.upper - 3.0 * SAME)).lower;
        Interval::new(lower, self.around(lower + 3.0 * SAME).upper)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_rounding_nor_a_gap_loses_a_value() {
        let mut rng = fastrand::Rng::with_seed(1);
        let listed: Vec<f64> = [0.004_f64, 0.005, 0.3, 1.0, 1.016, 7e5].map(f64::ln).into();
        let whole: Vec<f64> = (1..200).map(|n| f64::from(n).ln()).collect();
        for (steps, values) in
            [(Steps::Listed(listed.clone().into()), listed), (Steps::Whole, whole)]
        {
            for _ in 0..2000 {
                let mut end =
                    || values[rng.usize(..values.len() - 1)] + [0.0, 0.003][rng.usize(..2)];
                let (range, at) = (Interval::between(end(), end()), end());
                let inside: Vec<f64> =
                    values.iter().copied().filter(|&it| range.contains(it)).collect();
                let rounded = steps.rounded(range);
                match inside[..] {
                    [] => assert!(rounded.is_empty()),
                    [only] => assert_eq!(rounded, Interval::point(only)),
                    [first, .., last] => {
                        assert_eq!(rounded, Interval::new(first, last));
                        let gap = steps.gap(at, rounded);
                        assert!(inside.windows(2).any(|pair| pair == [gap.lower, gap.upper]));
                    }
                }
            }
        }
    }
}
