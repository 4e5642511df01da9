//! Cut families: functions from plain numbers to linear inequalities. Nothing here knows of SCIP.

pub mod absolute;
pub mod curve;
pub mod cutoff;
pub mod denominators;
pub mod growth;
pub mod hull;
pub mod intersection;
pub mod log_lift;
mod lower_hull;
pub mod outer;
pub mod polynomial;
pub mod power;
pub mod quadratic;
#[cfg(test)]
pub mod testing;

use smallvec::smallvec;

use crate::model::{Interval, ROUNDING};
use crate::signomial::{Graph, Side, Small, Term};

/// A family that cuts one side of a single term, over the term's coordinates.
pub type TermFamily = fn(&Term, Side, Sample) -> Option<Cut>;

/// A family that looks for its own structures in the whole graph, once for each run.
pub type GraphFamily = fn(&mut Graph) -> Vec<Block>;

/// The box of the current node and the point to cut off, over the same coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    pub bounds: &'a [Interval],
    pub point: &'a [f64],
}

/// A structure that a [`GraphFamily`] found.
pub struct Block {
    /// The graph's variable for each coordinate.
    pub variables: Vec<usize>,
    /// Whether its cuts hold at any point of the graph, whatever the constraints say.
    pub is_of_graph: bool,
    pub separate: Box<dyn Fn(Sample) -> Option<Cut> + Send + Sync>,
    /// What a call takes, roughly in nanoseconds.
    pub work: u64,
}

/// `coefficients · x ≤ rhs`, for every solution in the box `valid_on`.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub coefficients: Small<f64>,
    pub rhs: f64,
    pub valid_on: Small<Interval>,
}

impl Cut {
    /// 0 ≤ 0, valid everywhere.
    pub fn empty(dimension: usize) -> Self {
        let valid_on = smallvec![Interval::ENTIRE; dimension];
        Self { coefficients: smallvec![0.0; dimension], rhs: 0.0, valid_on }
    }

    /// Adds `slope·(x − anchor)` to the left side, and room for the rounding that it brings.
    pub fn add_slope(&mut self, coordinate: usize, slope: f64, anchor: f64) {
        self.coefficients[coordinate] += slope;
        self.add_constant(-slope * anchor);
    }

    /// Adds a constant to the left side, and room for the rounding that it brings.
    pub fn add_constant(&mut self, constant: f64) {
        self.rhs += ROUNDING * constant.abs() - constant;
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        self.coefficients.iter().zip(point).map(|(a, x)| a * x).sum::<f64>() - self.rhs
    }

    pub fn norm(&self) -> f64 {
        self.coefficients.iter().map(|a| a * a).sum::<f64>().sqrt()
    }

    /// `None` if a number has overflowed.
    pub fn finite(self) -> Option<Self> {
        let is_finite = self.rhs.is_finite() && self.coefficients.iter().all(|a| a.is_finite());
        is_finite.then_some(self)
    }
}
