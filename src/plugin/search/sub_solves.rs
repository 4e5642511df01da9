//! Shortens the sub-solves of SCIP's heuristics.
//!
//! SCIP sizes them for cheap nodes, and a spatial search can take longer in one of them than in the
//! whole model. So they grow with the main tree instead.

use scip_wrapper::Result;

use crate::plugin::part::Part;

pub fn include(part: Part) -> Result<()> {
    part.register(|hooks| &mut hooks.sub_solve_nodes, |main_nodes| 50 + main_nodes / 5);
    Ok(())
}
