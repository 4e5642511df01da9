//! Keeps SCIP's presolvers from a model for the rest of a round.
//!
//! SCIP finishes a round even after a limit is met. A model that was taken over may be one that
//! its presolvers call infeasible, which would make the best solution so far "optimal".

use std::cell::{Cell, RefCell};

use scip_wrapper::{Result, Scip};

const MEMORY_LIMIT: &str = "limits/memory";

#[derive(Default)]
pub struct Hold {
    /// The limits on rounds that were set to zero, with their values before.
    rounds: RefCell<Vec<(String, i32)>>,
    /// The user's memory limit, while it is set to zero.
    memory: Cell<Option<f64>>,
}

impl Hold {
    pub fn begin(&self, scip: Scip) -> Result<()> {
        for name in scip.param_names() {
            let is_presolvers =
                name.strip_prefix("presolving/").is_some_and(|n| n.ends_with("/maxrounds"));
            if (is_presolvers || name.ends_with("/maxprerounds")) && !scip.is_param_fixed(&name) {
                let before = scip.param(&name)?;
                scip.set_param(&name, "0")?;
                self.rounds.borrow_mut().push((name, before));
            }
        }
        Ok(())
    }

    /// Has SCIP stop at its memory limit, although the memory in use is not its own.
    ///
    /// SCIP forgets why it stopped whenever a limit changes. So the limit stays at zero until the
    /// user sets another, or the transformed problem is freed.
    pub fn exhaust_memory(&self, scip: Scip) -> Result<()> {
        if scip.is_param_fixed(MEMORY_LIMIT) {
            return scip.interrupt();
        }
        self.memory.set(Some(scip.param(MEMORY_LIMIT)?));
        scip.set_param(MEMORY_LIMIT, "0")
    }

    pub fn restore_memory(&self, scip: Scip) -> Result<()> {
        match self.memory.take() {
            Some(limit)
                if scip.param::<f64>(MEMORY_LIMIT)? == 0.0
                    && !scip.is_param_fixed(MEMORY_LIMIT) =>
            {
                scip.set_param(MEMORY_LIMIT, &limit.to_string())
            }
            _ => Ok(()),
        }
    }

    pub fn release(&self, scip: Scip) -> Result<()> {
        let mut held = self.rounds.take().into_iter().rev();
        held.try_for_each(|(name, before)| scip.set_param(&name, &before.to_string()))
    }
}
