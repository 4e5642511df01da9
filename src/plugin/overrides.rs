//! SCIP's general parameters that a technique changes for the length of one solve.

use std::cell::RefCell;

use scip_wrapper::{Result, Scip};

use super::part::Part;

pub const EXPANDED_POWERS: &str = "expr/pow/expandmaxexponent";
pub const EXTERNAL_BRANCHING: &str = "constraints/nonlinear/branching/external";
pub const AGGREGATION_ROUNDS: &str = "separating/aggregation/maxroundsroot";
/// An LP's bound can be too high by this tolerance times a variable's range, and powers have wide
/// ranges. At SCIP's default of 1e-7, that has pruned the node with the optimum.
pub const DUAL_TOLERANCE: &str = "numerics/dualfeastol";
pub const MPEC_FREQUENCY: &str = "heuristics/mpec/freq";
pub const MULTISTART_POINTS: &str = "heuristics/multistart/nrndpoints";

/// A value that is fixed or differs from SCIP's default is the user's, and is left alone.
pub const OVERRIDABLE: [&str; 6] = [
    DUAL_TOLERANCE,
    AGGREGATION_ROUNDS,
    EXPANDED_POWERS,
    EXTERNAL_BRANCHING,
    MULTISTART_POINTS,
    MPEC_FREQUENCY,
];

/// A technique that gives one of SCIP's parameters a value, on a model with signomial terms.
pub fn include(part: Part, name: &'static str, value: &'static str) -> Result<()> {
    part.register(|hooks| &mut hooks.parameters, (name, value));
    Ok(())
}

/// The parameters changed so far.
#[derive(Default)]
pub struct Overrides(RefCell<Vec<&'static str>>);

impl Overrides {
    /// Returns whether the parameter was ours to set.
    pub fn set(&self, scip: Scip, name: &'static str, value: &str) -> Result<bool> {
        let is_known = self.has_changed(name);
        if scip.is_param_fixed(name) || !(is_known || scip.is_param_default(name)) {
            return Ok(false);
        }
        if !is_known {
            self.0.borrow_mut().push(name);
        }
        scip.set_param(name, value).map(|()| true)
    }

    pub fn restore(&self, scip: Scip) -> Result<()> {
        self.0.take().into_iter().try_for_each(|name| scip.reset_param(name))
    }

    pub fn has_changed(&self, name: &str) -> bool {
        self.0.borrow().contains(&name)
    }
}
