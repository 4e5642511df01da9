//! SCIP's general parameters that a technique changes.
//!
//! They hold while SCIP presolves or works on a node. In between they have their defaults again,
//! so a host never sees them, whenever the solve stops.

use std::cell::{Cell, RefCell};

use scip_wrapper::{Result, Scip};
use tempfile::{NamedTempFile, TempPath};

pub const EXPANDED_POWERS: &str = "expr/pow/expandmaxexponent";
pub const AGGREGATION_ROUNDS: &str = "separating/aggregation/maxroundsroot";
pub const DUAL_TOLERANCE: &str = "numerics/dualfeastol";
pub const MPEC_FREQUENCY: &str = "heuristics/mpec/freq";
pub const MULTISTART_POINTS: &str = "heuristics/multistart/nrndpoints";
pub const QUOTIENT_HANDLER: &str = "nlhdlr/quotient/enabled";
pub const ROW_BASIS: &str = "lp/rowrepswitch";
pub const SINGLE_LOCKS: &str = "constraints/nonlinear/checkvarlocks";
pub const STRONG_DUAL_REDUCTIONS: &str = "misc/allowstrongdualreds";
const TRANSFORMED_SOLUTIONS: &str = "misc/transorigsols";
/// What turns off the propagators that tighten bounds by the objective.
pub const BY_OBJECTIVE: [(&str, &str); 5] = [
    ("propagating/genvbounds/freq", "-1"),
    ("propagating/rootredcost/freq", "-1"),
    ("propagating/redcost/freq", "-1"),
    ("propagating/pseudoobj/freq", "-1"),
    ("propagating/pseudoobj/maxprerounds", "0"),
];
/// What turns off the cuts and conflicts that measure a variable from one of its bounds.
pub const BY_BOUNDS: [(&str, &str); 4] = [
    ("separating/gomory/freq", "-1"),
    ("separating/aggregation/freq", "-1"),
    ("separating/zerohalf/freq", "-1"),
    ("conflict/enable", "FALSE"),
];

/// A value that is fixed or differs from SCIP's default is the user's, and is left alone.
pub const OVERRIDABLE: [&str; 19] = [
    BY_BOUNDS[0].0,
    BY_BOUNDS[1].0,
    BY_BOUNDS[2].0,
    BY_BOUNDS[3].0,
    BY_OBJECTIVE[0].0,
    BY_OBJECTIVE[1].0,
    BY_OBJECTIVE[2].0,
    BY_OBJECTIVE[3].0,
    BY_OBJECTIVE[4].0,
    QUOTIENT_HANDLER,
    ROW_BASIS,
    SINGLE_LOCKS,
    STRONG_DUAL_REDUCTIONS,
    TRANSFORMED_SOLUTIONS,
    DUAL_TOLERANCE,
    AGGREGATION_ROUNDS,
    EXPANDED_POWERS,
    MULTISTART_POINTS,
    MPEC_FREQUENCY,
];

/// A held instance prepares for no search, and keeps each solution once, with every digit.
pub const WHILE_HELD: [(&str, &str); 12] = [
    ("expr/pow/minzerodistance", "0"),
    (TRANSFORMED_SOLUTIONS, "FALSE"),
    (STRONG_DUAL_REDUCTIONS, "FALSE"),
    (EXPANDED_POWERS, "1"),
    (QUOTIENT_HANDLER, "FALSE"),
    ("nlp/disable", "TRUE"),
    ("nlhdlr/convex/enabled", "FALSE"),
    ("nlhdlr/concave/enabled", "FALSE"),
    ("nlhdlr/quadratic/enabled", "FALSE"),
    ("nlhdlr/bilinear/enabled", "FALSE"),
    ("nlhdlr/soc/enabled", "FALSE"),
    ("nlhdlr/perspective/enabled", "FALSE"),
];

#[derive(Default)]
pub struct Overrides {
    values: RefCell<Vec<(&'static str, &'static str)>>,
    are_in_force: Cell<bool>,
    file: RefCell<Option<(&'static str, TempPath)>>,
}

impl Overrides {
    /// Returns whether the parameter was ours to set.
    pub fn set(&self, scip: Scip, name: &'static str, value: &'static str) -> Result<bool> {
        self.withdraw(scip, name)?;
        if !is_untouched(scip, name) {
            return Ok(false);
        }
        self.values.borrow_mut().push((name, value));
        if self.are_in_force.get() {
            scip.set_param(name, value)?;
        }
        Ok(true)
    }

    /// Has a parameter name a file with that text. This one holds until the solve is freed, as SCIP
    /// reads it between presolving and its search.
    pub fn set_file(&self, scip: Scip, (name, text): (&'static str, &str)) -> Result<bool> {
        let write = || {
            let path = NamedTempFile::new().ok()?.into_temp_path();
            std::fs::write(&path, text).ok().map(|()| path)
        };
        let Some(path) = is_untouched(scip, name).then(write).flatten() else { return Ok(false) };
        scip.set_param(name, &path.to_string_lossy())?;
        self.file.replace(Some((name, path)));
        Ok(true)
    }

    /// Gives one parameter back for the rest of the solve.
    pub fn withdraw(&self, scip: Scip, name: &str) -> Result<()> {
        let mut values = self.values.borrow_mut();
        match values.iter().position(|known| known.0 == name).map(|at| values.swap_remove(at)) {
            Some(entry) if self.are_in_force.get() => take_back(scip, entry),
            _ => Ok(()),
        }
    }

    /// Puts them in force, except those that the user has set meanwhile.
    pub fn resume(&self, scip: Scip) -> Result<()> {
        if self.are_in_force.replace(true) {
            return Ok(());
        }
        let mut values = self.values.borrow_mut();
        values.retain(|&(name, _)| is_untouched(scip, name));
        values.iter().try_for_each(|(name, value)| scip.set_param(name, value))
    }

    pub fn suspend(&self, scip: Scip) -> Result<()> {
        match self.are_in_force.replace(false) {
            true => self.values.borrow().iter().try_for_each(|&entry| take_back(scip, entry)),
            false => Ok(()),
        }
    }

    pub fn clear(&self, scip: Scip) -> Result<()> {
        if let Some((name, path)) = self.file.take() {
            take_back(scip, (name, &path.to_string_lossy()))?;
        }
        self.suspend(scip).map(|()| self.values.borrow_mut().clear())
    }

    pub fn are_in_force(&self) -> bool {
        self.are_in_force.get()
    }

    pub fn in_force(&self, name: &str) -> Option<&'static str> {
        let values = self.values.borrow();
        values.iter().find(|known| known.0 == name && self.are_in_force.get()).map(|known| known.1)
    }
}

pub fn is_untouched(scip: Scip, name: &str) -> bool {
    scip.is_param_default(name) && !scip.is_param_fixed(name)
}

fn take_back(scip: Scip, (name, value): (&str, &str)) -> Result<()> {
    if scip.param_is(name, value) { scip.reset_param(name) } else { Ok(()) }
}
