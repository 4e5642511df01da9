//! Lower bounds on a linear form by weak duality.
//!
//! For any multipliers y, the form equals Σ yᵢ·rowᵢ plus a remainder in the variables. Each summand
//! is bounded by the sides of its row or variable, so poor multipliers give a weak bound, never a
//! wrong one.

use super::row::Row;
use crate::model::{Interval, ROUNDING};

/// On a variable without a bound, a remainder below this share of its summands is rounding.
const NOISE: f64 = 1e-11;

/// Rows may carry their makers' rounding, up to this share of their tolerance.
const MARGIN: f64 = 2e-5;

const RETRIES: usize = 4;

/// It is proved that no solution of interest is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

pub struct Proven {
    /// Holds where the rows do, up to rounding.
    pub exact: f64,
    /// Holds where the rows do within their tolerances.
    pub tolerant: f64,
}

/// Room for the remainder: each variable's coefficient, and the size of its summands.
pub struct Proof {
    remainder: Vec<(f64, f64)>,
    touched: Vec<usize>,
    /// The variables whose remainder in the latest proof has a sure sign, and its least size.
    prices: Vec<(usize, f64)>,
    /// Those whose remainder has no bound.
    spoilers: Vec<usize>,
}

impl Proof {
    pub fn new(variables: usize) -> Self {
        Self {
            remainder: vec![(0.0, 0.0); variables],
            touched: Vec::new(),
            prices: Vec::new(),
            spoilers: Vec::new(),
        }
    }

    /// As [`Self::lower_bound`]. If a remainder on a variable without a bound spoils that, as noise
    /// in a multiplier does, it tries again without the rows of such variables.
    pub fn sturdy_bound<'a>(
        &mut self,
        form: impl Iterator<Item = (usize, f64)> + Clone,
        rows: impl Iterator<Item = (&'a Row, f64)> + Clone,
        bounds: &[Interval],
        work: &mut u64,
    ) -> Proven {
        let mut proven = self.lower_bound(form.clone(), rows.clone(), bounds, work);
        if proven.exact > f64::NEG_INFINITY {
            return proven;
        }
        let mut rows: Vec<_> = rows.collect();
        let largest = rows.iter().fold(0.0, |most: f64, row| most.max(row.1.abs()));
        for attempt in 0..RETRIES {
            let before = rows.len();
            self.spoilers.sort_unstable();
            let spoils = |term: &(usize, f64)| self.spoilers.binary_search(&term.0).is_ok();
            rows.retain(|(row, y)| match attempt {
                0 => y.abs() > NOISE * largest,
                _ => !row.terms.iter().any(spoils),
            });
            if rows.len() < before {
                proven = self.lower_bound(form.clone(), rows.iter().copied(), bounds, work);
            }
            if proven.exact > f64::NEG_INFINITY {
                break;
            }
        }
        proven
    }

    pub fn lower_bound<'a>(
        &mut self,
        form: impl Iterator<Item = (usize, f64)>,
        rows: impl Iterator<Item = (&'a Row, f64)>,
        bounds: &[Interval],
        work: &mut u64,
    ) -> Proven {
        form.for_each(|(j, a)| self.add(j, a));
        self.prices.clear();
        self.spoilers.clear();
        let (mut bound, mut size, mut tolerance) = (0.0, 0.0, 0.0);
        for (row, multiplier) in rows {
            let least =
                multiplier * if multiplier > 0.0 { row.sides.lower } else { row.sides.upper };
            if least.is_finite() {
                row.terms.iter().for_each(|&(j, a)| self.add(j, -multiplier * a));
                (bound, size) = (bound + least, size + least.abs());
                tolerance += multiplier.abs() * row.tolerance;
                *work += 5 + 3 * row.terms.len() as u64;
            }
        }
        *work += 20 + 6 * self.touched.len() as u64;
        for j in self.touched.drain(..) {
            let (rest, summands) = std::mem::take(&mut self.remainder[j]);
            if rest.abs() > NOISE * summands {
                self.prices.push((j, rest - (0.1 * ROUNDING * summands).copysign(rest)));
            }
            // The rounding of the remainder counts wherever its sign is in doubt.
            let least = match bounds[j].is_finite() {
                true => {
                    let rest = Interval::point(rest).widen(0.0, 0.1 * ROUNDING * summands);
                    let ends = |a: f64| a * if a > 0.0 { bounds[j].lower } else { bounds[j].upper };
                    ends(rest.lower).min(ends(rest.upper))
                }
                false => bounds[j].scale(rest).lower,
            };
            if least.is_finite() || rest.abs() > NOISE * summands || rest.is_nan() {
                (bound, size) = (bound + least, size + least.abs());
                self.spoilers.extend((!least.is_finite()).then_some(j));
            }
            if !summands.is_finite() {
                bound = f64::NAN;
            }
        }
        let bound = bound - ROUNDING * size;
        let exact = if bound.is_finite() { bound } else { f64::NEG_INFINITY };
        Proven { exact: exact - MARGIN * tolerance, tolerant: exact - tolerance }
    }

    /// Appends bounds by reduced costs. A variable that leaves the end of its range at which the
    /// proof has it adds its remainder times the distance, and only the gap can be spent on that.
    pub fn narrow<'a>(
        &mut self,
        objective: &Row,
        rows: impl Iterator<Item = (&'a Row, f64)>,
        bounds: &[Interval],
        work: &mut u64,
        found: &mut Vec<(usize, Interval)>,
    ) {
        let least = self.lower_bound(objective.terms.iter().copied(), rows, bounds, work).exact;
        let cutoff = objective.sides.upper;
        let gap = (cutoff - least).max(0.0) + ROUNDING * (cutoff.abs() + least.abs());
        for &(j, price) in &self.prices {
            let (range, reach) = (bounds[j].scale(price.signum()), gap / price.abs());
            if reach < 0.95 * range.width() {
                let within = Interval::at_most(range.lower + reach + ROUNDING * range.lower.abs());
                found.push((j, within.scale(price.signum())));
            }
        }
    }

    fn add(&mut self, variable: usize, coefficient: f64) {
        let (rest, summands) = &mut self.remainder[variable];
        if *summands == 0.0 {
            self.touched.push(variable);
        }
        (*rest, *summands) = (*rest + coefficient, *summands + coefficient.abs());
    }
}
