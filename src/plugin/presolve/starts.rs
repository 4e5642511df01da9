//! Keeps the user's starting points, of which SCIP drops the infeasible ones unused.

use std::rc::Rc;

use scip_wrapper::plugin::{Checker, Point};
use scip_wrapper::{Result, Scip};

use crate::plugin::NAME;
use crate::plugin::state::Plugin;

/// Before any handler that could reject a point.
const PRIORITY: i32 = 10_000_000;
const MAX_STARTS: usize = 10;

pub fn include(plugin: Rc<Plugin>) -> Result<()> {
    let name = format!("{NAME}_starts");
    plugin.scip.include_checker(&name, "notes starting points", PRIORITY, Starts(plugin))
}

struct Starts(Rc<Plugin>);

impl Checker for Starts {
    fn accepts(&self, scip: Scip, point: Point) -> Result<bool> {
        let mut starts = self.0.handover.starts.borrow_mut();
        if scip.is_just_transformed() && self.0.is_full_solve() && starts.len() < MAX_STARTS {
            starts.push(scip.values(point, &scip.original_vars()));
        }
        Ok(true)
    }
}
