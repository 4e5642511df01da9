//! The one way back to SCIP: a search's outcome becomes SCIP's nodes, bound and status.
//!
//! SCIP's bound is the least of its open nodes', and its manual allows raising that of the current
//! node, not that of a leaf. So where there are leaves, a *sweep* makes each of them current in turn,
//! raises its bound and puts it back. Values are the model's, negated if it maximizes.

use std::cell::Cell;

use scip_wrapper::Result;

use super::hold::{self, Hold};
use super::stops::Stops;
use crate::plugin::instance::{Doubt, Plugin};
use crate::search::Ending;

/// SCIP takes a solution within 1e-9 of its bound for optimal, however small both are. So a small
/// bound of a held model keeps this distance from every solution to come, until it meets the gap.
const SMALL_BOUND: f64 = 1e-2;
pub const SAFE_DISTANCE: f64 = 2e-9;
const TINY_GAP: f64 = 1e-7;
/// A sweep is due once it closes this share of the gap that SCIP shows, or after this much work for
/// each leaf, which is some thirty times its cost.
const SWEEP_GAIN: f64 = 0.2;
const SWEEP_WORK: u64 = 1_500_000;
/// The last sweep begins this share of the time limit before it, and so many seconds for each leaf.
const LAST_SWEEP: (f64, f64) = (0.01, 2e-4);
/// SCIP would stop without a current node if its time ran out between two steps of a sweep.
const LAST_STEP: f64 = 2e-3;

/// What a search has done since its last outcome.
pub struct Outcome<'a> {
    pub search: &'static str,
    pub nodes: u64,
    /// No solution is below both this and the cutoff.
    pub bound: f64,
    pub ending: Option<&'a Ending>,
}

#[derive(Default)]
pub struct Handover {
    pub hold: Hold,
    pub stops: Cell<Stops>,
    /// The count of this run's nodes at the best solution.
    pub improved_at: Cell<u64>,
    /// SCIP has counted the current node of a held model, which stands for the first of ours.
    pub prepaid: Cell<u64>,
    pub is_unbounded: Cell<bool>,
    has_spacer: Cell<bool>,
    /// The bound of the latest sweep and the searches' work then, and the steps that it has left.
    swept: Cell<Option<(f64, u64)>>,
    steps: Cell<u64>,
}

impl Handover {
    pub fn deliver(&self, plugin: &Plugin, outcome: Outcome) -> Result<()> {
        let (scip, Outcome { search, nodes, bound, ending }) = (plugin.scip, outcome);
        let prepaid = self.prepaid.get().min(nodes);
        self.prepaid.set(self.prepaid.get() - prepaid);
        scip.add_to_node_count((nodes - prepaid) as i64);
        plugin.findings.borrow_mut().nodes += nodes - prepaid;
        let bound = bound.min(plugin.cutoff());
        match ending {
            Some(Ending::Exhausted) => {
                plugin.findings.borrow_mut().proof = Some((search, f64::INFINITY));
                scip.cut_off_all_nodes()
            }
            // Only a presolver can tell SCIP.
            Some(Ending::Unbounded) if !self.is_unbounded.replace(true) => {
                plugin.findings.borrow_mut().proof = Some((search, f64::INFINITY));
                scip.restart()
            }
            Some(Ending::Unbounded) => self.give_up(plugin, "The model is unbounded.", false),
            Some(Ending::Undecided(sentence)) => self.give_up(plugin, sentence, false),
            _ if bound.is_finite() && bound > plugin.proved_bound() => {
                plugin.findings.borrow_mut().proof = Some((search, bound));
                self.raise_current_node(plugin)
            }
            _ => Ok(()),
        }
    }

    pub fn give_up(&self, plugin: &Plugin, sentence: &str, spares_bound: bool) -> Result<()> {
        plugin.findings.borrow_mut().doubt =
            Some(Doubt { sentence: sentence.into(), spares_bound });
        plugin.scip.log(sentence)?;
        plugin.scip.interrupt()
    }

    /// Valid because a bound on the whole problem holds in each node.
    pub fn raise_current_node(&self, plugin: &Plugin) -> Result<()> {
        let bound = plugin.proved_bound();
        let is_small = plugin.is_held.get() && bound.abs() < SMALL_BOUND;
        let distance = if is_small && !self.is_within_gap(plugin) { SAFE_DISTANCE } else { 0.0 };
        plugin.scip.raise_current_node(plugin.sense() * (bound - distance))
    }

    /// SCIP also bounds a node by its variables' bounds, such as t ≥ 0, and would take a tiny value
    /// for optimal by that. A variable that is zero in every solution keeps that bound away.
    pub fn keep_node_open(&self, plugin: &Plugin) -> Result<()> {
        let gap = plugin.scip.pseudo_gap();
        let is_tiny = gap > 0.0 && gap.min(plugin.written().units.objective) < TINY_GAP;
        if is_tiny && !self.is_within_gap(plugin) && !self.has_spacer.replace(true) {
            plugin.scip.add_var("espcuts_spacer", (-1.0, 0.0), 1.0, false)?;
        }
        Ok(())
    }

    /// Whether the searches' own bound meets the user's limit on the gap or on the bound.
    pub fn is_within_gap(&self, plugin: &Plugin) -> bool {
        let (stops, sense, bound) = (self.stops.get(), plugin.sense(), plugin.proved_bound());
        stops.values[1].is_some_and(|limit| bound >= sense * limit)
            || plugin
                .scip
                .best_point()
                .is_some_and(|best| stops.is_within_gap(sense * best.1, bound))
    }

    /// The nodes that the user's limits leave the searches. A sweep must have one to spare.
    pub fn nodes_left(&self, plugin: &Plugin) -> u64 {
        let left = self.stops.get().nodes_left(plugin.scip, self.improved_at.get());
        (left + self.prepaid.get()).saturating_sub(u64::from(plugin.scip.open_nodes() > 0))
    }

    /// Whether the solve is about to stop, by a limit that SCIP may not see before a sweep.
    pub fn is_about_to_stop(&self, plugin: &Plugin) -> bool {
        let (scip, seconds) = (plugin.scip, self.stops.get().seconds);
        let margin = match scip.open_nodes() {
            0 => 0.0,
            leaves => LAST_SWEEP.0 * seconds + LAST_SWEEP.1 * leaves as f64,
        };
        self.is_within_gap(plugin) || (seconds < 1e20 && scip.seconds() + margin >= seconds)
    }

    /// Raises the current node, which has just begun, and starts a sweep if one is due.
    pub fn catch_up(&self, plugin: &Plugin) -> Result<()> {
        let (scip, bound, work) =
            (plugin.scip, plugin.proved_bound(), plugin.findings.borrow().work);
        let (shown, leaves) = (plugin.sense() * scip.dual_bound(), scip.open_nodes());
        let (swept, then) = self.swept.get().unwrap_or((f64::NEG_INFINITY, 0));
        if !bound.is_finite() || bound <= shown.max(swept) {
            return Ok(());
        }
        self.raise_current_node(plugin)?;
        let gap = (plugin.cutoff() - shown).min(bound.abs().max(shown.abs()));
        let is_due = bound - shown >= SWEEP_GAIN * gap
            || work - then >= SWEEP_WORK * leaves
            || self.nodes_left(plugin) == 0
            || self.is_about_to_stop(plugin);
        if leaves > 0 && is_due {
            self.swept.set(Some((bound, work)));
            self.steps.set(leaves + 1);
            self.hold.begin(scip, hold::LOWEST_FIRST)?;
        }
        Ok(())
    }

    pub fn is_sweeping(&self) -> bool {
        self.steps.get() > 0
    }

    /// Takes a step of the sweep. Returns whether the current node goes back among the leaves.
    pub fn sweep(&self, plugin: &Plugin) -> Result<bool> {
        let (scip, bound) = (plugin.scip, plugin.proved_bound());
        self.raise_current_node(plugin)?;
        let goes_on = self.steps.get() > 1
            && plugin.sense() * scip.dual_bound() < bound - 1e-12 * bound.abs()
            && scip.seconds() + LAST_STEP < self.stops.get().seconds
            && !scip.is_stopped();
        self.steps.set(if goes_on { self.steps.get() - 1 } else { 0 });
        match goes_on {
            true => scip.add_to_node_count(-1),
            false => self.hold.release(scip)?,
        }
        Ok(goes_on)
    }

    /// Ends a sweep or a node's hold.
    pub fn let_go(&self, plugin: &Plugin) -> Result<()> {
        _ = (self.swept.take(), self.steps.take());
        self.hold.release(plugin.scip)
    }

    /// SCIP's tree is gone.
    pub fn end_run(&self, plugin: &Plugin) -> Result<()> {
        _ = (self.improved_at.take(), self.has_spacer.take());
        self.let_go(plugin)
    }
}
