//! The heuristic that has [`Neighbourhoods`] search near the best solution, or near the LP's point.

use std::cell::RefCell;

use scip_wrapper::plugin::{Author, Effect, Heuristic, Moment, Point};
use scip_wrapper::{Error, Result, Scip};

use super::link::Link;
use super::local_search;
use super::ration::Ration;
use crate::model::Runaway;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::problem::meter::{Meter, expected_local_work};
use crate::plugin::problem::program;
use crate::search::{Progress, Referee};
use crate::spatial::{Neighbourhoods, Points};

/// After the local search.
const PRIORITY: i32 = -2_030_000;
/// A neighbourhood's solutions must be better by this share.
const LEAST_GAIN: f64 = 2e-4;
/// Below this gap, a better solution is worth less.
const SMALL_GAP: f64 = 0.01;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    scip.include_heuristic(&name, help, PRIORITY, Searcher { part, run: RefCell::default() })
}

struct Searcher {
    part: Part,
    run: RefCell<Run>,
}

/// What is kept during one run of SCIP's.
#[derive(Default)]
struct Run {
    meter: Meter,
    /// The work of the plugin's searches when it last looked.
    searched: u64,
    ration: Ration,
    /// `Some(None)` if the problem is too large, or has a function without an envelope.
    prepared: Option<Option<Prepared>>,
}

struct Prepared {
    neighbourhoods: Neighbourhoods,
    link: Link,
    /// The work of the searches until the NLP solver's next polish.
    until_polish: Option<f64>,
}

impl Prepared {
    fn new(plugin: &Plugin) -> Result<Option<Self>> {
        let (scip, most) = (plugin.scip, plugin.limits.get().tree_columns as usize);
        let Some(lp) = scip.solved_lp().filter(|lp| lp.columns.len() <= 3 * most) else {
            return Ok(None);
        };
        let read = plugin.structure_to_search()?.and_then(|it| program::read(scip, &it, &lp));
        Ok(read.map(|(mut program, vars)| {
            program.improve();
            Self {
                link: Link::new(plugin, &program, vars),
                neighbourhoods: Neighbourhoods::new(program),
                until_polish: None,
            }
        }))
    }

    /// Searches one neighbourhood, and returns the work. The NLP solver polishes a new solution once
    /// searching on from it has cost as much, in vain.
    fn search(
        &mut self,
        errand: (&Plugin, &Account, Author),
        guide: &[f64],
        work: u64,
    ) -> Result<f64> {
        let ((plugin, account, author), link) = (errand, &self.link);
        let before = plugin.scip.incumbent();
        let best = plugin.scip.best_point().map(|best| link.values(best.0));
        let referee = Errand { plugin, link, author, is_first: best.is_none(), error: None.into() };
        let mut work =
            self.neighbourhoods.search(Points { guide, best: best.as_deref() }, &referee, work)
                as f64;
        referee.error.take().map_or(Ok(()), Err)?;
        self.until_polish = self.until_polish.map(|left| left - work);
        if plugin.scip.incumbent() != before {
            account.count(true);
            self.until_polish = Some(expected_local_work(plugin.scip));
        } else if let Some((best, _)) = best.zip(self.until_polish.take_if(|left| *left < 0.0)) {
            work += link.solve_locally(&best, &[], author)?;
        }
        Ok(work)
    }
}

/// From 0.1 to 1: how much a better solution is worth.
fn worth(plugin: &Plugin) -> f64 {
    let bound = plugin.proved_bound().max(plugin.sense() * plugin.scip.dual_bound());
    let gap = (plugin.cutoff() - bound) / plugin.cutoff().abs();
    if gap.is_finite() { (gap / SMALL_GAP).clamp(0.1, 1.0) } else { 1.0 }
}

impl Heuristic for Searcher {
    fn search(&self, scip: Scip, _: Moment, author: Author) -> Result<Effect> {
        let (plugin, account) = (&*self.part.plugin, self.part.account());
        let Run { meter, searched, ration, prepared } = &mut *self.run.borrow_mut();
        if !account.is_on.get() || !plugin.is_full_solve() || !plugin.is_taken() {
            return Ok(Effect::DidNotRun);
        }
        let now = plugin.findings.borrow().work;
        let own = now.saturating_sub(std::mem::replace(searched, now)) / plugin.threads() as u64;
        ration.earn(meter.take_all(scip) + own as f64, worth(plugin));
        if ration.next().is_none() || !scip.has_optimal_lp() {
            return Ok(Effect::DidNotRun);
        } else if prepared.is_none() {
            *prepared = Some(account.time(|| Prepared::new(plugin))?);
        }
        let Some(Some(prepared)) = prepared else { return Ok(Effect::DidNotRun) };
        let (guide, first) = (prepared.link.values(Point::LP), scip.incumbent());
        while let Some(work) = ration.next().filter(|_| !plugin.is_stopped()) {
            let before = scip.incumbent();
            let work = account.call(|| prepared.search((plugin, account, author), &guide, work))?;
            ration.spend(work, local_search::payoff(before, scip.incumbent()));
        }
        meter.take(scip);
        Ok(if scip.incumbent() != first { Effect::FoundSolution } else { Effect::DidNotFind })
    }

    fn end_run(&self) {
        self.run.take();
    }
}

/// The referee of one neighbourhood's search.
struct Errand<'a> {
    plugin: &'a Plugin,
    link: &'a Link,
    author: Author,
    /// Any solution ends the search, which may have another objective.
    is_first: bool,
    error: RefCell<Option<Error>>,
}

impl Referee for Errand<'_> {
    fn offer(&self, point: &[f64], _: Option<Runaway>) -> bool {
        let is_kept = self.link.offer(point, self.author);
        is_kept.map_err(|error| self.error.replace(Some(error))).unwrap_or(false)
    }

    fn cutoff(&self) -> f64 {
        self.link.scip.cutoff()
    }

    fn sufficient_bound(&self) -> f64 {
        let cutoff = self.cutoff();
        if cutoff.is_finite() { cutoff - LEAST_GAIN * cutoff.abs() } else { cutoff }
    }

    fn report(&self, _: Progress) {}

    fn must_stop(&self) -> bool {
        (self.is_first && self.link.scip.incumbent().is_some())
            || self.error.borrow().is_some()
            || self.plugin.is_stopped()
    }

    fn nodes_left(&self) -> u64 {
        u64::MAX
    }

    fn audit(&self, _: f64, _: f64) {}
}
