//! Notices what a host does to the problem while SCIP has returned to it.
//!
//! Such a change goes into the transformed problem, which the searches on the model as written never
//! see. SCIP also keeps its best solution whatever is added, and would call it optimal.

use scip_wrapper::plugin::{Bounds, Constraint, Var};
use scip_wrapper::{Error, Result, Scip};

use super::stops::Stops;
use crate::model::Interval;

pub struct Snapshot {
    bounds: Vec<(Var, Bounds)>,
    constraints: Vec<Constraint>,
    stops: Stops,
    next: Next,
}

/// What is known of SCIP's next step.
#[derive(Clone, Copy, PartialEq)]
pub enum Next {
    Host,
    Node,
    Unknown,
}

#[derive(Default)]
pub struct Change {
    pub bounds: Vec<(Var, Interval)>,
    pub constraints: Vec<Constraint>,
    pub adds_variables: bool,
    /// Otherwise SCIP or a plugin may have made it, within a solve.
    pub is_between_solves: bool,
}

fn vars(scip: Scip) -> impl Iterator<Item = Var> {
    scip.active_vars().into_iter().filter(|var| !var.is_relaxation_only())
}

/// A held instance has one open node, so a bound of that is one of the whole problem.
fn bounds(scip: Scip, var: Var, is_held: bool) -> Bounds {
    if is_held { scip.local_bounds(var) } else { scip.global_bounds(var) }
}

impl Snapshot {
    pub fn take(scip: Scip, is_held: bool, next: Next) -> Result<Self> {
        let bounds = vars(scip).map(|var| (var, bounds(scip, var, is_held))).collect();
        let (constraints, stops) = (scip.checked_constraints(), Stops::read(scip)?);
        Ok(Self { bounds, constraints, stops, next })
    }

    pub fn change(&self, scip: Scip, is_held: bool) -> Result<Option<Change>> {
        let moved = |&(var, before): &(Var, Bounds)| {
            Some(bounds(scip, var, is_held))
                .filter(|&now| now != before)
                .map(|now| (var, now.into()))
        };
        let bounds: Vec<_> = self.bounds.iter().filter_map(moved).collect();
        let mut constraints = scip.checked_constraints();
        let same = constraints.iter().zip(&self.constraints).take_while(|(a, b)| a == b).count();
        constraints.drain(..same);
        if !constraints.is_empty() {
            let known: rustc_hash::FxHashSet<_> = self.constraints[same..].iter().collect();
            constraints.retain(|constraint| !known.contains(constraint));
        }
        let adds_variables = vars(scip).count() > self.bounds.len();
        let is_in_bounds = constraints.is_empty() && !adds_variables;
        if is_in_bounds && bounds.is_empty() {
            return Ok(None);
        }
        let is_between_solves = self.next == Next::Host || self.stops != Stops::read(scip)?;
        // On its way to the next node, SCIP narrows bounds that hold for its whole tree.
        if is_in_bounds && self.next == Next::Node && !is_between_solves && !is_held {
            return Ok(None);
        }
        Ok(Some(Change { bounds, constraints, adds_variables, is_between_solves }))
    }
}

impl Change {
    /// Refuses a change that the best solution does not meet, as SCIP cannot take a solution back.
    pub fn check_best_solution(&self, scip: Scip) -> Result<()> {
        let Some((best, _)) = scip.best_point() else { return Ok(()) };
        let tolerance = scip.feasibility_tolerance();
        for &(var, bounds) in &self.bounds {
            if !bounds.widen(tolerance, tolerance).contains(scip.value(best, var)) {
                return Err(refusal(&format!(
                    "the best solution is outside the new bounds of {}",
                    var.name()
                )));
            }
        }
        self.check_constraints(scip)
    }

    pub fn check_constraints(&self, scip: Scip) -> Result<()> {
        let Some((best, _)) = scip.best_point() else { return Ok(()) };
        for &constraint in &self.constraints {
            if !scip.satisfies(best, constraint)? {
                return Err(refusal(&format!(
                    "the best solution violates the new constraint {}",
                    constraint.name()
                )));
            }
        }
        Ok(())
    }
}

pub fn refusal(cause: &str) -> Error {
    Error::InvalidCall(format!(
        "the solve cannot go on, as {cause}; free the transformed problem, and then change the model"
    ))
}
