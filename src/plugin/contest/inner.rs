//! A SCIP instance that solves a copy of the user's model, a slice at a time.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::{Event, Var};
use scip_wrapper::{Error, Outcome, Result, Scip, Solver, Status};

use super::host::Host;
use super::lineup;
use crate::model::{Interval, Rescaled};
use crate::plugin::audit::Audit;
use crate::plugin::instance::{Origin, Plugin, copies};
use crate::plugin::problem::building;
use crate::plugin::problem::meter::Meter;
use crate::plugin::problem::written::Written;
use crate::search::Referee;

/// A slice is this share of the work so far, within these limits.
const GROWTH: f64 = 0.2;
const SLICES: Interval = Interval::new(1e7, 2e8);
/// The work of getting ready: in all, and for each node of the model.
const SETUP_WORK: (f64, f64) = (1e7, 2e4);
/// Parts of SCIP neither count work nor tell of it. So beside a rival, a slice also ends if SCIP is
/// silent for this many seconds, or for as many as the solve has taken.
const LONGEST: f64 = 0.5;
/// The techniques that stay with the user's instance.
const OUTER_ONLY: [&str; 3] =
    ["nlhdlr/espcuts/convex", "nlhdlr/espcuts/units", "nlhdlr/espcuts/logspace"];

/// Is told the copy's latest work and its bound, and whether the rivals may take their turns now.
/// Returns whether they have ended the solve.
pub type Interlude = Rc<dyn Fn(f64, f64, bool) -> Result<bool>>;

struct Clock {
    interlude: Interlude,
    /// Turns the copy's objective into the searches' values.
    unit: f64,
    meter: RefCell<Meter>,
    /// That of SCIP's own search, and the work of all that the rivals were told.
    work: Cell<f64>,
    told: Cell<f64>,
    /// The work at which the slice ends.
    until: Cell<f64>,
    /// The share of [`LONGEST`] for which it may be silent. It is infinite without a rival.
    patience: Cell<f64>,
    is_interrupted: Cell<bool>,
}

pub struct Inner {
    pub rescaled: Rescaled,
    plugin: Rc<Plugin>,
    vars: Vec<Var>,
    clock: Rc<Clock>,
    solver: Solver,
    /// The value of the latest solution that was passed on, either way.
    relayed: Option<f64>,
    shown: f64,
    /// Those that the user's instance has counted.
    nodes: u64,
}

impl Inner {
    pub fn new(host: &Host, rescaled: Rescaled, interlude: Interlude) -> Result<Self> {
        host.account.call(|| host.account.count(true));
        let include = |scip| (host.plugin.include)(scip, Origin::Copy, Arc::default());
        let (solver, plugin) = copies::with_parameters_of(host.plugin, include)?;
        let scip = solver.scip();
        plugin.client.set(Some(host.plugin.scip));
        OUTER_ONLY.iter().try_for_each(|name| scip.force_param(name, "FALSE"))?;
        let clock = Rc::new(Clock {
            interlude,
            unit: rescaled.model.sense() * rescaled.objective,
            meter: RefCell::default(),
            work: Cell::new(SETUP_WORK.0 + SETUP_WORK.1 * rescaled.model.nodes.len() as f64),
            told: Cell::default(),
            until: Cell::default(),
            patience: Cell::default(),
            is_interrupted: Cell::default(),
        });
        let (own, shared) = (plugin.clone(), clock.clone());
        let follow = Box::new(move |_, event| shared.follow(&own, event));
        scip.include_listener("espcuts_outer", "ends the copy's slices", follow)?;
        let vars = building::problem(scip, &rescaled.model)?;
        for start in host.plugin.starts() {
            scip.offer_original(&vars, &rescaled.to_copy(&start), false)?;
        }
        if let Some(point) = host.plugin.audited() {
            let names = rescaled.model.variables.iter().map(|variable| variable.name.clone());
            let solution = names.zip(rescaled.to_copy(&point)).collect();
            plugin.audit.replace(Some(Audit::trusting(scip, solution)?));
        }
        Ok(Self {
            rescaled,
            plugin,
            vars,
            clock,
            solver,
            relayed: None,
            shown: f64::INFINITY,
            nodes: 0,
        })
    }

    pub fn scip(&self) -> Scip {
        self.solver.scip()
    }

    pub fn work(&self) -> u64 {
        self.clock.total(&self.plugin) as u64
    }

    pub fn scips_nodes(&self) -> u64 {
        self.plugin.scips_nodes()
    }

    pub fn memory_bytes(&self, outcome: &Outcome) -> u64 {
        if outcome.status == Status::MemoryLimit {
            u64::MAX / 4
        } else {
            self.scip().memory_bytes()
        }
    }

    /// The copy's best solution, in the user's units.
    pub fn best(&self) -> Option<Vec<f64>> {
        let best = self.scip().best_point()?;
        Some(self.rescaled.to_original(&self.scip().values(best.0, &self.vars)))
    }

    /// Returns whether SCIP aborted, and what it has reached; `None` if a rival ended the solve
    /// meanwhile. With `is_shown`, it learns of the user's best solution first.
    pub fn solve_slice(
        &mut self,
        host: &Host,
        gap_share: f64,
        has_rivals: bool,
        is_shown: bool,
    ) -> Result<Option<(Result<()>, Outcome)>> {
        let (scip, best) = (self.scip(), host.written.best(host.plugin.scip));
        if let Some((best, _)) = best.filter(|_| is_shown && host.cutoff() < self.shown) {
            scip.offer_original(
                &self.vars,
                &self.rescaled.to_copy(&best),
                scip.has_begun_solving(),
            )?;
        }
        self.pass_limits(host, gap_share)?;
        let (clock, work) = (&self.clock, self.work() as f64);
        clock.until.set(work + SLICES.clamp(GROWTH * work));
        let bound = if scip.has_begun_solving() { clock.unit * scip.dual_bound() } else { -1e20 };
        let handicap = lineup::handicap(host.plugin, bound);
        clock.patience.set(if has_rivals { 1.0 / handicap } else { f64::INFINITY });
        clock.wind_up(&self.plugin)?;
        let solved = self.solver.solve();
        let outcome = self.solver.outcome();
        let outcome = outcome.ok_or_else(|| Error::InvalidCall("the copy is not solved".into()))?;
        if clock.is_interrupted.take() {
            return Ok(None);
        } else if outcome.status == Status::TimeLimit {
            clock
                .work
                .update(|counted| counted + 1e9 * LONGEST.max(0.5 * host.plugin.scip.seconds()));
        }
        clock.tell(&self.plugin, false)?;
        self.relay(host)?;
        self.nodes = outcome.nodes;
        self.shown = if is_shown { host.cutoff() } else { self.shown };
        Ok(Some((solved, outcome)))
    }

    fn pass_limits(&self, host: &Host, gap_share: f64) -> Result<()> {
        let (scip, stops, unit) = (self.scip(), host.handover.stops.get(), self.rescaled.objective);
        // The copy stops once at a limit on a bound. The user's instance has the last word.
        let reached = self.solver.outcome().map(|outcome| outcome.status);
        let value = |limit: Option<f64>, status| {
            limit.filter(|_| reached != Some(status)).map_or(1e99, |limit| limit / unit)
        };
        let found = if reached.is_some() { scip.best_solution_count() as i64 } else { 0 };
        let limits = [
            (
                "limits/totalnodes",
                (self.nodes + host.nodes_left()).min(i64::MAX as u64).to_string(),
            ),
            ("limits/memory", stops.megabytes.to_string()),
            ("limits/gap", (gap_share * stops.gap).to_string()),
            ("limits/absgap", (gap_share * stops.absolute_gap / unit).to_string()),
            ("limits/primal", value(stops.values[0], Status::PrimalLimit).to_string()),
            ("limits/dual", value(stops.values[1], Status::DualLimit).to_string()),
            ("limits/bestsol", if stops.solutions == [-1; 2] { -1 } else { found + 1 }.to_string()),
        ];
        limits.iter().try_for_each(|(name, value)| scip.force_param(name, value))
    }

    fn relay(&mut self, host: &Host) -> Result<()> {
        let (scip, Written { model, units, .. }) = (self.scip(), &*host.written);
        let value = scip.best_point().map(|best| best.1);
        if std::mem::replace(&mut self.relayed, value) != value
            && let Some(point) = self.best()
        {
            let is_kept = |point: &Vec<f64>| {
                model.holds_to_rounding(point, units, scip.feasibility_tolerance())
                    && host.offer_point(point)
            };
            _ = [model.polished(&point, units), point].iter().any(is_kept);
        }
        host.plugin.ledger.absorb(&self.plugin.ledger);
        let abandoned = self.plugin.abandoned.get();
        host.plugin.abandoned.set(abandoned.map(|bound| bound * self.rescaled.objective));
        self.plugin.with_audit(|inner| {
            host.plugin.with_audit(|outer| {
                outer.report.add(std::mem::take(&mut inner.report));
                Ok(())
            })
        })
    }
}

impl Clock {
    fn total(&self, plugin: &Plugin) -> f64 {
        self.work.get() + plugin.findings.borrow().work as f64
    }

    /// Sets the copy's time limit.
    fn wind_up(&self, plugin: &Plugin) -> Result<()> {
        let (scip, Some(outer)) = (plugin.scip, plugin.client.get()) else { return Ok(()) };
        copies::pass_time_limit(outer, scip, self.patience.get() * LONGEST.max(outer.seconds()))
    }

    fn tell(&self, plugin: &Plugin, may_run: bool) -> Result<bool> {
        let (total, bound) = (self.total(plugin), self.unit * plugin.scip.dual_bound());
        (self.interlude)(total - self.told.replace(total), bound, may_run)
    }

    /// A slice ends between two nodes. The root can be long, so the rivals take their turns in it.
    fn follow(&self, plugin: &Plugin, event: Event) -> Result<()> {
        let scip = plugin.scip;
        let is_step =
            matches!(event, Event::PresolveRoundEnded | Event::LpSolved | Event::NodeEnded);
        if !is_step || plugin.is_stopped() {
            return Ok(());
        } else if scip.is_searching() {
            self.work.update(|before| before + self.meter.borrow_mut().take_all(scip));
        }
        if event == Event::NodeEnded && self.total(plugin) >= self.until.get() {
            copies::pause_after_node(scip)?;
        } else if self.patience.get().is_finite() && scip.node_count() <= 1 {
            self.is_interrupted.set(self.tell(plugin, true)?);
            self.wind_up(plugin)?;
        }
        if self.is_interrupted.get() { scip.interrupt() } else { Ok(()) }
    }
}
