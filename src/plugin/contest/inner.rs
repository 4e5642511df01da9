//! A SCIP instance that solves a copy of the user's model, a slice at a time.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use scip_wrapper::plugin::{Event, Var};
use scip_wrapper::{Error, Outcome, Result, Scip, Solver, Status};

use super::host::Host;
use crate::model::{Interval, Rescaled};
use crate::plugin::audit::Audit;
use crate::plugin::instance::{Origin, Plugin};
use crate::plugin::problem::building;
use crate::plugin::problem::meter::Meter;
use crate::plugin::problem::written::Written;
use crate::search::Referee;

/// A slice is this share of the work so far, within these limits.
const GROWTH: f64 = 0.2;
const SLICES: Interval = Interval::new(1e7, 2e8);
/// The work of getting ready: in all, and for each node of the model.
const SETUP_WORK: (f64, f64) = (1e7, 2e4);
const WORK_OF_NODE: f64 = 2e4;
/// Parts of SCIP count no work. So beside a rival, a slice also ends after this many seconds, or as
/// many as the solve has taken.
const LONGEST: f64 = 0.5;
/// What the copy must not do on its own.
const PARAMETERS: [(&str, &str); 10] = [
    ("nlhdlr/espcuts/convex", "FALSE"),
    ("nlhdlr/espcuts/units", "FALSE"),
    ("nlhdlr/espcuts/logspace", "FALSE"),
    ("misc/catchctrlc", "FALSE"),
    ("limits/nodes", "-1"),
    ("limits/stallnodes", "-1"),
    ("limits/solutions", "-1"),
    ("limits/restarts", "-1"),
    ("visual/vbcfilename", "-"),
    ("visual/bakfilename", "-"),
];

/// The work of SCIP's own search, and the work of all at which the slice ends.
#[derive(Default)]
struct Clock {
    meter: RefCell<Meter>,
    work: Cell<f64>,
    until: Cell<f64>,
}

pub struct Inner {
    pub rescaled: Rescaled,
    plugin: Rc<Plugin>,
    vars: Vec<Var>,
    clock: Rc<Clock>,
    solver: Solver,
    /// The value of the latest solution that was passed on, either way.
    relayed: Option<f64>,
    told: f64,
}

impl Inner {
    pub fn new(host: &Host, rescaled: Rescaled) -> Result<Self> {
        let (outer, solver, clock) = (host.plugin.scip, Solver::new()?, Rc::new(Clock::default()));
        let scip = solver.scip();
        solver.set_quiet(true);
        host.account.count(true);
        let plugin = (host.plugin.include)(scip, Origin::Copy, Arc::default())?;
        plugin.client.set(Some(outer));
        host.plugin.overrides.suspend(outer)?;
        outer.copy_params_to(scip)?;
        host.plugin.overrides.resume(outer)?;
        PARAMETERS.iter().try_for_each(|(name, value)| scip.force_param(name, value))?;
        clock.work.set(SETUP_WORK.0 + SETUP_WORK.1 * rescaled.model.nodes.len() as f64);
        let (own, shared) = (plugin.clone(), clock.clone());
        let follow = Box::new(move |_, event| shared.follow(&own, event));
        scip.include_listener("espcuts_outer", "ends the copy's slices", follow)?;
        if std::env::var_os("DUMP").is_some() {
            eprintln!("{:?} {}", rescaled.variables, rescaled.objective);
            solver.set_quiet(false);
            for (i, n) in rescaled.model.nodes.iter().enumerate().skip(25) {
                eprintln!("{i} {n:?}");
            }
            eprintln!("{:?}", rescaled.model.rows);
        }
        let vars = building::problem(scip, &rescaled.model)?;
        for start in host.plugin.starts() {
            scip.offer_original(&vars, &rescaled.to_copy(&start), false)?;
        }
        if let Some(point) = host.plugin.audited() {
            let names = rescaled.model.variables.iter().map(|variable| variable.name.clone());
            let solution = names.zip(rescaled.to_copy(&point)).collect();
            plugin.audit.replace(Some(Audit::trusting(scip, solution)?));
        }
        Ok(Self { rescaled, plugin, vars, clock, solver, relayed: None, told: f64::INFINITY })
    }

    pub fn scip(&self) -> Scip {
        self.solver.scip()
    }

    pub fn work(&self) -> u64 {
        self.clock.work.get() as u64 + self.plugin.findings.borrow().work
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

    /// Returns whether SCIP aborted, and what it has reached. With `is_told`, it learns of the user's
    /// best solution first.
    pub fn solve_slice(
        &mut self,
        host: &Host,
        gap_share: f64,
        has_rivals: bool,
        is_told: bool,
    ) -> Result<(Result<()>, Outcome)> {
        let (outer, scip, stops) = (host.plugin.scip, self.scip(), host.handover.stops.get());
        if let Some((best, _)) =
            host.written.best(outer).filter(|_| is_told && host.cutoff() < self.told)
        {
            scip.offer_original(
                &self.vars,
                &self.rescaled.to_copy(&best),
                scip.has_begun_solving(),
            )?;
        }
        let before = self.solver.outcome();
        let (nodes, seconds) = before.as_ref().map_or((0, 0.0), |o| (o.nodes, o.seconds));
        let longest = if has_rivals { LONGEST.max(outer.seconds()) } else { f64::INFINITY };
        let time_left = (stops.seconds - outer.seconds()).max(0.0);
        let unit = self.rescaled.objective;
        // A limit that is met leaves the slice no end, and then the user's instance has the last word.
        let reached = before.as_ref().map(|before| before.status);
        let value = |limit: Option<f64>, status| {
            limit.filter(|_| reached != Some(status)).map_or(1e99, |v| v / unit)
        };
        let counts_solutions = stops.solutions != [-1; 2] && scip.has_begun_solving();
        let best_solutions = if counts_solutions {
            scip.best_solution_count() as i64 + 1
        } else {
            stops.solutions.into_iter().max().map_or(-1, |most| most.min(1).into())
        };
        for (name, value) in [
            ("limits/totalnodes", (nodes + host.nodes_left()).min(i64::MAX as u64).to_string()),
            ("limits/time", (seconds + time_left.min(longest)).min(1e20).to_string()),
            ("limits/memory", stops.megabytes.to_string()),
            ("limits/gap", (gap_share * stops.gap).to_string()),
            ("limits/absgap", (gap_share * stops.absolute_gap / unit).to_string()),
            ("limits/primal", value(stops.values[0], Status::PrimalLimit).to_string()),
            ("limits/dual", value(stops.values[1], Status::DualLimit).to_string()),
            ("limits/bestsol", best_solutions.to_string()),
        ] {
            scip.force_param(name, &value)?;
        }
        let work = self.work() as f64;
        self.clock.until.set(work + SLICES.clamp(GROWTH * work));
        let solved = self.solver.solve();
        let outcome = self.solver.outcome();
        let outcome = outcome.ok_or_else(|| Error::InvalidCall("the copy is not solved".into()))?;
        if outcome.status == Status::TimeLimit {
            self.clock.work.update(|counted| counted.max(1e9 * outcome.seconds));
        }
        self.relay(host)?;
        self.told = if is_told { host.cutoff() } else { self.told };
        Ok((solved, outcome))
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
    /// A slice ends between two nodes, where stopping changes nothing in SCIP's search.
    fn follow(&self, plugin: &Plugin, event: Event) -> Result<()> {
        let scip = plugin.scip;
        if matches!(event, Event::PresolveRoundEnded | Event::NodeBegins | Event::LpSolved) {
            plugin.is_stopped();
        } else if event == Event::NodeEnded {
            let work = WORK_OF_NODE + self.meter.borrow_mut().take(scip).iter().sum::<f64>();
            self.work.update(|before| before + work);
            if self.work.get() + plugin.findings.borrow().work as f64 >= self.until.get()
                && !scip.is_stopped()
            {
                scip.force_param("limits/totalnodes", &scip.node_count().to_string())?;
            }
        }
        Ok(())
    }
}
