//! Gives SCIP a valid line above |x| where x has a huge lower bound, or none.
//!
//! SCIP 10 forms the secant's constant as a difference of two numbers of that size. It comes out as
//! zero, and the cut |x| ≤ −x removes every positive x. A `min` or `max` can be read as such a term.

use scip_wrapper::plugin::{Bounds, Estimate, Estimator};
use scip_wrapper::{Result, Scip};

use crate::cuts::absolute::secant;
use crate::plugin::instance::Part;

pub fn include(part: Part) -> Result<()> {
    part.register(|hooks| &mut hooks.beginnings, Scip::replace_estimator::<Absolute> as _);
    Ok(())
}

struct Absolute;

impl Estimator for Absolute {
    const FUNCTION: &str = "abs";
    const FIRST_POINTS: [f64; 2] = [-1.0, 1.0];

    fn estimate(bounds: Bounds, point: f64, from_above: bool) -> Option<Estimate> {
        let tangent = (if point <= 0.0 { -1.0 } else { 1.0 }, 0.0);
        let (slope, constant) = if from_above { secant(bounds.into())? } else { tangent };
        Some(Estimate { slope, constant, uses_bounds: from_above, can_improve: constant > 0.0 })
    }
}
