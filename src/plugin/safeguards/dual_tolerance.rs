//! Tightens the LP solver's dual tolerance on a model with signomial terms.
//!
//! An LP's bound can be too high by that tolerance times a variable's range, and powers have wide
//! ranges. At SCIP's default of 1e-7, that has pruned the node with the optimum. SCIP's parameter
//! stays as it is: after numerical trouble SCIP asks for a thousandth of it, and SoPlex would answer
//! each such request with a warning that no message handler can stop.

use scip_wrapper::plugin::{Event, is_debug_build};
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::Part;
use crate::plugin::instance::overrides::{DUAL_TOLERANCE, is_untouched};

const TOLERANCE: f64 = 1e-9;

pub fn include(part: Part) -> Result<()> {
    // A debug build asserts that the LP solver has the parameter's value.
    if is_debug_build() {
        return part.change_parameter(DUAL_TOLERANCE, "1e-9");
    }
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_listener(&name, help, Box::new(move |scip, event| follow(&part, scip, event)))
}

/// SCIP may have put its own value back during any LP solve.
fn follow(part: &Part, scip: Scip, event: Event) -> Result<()> {
    let is_wanted = matches!(event, Event::NodeBegins | Event::LpSolved)
        && part.is_on()
        && part.plugin.is_full_solve()
        && part.plugin.has_terms()
        && is_untouched(scip, DUAL_TOLERANCE);
    if is_wanted && part.account().calls() == 0 {
        part.account().call(|| part.account().count(true));
    }
    if is_wanted { scip.set_lp_dual_tolerance(TOLERANCE) } else { Ok(()) }
}
