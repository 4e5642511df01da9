//! SCIP's general parameters that a technique changes for the length of one solve.

use std::cell::RefCell;

use scip_wrapper::{Result, Scip};

pub const EXPANDED_POWERS: &str = "expr/pow/expandmaxexponent";
pub const EXTERNAL_BRANCHING: &str = "constraints/nonlinear/branching/external";

/// A value that is fixed or differs from SCIP's default is the user's, and is left alone.
pub const OVERRIDABLE: [&str; 2] = [EXPANDED_POWERS, EXTERNAL_BRANCHING];

/// Each changed parameter, with its default.
#[derive(Default)]
pub struct Overrides(RefCell<Vec<(&'static str, &'static str)>>);

impl Overrides {
    /// Returns whether the parameter was ours to set.
    pub fn set(
        &self,
        scip: Scip,
        name: &'static str,
        value: &str,
        default: &'static str,
    ) -> Result<bool> {
        let mut changed = self.0.borrow_mut();
        let is_known = changed.contains(&(name, default));
        if scip.is_param_fixed(name) || !(is_known || scip.is_param_default(name)) {
            return Ok(false);
        }
        if !is_known {
            changed.push((name, default));
        }
        scip.set_param(name, value).map(|()| true)
    }

    pub fn restore(&self, scip: Scip) -> Result<()> {
        let changed = self.0.take().into_iter().filter(|(name, _)| !scip.is_param_fixed(name));
        changed.into_iter().try_for_each(|(name, default)| scip.set_param(name, default))
    }

    pub fn has_changed(&self, name: &str) -> bool {
        self.0.borrow().iter().any(|changed| changed.0 == name)
    }
}
