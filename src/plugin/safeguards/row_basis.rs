//! Has SoPlex keep its basis by rows on a model with a pole in its box.
//!
//! Next to a pole, an LP's multipliers can overflow. The ratio test that SoPlex 8 uses on a basis of
//! columns then finds no least step, and writes before the start of its array. On a basis of rows it
//! uses another test. Both bases solve the same LP.

use scip_wrapper::Result;

use crate::plugin::instance::overrides::ROW_BASIS;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::reformulate::step::{self, Step};

/// The parameter and its value.
pub const BY_ROWS: (&str, &str) = (ROW_BASIS, "0");

pub fn include(part: Part) -> Result<()> {
    step::include(part, Step::Early(switch))
}

fn switch(plugin: &Plugin, account: &Account) -> Result<()> {
    if plugin.written().model.has_pole_in_box() {
        account.count(plugin.overrides.set(plugin.scip, BY_ROWS.0, BY_ROWS.1)?);
    }
    Ok(())
}
