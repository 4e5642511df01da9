//! Solves a model with extreme units as a [rescaled](Rescaled) copy, in a SCIP instance of its own.
//!
//! To SCIP, 1e-9 is zero and 1e20 infinite, in bounds, coefficients and inner nodes alike, so no
//! change of units inside the user's instance would survive. The copy runs in slices of nodes.
//! After each, its best solution and its bound go to the user's instance, which keeps the limits.
//!
//! Where extreme units are only suspected, the first copy keeps the variables' own. It makes way for
//! a rescaled one if a solution confirms the suspicion, or if it ends or lingers without a solution.

use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::{Event, Var};
use scip_wrapper::{Error, Outcome, Result, Scip, Solver, Status};

use super::handover::{self, Ending, Host, Progress, Search};
use super::{Written, building};
use crate::model::{Extremes, Rescaled, Units};
use crate::plugin::audit::Audit;
use crate::plugin::part::Part;
use crate::plugin::second_opinion;
use crate::plugin::state::{Origin, Plugin};

/// A slice is a quarter of the nodes so far, and at most so many.
const MAX_SLICE: u64 = 500;

/// How often the units are taken anew.
const MAX_RETRIES: u32 = 3;

/// The nodes within which the variables' own units must yield a solution.
const PATIENCE: u64 = 1000;

/// What the copy must not do on its own.
const PARAMETERS: [(&str, &str); 12] = [
    ("nlhdlr/espcuts/units", "FALSE"),
    ("nlhdlr/espcuts/logspace", "FALSE"),
    ("misc/catchctrlc", "FALSE"),
    ("limits/nodes", "-1"),
    ("limits/solutions", "-1"),
    ("limits/bestsol", "-1"),
    ("limits/absgap", "0"),
    ("limits/primal", "1e99"),
    ("limits/dual", "1e99"),
    ("limits/restarts", "-1"),
    ("visual/vbcfilename", "-"),
    ("visual/bakfilename", "-"),
];

pub fn include(part: Part) -> Result<()> {
    handover::include(part, |_| None, start)
}

fn start(host: &Host) -> Result<Option<Box<dyn Search>>> {
    let Written { model, units, .. } = &*host.written;
    if !model.is_complete || host.plugin.scip.is_concurrent_solver() {
        return Ok(None);
    }
    let (copy, is_rescaled) = match model.extremes(units) {
        Extremes::None => (None, false),
        Extremes::Suspected => (Some(model.with_rows_scaled(units)), false),
        Extremes::Certain => (model.rescaled(units), true),
    };
    let Some(copy) = copy else { return Ok(None) };
    let inner = Inner::new(host, copy)?;
    let (is_second_opinion, earlier_nodes, retries) = (false, 0, 0);
    Ok(Some(Box::new(RescaledSolve {
        inner,
        is_rescaled,
        is_second_opinion,
        earlier_nodes,
        retries,
    })))
}

struct RescaledSolve {
    inner: Inner,
    /// False while the variables have their own units.
    is_rescaled: bool,
    /// The copy before this one ended as infeasible, and this one does without presolving.
    is_second_opinion: bool,
    /// Those of the copies before this one.
    earlier_nodes: u64,
    retries: u32,
}

impl Search for RescaledSolve {
    fn run(&mut self, host: &Host) -> Result<Ending> {
        let (outer, sense) = (host.plugin.scip, host.written.model.sense());
        let mut gap: f64 = outer.param("limits/gap")?;
        while !host.must_stop() {
            let solved = self.inner.solve_slice(host, gap);
            let outcome = self.inner.relay(host)?;
            let next = self.better_units(host, &outcome, solved.is_err());
            let is_trusted = next.is_none()
                && outcome.status != Status::Infeasible
                && (self.is_rescaled || host.best().is_some() || host.must_stop());
            self.inner.report(host, &outcome, self.earlier_nodes, is_trusted)?;
            if let Some(units) = next {
                let copy = host.written.model.rescaled(&units);
                let Some(copy) = copy.filter(|_| self.retries < MAX_RETRIES) else {
                    return Ok(Ending::Undecided(UNITS_FAIL.into()));
                };
                (self.inner, self.is_rescaled) = (Inner::new(host, copy)?, true);
                self.earlier_nodes += outcome.nodes;
                self.retries += 1;
                continue;
            }
            solved?;
            let bound = outcome.dual_bound * self.inner.rescaled.objective;
            match outcome.status {
                Status::Unbounded if host.best().is_some() => return Ok(Ending::Unbounded),
                Status::Unbounded | Status::InfeasibleOrUnbounded => {
                    return Ok(Ending::Undecided("The model is infeasible or unbounded.".into()));
                }
                Status::Infeasible if !self.is_second_opinion && !has_box(host) => {
                    self.earlier_nodes += outcome.nodes;
                    (self.inner, self.is_second_opinion) =
                        (Inner::new(host, self.inner.rescaled.clone())?, true);
                    second_opinion::make_plain(self.inner.solver.scip())?;
                }
                Status::Infeasible if outcome.nodes > 1 && !has_box(host) => {
                    return Ok(Ending::Undecided(NO_PROOF.into()));
                }
                Status::Optimal | Status::Infeasible => return Ok(Ending::Exhausted),
                _ if sense * (bound - host.cutoff()) >= 0.0 => return Ok(Ending::Exhausted),
                // Polishing the solution may have widened the gap.
                Status::GapLimit => gap = if gap > 1e-9 { 0.5 * gap } else { 0.0 },
                Status::NodeLimit | Status::TimeLimit => {}
                _ if host.must_stop() => {}
                _ => outer.interrupt()?,
            }
        }
        Ok(Ending::Paused)
    }
}

/// Whether each nonlinear variable has finite bounds.
fn has_box(host: &Host) -> bool {
    let model = &host.written.model;
    let mut variables = model.variables.iter().zip(model.is_nonlinear());
    variables.all(|(variable, is_nonlinear)| !is_nonlinear || variable.bounds.is_finite())
}

const NO_PROOF: &str = "SCIP finds no solution, which proves nothing where values are extreme and \
                        variables unbounded. Give the nonlinear variables finite bounds.";
const UNITS_FAIL: &str =
    "The model's values span more orders of magnitude than any choice of units can bridge.";

impl RescaledSolve {
    /// The units of the next copy, if this one's result cannot stand.
    fn better_units(&self, host: &Host, outcome: &Outcome, has_failed: bool) -> Option<Units> {
        let Written { model, units, .. } = &*host.written;
        let (unit, best) = (self.inner.rescaled.objective, host.best());
        let excess = model.sense() * (host.cutoff() - outcome.primal_bound * unit);
        let is_refused = matches!(outcome.status, Status::Optimal | Status::GapLimit)
            && excess
                > 1e-4 * (outcome.primal_bound * unit).abs().max(0.1 * units.objective.min(unit));
        if self.is_rescaled {
            let point = self.inner.best().filter(|_| is_refused)?;
            return Some(model.units_at(&point, units));
        }
        let has_no_optimum = matches!(
            outcome.status,
            Status::Infeasible | Status::Unbounded | Status::InfeasibleOrUnbounded
        );
        match best {
            _ if has_failed || has_no_optimum || is_refused => Some(units.clone()),
            Some((point, _)) if model.confirms_extremes(&point, units) => {
                Some(model.units_at(&point, units))
            }
            Some(_) => None,
            None => (outcome.nodes > PATIENCE).then(|| units.clone()),
        }
    }
}

/// The copy and its instance.
struct Inner {
    rescaled: Rescaled,
    plugin: Rc<Plugin>,
    vars: Vec<Var>,
    solver: Solver,
    /// The value of the latest solution that was passed on.
    relayed: Option<f64>,
}

impl Inner {
    fn new(host: &Host, rescaled: Rescaled) -> Result<Self> {
        let (outer, solver) = (host.plugin.scip, Solver::new()?);
        let scip = solver.scip();
        solver.set_quiet(true);
        host.account.count(true);
        let plugin = crate::plugin::include_parts(scip, Origin::Copy, Arc::default())?;
        host.plugin.overrides.suspend(outer)?;
        outer.copy_params_to(scip)?;
        host.plugin.overrides.resume(outer)?;
        PARAMETERS.iter().try_for_each(|(name, value)| scip.force_param(name, value))?;
        let follow = move |scip: Scip, event| match event != Event::RunBegins && outer.is_stopped()
        {
            true => scip.interrupt(),
            false => Ok(()),
        };
        scip.include_listener("espcuts_outer", "stops with the user's instance", Box::new(follow))?;

        let vars = building::problem(scip, &rescaled.model)?;
        for start in host.best().map(|best| best.0).into_iter().chain(host.starts()) {
            scip.offer_original(&vars, &rescaled.to_copy(&start), false)?;
        }
        if let Some(point) = host.audited() {
            let names = rescaled.model.variables.iter().map(|variable| variable.name.clone());
            let solution = names.zip(rescaled.to_copy(&point)).collect();
            plugin.audit.replace(Some(Audit::trusting(scip, solution)?));
        }
        Ok(Self { rescaled, plugin, vars, solver, relayed: None })
    }

    fn solve_slice(&mut self, host: &Host, gap: f64) -> Result<()> {
        let (outer, scip) = (host.plugin.scip, self.solver.scip());
        let (nodes, seconds) = self.solver.outcome().map_or((0, 0.0), |o| (o.nodes, o.seconds));
        let slice = (nodes / 4).clamp(1, MAX_SLICE).min(host.nodes_left());
        let time_left = (outer.param::<f64>("limits/time")? - outer.seconds()).max(0.0);
        scip.force_param("limits/totalnodes", &(nodes + slice).to_string())?;
        scip.force_param("limits/time", &(seconds + time_left).min(1e20).to_string())?;
        scip.force_param("limits/memory", &outer.param::<f64>("limits/memory")?.to_string())?;
        scip.force_param("limits/gap", &gap.to_string())?;
        self.solver.solve()
    }

    /// The copy's best solution, in the user's units.
    fn best(&self) -> Option<Vec<f64>> {
        let scip = self.solver.scip();
        scip.best_point().map(|best| self.rescaled.to_original(&scip.values(best.0, &self.vars)))
    }

    fn relay(&mut self, host: &Host) -> Result<Outcome> {
        let (scip, unit) = (self.solver.scip(), self.rescaled.objective);
        let Written { model, units, .. } = &*host.written;
        let outcome = self.solver.outcome();
        let outcome = outcome.ok_or_else(|| Error::InvalidCall("the copy is not solved".into()))?;
        let value = scip.best_point().map(|best| best.1);
        if std::mem::replace(&mut self.relayed, value) != value
            && let Some(point) = self.best()
        {
            let tolerance = scip.feasibility_tolerance();
            for point in [model.polished(&point, units), point] {
                if model.holds_to_rounding(&point, units, tolerance) && host.offer(&point)? {
                    break;
                }
            }
        }
        host.plugin.ledger.absorb(&self.plugin.ledger);
        host.plugin.abandoned.set(self.plugin.abandoned.get().map(|bound| bound * unit));
        self.plugin.with_audit(|inner| {
            let report = std::mem::take(&mut inner.report);
            host.plugin.with_audit(|outer| {
                outer.report.add(report);
                Ok(())
            })
        })?;
        Ok(outcome)
    }

    /// SCIP never lowers a bound again, so it learns none while the units are in doubt.
    fn report(&self, host: &Host, outcome: &Outcome, earlier: u64, is_trusted: bool) -> Result<()> {
        let (scip, sense) = (self.solver.scip(), self.rescaled.model.sense());
        let bound = if is_trusted { outcome.dual_bound } else { -sense * f64::INFINITY };
        let memory_bytes = match outcome.status {
            Status::MemoryLimit => (scip.param::<f64>("limits/memory")? as u64 + 1) << 20,
            _ => scip.memory_bytes(),
        };
        host.report(Progress {
            nodes: earlier + outcome.nodes,
            open_nodes: if scip.is_past_presolving() { scip.open_nodes() } else { 0 },
            bound: bound * self.rescaled.objective,
            memory_bytes,
        })
    }
}
