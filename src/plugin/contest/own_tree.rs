//! The search in x as a contestant. It works on SCIP's presolved problem, in that one's variables
//! and objective, and has SCIP's NLP solver start from its points.

use std::cell::Cell;

use scip_wrapper::Result;
use scip_wrapper::plugin::{Author, Effect, Lp};

use super::host::{Contestant, Host};
use super::lineup::{self, Entrant};
use crate::model::{Interval, Runaway};
use crate::plugin::heuristics::link::Link;
use crate::plugin::heuristics::{is_allowed, local_search};
use crate::plugin::instance::Plugin;
use crate::plugin::problem::meter::{Meter, expected_local_work};
use crate::plugin::problem::program;
use crate::plugin::problem::structure::Structure;
use crate::plugin::reformulate::bounds;
use crate::search::{Ending, Progress, Referee, Relaxation, Search, Settings};
use crate::spatial::{Divided, Tree};

/// What local solves earn for each unit of the tree's work: always, while the bound stalls, and
/// while there is no solution or they have just improved it.
const LOCAL_SHARES: [f64; 3] = [0.05, 0.25, 0.5];
/// A local solve may take this much before it is earned.
const LOCAL_LOAN: f64 = 1.5e8;

/// From this much work on, SCIP's root is long enough for the tree to join in the middle of it.
const LONG_ROOT: f64 = 1.5e8;

/// When the tree has had its chance to join this run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd)]
pub enum Admission {
    #[default]
    NotYet,
    DuringCuts,
    AfterCuts,
}

pub fn is_in_long_root(plugin: &Plugin) -> bool {
    let scip = plugin.scip;
    plugin.limits.get().tree_is_early
        && scip.is_searching()
        && scip.depth() == 0
        && scip.has_optimal_lp()
        && Meter::default().take(scip)[0] > LONG_ROOT
}

/// Gives SCIP the box of the tree's root, once there is one. Only a propagator may call it.
pub fn hand_box_over(plugin: &Plugin) -> Result<Effect> {
    let (ranges, mut has_changed) =
        (std::mem::take(&mut plugin.findings.borrow_mut().ranges), false);
    for (var, range) in ranges {
        has_changed |= plugin.scip.narrow_globally(var, range)?;
    }
    Ok(if has_changed { Effect::ReducedDomain } else { Effect::DidNotFind })
}

struct OwnTree<R: Relaxation>(Search<R>, Books);

/// What the tree's referee keeps between turns.
struct Books {
    link: Link,
    local_credit: Cell<f64>,
    local_payoff: Cell<f64>,
    /// The local solves' work without a solution. It counts as the tree's, as it delays SCIP's heuristics.
    seeking_work: Cell<u64>,
    reported: Cell<Progress>,
    /// Just above the value of the audit's solution, which stays of interest.
    kept: f64,
}

/// `None` if the problem is too large, or has a function without an envelope.
pub fn entrant(
    plugin: &Plugin,
    structure: &Structure,
    lp: &Lp,
    moment: Admission,
) -> Option<Entrant> {
    let (scip, limits, audit) = (plugin.scip, plugin.limits.get(), plugin.audit.borrow());
    let may_prune = scip.may_use_cutoff() || audit.is_some();
    if !may_prune || lp.columns.len() > 3 * limits.tree_columns as usize {
        return None;
    }
    let (mut program, vars) = program::read(scip, structure, lp)?;
    // Other blocks rest on exact rows, which the audit's solution may miss within the tolerance.
    program.blocks.retain(|block| block.is_of_graph || audit.is_none());
    program.improve();
    program.solves_locally = is_allowed(plugin, "localsearch");
    let size = Some(program.unfixed()).filter(|&size| size <= limits.tree_columns as usize)?;
    let audited = audit.as_ref().and_then(|audit| {
        program.admit(vars.iter().map(|&var| audit.value(var).unwrap_or(f64::NAN)).collect())
    });
    let kept = audited.as_ref().map_or(f64::NEG_INFINITY, |point| {
        let value: f64 = program.objective.iter().map(|&(j, cost)| cost * point[j]).sum();
        value + 1e-7 * value.abs().max(1.0)
    });
    let books = Books {
        link: Link::new(plugin, &program, vars),
        local_credit: Cell::new(0.0),
        local_payoff: Cell::new(1.0),
        seeking_work: Cell::new(0),
        reported: Cell::default(),
        kept,
    };
    let (threads, audited) = (plugin.threads(), Vec::from_iter(audited));
    let other_threads = if threads > 1 { threads } else { 0 };
    let settings = Settings { other_threads, is_sabotaged: plugin.is_sabotaged() };
    let search: Box<dyn Contestant> = match threads {
        1 => Box::new(OwnTree(Search::new(Tree::new(program, audited)?, settings), books)),
        _ => Box::new(OwnTree(
            Search::new(Divided::new(program, audited, threads)?, settings),
            books,
        )),
    };
    Some(Entrant {
        key: "tree",
        search,
        terms: lineup::terms_in_x(
            size,
            limits.tree_effort * threads as f64,
            moment == Admission::DuringCuts,
        ),
    })
}

impl<R: Relaxation> Contestant for OwnTree<R> {
    fn run(&mut self, host: &Host, work: u64, pace: f64) -> Result<Ending> {
        Ok(self.0.run(&Transformed { host, books: &self.1, pace }, work))
    }
}

/// The host, in the terms of the presolved problem.
struct Transformed<'a> {
    host: &'a Host<'a>,
    books: &'a Books,
    pace: f64,
}

impl Transformed<'_> {
    /// The credit that a local solve needs. With a solution, a dear one must be earned beforehand.
    fn local_deposit(&self) -> f64 {
        let scip = self.books.link.scip;
        scip.incumbent().map_or(0.0, |_| (expected_local_work(scip) - LOCAL_LOAN).max(0.0))
    }
}

impl Referee for Transformed<'_> {
    fn offer(&self, point: &[f64], _: Option<Runaway>) -> bool {
        self.host.noted(self.books.link.offer(point, Author::NONE))
    }

    fn suggest(&self, point: &[f64], bounds: &[Interval]) {
        let Books { link, local_credit, local_payoff, seeking_work, .. } = self.books;
        if local_credit.get() >= self.local_deposit() {
            let before = link.scip.incumbent();
            let work = self.host.noted(link.solve_locally(point, bounds, Author::NONE));
            local_credit.update(|credit| credit - work);
            seeking_work.update(|sum| sum + if before.is_none() { work as u64 } else { 0 });
            let payoff = local_search::payoff(before, link.scip.incumbent());
            local_payoff.update(|mean| 0.5 * (mean + payoff));
        }
    }

    fn confine(&self, variables: &[usize], ranges: &[Interval]) {
        let Books { link: Link { scip, vars, .. }, kept, .. } = self.books;
        let (Host { plugin, account, .. }, margin) = (self.host, scip.feasibility_tolerance());
        let range = |&j: &usize| {
            let var = *vars.get(j).filter(|var| !var.is_relaxation_only())?;
            let range = ranges[j].widen(margin, margin);
            Some(bounds::audited(plugin, account, var, range, kept.is_finite()).map(|it| (var, it)))
        };
        // One false range is enough, and more would crowd the tree's other failures out of the report.
        let count = if plugin.is_sabotaged() { 1 } else { variables.len() };
        let ranges = self.host.noted(variables.iter().filter_map(range).take(count).collect());
        plugin.findings.borrow_mut().ranges = ranges;
    }

    fn cutoff(&self) -> f64 {
        self.books.link.scip.cutoff().max(self.books.kept)
    }

    fn sufficient_bound(&self) -> f64 {
        let bound = self.host.plugin.sense() * self.host.sufficient_bound();
        self.books.link.scip.transformed_value(bound).max(self.books.kept)
    }

    fn report(&self, progress: Progress) {
        let (Books { link: Link { scip, .. }, local_payoff, .. }, plugin) =
            (self.books, self.host.plugin);
        let (before, [always, stalling, paying]) =
            (self.books.reported.replace(progress), LOCAL_SHARES);
        let payoff = if scip.incumbent().is_none() { 1.0 } else { local_payoff.get() };
        let share = always + (stalling * (1.0 - self.pace)).max(paying * payoff);
        let earned = share * (progress.work - before.work) as f64;
        self.books.local_credit.update(|credit| (credit + earned).min(self.local_deposit()));
        (before.nodes..progress.nodes).for_each(|_| self.host.account.count(true));
        let bound = plugin.sense() * scip.original_value(progress.bound);
        let work = progress.work + self.books.seeking_work.get();
        self.host.report(Progress { bound, work, ..progress });
    }

    fn must_stop(&self) -> bool {
        self.host.must_stop()
    }

    fn nodes_left(&self) -> u64 {
        self.host.nodes_left()
    }

    fn audit(&self, value: f64, bound: f64) {
        let claim = || "tree: the objective in a box".into();
        self.host.noted(self.host.plugin.with_audit(|audit| {
            audit.check(Some((value, value.abs())), Interval::at_least(bound), claim);
            Ok(())
        }));
    }
}
