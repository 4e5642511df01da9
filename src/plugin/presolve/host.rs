//! SCIP as a search of ours sees it: the keeper of solutions, limits, counts and the log.
//! Points are in the model's variables, and values in its own sense.

use std::cell::Cell;
use std::rc::Rc;

use scip_wrapper::{Result, Scip};

use super::Written;
use super::handover::Ending;
use crate::plugin::part::Part;
use crate::plugin::state::Plugin;
use crate::plugin::statistics::Account;

/// The log has a row this often in seconds, and ten times as often while a bound moves.
const LOG_INTERVAL: f64 = 1.0;

const SMALL_BOUND: f64 = 1e-2;
const SAFE_DISTANCE: f64 = 2e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// Solved since the search began.
    pub nodes: u64,
    pub open_nodes: u64,
    /// No solution is better than both this and the host's best.
    pub bound: f64,
    pub memory_bytes: u64,
}

/// What a host remembers of a search.
#[derive(Default)]
pub struct Record {
    progress: Cell<Option<Progress>>,
    /// The time of the latest row of the log, and its nodes and two bounds.
    logged: Cell<Option<(f64, u64, [f64; 2])>>,
}

pub struct Host<'a> {
    pub plugin: &'a Plugin,
    pub account: &'a Account,
    pub written: Rc<Written>,
    scip: Scip,
    record: &'a Record,
}

impl<'a> Host<'a> {
    pub(super) fn new(part: &'a Part, record: &'a Record) -> Self {
        let plugin = &*part.plugin;
        Self {
            plugin,
            account: part.account(),
            written: plugin.written(),
            scip: plugin.scip,
            record,
        }
    }

    /// The user's starting points, feasible or not. A missing value is NaN.
    pub fn starts(&self) -> Vec<Vec<f64>> {
        let partial = self.scip.partial_point().into_iter();
        let partial = partial.map(|point| self.scip.values(point, &self.written.vars));
        self.plugin.handover.starts.borrow().iter().cloned().chain(partial).collect()
    }

    /// The best solution and its value.
    pub fn best(&self) -> Option<(Vec<f64>, f64)> {
        self.written.best(self.scip)
    }

    /// The value to beat: the best solution's or the user's limit. Infinite without either.
    pub fn cutoff(&self) -> f64 {
        let sense = self.written.model.sense();
        let best = self.scip.best_point().map_or(f64::INFINITY, |best| sense * best.1);
        sense * best.min(sense * self.scip.objective_limit())
    }

    /// The point of the audit, if there is one.
    pub fn audited(&self) -> Option<Vec<f64>> {
        self.plugin.audit.borrow().as_ref().map(|audit| audit.point(&self.written.model))
    }

    /// Returns whether SCIP kept the point, which it checks on the original problem.
    ///
    /// Its absolute tolerance is below rounding in a row of huge terms. So a point that it refuses
    /// is polished, and is then a solution if only rounding keeps it from meeting the whole model.
    pub fn offer(&self, point: &[f64]) -> Result<bool> {
        let Written { model, units, vars } = &*self.written;
        let tolerance = self.scip.feasibility_tolerance();
        let is_near = |point: &[f64]| model.violation(point, units).is_within(tolerance);
        let is_exact =
            |point: &[f64]| model.is_complete && model.holds_to_rounding(point, units, tolerance);
        let mut is_kept = is_near(point) && self.scip.offer_original(vars, point, true)?;
        if !is_kept && is_near(point) {
            let polished =
                if is_exact(point) { point.to_vec() } else { model.polished(point, units) };
            is_kept = is_near(&polished)
                && (self.scip.offer_original(vars, &polished, true)?
                    || (is_exact(&polished)
                        && self.scip.offer_original(vars, &polished, false)?));
        }
        self.account.count(is_kept);
        Ok(is_kept)
    }

    /// Passes the counts and the bound on to SCIP, and to the log when a row is due.
    pub fn report(&self, progress: Progress) -> Result<()> {
        let before = self.record.progress.replace(Some(progress)).map_or(0, |before| before.nodes);
        self.scip.add_to_node_count(progress.nodes - before);
        self.publish(self.bound(progress))?;
        self.log(progress, false)
    }

    /// Whether a limit is met, the gap's included, or the user has interrupted the solve.
    pub fn must_stop(&self) -> bool {
        self.scip.is_stopped() || self.nodes_left() == 0 || self.is_out_of_memory()
    }

    /// The nodes that the user's limits still allow.
    pub fn nodes_left(&self) -> u64 {
        let left = |name, count: u64| match self.scip.param::<i64>(name) {
            Ok(limit @ 0..) => (limit as u64).saturating_sub(count),
            _ => u64::MAX,
        };
        let in_run = left("limits/nodes", self.scip.node_count_of_run());
        in_run.min(left("limits/totalnodes", self.scip.node_count()))
    }

    /// Whether the user's gap limits are met with this bound.
    pub fn is_within_gap(&self, bound: f64) -> bool {
        let Some((_, best)) = self.scip.best_point() else { return false };
        let limit = |name| self.scip.param::<f64>(name).unwrap_or(0.0);
        gap(best, bound) <= limit("limits/gap") || (best - bound).abs() < limit("limits/absgap")
    }

    /// A bound that meets the user's gap limits, with a little to spare.
    pub fn sufficient_bound(&self) -> f64 {
        let Some((_, best)) = self.scip.best_point() else { return self.cutoff() };
        let limit = |name| 0.99 * self.scip.param::<f64>(name).unwrap_or(0.0);
        let (sense, relative) = (self.written.model.sense(), limit("limits/gap"));
        let share = if sense * best > 0.0 { relative / (1.0 + relative) } else { relative };
        best - sense * (share * best.abs()).max(limit("limits/absgap"))
    }

    fn is_out_of_memory(&self) -> bool {
        let own = self.record.progress.get().map_or(0, |progress| progress.memory_bytes);
        let scips = self.scip.memory_bytes() + self.scip.foreign_memory_bytes();
        let megabytes = (own + scips) as f64 / f64::from(1 << 20);
        self.scip.param("limits/memory").is_ok_and(|limit: f64| megabytes >= limit)
    }

    fn bound(&self, progress: Progress) -> f64 {
        let sense = self.written.model.sense();
        sense * (sense * progress.bound).min(sense * self.cutoff())
    }

    /// SCIP takes a solution within 1e-9 of its bound for optimal, however small both are. So a
    /// small bound keeps that distance from every solution to come, until it meets the gap limit.
    fn publish(&self, mut bound: f64) -> Result<()> {
        if bound.abs() < SMALL_BOUND && !self.is_within_gap(bound) {
            bound -= self.written.model.sense() * SAFE_DISTANCE;
        }
        if bound.is_finite() {
            self.plugin.handover.proof.set(Some((self.account.technique.key, bound)));
        }
        self.scip.raise_dual_bound(bound)
    }

    pub(super) fn close(&self, ending: &Ending) -> Result<()> {
        let Some(mut progress) = self.record.progress.get() else { return Ok(()) };
        match ending {
            Ending::Exhausted | Ending::Unbounded => {
                self.plugin.handover.proof.set(Some((self.account.technique.key, f64::INFINITY)));
                if *ending == Ending::Exhausted {
                    progress = Progress { bound: self.cutoff(), open_nodes: 0, ..progress };
                }
            }
            Ending::Paused => {
                // Any other limit is SCIP's own to notice.
                if self.is_out_of_memory() {
                    self.plugin.handover.hold.exhaust_memory(self.scip)?;
                }
                self.publish(self.bound(progress))?;
            }
            Ending::PassedOn | Ending::Undecided(_) => {}
        }
        self.log(progress, true)
    }

    fn log(&self, progress: Progress, is_last: bool) -> Result<()> {
        let (now, bounds) = (self.scip.seconds(), [self.bound(progress), self.cutoff()]);
        let is_due = self.record.logged.get().is_none_or(|(time, nodes, before)| {
            let interval = if before == bounds { LOG_INTERVAL } else { 0.1 * LOG_INTERVAL };
            now >= time + interval
                || before[1] != bounds[1]
                || (is_last && (nodes, before) != (progress.nodes, bounds))
        });
        if !is_due {
            return Ok(());
        } else if self.record.logged.replace(Some((now, progress.nodes, bounds))).is_none() {
            let search = self.account.technique.key;
            self.scip.log(&format!(
                " time | node  | left  |  dualbound   | primalbound  |  gap   ({search})"
            ))?;
        }
        let [dual, primal] = bounds
            .map(|bound| if bound.is_finite() { format!("{bound:.6e}") } else { "--".into() });
        let gap = match 100.0 * gap(bounds[1], bounds[0]) {
            percent if percent < 1e4 => format!("{percent:.2}%"),
            _ => "Inf".into(),
        };
        let Progress { nodes, open_nodes, .. } = progress;
        self.scip.log(&format!(
            "{now:5.1}s|{nodes:6} |{open_nodes:6} |{dual:>13} |{primal:>13} |{gap:>8}"
        ))
    }
}

/// As SCIP defines it.
fn gap(primal: f64, dual: f64) -> f64 {
    match primal == dual && primal.is_finite() {
        true => 0.0,
        false if primal * dual > 0.0 => (primal - dual).abs() / primal.abs().min(dual.abs()),
        false => f64::INFINITY,
    }
}
