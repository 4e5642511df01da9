//! Checks a point on the model as written.
//!
//! A row's excess counts relative to its largest term at the point. Where all terms are below one
//! it counts as it is, unless the row is tiny by nature: then it counts relative to that size.
//! Next to a pole, a tolerance would turn 0/0 into any value, so none is given there.

use super::{Interval, Model, Row, Units};

/// A row or a variable is tiny if this many times its natural size is below one.
const HEADROOM: f64 = 16.0;

/// The share of its largest term to which a row can be evaluated and met.
const ROUNDING: f64 = 1e-13;

/// What a point misses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Bounds {
        variable: usize,
    },
    Integrality {
        variable: usize,
    },
    Sides {
        row: usize,
    },
    /// A function in the row is undefined at the point.
    Domain {
        row: usize,
    },
}

/// The worst that a point does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Violation {
    /// Infinite outside a domain.
    pub amount: f64,
    /// `None` if the amount is zero.
    pub flaw: Option<Flaw>,
}

impl Violation {
    /// Presolving and rounding add to a solver's own tolerance, so ten times that passes.
    pub fn is_within(self, feasibility_tolerance: f64) -> bool {
        self.amount <= 10.0 * feasibility_tolerance
    }

    fn note(&mut self, amount: f64, flaw: Flaw) {
        let amount = if amount.is_nan() { f64::INFINITY } else { amount };
        if amount > self.amount {
            *self = Self { amount, flaw: Some(flaw) };
        }
    }
}

/// The size against which an excess counts at least.
pub(super) fn floor(natural_size: f64) -> f64 {
    (HEADROOM * natural_size).min(1.0)
}

fn excess(value: f64, allowed: Interval) -> f64 {
    (value - allowed.clamp(value)).abs()
}

impl Model {
    pub fn violation(&self, point: &[f64], units: &Units) -> Violation {
        let mut worst = Violation::default();
        for (variable, (&x, declared)) in point.iter().zip(&self.variables).enumerate() {
            let size = x.abs().max(floor(units.nodes[variable]));
            worst.note(excess(x, declared.bounds) / size, Flaw::Bounds { variable });
            if declared.is_integer {
                worst.note((x - x.round()).abs(), Flaw::Integrality { variable });
            }
        }
        let (values, at_poles) = self.evaluate_near_poles(point, units);
        let is_delicate = self.is_above(&at_poles);
        for (row, (declared, &natural)) in self.rows.iter().zip(&units.rows).enumerate() {
            let value = values[declared.body];
            if value.is_nan() {
                worst.note(f64::INFINITY, Flaw::Domain { row });
            } else if !declared.sides.contains(value) {
                let least = if is_delicate[declared.body] { 0.0 } else { floor(natural) };
                let size = self.largest_term(declared, &values).max(least);
                worst.note(excess(value, declared.sides) / size, Flaw::Sides { row });
            }
        }
        worst
    }

    /// The most that the objective gains by one of its variables missing a row that it stands in linearly.
    pub fn gain_by_excess(&self, point: &[f64]) -> f64 {
        let (values, mut gain) = (self.evaluate(point), 0.0_f64);
        for row in &self.rows {
            self.for_each_summand(row.body, |weight, node| {
                let cost = self.variables.get(node).map_or(0.0, |variable| variable.cost);
                let own = excess(values[row.body], row.sides) * (cost / weight).abs();
                gain = if own.is_finite() { gain.max(own) } else { gain };
            });
        }
        gain
    }

    /// Whether each row holds within an absolute tolerance, or as well as rounding allows.
    pub fn holds_to_rounding(&self, point: &[f64], units: &Units, tolerance: f64) -> bool {
        let values = self.evaluate_leniently(point, units);
        self.rows.iter().all(|row| {
            let allowed = tolerance.max(ROUNDING * self.largest_term(row, &values));
            excess(values[row.body], row.sides) <= allowed
        })
    }

    /// As [`Self::evaluate`], but a root's base counts as zero if it is below by rounding alone.
    pub(super) fn evaluate_leniently(&self, point: &[f64], units: &Units) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let mut value = node.value(point, &values);
            if let Some(base) = node.children().next().filter(|_| value.is_nan())
                && (-1e-6 * floor(units.nodes[base]).max(units.nodes[base])..0.0)
                    .contains(&values[base])
            {
                let kept = std::mem::replace(&mut values[base], 0.0);
                value = node.value(point, &values);
                values[base] = kept;
            }
            values.push(value);
        }
        values
    }

    pub fn largest_term(&self, row: &Row, values: &[f64]) -> f64 {
        let mut largest = 0.0_f64;
        let constant = self.for_each_summand(row.body, |weight, node| {
            largest = largest.max((weight * values[node]).abs());
        });
        largest.max(constant.abs()).max(row.sides.clamp(values[row.body]).abs())
    }

    /// Words a flaw as what the point does, such as "violates the constraint c1".
    pub fn describe(&self, flaw: Flaw) -> String {
        match flaw {
            Flaw::Bounds { variable } => {
                format!("is outside the bounds of {}", self.variables[variable].name)
            }
            Flaw::Integrality { variable } => {
                format!("is fractional in {}", self.variables[variable].name)
            }
            Flaw::Sides { row } => format!("violates the constraint {}", self.rows[row].name),
            Flaw::Domain { row } => {
                format!("is outside the domain of a function in {}", self.rows[row].name)
            }
        }
    }
}
