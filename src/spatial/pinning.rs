//! Turns ranges into points, for searches that are after a solution and claim no bound.

use super::network::Network;
use super::propagation::Propagation;
use crate::lp::Row;
use crate::model::Interval;

/// The share of the tolerance that a solution found by such a search should use at most.
pub const TOLERANCE_SHARE: f64 = 0.01;
/// A leniency that leaves room for rounding alone, so that a closed valve's flow is zero.
pub const EXACT: f64 = 1e-5;
/// A range of this relative width is a point. The second holds if it has zero or a given bound.
const NARROW: [f64; 2] = [1e-10, 1e-7];

impl Propagation {
    /// Fixes a variable as near to the value as its range allows.
    pub fn pin(&mut self, network: &Network, bounds: &mut [Interval], (j, value): (usize, f64)) {
        let value = if network.is_integral[j] { value.round() } else { value };
        bounds[j] = Interval::point(bounds[j].clamp(value));
        self.wake(j);
    }
}

/// Fixes the variables that only rounding or the tolerance leaves a range.
pub fn pin_narrow(network: &Network, bounds: &mut [Interval]) {
    for (range, whole) in bounds.iter_mut().zip(&network.bounds) {
        let width = range.width() / range.clamp(0.0).abs().max(1.0);
        if width > 0.0 && width <= NARROW[1] {
            let special = [0.0, whole.lower, whole.upper].into_iter().find(|&x| range.contains(x));
            let value = special.or((width <= NARROW[0]).then(|| range.middle()));
            *range = value.map_or(*range, Interval::point);
        }
    }
}

/// The row without its fixed variables; `None` if the box meets it.
pub fn shortened(row: &Row, bounds: &[Interval]) -> Option<Row> {
    let (mut constant, mut range) = (0.0, Interval::point(0.0));
    let is_free = |&(j, a): &(usize, f64)| {
        match bounds[j].width() > 0.0 {
            true => range = range.plus(bounds[j].scale(a)),
            false => constant += a * bounds[j].lower,
        }
        bounds[j].width() > 0.0
    };
    let free = Row::new(row.terms.iter().copied().filter(is_free), row.sides, row.tolerance);
    let sides = row.sides.plus(Interval::point(-constant));
    (!free.terms.is_empty() && !sides.covers(range)).then_some(Row { sides, ..free })
}
