//! Keeps SCIP from replacing a continuous variable that has a variable bound.
//!
//! Probing notes x ≤ c₁ + (u − c₁)·b for a size x from a catalogue with the upper bound u, and later
//! finds x = c₁ + (c₂ − c₁)·b. SCIP 10 then solves the bound for b, which divides the rounding in c₁
//! by u − c₂. Nonlinear constraints leave u some 1e-9 above c₂, so the quotient passes the tolerance,
//! is rounded up, and fixes b to one. Leaving an aggregation out removes no solution.

use scip_wrapper::plugin::{Event, Var};
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::Part;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    let own = name.clone();
    let follow = move |scip: Scip, event| match event {
        Event::SolveBegins => {
            at_risk(&part, scip).into_iter().try_for_each(|var| scip.watch(&own, var))
        }
        Event::VariableBoundAdded(var) if var.is_active() => {
            part.account().count(true);
            scip.forbid_aggregation(var)
        }
        _ => Ok(()),
    };
    scip.include_listener(&name, help, Box::new(follow))
}

/// The continuous variables of a nonlinear model with integers.
fn at_risk(part: &Part, scip: Scip) -> Vec<Var> {
    let (integers, others): (Vec<_>, _) =
        scip.active_vars().into_iter().partition(|var| var.is_integral());
    let is_wanted = !integers.is_empty()
        && part.plugin.is_full_solve()
        && part.plugin.is_set(part.account().switch.key)
        && !scip.has_pricers()
        && part.plugin.written().is_nonlinear;
    if is_wanted { others } else { Vec::new() }
}
