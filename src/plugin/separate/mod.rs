//! Finds cuts, and turns them into rows of SCIP's LP.

mod backoff;
pub mod block_separator;
pub mod intersection_separator;
mod rows;
pub mod term_handler;

use scip_wrapper::Result;
use scip_wrapper::plugin::Effect;

pub use term_handler::{TermHandler, TermService};

use super::part::Part;

const PRIORITY: i32 = 20;

/// Adds a cut family's separator. `separate` is told whether its cuts may be local.
fn include_separator(
    part: &Part,
    separate: impl Fn(bool) -> Result<Effect> + 'static,
    (parameter, value): (&str, &str),
) -> Result<()> {
    let (scip, name) = (part.plugin.scip, part.name());
    let (priority, separate) = (PRIORITY - part.index as i32, move |_, local| separate(local));
    let separator = scip.include_separator(&name, part.help(), priority, Box::new(separate))?;
    part.account().separator.get_or_init(|| separator);
    scip.set_param(&format!("separating/{name}/{parameter}"), value)
}

/// Settings of a separator: SCIP never calls it, or calls it at every depth.
const NEVER: (&str, &str) = ("freq", "-1");
const AT_EVERY_DEPTH: (&str, &str) = ("expbackoff", "1");
