//! SCIP as a search sees it: the keeper of solutions, limits, counts and the log.
//! Points are in the model's variables. Values are the model's, negated if it maximizes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::{Error, Result};

use super::handover::{Handover, Outcome};
use crate::model::{Interval, Runaway};
use crate::plugin::instance::{Account, Plugin};
use crate::plugin::problem::written::Written;
use crate::search::{Ending, Progress, Referee, Relaxation, Search};

/// The log has a row this often in seconds, and ten times as often while the bound moves.
const LOG_INTERVAL: f64 = 1.0;

pub trait Contestant {
    /// Runs for about that much work. `pace` is from 0 if it has stalled to 1 if it is fast.
    fn run(&mut self, host: &Host, work: u64, pace: f64) -> Result<Ending>;
}

impl<R: Relaxation> Contestant for Search<R> {
    fn run(&mut self, host: &Host, work: u64, _pace: f64) -> Result<Ending> {
        Ok(Search::run(self, host, work))
    }
}

/// What is remembered of a search between its turns.
#[derive(Default)]
pub struct Record {
    pub progress: Cell<Progress>,
    /// The time and the bound of the latest row of the log.
    logged: Cell<(f64, f64)>,
}

pub struct Host<'a> {
    pub plugin: &'a Plugin,
    pub account: &'a Account,
    pub handover: &'a Handover,
    pub written: Rc<Written>,
    record: &'a Record,
    /// The memory of the other searches.
    others_bytes: u64,
    /// The first of SCIP's errors, which stops the search.
    error: RefCell<Option<Error>>,
}

impl<'a> Host<'a> {
    pub fn new(
        (plugin, handover): (&'a Plugin, &'a Handover),
        (account, record): (&'a Account, &'a Record),
        others_bytes: u64,
    ) -> Self {
        let (written, error) = (plugin.written(), RefCell::default());
        Self { plugin, account, handover, written, record, others_bytes, error }
    }

    pub fn noted<T: Default>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| {
            self.error.borrow_mut().get_or_insert(error);
            T::default()
        })
    }

    /// Hands the end of a turn over.
    pub fn close(&self, ending: &Ending) -> Result<()> {
        self.error.take().map_or(Ok(()), Err)?;
        if self.is_out_of_memory() {
            self.handover.hold.exhaust_memory(self.plugin.scip)?;
        }
        let (search, bound) = (self.account.switch.key, f64::NEG_INFINITY);
        self.handover
            .deliver(self.plugin, Outcome { search, nodes: 0, bound, ending: Some(ending) })
    }

    /// SCIP's absolute tolerance is below rounding in a row of huge terms. So a point that it refuses
    /// is polished, and is then a solution if only rounding keeps it from meeting the whole model.
    /// Returns whether SCIP kept the point, which it checks on the original problem.
    pub fn offer_point(&self, point: &[f64]) -> bool {
        let is_kept = self.noted(self.written.offer(self.plugin.scip, point));
        self.account.count(is_kept);
        is_kept
    }

    fn is_out_of_memory(&self) -> bool {
        let (scip, own) = (self.plugin.scip, self.record.progress.get().memory_bytes);
        let bytes = own + self.others_bytes + scip.memory_bytes() + scip.foreign_memory_bytes();
        bytes as f64 >= self.handover.stops.get().megabytes * f64::from(1 << 20)
    }

    fn log(&self) -> Result<()> {
        let (scip, (then, before)) = (self.plugin.scip, self.record.logged.get());
        let (now, bound) = (scip.seconds(), self.plugin.proved_bound());
        if now < then + LOG_INTERVAL * if bound == before { 1.0 } else { 0.1 } {
            return Ok(());
        }
        self.record.logged.set((now, bound));
        scip.print_progress()
    }
}

impl Referee for Host<'_> {
    fn offer(&self, point: &[f64], runaway: Option<Runaway>) -> bool {
        let is_kept = self.offer_point(point);
        if is_kept {
            let best = self.written.best(self.plugin.scip);
            let mut findings = self.plugin.findings.borrow_mut();
            (findings.judged, findings.unheld) =
                (best.map(|(point, _)| (point, runaway)), Vec::new());
        }
        is_kept
    }

    fn note_unheld(&self, variables: &[usize]) {
        self.plugin.findings.borrow_mut().unheld = variables.to_vec();
    }

    fn cutoff(&self) -> f64 {
        self.plugin.cutoff()
    }

    fn sufficient_bound(&self) -> f64 {
        let sufficient = |best: f64| self.handover.stops.get().sufficient_bound(best);
        let best = self.plugin.scip.best_point().map(|best| self.plugin.sense() * best.1);
        best.map_or(f64::INFINITY, sufficient).min(self.cutoff())
    }

    fn report(&self, progress: Progress) {
        let (before, search) = (self.record.progress.replace(progress), self.account.switch.key);
        self.plugin.findings.borrow_mut().work += progress.work - before.work;
        let (nodes, bound) = (progress.nodes - before.nodes, progress.bound);
        let outcome = Outcome { search, nodes, bound, ending: None };
        self.noted(self.handover.deliver(self.plugin, outcome).and_then(|()| self.log()));
    }

    /// Whether a limit is met, the gap's included, or the user has interrupted the solve.
    fn must_stop(&self) -> bool {
        let (plugin, scip) = (self.plugin, self.plugin.scip);
        // SCIP takes a gap below 1e-9 for closed, and then looks at no limit.
        let is_closed = plugin.is_held.get() && scip.is_gap_closed();
        self.error.borrow().is_some()
            || (plugin.is_stopped() && !is_closed)
            || ((is_closed || scip.open_nodes() > 0) && self.handover.is_about_to_stop(plugin))
            || self.nodes_left() == 0
            || self.is_out_of_memory()
    }

    fn nodes_left(&self) -> u64 {
        self.handover.nodes_left(self.plugin)
    }

    fn audit(&self, value: f64, bound: f64) {
        // The audit's own tolerance is absolute for small values, so it gets a share instead.
        let lead = if value == bound { 0.0 } else { (value - bound) / value.abs().max(1e-30) };
        let claim =
            || format!("{}: the objective's lead over a node's bound", self.account.switch.key);
        self.noted(self.plugin.with_audit(|audit| {
            audit.check(Some((lead, 1.0)), Interval::NONNEGATIVE, claim);
            Ok(())
        }));
    }
}
