//! Puts SCIP's "infeasible" to a second solve, where it rests on variables without bounds, or on poles.
//!
//! SCIP then works with bounds of any size up to 1e20, and has cut off every solution of feasible
//! models. A verdict that a plainer solve does not repeat is no proof.

use std::sync::Arc;

use scip_wrapper::{Result, Scip, Solver, Status};

use crate::model::{Interval, Requirement};
use crate::plugin::instance::{Origin, Plugin};
use crate::plugin::problem::building::problem;
use crate::plugin::problem::written::Written;

/// The second solve may take this many times the first one's time, plus these seconds.
const FACTOR: f64 = 2.0;
const SECONDS: f64 = 2.0;

/// A sentence if SCIP's own search has ended without a solution, and that does not stand.
pub fn doubt(plugin: &Plugin, written: &Written) -> Option<String> {
    let scip = plugin.scip;
    let Written { model, vars, .. } = written;
    let is_infeasible = scip.has_begun_solving()
        && scip.best_point().is_none()
        && scip.objective_limit().is_infinite()
        && model.sense() * scip.dual_bound() == f64::INFINITY;
    if !is_infeasible || !model.is_complete {
        return None;
    }
    let is_nonlinear = model.is_nonlinear();
    let is_unbounded = |&j: &usize| !Interval::from(scip.global_bounds(vars[j])).is_finite();
    let is_pole = |(_, requirement): &(usize, Requirement)| *requirement == Requirement::Open;
    let remedy = match (0..vars.len()).filter(|&j| is_nonlinear[j]).find(is_unbounded) {
        Some(j) => format!(
            "Give {} and the other nonlinear variables finite bounds.",
            model.variables[j].name
        ),
        None if model.requirements().iter().any(is_pole) => {
            "Bound the divisors away from zero.".into()
        }
        None => return None,
    };
    (!is_confirmed(plugin, written).unwrap_or(false)).then(|| {
        format!(
            "SCIP says infeasible, but a solve without presolving does not confirm it. {remedy}"
        )
    })
}

/// Turns off what derives bounds boldly, and the symmetry detection, which needs presolving.
pub fn make_plain(scip: Scip) -> Result<()> {
    scip.force_param("presolving/maxrounds", "0")?;
    scip.force_param("propagating/obbt/freq", "-1")?;
    scip.force_param("misc/usesymmetry", "0")
}

fn is_confirmed(first: &Plugin, written: &Written) -> Result<bool> {
    let mut solver = Solver::new()?;
    let scip = solver.scip();
    solver.set_quiet(true);
    (first.include)(scip, Origin::Copy, Arc::default())?;
    scip.set_param("misc/catchctrlc", "FALSE")?;
    make_plain(scip)?;
    scip.set_param("limits/solutions", "1")?;
    scip.set_param("limits/time", &(FACTOR * first.scip.seconds() + SECONDS).to_string())?;
    problem(scip, &written.model)?;
    solver.solve()?;
    Ok(solver.outcome().is_some_and(|outcome| outcome.status == Status::Infeasible))
}
