//! Turns ranges into points, for searches that are after a solution and claim no bound.

use super::network::Network;
use super::propagation::Propagation;
use crate::lp::{Infeasible, Row};
use crate::model::Interval;

/// A range of so many tolerances is as good as a point.
const NARROW: f64 = 0.1;
const PASSES: usize = 3;

pub fn is_wide(network: &Network, range: Interval) -> bool {
    range.width() > NARROW * network.tolerance * range.clamp(0.0).abs().max(1.0)
}

impl Propagation {
    /// Fixes a variable as near to the value as its range allows.
    pub fn pin(&mut self, network: &Network, bounds: &mut [Interval], (j, value): (usize, f64)) {
        let value = if network.is_integral[j] { value.round() } else { value };
        bounds[j] = Interval::point(bounds[j].clamp(value));
        self.wake(j);
    }

    /// Propagates, and fixes what only the tolerance keeps open: at zero, at an end of its whole
    /// range, or at `guide`, if it can.
    pub fn run_and_pin(
        &mut self,
        (network, objective): (&Network, &Row),
        bounds: &mut [Interval],
        guide: &[f64],
    ) -> Result<(), Infeasible> {
        self.run(network, objective, bounds)?;
        for _ in 0..PASSES {
            for j in 0..bounds.len() {
                let (range, whole) = (bounds[j], network.bounds[j]);
                if range.width() > 0.0 && !is_wide(network, range) {
                    let values = [0.0, whole.lower, whole.upper].into_iter();
                    let inside = values.chain(guide.get(j).copied()).find(|&x| range.contains(x));
                    self.pin(network, bounds, (j, inside.unwrap_or(range.middle())));
                }
            }
            self.work += 3 * bounds.len() as u64;
            self.run(network, objective, bounds)?;
        }
        Ok(())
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
