//! Moves a nearly feasible point onto its rows, to the last digits, by Newton steps of least norm.
//!
//! A point that was found in other units meets a row of large terms only relative to them.

use super::check::floor;
use super::fit::Fit;
use super::{Model, Units};

const MAX_STEPS: usize = 12;

/// A row this close to a side, relative to its terms, must not get worse.
const TIGHT: f64 = 1e-5;

/// An inequality is met with this much to spare, which outlasts rounding.
const SPARE: f64 = 1e-14;

impl Model {
    /// The best point on the way; the point itself, within its bounds, if no step helps.
    pub fn polished(&self, point: &[f64], units: &Units) -> Vec<f64> {
        let mut point = self.within_bounds(point.to_vec());
        let mut best = (f64::INFINITY, point.clone());
        for _ in 0..MAX_STEPS {
            let values = self.evaluate(&point);
            let (worst, misses) = self.misses(&values, units);
            if worst < best.0 {
                best = (worst, point.clone());
            }
            if !(worst > 0.0 && worst.is_finite()) || worst > 10.0 * best.0 {
                break;
            }
            point = self.newton_step(&point, &values, (worst, &misses), units);
        }
        best.1
    }

    pub fn within_bounds(&self, mut point: Vec<f64>) -> Vec<f64> {
        for (x, variable) in point.iter_mut().zip(&self.variables) {
            *x = variable.bounds.clamp(if variable.is_integer { x.round() } else { *x });
        }
        point
    }

    /// The largest relative excess, and for each tight row its body, the change it needs, and its size.
    fn misses(&self, values: &[f64], units: &Units) -> (f64, Vec<Miss>) {
        let (mut worst, mut misses) = (0.0_f64, Vec::new());
        for (row, &natural) in self.rows.iter().zip(&units.rows) {
            let value = values[row.body];
            let size = self.largest_term(row, values).max(1e-3 * floor(natural));
            let change = row.sides.clamp(value) - value;
            worst = if value.is_nan() { f64::INFINITY } else { worst.max(change.abs() / size) };
            let spare = (SPARE * size).min(0.5 * row.sides.width());
            if !row.sides.widen(0.0, -TIGHT * size).contains(value) {
                let change = row.sides.widen(0.0, -spare).clamp(value) - value;
                misses.push(Miss { body: row.body, change, size });
            }
        }
        (worst, misses)
    }

    fn newton_step(
        &self,
        point: &[f64],
        values: &[f64],
        (worst, misses): (f64, &[Miss]),
        units: &Units,
    ) -> Vec<f64> {
        let scale = |j: usize| {
            let (variable, x) = (&self.variables[j], point[j]);
            let is_free =
                !variable.is_integer && variable.bounds.lower < x && x < variable.bounds.upper;
            if is_free { x.abs().max(1e-6 * units.nodes[j]) } else { 0.0 }
        };
        let mut fit = Fit::default();
        for miss in misses {
            let slopes = self.gradient(miss.body, values).into_iter();
            let terms = slopes.map(|(j, slope)| (j, slope * scale(j) / miss.size));
            let terms = terms.filter(|term| term.1.is_finite() && term.1 != 0.0);
            fit.wish(terms, miss.change / miss.size / worst, 1.0);
        }
        let steps = fit.solve(point.len()).into_iter().enumerate();
        self.within_bounds(steps.map(|(j, step)| point[j] + worst * step * scale(j)).collect())
    }
}

struct Miss {
    body: usize,
    change: f64,
    size: f64,
}
