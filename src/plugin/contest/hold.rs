//! Changes many of SCIP's parameters for a moment, and gives them back.

use std::cell::{Cell, RefCell};

use scip_wrapper::{Result, Scip};

const MEMORY_LIMIT: &str = "limits/memory";

/// The beginning and the end of names, and the value for those parameters.
pub type Pattern = (&'static str, &'static str, i32);

/// No presolver touches the model in this round.
pub const PRESOLVERS: &[Pattern] = &[("presolving/", "/maxrounds", 0), ("", "/maxprerounds", 0)];
/// Nothing touches this node before its constraints are enforced.
pub const NODE: &[Pattern] = &[
    ("heuristics/", "/freq", -1),
    ("propagating/", "/freq", -1),
    ("relaxing/", "/freq", -1),
    ("constraints/", "/propfreq", -1),
    ("lp/", "/solvefreq", -1),
];
/// The node with the lowest bound comes next.
pub const LOWEST_FIRST: &[Pattern] = &[("nodeselection/bfs/", "priority", i32::MAX / 4)];

#[derive(Default)]
pub struct Hold {
    /// The parameters that were changed, with their values before.
    changed: RefCell<Vec<(String, i32)>>,
    /// The user's memory limit, while it is set to zero.
    memory: Cell<Option<f64>>,
}

impl Hold {
    pub fn begin(&self, scip: Scip, patterns: &[Pattern]) -> Result<()> {
        let value = |name: &[u8]| {
            let fits = |(start, end, _): &&Pattern| {
                name.last() == end.as_bytes().last()
                    && name.ends_with(end.as_bytes())
                    && name.starts_with(start.as_bytes())
            };
            patterns.iter().find(fits).filter(|_| name != b"presolving/maxrounds").map(|fit| fit.2)
        };
        for name in scip.param_names_where(|name| value(name).is_some()) {
            if let Some(value) = value(name.as_bytes()).filter(|_| !scip.is_param_fixed(&name)) {
                let before = scip.param(&name)?;
                scip.set_param(&name, &value.to_string())?;
                self.changed.borrow_mut().push((name, before));
            }
        }
        Ok(())
    }

    pub fn release(&self, scip: Scip) -> Result<()> {
        let mut changed = self.changed.take().into_iter().rev();
        changed.try_for_each(|(name, before)| scip.set_param(&name, &before.to_string()))
    }

    /// Has SCIP stop at its memory limit, although the memory in use is not its own.
    ///
    /// SCIP forgets why it stopped whenever a limit changes. So the limit stays at zero until the
    /// user sets another, or the transformed problem is freed.
    pub fn exhaust_memory(&self, scip: Scip) -> Result<()> {
        if scip.is_param_fixed(MEMORY_LIMIT) {
            return scip.interrupt();
        }
        self.memory.set(self.memory.get().or(Some(scip.param(MEMORY_LIMIT)?)));
        scip.set_param(MEMORY_LIMIT, "0")
    }

    pub fn restore_memory(&self, scip: Scip) -> Result<()> {
        let is_ours = scip.param_is(MEMORY_LIMIT, "0") && !scip.is_param_fixed(MEMORY_LIMIT);
        let limit = self.memory.take().filter(|_| is_ours);
        limit.map_or(Ok(()), |limit| scip.set_param(MEMORY_LIMIT, &limit.to_string()))
    }
}
