//! Keeps SCIP from aborting the solve at a node whose LP it cannot solve.
//!
//! SCIP then branches without the LP. If no constraint names a variable for that, it insists on the
//! LP, and aborts when that fails again. Splitting any range is valid, and gives another LP.
//! SCIP also aborts at the tenth failure in one node, so before that the node passes to a copy.

use std::cell::Cell;

use scip_wrapper::{Result, Scip};

use crate::model::Interval;
use crate::plugin::instance::Plugin;

/// SCIP splits no range that is narrower for its size.
const NARROWEST: f64 = 1e-8;

const MAX_FAILURES: u32 = 5;

/// The latest node whose LP has failed, and how often.
#[derive(Default)]
pub struct Failures(Cell<(u64, u32)>);

impl Failures {
    pub fn forget(&self) {
        self.0.take();
    }

    /// Counts one more.
    pub fn are_too_many(&self, scip: Scip) -> bool {
        let (node, count) = self.0.get();
        let before = if node == scip.node_count() { count } else { 0 };
        self.0.set((scip.node_count(), before + 1));
        self.0.get().1 >= MAX_FAILURES
    }
}

/// After a failure, offers SCIP the widest nonlinear variable. Returns whether there is none.
pub fn is_reached(plugin: &Plugin) -> Result<bool> {
    let scip = plugin.scip;
    if scip.is_stopped() || scip.unfixed_integers() > 0 {
        return Ok(false);
    }
    let (written, mut widest) = (plugin.written(), (NARROWEST, None));
    for (&var, _) in written.vars.iter().zip(written.model.is_nonlinear()).filter(|pair| pair.1) {
        let Some((var, _, _)) = scip.in_active_terms(var)?.filter(|found| found.1 != 0.0) else {
            continue;
        };
        let range = Interval::from(scip.local_bounds(var));
        let width = range.width().min(1e20) / range.magnitude().clamp(1.0, 1e20);
        if var.is_active() && range.clamp(0.0).abs() < 1e15 && width > widest.0 {
            widest = (width, Some(var));
        }
    }
    widest.1.map_or(Ok(true), |var| scip.suggest_branching(var).map(|()| false))
}
