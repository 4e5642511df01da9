//! Shortens heuristics of SCIP's that can outlast a small search, once there is a solution to keep.

use scip_wrapper::plugin::Event;
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::Part;
use crate::plugin::instance::overrides::{MPEC_FREQUENCY, MULTISTART_POINTS};

/// A solution is good if the bound is within this share of its value.
const GOOD_GAP: f64 = 0.5;

pub fn include_mpec(part: Part) -> Result<()> {
    include(part, MPEC_FREQUENCY, "-1", has_good_solution)
}

pub fn include_multistart(part: Part) -> Result<()> {
    include(part, MULTISTART_POINTS, "20", |scip| scip.incumbent().is_some())
}

/// SCIP sizes its sub-solves for cheap nodes, and a spatial search can take longer in one of them
/// than in the whole model. So they grow with the main tree instead.
pub fn include_sub_solves(part: Part) -> Result<()> {
    let scip = part.plugin.scip;
    let nodes = move |main_nodes: u64| match scip.incumbent() {
        // Heuristics that probe before the first LP cannot have a solution to beat yet.
        None if scip.is_probing() => 50 + main_nodes,
        None => 300 + 2 * main_nodes,
        Some(_) => (if has_good_solution(scip) { 50 } else { 150 }) + main_nodes / 5,
    };
    part.register::<Box<dyn Fn(u64) -> u64>>(|hooks| &mut hooks.sub_solve_nodes, Box::new(nodes));
    Ok(())
}

fn include(
    part: Part,
    name: &'static str,
    value: &'static str,
    is_due: fn(Scip) -> bool,
) -> Result<()> {
    // It holds from the start too, as a node whose LP fails has no such step.
    part.change_parameter(name, value)?;
    let (scip, own, help) = (part.plugin.scip, part.name(), part.help());
    let follow = move |scip, event| {
        let (plugin, is_wanted) = (&part.plugin, event == Event::LpSolved && part.is_on());
        if !is_wanted || !plugin.is_full_solve() || !plugin.has_terms() {
            return Ok(());
        }
        match (is_due(scip), plugin.overrides.is_in_force(name)) {
            (true, false) => plugin.overrides.set(scip, name, value).map(drop),
            (false, true) => plugin.overrides.withdraw(scip, name),
            _ => Ok(()),
        }
    };
    scip.include_listener(&own, help, Box::new(follow))
}

fn has_good_solution(scip: Scip) -> bool {
    scip.best_point()
        .is_some_and(|(_, value)| (value - scip.dual_bound()).abs() <= GOOD_GAP * value.abs())
}
