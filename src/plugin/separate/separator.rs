//! Adds a cut family's separator to SCIP.

use scip_wrapper::Result;
use scip_wrapper::plugin::Effect;

use crate::plugin::instance::Part;

const PRIORITY: i32 = 20;

/// `separate` is told whether its cuts may be local.
pub fn include(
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
pub const NEVER: (&str, &str) = ("freq", "-1");
pub const AT_EVERY_DEPTH: (&str, &str) = ("expbackoff", "1");
