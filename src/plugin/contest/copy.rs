//! SCIP's search on a copy of a held model, [rescaled](Rescaled) if its units are extreme.
//!
//! To SCIP, 1e-9 is zero and 1e20 infinite, in bounds, coefficients and inner nodes alike, so no
//! change of units inside the user's instance would survive. The copy runs in slices. After each, its
//! best solution and its bound go to the user's instance, which keeps the limits.
//!
//! Where extreme units are only suspected, the first copy keeps the variables' own. It makes way for
//! a rescaled one if a solution confirms the suspicion, or if it ends or lingers without a solution.
//! On a design model the copy is told of no rival's solution: it must find one as good itself, or
//! else a false "infeasible" would pass for "optimal".

use scip_wrapper::{Outcome, Result, Status};

use super::host::Host;
use super::inner::{Inner, Interlude};
use super::lineup;
use crate::model::{Extremes, Rescaled, Units};
use crate::plugin::instance::Plugin;
use crate::plugin::problem::written::Written;
use crate::plugin::safeguards::second_opinion;
use crate::search::{Ending, Progress, Referee};

/// How often the units are taken anew.
const MAX_RETRIES: u32 = 3;
/// The nodes of SCIP's own within which the variables' own units must yield a solution.
const PATIENCE: u64 = 1000;
/// A bound that passes a solution by this share of it is false.
const CONTRADICTION: f64 = 1e-4;
const ROUNDING: f64 = 1e-6;

const NO_PROOF: &str = "SCIP finds no solution, which proves nothing where values are extreme and \
    variables unbounded. Give the nonlinear variables finite bounds.";
const UNITS_FAIL: &str =
    "The model's values span more orders of magnitude than any choice of units can bridge.";

pub struct ScipsCopy {
    /// `None` before its first turn.
    inner: Option<Inner>,
    interlude: Interlude,
    /// False while the variables have their own units.
    is_rescaled: bool,
    may_rescale: bool,
    is_doubted: bool,
    /// The copy before this one ended as infeasible, and this one does without presolving.
    is_second_opinion: bool,
    retries: u32,
    /// Scales the gap limits, as polishing a solution may widen the gap.
    gap_share: f64,
    /// The counts of the copies before this one.
    earlier: Progress,
}

impl ScipsCopy {
    pub fn new(plugin: &Plugin, interlude: Interlude) -> Self {
        Self {
            inner: None,
            interlude,
            is_rescaled: false,
            may_rescale: plugin.is_set("units"),
            is_doubted: lineup::is_beyond_scip(plugin),
            is_second_opinion: false,
            retries: 0,
            gap_share: 1.0,
            earlier: Progress::default(),
        }
    }

    /// `None` if a rival has ended the solve in the middle of the turn.
    pub fn run(&mut self, host: &Host, has_rivals: bool) -> Result<Option<Ending>> {
        let Written { model, units, .. } = &*host.written;
        let is_doubted = self.is_doubted && has_rivals;
        let Some(inner) = &mut self.inner else {
            let plain = model.with_rows_scaled(units);
            self.is_rescaled =
                lineup::extremes(host.plugin) == Extremes::Certain || plain.has_infinite_weight();
            let rescaled = self.is_rescaled.then(|| model.rescaled(units)).flatten();
            return self.begin(host, rescaled.unwrap_or(plain)).map(Some);
        };
        let slice = inner.solve_slice(host, self.gap_share, has_rivals, !is_doubted)?;
        let Some(((solved, outcome), inner)) = slice.and_then(|it| Some((it, self.inner.take()?)))
        else {
            return Ok(None);
        };
        self.judge(host, inner, (solved, outcome), is_doubted).map(Some)
    }

    fn judge(
        &mut self,
        host: &Host,
        inner: Inner,
        (solved, outcome): (Result<()>, Outcome),
        is_doubted: bool,
    ) -> Result<Ending> {
        let Written { model, units, .. } = &*host.written;
        let next = self.better_units(host, &inner, &outcome, solved.is_err());
        let bound = model.sense() * outcome.dual_bound * inner.rescaled.objective;
        let size = host.cutoff().abs().max(0.1 * units.objective);
        let best = host.written.best(host.plugin.scip).map(|best| model.sense() * best.1);
        let is_refuted = is_doubted && best.is_some_and(|best| bound > best + CONTRADICTION * size);
        // SCIP never lowers a bound again, so it learns none that is in doubt.
        let is_trusted = (next.is_none() && !is_refuted && outcome.status != Status::Infeasible)
            && (outcome.solutions > 0 || (!is_doubted && (self.is_rescaled || host.must_stop())));
        let progress = Progress {
            nodes: self.earlier.nodes + outcome.nodes,
            work: self.earlier.work + inner.work(),
            bound: if is_trusted { bound } else { f64::NEG_INFINITY },
            memory_bytes: inner.memory_bytes(&outcome),
        };
        host.report(progress);
        let has_no_optimum = has_no_optimum(&outcome);
        if is_refuted || (is_doubted && has_no_optimum) {
            host.plugin.retract_bound_of("units");
            return Ok(Ending::Failed(NO_PROOF.into()));
        } else if let Some(units) = next {
            let copy = model.rescaled(&units).filter(|_| self.retries < MAX_RETRIES);
            (self.earlier, self.is_rescaled, self.retries) = (progress, true, self.retries + 1);
            return copy
                .map_or(Ok(Ending::Failed(UNITS_FAIL.into())), |copy| self.begin(host, copy));
        } else if solved.is_err() {
            return Ok(Ending::Failed("SCIP's search ran into numerical trouble.".into()));
        }
        // Polishing has made the copy's solution worse, so its bound is not that of the user's.
        let is_short = host.cutoff() - bound > ROUNDING * size;
        match outcome.status {
            Status::Optimal if is_trusted && is_short && host.must_stop() => {}
            Status::Unbounded if best.is_some() => return Ok(Ending::Unbounded),
            Status::Unbounded | Status::InfeasibleOrUnbounded => {
                return Ok(Ending::Failed("The model is infeasible or unbounded.".into()));
            }
            Status::Infeasible if !self.is_second_opinion && !has_box(host) => {
                (self.earlier, self.is_second_opinion) = (progress, true);
                return self.begin(host, inner.rescaled.clone());
            }
            Status::Infeasible if outcome.nodes > 1 && !has_box(host) => {
                return Ok(Ending::Failed(NO_PROOF.into()));
            }
            Status::Optimal | Status::Infeasible => return Ok(Ending::Exhausted),
            _ if is_trusted && bound >= host.cutoff() => return Ok(Ending::Exhausted),
            Status::GapLimit => self.gap_share *= f64::from(self.gap_share > 1e-5) * 0.5,
            Status::Unknown | Status::Interrupted if !host.must_stop() => {
                return Ok(Ending::Failed("SCIP's search was stopped.".into()));
            }
            _ => {}
        }
        self.inner = Some(inner);
        Ok(Ending::Paused)
    }

    fn begin(&mut self, host: &Host, copy: Rescaled) -> Result<Ending> {
        if copy.has_infinite_weight() {
            return Ok(Ending::Failed(UNITS_FAIL.into()));
        }
        let inner = self.inner.insert(Inner::new(host, copy, self.interlude.clone())?);
        if self.is_second_opinion {
            second_opinion::make_plain(inner.scip())?;
        }
        Ok(Ending::Paused)
    }

    /// The units of the next copy, if this one's result cannot stand.
    fn better_units(
        &self,
        host: &Host,
        inner: &Inner,
        outcome: &Outcome,
        has_failed: bool,
    ) -> Option<Units> {
        let Written { model, units, .. } = &*host.written;
        let (unit, best) = (inner.rescaled.objective, host.written.best(host.plugin.scip));
        let value = model.sense() * outcome.primal_bound * unit;
        let is_refused = matches!(outcome.status, Status::Optimal | Status::GapLimit)
            && host.cutoff() - value > 1e-4 * value.abs().max(0.1 * units.objective.min(unit));
        if self.is_rescaled || !(self.may_rescale || is_refused) {
            return Some(model.units_at(&inner.best().filter(|_| is_refused)?, units));
        }
        match best {
            _ if has_failed || has_no_optimum(outcome) || is_refused => Some(units.clone()),
            Some((point, _)) if model.confirms_extremes(&point, units) => {
                Some(model.units_at(&point, units))
            }
            Some(_) => None,
            None => (inner.scips_nodes() > PATIENCE).then(|| units.clone()),
        }
    }
}

fn has_no_optimum(outcome: &Outcome) -> bool {
    matches!(outcome.status, Status::Infeasible | Status::Unbounded | Status::InfeasibleOrUnbounded)
}

/// Whether each nonlinear variable has finite bounds.
fn has_box(host: &Host) -> bool {
    let model = &host.written.model;
    let mut variables = model.variables.iter().zip(model.is_nonlinear());
    variables.all(|(variable, is_nonlinear)| !is_nonlinear || variable.bounds.is_finite())
}
