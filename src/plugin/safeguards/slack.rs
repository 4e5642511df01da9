//! Follows a best solution that leaves the objective's variable slack by one that does not.
//!
//! Readers put a nonlinear objective in a variable that is at least that function. Many heuristics
//! leave it far above, and the primal bound is then not the objective at the solution.

use std::cell::Cell;

use scip_wrapper::plugin::Event;
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::Part;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    let is_due = Cell::new(false);
    // SCIP can take no solution while it tells of one, so the next event has to do.
    let follow = move |scip: Scip, event| match event {
        Event::BestSolutionFound | Event::SolveBegins | Event::SolveEnds => {
            is_due.set(true);
            Ok(())
        }
        Event::RunBegins | Event::VariableBoundAdded(_) => Ok(()),
        // A solution could remove a child of which SCIP's tree estimate has yet to hear: it crashes.
        Event::NodeEnded if scip.has_branched() => Ok(()),
        _ if is_due.get() && part.is_on() && part.plugin.is_full_solve() => {
            tighten(&part, scip).map(|()| is_due.set(false))
        }
        _ => Ok(()),
    };
    scip.include_listener(&name, help, Box::new(follow))
}

/// SCIP checks the new point, as the model may lack some of its constraints.
fn tighten(part: &Part, scip: Scip) -> Result<()> {
    let written = part.plugin.written();
    let is_linear = written.model.nodes.iter().all(|node| node.is_linear());
    let Some((best, _)) = written.best(scip).filter(|_| !is_linear) else { return Ok(()) };
    if let Some(point) = part.account().call(|| written.model.without_slack(&best)) {
        part.account().count(scip.offer_original(&written.vars, &point, true)?);
    }
    Ok(())
}
