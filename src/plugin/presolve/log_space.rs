//! Hands a signomial program in positive variables to the search in log space.

use scip_wrapper::Result;

use super::handover;
use crate::plugin::part::Part;

pub fn include(part: Part) -> Result<()> {
    handover::include(part, |_| None, |_| Ok(None))
}
