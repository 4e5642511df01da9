//! Keeps the NLP solver from METIS on a large model.
//!
//! Ipopt's linear solver MUMPS orders a system of more than 10,000 unknowns by METIS, which corrupts
//! memory in PySCIPOpt's build of SCIP. Any order solves the same system.

use scip_wrapper::Result;

use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::reformulate::step::{self, Step};

/// It leaves room for the constraints that presolving and the heuristics add.
const MAX_UNKNOWNS: usize = 9000;
/// Minimum degree with care for dense rows. SCIP passes this option on only in a file.
const OPTIONS: (&str, &str) = ("nlpi/ipopt/optfile", "mumps_pivot_order 6\n");

pub fn include(part: Part) -> Result<()> {
    step::include(part, Step::Early(choose))
}

pub fn choose(plugin: &Plugin, account: &Account) -> Result<()> {
    let model = &plugin.written().model;
    let slacks = model.rows.iter().filter(|row| row.sides.width() > 0.0).count();
    let is_large = model.variables.len() + model.rows.len() + slacks > MAX_UNKNOWNS;
    if is_large && plugin.overrides.set_file(plugin.scip, OPTIONS)? {
        account.count(true);
    }
    Ok(())
}
