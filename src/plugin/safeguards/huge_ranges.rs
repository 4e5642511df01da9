//! Turns off the parts of SCIP that lose their digits to a huge finite range.
//!
//! Its rounding cuts and its conflict analysis replace a variable by its distance from a bound.
//! Next to a bound of 1e17 that is exact to 16 units, and what they derive can remove the optimum.
//! A term's range counts like a variable's, as SCIP gives the term a variable of its own. Leaving a
//! cut or a conflict out removes no solution.

use scip_wrapper::Result;

use crate::model::{Interval, Model};
use crate::plugin::instance::overrides::BY_BOUNDS;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::reformulate::step::{self, Step};

/// From here on, a float holds hardly a digit after the point.
const HUGE: f64 = 1e15;

pub fn include(part: Part) -> Result<()> {
    step::include(part, Step::Early(turn_off))
}

fn turn_off(plugin: &Plugin, account: &Account) -> Result<()> {
    let model = &plugin.written().model;
    if model.variables.iter().any(|variable| variable.is_integer) && has_huge_range(model) {
        for (name, value) in BY_BOUNDS {
            account.count(plugin.overrides.set(plugin.scip, name, value)?);
        }
    }
    Ok(())
}

/// A missing bound hides a huge one until SCIP branches: x² for x ≥ −1e12. So it also counts as ±1.
fn has_huge_range(model: &Model) -> bool {
    let closed = |bounds: Interval| {
        let end = |end: f64| if end.is_finite() { end } else { bounds.clamp(end.signum()) };
        Interval::new(end(bounds.lower), end(bounds.upper))
    };
    let closed: Vec<Interval> = model.variables.iter().map(|it| closed(it.bounds)).collect();
    let ranges = model.ranges().into_iter().chain(model.ranges_in(&closed));
    let mut ends = ranges.flat_map(|range| [range.lower, range.upper]);
    ends.any(|end| end.is_finite() && end.abs() >= HUGE)
}
