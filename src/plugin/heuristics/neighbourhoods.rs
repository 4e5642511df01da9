//! The heuristic that has [`Neighbourhoods`] search near the best solution, or near the LP's point.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hasher};

use rustc_hash::{FxBuildHasher, FxHashSet};
use scip_wrapper::plugin::{Author, Effect, Heuristic, Moment, Point};
use scip_wrapper::{Result, Scip};

use super::link::Link;
use super::local_search;
use crate::model::{Interval, Runaway};
use crate::plugin::instance::{Part, Plugin};
use crate::plugin::problem::meter::Meter;
use crate::plugin::problem::program;
use crate::search::{Progress, Referee};
use crate::spatial::Neighbourhoods;

/// After the local search.
const PRIORITY: i32 = -2_030_000;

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
    /// The work of all others, its own, and its own when it last paid.
    others: f64,
    spent: f64,
    paid_at: f64,
    credit: f64,
    is_refused: bool,
    found_at: f64,
    polish_due: Option<f64>,
    polish_work: f64,
    searched_program: Option<(Neighbourhoods, Link)>,
    tried: RefCell<FxHashSet<u64>>,
}

impl Run {
    fn earn(&mut self, plugin: &Plugin) {
        let searched = plugin.findings.borrow().work;
        let work = self.meter.take_all(plugin.scip)
            + searched.saturating_sub(self.searched) as f64 / plugin.threads() as f64;
        (self.searched, self.others) = (searched, self.others + work);
        let fresh = (self.paid_at + 1e8) / (self.spent + 1e8);
        let share = 0.03 + 0.5 * fresh * fresh;
        self.credit += room(plugin) * share * work.min(self.others - 1e8).max(0.0);
    }

    fn prepare(&mut self, plugin: &Plugin) -> Result<()> {
        let (scip, most) = (plugin.scip, 3 * plugin.limits.get().tree_columns as usize);
        let Some(lp) = scip.solved_lp() else { return Ok(()) };
        let structure = plugin.structure_to_search()?.filter(|_| lp.columns.len() <= most);
        match structure.and_then(|structure| program::read(scip, &structure, &lp)) {
            None => self.is_refused = true,
            Some((mut program, vars)) => {
                program.improve();
                let link = Link::new(plugin, &program, vars);
                self.searched_program = Some((Neighbourhoods::new(program), link));
            }
        }
        Ok(())
    }
}

/// From 0 to 1: how much a better solution could gain.
fn room(plugin: &Plugin) -> f64 {
    let bound = plugin.proved_bound().max(plugin.sense() * plugin.scip.dual_bound());
    let gap = (plugin.cutoff() - bound) / plugin.cutoff().abs();
    if gap.is_finite() { (gap / 0.01).clamp(0.1, 1.0) } else { 1.0 }
}

impl Heuristic for Searcher {
    fn search(&self, scip: Scip, _: Moment, author: Author) -> Result<Effect> {
        let (plugin, account, mut run) =
            (&*self.part.plugin, self.part.account(), self.run.borrow_mut());
        if !account.is_on.get() || !plugin.is_full_solve() || run.is_refused {
            return Ok(Effect::DidNotRun);
        }
        run.earn(plugin);
        if run.credit <= 0.0 || !scip.has_optimal_lp() {
            return Ok(Effect::DidNotRun);
        } else if run.searched_program.is_none() {
            account.time(|| run.prepare(plugin))?;
        }
        let patience = (0.3 * run.others).min(3e8) * room(plugin);
        let Run {
            found_at,
            searched_program: Some((neighbourhoods, link)),
            tried,
            spent,
            paid_at,
            credit,
            meter,
            polish_due,
            polish_work,
            ..
        } = &mut *run
        else {
            return Ok(Effect::DidNotRun);
        };
        let (guide, first) = (link.values(Point::LP), scip.incumbent());
        while (*credit > 0.0 || *spent - *found_at < patience) && !plugin.is_stopped() {
            let (before, best) = (scip.incumbent(), scip.best_point().map(|it| link.values(it.0)));
            let errand = Errand {
                plugin,
                link,
                author,
                tried,
                is_first: before.is_none(),
                work: Cell::default(),
                local_work: Cell::default(),
                error: RefCell::default(),
            };
            let limit = (1e7 + 0.03 * *spent) as u64;
            let work =
                account.call(|| neighbourhoods.search(&guide, best.as_deref(), &errand, limit));
            errand.error.take().map_or(Ok(()), Err)?;
            let mut work = work as f64 + errand.local_work.get();
            if scip.incumbent() != before {
                account.count(true);
                *polish_due = Some(*spent + *polish_work);
            } else if let Some(best) =
                best.filter(|_| polish_due.take_if(|due| *spent > *due).is_some())
            {
                *polish_work = account.time(|| link.solve_locally(&best, &[], author))?;
                work += *polish_work;
            }
            (*spent, *credit) = (*spent + work, *credit - work);
            if local_search::payoff(before, scip.incumbent()) > 0.05 {
                (*found_at, *credit) = (*spent, credit.max(0.0));
            }
            *paid_at += (*spent - *paid_at)
                * (10.0 * local_search::payoff(before, scip.incumbent())).min(1.0);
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
    /// Any solution ends the search.
    is_first: bool,
    /// The values of the integers with which the NLP solver has run.
    tried: &'a RefCell<FxHashSet<u64>>,
    work: Cell<u64>,
    local_work: Cell<f64>,
    error: RefCell<Option<scip_wrapper::Error>>,
}

impl Errand<'_> {
    fn noted<T: Default>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| {
            self.error.replace(Some(error));
            T::default()
        })
    }

    fn is_new(&self, point: &[f64]) -> bool {
        let integers = point.iter().zip(&self.link.is_integral).filter(|it| *it.1);
        let mut hasher = FxBuildHasher.build_hasher();
        let count = integers.inspect(|it| hasher.write_i64(*it.0 as i64)).count();
        count == 0 || self.tried.borrow_mut().insert(hasher.finish())
    }
}

impl Referee for Errand<'_> {
    fn offer(&self, point: &[f64], _: Option<Runaway>) -> bool {
        self.noted(self.link.offer(point, self.author))
    }

    fn suggest(&self, point: &[f64], bounds: &[Interval]) {
        if self.local_work.get() < 0.0 * self.work.get() as f64 && self.is_new(point) {
            let work = self.noted(self.link.solve_locally(point, bounds, self.author));
            self.local_work.update(|before| before + work);
        }
    }

    fn cutoff(&self) -> f64 {
        self.link.scip.incumbent().map_or(f64::INFINITY, |_| self.link.scip.cutoff())
    }

    fn sufficient_bound(&self) -> f64 {
        let cutoff = self.cutoff();
        if cutoff.is_finite() { cutoff - 2e-4 * cutoff.abs() } else { cutoff }
    }

    fn report(&self, progress: Progress) {
        self.work.set(progress.work);
    }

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
