//! A sparse linear constraint.

use std::cell::Cell;

use smallvec::SmallVec;

use crate::model::Interval;

#[derive(Clone, Debug)]
pub struct Row {
    pub terms: SmallVec<[(usize, f64); 4]>,
    pub sides: Interval,
    /// By how much a point may violate it and still count as a solution.
    pub tolerance: f64,
    /// Scales what the simplex method takes for noise in it.
    pub grain: f64,
    /// It stands for the bounds of its only variable, whatever they are at the time.
    pub is_bound: bool,
    /// It holds in a part of the tree only.
    pub is_cut: bool,
    /// Its place in the basis of the one simplex method that uses it, and among that one's rows.
    pub position: Cell<Option<u32>>,
    pub slot: Cell<u32>,
}

/// A variable with a narrow range tends to have large coefficients, which magnify its errors.
pub fn grain(range: Interval) -> f64 {
    range.width().clamp(1e-4, 1.0)
}

impl Row {
    pub fn new(
        terms: impl IntoIterator<Item = (usize, f64)>,
        sides: Interval,
        tolerance: f64,
    ) -> Self {
        let terms = terms.into_iter().filter(|term| term.1 != 0.0).collect();
        Self {
            terms,
            sides,
            tolerance,
            grain: 1.0,
            is_bound: false,
            is_cut: false,
            position: Cell::new(None),
            slot: Cell::new(0),
        }
    }

    pub(super) fn bound(variable: usize, range: Interval) -> Self {
        Self {
            is_bound: true,
            grain: grain(range),
            ..Self::new([(variable, 1.0)], Interval::ENTIRE, 0.0)
        }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * point[j]).sum()
    }

    /// The sum of its terms' sizes at a point.
    pub(super) fn size(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| (a * point[j]).abs()).sum()
    }

    /// The values that it takes on a finite box, up to rounding.
    pub(super) fn range(&self, bounds: &[Interval]) -> Interval {
        self.terms.iter().fold(Interval::point(0.0), |sum, &(j, a)| {
            let (lower, upper) = (a * bounds[j].lower, a * bounds[j].upper);
            sum.plus(if a > 0.0 {
                Interval::new(lower, upper)
            } else {
                Interval::new(upper, lower)
            })
        })
    }
}
