//! Keeps SCIP's presolvers from a model for the rest of a round.
//!
//! SCIP finishes a round even after a limit is met. A model that was taken over may be one that
//! its presolvers call infeasible, which would make the best solution so far "optimal".

use std::cell::RefCell;

use scip_wrapper::{Result, Scip};

const MEMORY_LIMIT: &str = "limits/memory";

/// The limits on rounds that were set to zero, with their values before.
#[derive(Default)]
pub struct Hold(RefCell<Vec<(String, i32)>>);

impl Hold {
    pub fn begin(&self, scip: Scip) -> Result<()> {
        for name in scip.param_names() {
            let is_presolvers =
                name.strip_prefix("presolving/").is_some_and(|n| n.ends_with("/maxrounds"));
            if (is_presolvers || name.ends_with("/maxprerounds")) && !scip.is_param_fixed(&name) {
                let before = scip.param(&name)?;
                scip.set_param(&name, "0")?;
                self.0.borrow_mut().push((name, before));
            }
        }
        Ok(())
    }

    /// Has SCIP stop at its memory limit, although the memory in use is not its own.
    pub fn exhaust_memory(&self, scip: Scip) -> Result<()> {
        if scip.is_param_fixed(MEMORY_LIMIT) {
            return scip.interrupt();
        }
        let limit: f64 = scip.param(MEMORY_LIMIT)?;
        scip.set_param(MEMORY_LIMIT, "0")?;
        scip.is_stopped();
        scip.set_param(MEMORY_LIMIT, &limit.to_string())
    }

    pub fn release(&self, scip: Scip) -> Result<()> {
        let mut held = self.0.take().into_iter().rev();
        held.try_for_each(|(name, before)| scip.set_param(&name, &before.to_string()))
    }
}
