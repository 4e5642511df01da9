//! Notices a point that is the best only because a solver's numbers end there.
//!
//! A variable is suspect if it is huge with no bound on that side, or all but zero at a pole. It
//! runs away if a further step that way would help: the objective gains, or a tight row moves.

use super::check::floor;
use super::{Model, Units};

/// A suspect is this many times larger or smaller than its natural size.
const EXTREME: f64 = 1e8;
const STEP: f64 = 10.0;

/// The share of a row's terms within which it is tight, and beyond which it moves.
const NOTICEABLE: f64 = 1e-3;

/// Each suspect costs an evaluation.
const MAX_SUSPECTS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Runaway {
    pub variable: usize,
    /// False if it runs into a pole.
    pub is_growing: bool,
}

impl Model {
    pub fn runaway(&self, point: &[f64], units: &Units) -> Option<Runaway> {
        let values = self.evaluate_leniently(point, units);
        let mut suspects = self.growing(point, units).chain(self.vanishing(&values, units));
        let mut tried = suspects.by_ref().take(MAX_SUSPECTS);
        tried.find(|&suspect| self.gains_from_step(suspect, point, &values, units))
    }

    fn growing(&self, point: &[f64], units: &Units) -> impl Iterator<Item = Runaway> {
        let is_nonlinear = self.is_nonlinear();
        let is_huge = move |&j: &usize| {
            let (x, bounds) = (point[j], self.variables[j].bounds);
            let end = if x > 0.0 { bounds.upper } else { bounds.lower };
            // A variable that only adds up terms may be as large as they are, short of infinity.
            let threshold = if is_nonlinear[j] { EXTREME * units.nodes[j] } else { 9e19 };
            end.is_infinite() && x.abs() >= threshold.min(9e19)
        };
        (0..point.len()).filter(is_huge).map(|variable| Runaway { variable, is_growing: true })
    }

    fn vanishing(&self, values: &[f64], units: &Units) -> impl Iterator<Item = Runaway> {
        let is_tiny = |node: usize| values[node].abs() * EXTREME <= units.nodes[node].max(1.0);
        self.pole_arguments()
            .filter(move |&base| is_tiny(base))
            .flat_map(|base| self.variables_of(base))
            .filter(move |&j| is_tiny(j) && self.variables[j].bounds.contains(0.0))
            .filter(|&j| values[j].abs() <= 1e-4 * units.nodes[j])
            .map(|variable| Runaway { variable, is_growing: false })
    }

    fn gains_from_step(
        &self,
        suspect: Runaway,
        point: &[f64],
        before: &[f64],
        units: &Units,
    ) -> bool {
        let Runaway { variable, is_growing } = suspect;
        if is_growing && self.sense() * self.variables[variable].cost * point[variable] < 0.0 {
            return true;
        }
        let mut moved = point.to_vec();
        moved[variable] *= if is_growing { STEP } else { STEP.recip() };
        let after = self.evaluate_leniently(&moved, units);
        let (mut helps, mut hurts) = (false, false);
        for (row, &natural) in self.rows.iter().zip(&units.rows) {
            let least = if is_growing { 0.0 } else { floor(natural) };
            let margin = NOTICEABLE * self.largest_term(row, before).max(least);
            let (value, change) = (before[row.body], after[row.body] - before[row.body]);
            let reach = margin + 1e-6 * floor(natural);
            let is_tight =
                [row.sides.lower, row.sides.upper].map(|side| (value - side).abs() <= reach);
            match is_tight {
                // The objective's own equation is among these.
                [true, true] => helps |= change.abs() > margin,
                [lower, upper] => {
                    helps |= (lower && change > margin) || (upper && change < -margin);
                    hurts |= (lower && change < -margin) || (upper && change > margin);
                }
            }
        }
        helps && (is_growing || !hurts)
    }
}
