//! Hands a signomial program to the search in log space.

use std::cell::RefCell;

use scip_wrapper::{Error, Result};

use super::Written;
use super::handover::{self, Ending, Host, Progress};
use crate::logspace::{self, Plan, Referee, Settings};
use crate::model::Runaway;
use crate::plugin::part::Part;
use crate::plugin::search::corner_search;
use crate::signomial::Interval;

pub fn include(part: Part) -> Result<()> {
    handover::include(part, |written| plan(written).map(|plan| plan.to_string()), start)
}

fn plan(written: &Written) -> Option<Plan> {
    Plan::of(&written.model, &written.units)
}

fn start(host: &Host) -> Result<Option<Box<dyn handover::Search>>> {
    let Some(plan) = plan(&host.written) else { return Ok(None) };
    host.plugin.ledger.terms.set(plan.nonlinear_terms() as u64);
    let mut starts = host.starts();
    starts.extend(corner_search::start(host.plugin, &host.written.model));
    let settings = Settings {
        threads: host.plugin.limits.get().threads as usize,
        starts,
        audited: host.audited(),
        is_sabotaged: host.plugin.is_sabotaged(),
    };
    Ok(Some(Box::new(logspace::Search::new(plan, settings))))
}

impl handover::Search for logspace::Search {
    fn run(&mut self, host: &Host) -> Result<Ending> {
        let model = &host.written.model;
        let referee = Minimizing { host, sense: model.sense(), error: RefCell::default() };
        let ending = logspace::Search::run(self, model, &referee);
        referee.error.into_inner().map_or(Ok(ending), Err)
    }
}

/// The host, with values negated where the model maximizes. Its first error stops the search.
struct Minimizing<'a> {
    host: &'a Host<'a>,
    sense: f64,
    error: RefCell<Option<Error>>,
}

impl Minimizing<'_> {
    fn noted<T: Default>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| {
            self.error.borrow_mut().get_or_insert(error);
            T::default()
        })
    }
}

impl Referee for Minimizing<'_> {
    fn offer(&self, point: &[f64], runaway: Option<Runaway>) -> bool {
        let is_kept = self.noted(self.host.offer(point));
        if is_kept {
            let best = self.host.best().map(|(point, _)| (point, runaway));
            self.host.plugin.handover.judged.replace(best);
        }
        is_kept
    }

    fn cutoff(&self) -> f64 {
        self.sense * self.host.cutoff()
    }

    fn sufficient_bound(&self) -> f64 {
        self.sense * self.host.sufficient_bound()
    }

    fn report(&self, progress: logspace::Progress) {
        let logspace::Progress { nodes, open_nodes, bound, memory_bytes } = progress;
        self.noted(self.host.report(Progress {
            nodes,
            open_nodes,
            bound: self.sense * bound,
            memory_bytes,
        }));
    }

    fn must_stop(&self) -> bool {
        self.error.borrow().is_some() || self.host.must_stop()
    }

    fn nodes_left(&self) -> u64 {
        self.host.nodes_left()
    }

    fn audit(&self, value: f64, bound: f64) {
        // The audit's own tolerance is absolute for small values, so it gets a share instead.
        let lead = if value == bound { 0.0 } else { (value - bound) / value.abs().max(1e-30) };
        let claim = || "logspace: the objective's lead over a node's bound".into();
        self.noted(self.host.plugin.with_audit(|audit| {
            audit.check(Some((lead, 1.0)), Interval::NONNEGATIVE, claim);
            Ok(())
        }));
    }
}
