//! Shortens heuristics of SCIP's that can outlast a small search, once there is a solution to keep.

use std::cell::Cell;

use scip_wrapper::plugin::Event;
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::overrides::{AGGREGATION_ROUNDS, MPEC_FREQUENCY, MULTISTART_POINTS};
use crate::plugin::instance::{Allowance, Origin, Part};
use crate::plugin::problem::meter::Meter;

/// A solution is good if the bound is within this share of its value.
const GOOD_GAP: f64 = 0.5;
/// With a solution to beat, a sub-solve may take so much work, and this share of the main solve's.
const SUB_SOLVE_WORK: (f64, f64) = (1e8, 0.1);

/// On some models only this heuristic finds a solution, so it runs more often until there is one.
pub fn include_mpec(part: Part) -> Result<()> {
    // It holds from the start too, as a node whose LP fails has no step at which it is decided.
    part.change_parameter(MPEC_FREQUENCY, "-1")?;
    include(part, MPEC_FREQUENCY, |scip| match scip.incumbent() {
        None => Some("10"),
        Some(_) => has_good_solution(scip).then_some("-1"),
    })
}

pub fn include_multistart(part: Part) -> Result<()> {
    part.change_parameter(MULTISTART_POINTS, "20")?;
    include(part, MULTISTART_POINTS, |scip| scip.incumbent().map(|_| "20"))
}

pub fn include_root_rounds(part: Part) -> Result<()> {
    part.change_parameter(AGGREGATION_ROUNDS, "10")?;
    include(part, AGGREGATION_ROUNDS, |_| Some("10"))
}

/// SCIP sizes its sub-solves for cheap nodes, and a spatial search can take longer in one of them
/// than in the whole model. So they grow with the main solve instead.
pub fn include_sub_solves(part: Part) -> Result<()> {
    part.register::<fn(Scip, u64) -> Allowance>(|hooks| &mut hooks.allowances, allowance);
    let Origin::SubSolve { allowance: Some(Allowance { work, .. }) } = part.plugin.origin else {
        return Ok(());
    };
    let (meter, spent) = (Cell::new(Meter::default()), Cell::new(0.0));
    let follow = move |scip: Scip, event| {
        // Only a solve that has a node limit expects to be cut short.
        if event != Event::LpSolved || scip.param::<i64>("limits/nodes")? < 0 {
            return Ok(());
        }
        let mut counts = meter.get();
        spent.set(spent.get() + counts.take_all(scip));
        meter.set(counts);
        if spent.get() > work as f64 { scip.interrupt() } else { Ok(()) }
    };
    part.plugin.scip.include_listener(&part.name(), part.help(), Box::new(follow))
}

fn allowance(scip: Scip, main_nodes: u64) -> Allowance {
    let nodes = match scip.incumbent() {
        // Heuristics that probe before the first LP cannot have a solution to beat yet.
        None if scip.is_probing() => 50 + main_nodes,
        None => 300 + 2 * main_nodes,
        Some(_) => (if has_good_solution(scip) { 50 } else { 150 }) + main_nodes / 5,
    };
    let work = match scip.incumbent().filter(|_| scip.is_searching()) {
        None => f64::INFINITY,
        Some(_) => SUB_SOLVE_WORK.0 + SUB_SOLVE_WORK.1 * Meter::default().take_all(scip),
    };
    Allowance { nodes, work: work as u64 }
}

/// Keeps a parameter at the value that is due, or at its default.
fn include(part: Part, name: &'static str, due: fn(Scip) -> Option<&'static str>) -> Result<()> {
    let (scip, own, help) = (part.plugin.scip, part.name(), part.help());
    let follow = move |scip, event| {
        let (plugin, is_wanted) = (&part.plugin, event == Event::LpSolved && part.is_on());
        if !is_wanted || !plugin.is_full_solve() || !plugin.is_taken() {
            return Ok(());
        }
        match due(scip) {
            value if value == plugin.overrides.in_force(name) => Ok(()),
            Some(value) => plugin.overrides.set(scip, name, value).map(drop),
            None => plugin.overrides.withdraw(scip, name),
        }
    };
    scip.include_listener(&own, help, Box::new(follow))
}

fn has_good_solution(scip: Scip) -> bool {
    scip.best_point()
        .is_some_and(|(_, value)| (value - scip.dual_bound()).abs() <= GOOD_GAP * value.abs())
}
