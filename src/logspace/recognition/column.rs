//! A variable of a signomial program, and what it stands for.

use super::choices::Choice;
use crate::convex::affine::Affine;
use crate::logspace::shape::Shape;
use crate::model::Interval;
use crate::signomial::{Monomial, Signomial};

/// What a column equals. An `Affine` is in the logarithms of earlier columns, which are positive.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// A node of the model.
    Node(usize),
    Sum(Signomial),
    /// The larger operand if the sign is 1, and the smaller if it is −1.
    Extreme {
        sign: f64,
        operands: [Signomial; 2],
    },
    Exp(Monomial),
    Log(Affine),
    /// The logarithmic mean of one and this function's exponential.
    Mean(Affine),
    /// The exponential of this function's sine.
    Sine(Affine),
    /// A positive value for each option.
    Table {
        choice: usize,
        values: Vec<f64>,
    },
}

#[derive(Clone, Debug)]
pub struct Column {
    pub source: Source,
    pub bounds: Interval,
    pub is_integer: bool,
    /// Whether something is divided by it.
    pub is_nonzero: bool,
}

impl Column {
    pub fn may_be_zero(&self) -> bool {
        self.bounds.contains(0.0) && !self.is_nonzero
    }

    pub fn listed(&self) -> Option<&[f64]> {
        if let Source::Table { values, .. } = &self.source { Some(values) } else { None }
    }

    pub(super) fn is_posynomial(columns: &[Self], sum: &Signomial) -> bool {
        sum.terms.iter().all(|term| term.coefficient > 0.0)
            && sum.variables().all(|j| columns[j].bounds.lower >= 0.0)
    }

    /// Its value, given those of the model's nodes and of the earlier columns.
    pub(super) fn value(&self, nodes: &[f64], columns: &[f64], choices: &[Choice]) -> f64 {
        let at = |log: &Affine| {
            log.terms
                .iter()
                .fold(log.constant, |sum, &(j, a)| sum + a * columns[j].max(1e-300).ln())
        };
        match &self.source {
            Source::Node(node) => nodes[*node],
            Source::Sum(sum) => sum.value(columns),
            Source::Extreme { sign, operands: [a, b] } => {
                sign * (sign * a.value(columns)).max(sign * b.value(columns))
            }
            Source::Exp(exponent) => exponent.value(columns).exp(),
            Source::Log(log) => at(log),
            Source::Mean(log) => Shape::Mean.value(at(log)).exp(),
            Source::Sine(log) => at(log).sin().exp(),
            Source::Table { choice, values } => {
                choices[*choice].option_at(nodes).map_or(f64::NAN, |option| values[option])
            }
        }
    }
}
