//! The moments at which SCIP calls the contest.
//!
//! SCIP can return to the host once presolving has begun, after each round, after presolving, and
//! after each node. There the plugin *leaves*: it gives SCIP's parameters back and notes the problem.
//! Constraint handlers learn of a phase last and in the order of their priorities, so one above all
//! others and one below them enclose what SCIP's own do then.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use scip_wrapper::plugin::{
    Checker, Effect, Event, Phase, Point, Presolved, Presolver, Propagator, Timing,
};
use scip_wrapper::{Error, Result, Scip};

use super::changes::{Change, Next, Snapshot, refusal};
use super::handover::Handover;
use super::own_tree::{self, Admission};
use super::rounds::Rounds;
use super::stops::Stops;
use super::{dead_end, hold, lineup};
use crate::model::Extremes;
use crate::plugin::instance::overrides::WHILE_HELD;
use crate::plugin::instance::{Origin, Plugin};
use crate::plugin::name::NAME;
use crate::search::Ending;

const HELP: &str = "runs the plugin's searches in turns with SCIP's";
/// Beyond every other handler, presolver and propagator, and after every propagator.
const FIRST: i32 = 20_000_000;
const AFTER_LP: i32 = -2_000_000;
const MAX_STARTS: usize = 10;
const TOO_SMALL: &str =
    "The solve stopped with a gap below 1e-9, which SCIP cannot tell from none.";

struct Contest {
    plugin: Rc<Plugin>,
    handover: Rc<Handover>,
    /// `None` before the first node.
    rounds: RefCell<Option<Rounds>>,
    /// The problem when the plugin last left, if a search would miss a change of it.
    snapshot: RefCell<Option<Snapshot>>,
    is_inside: Cell<bool>,
    /// Why a change after presolving is refused. An error before the first node would strand SCIP.
    refused: RefCell<Option<String>>,
    /// SCIP's search has followed a change that the model as written lacks.
    is_model_outdated: Cell<bool>,
    tree: Cell<Admission>,
    failures: dead_end::Failures,
}

#[derive(Clone)]
struct First(Rc<Contest>);
struct Last(Rc<Contest>);
struct EachRound(Rc<Contest>);

/// It must come before every technique, as presolvers begin in this order until SCIP sorts them.
pub fn include(plugin: Rc<Plugin>) -> Result<()> {
    let (scip, first) = (plugin.scip, format!("{NAME}_first"));
    let contest = Rc::new(Contest {
        plugin,
        handover: Rc::default(),
        rounds: RefCell::default(),
        snapshot: RefCell::default(),
        is_inside: Cell::default(),
        refused: RefCell::default(),
        is_model_outdated: Cell::default(),
        tree: Cell::default(),
        failures: dead_end::Failures::default(),
    });
    scip.include_checker(&first, HELP, FIRST, First(contest.clone()))?;
    scip.include_checker(&format!("{NAME}_last"), HELP, -FIRST, Last(contest.clone()))?;
    scip.include_presolver(&first, HELP, (FIRST, Timing::Early), First(contest.clone()))?;
    scip.include_propagator(NAME, HELP, AFTER_LP, First(contest.clone()))?;
    scip.include_propagator(&format!("{NAME}_root"), HELP, FIRST, EachRound(contest.clone()))?;
    let own = contest.clone();
    let postpones = move || match own.handover.is_sweeping() {
        true if own.handover.sweep(&own.plugin)? => Ok(true),
        true => own.leave_if_stopped().map(|()| false),
        false => Ok(false),
    };
    scip.include_postponement(&first, HELP, FIRST, Box::new(postpones))?;
    scip.include_listener(NAME, HELP, Box::new(move |_, event| contest.follow(event)))
}

impl Contest {
    fn follow(&self, event: Event) -> Result<()> {
        let (plugin, handover, scip) = (&*self.plugin, &*self.handover, self.plugin.scip);
        match event {
            _ if !plugin.is_full_solve() => {}
            Event::SolveBegins => self.leave()?,
            Event::PresolveRoundEnded => handover.hold.release(scip).and_then(|()| self.leave())?,
            Event::NodeBegins if handover.is_sweeping() => self.leave_if_stopped()?,
            Event::NodeBegins => self.begin_node()?,
            Event::NodeEnded if plugin.is_held.get() => {
                handover.hold.release(scip).and_then(|()| self.leave())?;
            }
            Event::RunBegins | Event::NodeEnded => self.leave()?,
            Event::LpSolved => self.leave_if_stopped()?,
            Event::VariableBoundAdded(_) => {}
            Event::BestSolutionFound => {
                handover.improved_at.set(scip.node_count_of_run());
                if scip.is_searching() && !plugin.is_held.get() {
                    self.leave_if_stopped()?;
                }
            }
            Event::SolveEnds => {
                _ = (self.rounds.take(), self.snapshot.take(), self.is_inside.take());
                _ = (
                    self.is_model_outdated.take(),
                    handover.is_unbounded.take(),
                    self.refused.take(),
                );
                handover.hold.restore_memory(scip)?;
            }
        }
        Ok(())
    }

    fn leave(&self) -> Result<()> {
        let (plugin, scip) = (&*self.plugin, self.plugin.scip);
        let has_run = plugin.findings.borrow().work > 0;
        let is_watched = has_run
            || plugin.is_held.get()
            || (scip.is_ending_presolving() && plugin.is_set("verification"))
            || lineup::may_have_entrants(plugin);
        let next = match has_run && scip.is_searching() {
            true if scip.is_stopped() || self.handover.nodes_left(plugin) == 0 => Next::Host,
            true => Next::Node,
            false => Next::Unknown,
        };
        let take = || Snapshot::take(scip, plugin.is_held.get(), next);
        self.snapshot.replace(is_watched.then(take).transpose()?);
        self.is_inside.set(false);
        plugin.overrides.suspend(scip)
    }

    fn enter(&self) -> Result<()> {
        let (plugin, scip) = (&*self.plugin, self.plugin.scip);
        if let Some(snapshot) = self.snapshot.borrow().as_ref().filter(|_| !self.is_inside.get())
            && let Some(change) = snapshot.change(scip, plugin.is_held.get())?
        {
            self.honour(change)?;
        }
        self.is_inside.set(true);
        plugin.overrides.resume(scip)
    }

    /// A held model's searches begin anew on the changed model. Elsewhere those on the model as
    /// written make way for SCIP's. Their bound still holds, as the change only removes solutions.
    fn honour(&self, change: Change) -> Result<()> {
        let (plugin, mut rounds) = (&*self.plugin, self.rounds.borrow_mut());
        if plugin.is_held.get() || (change.is_between_solves && plugin.findings.borrow().work > 0) {
            change.check_best_solution(plugin.scip)?;
        } else if plugin.scip.is_beginning_run() {
            // Since presolving has ended, only the host can have added a constraint.
            change.check_constraints(plugin.scip)?;
        }
        if plugin.is_held.get() {
            let amended =
                plugin.written().amended(plugin.scip, &change.bounds, &change.constraints);
            let amended = amended.filter(|_| !change.adds_variables);
            plugin.amend(amended.ok_or_else(|| {
                refusal("it takes only new bounds and linear or nonlinear constraints")
            })?);
            *rounds = None;
        } else {
            self.is_model_outdated.set(true);
            rounds
                .iter_mut()
                .for_each(|rounds| rounds.rivals.borrow_mut().retain(|key| key == "tree"));
        }
        Ok(())
    }

    fn begin_node(&self) -> Result<()> {
        let (plugin, handover, scip) = (&*self.plugin, &*self.handover, self.plugin.scip);
        // SCIP tells of no node's end if it stops in the middle.
        self.is_inside.set(false);
        if let Some(cause) = self.refused.borrow().clone() {
            return Err(Error::InvalidCall(cause));
        }
        self.enter()?;
        handover.prepaid.set(u64::from(plugin.is_held.get()));
        let ending = self.take_turns()?;
        handover.prepaid.set(0);
        if ending == Ending::Exhausted {
            return Ok(());
        } else if !plugin.is_held.get() {
            handover.catch_up(plugin)?;
        } else {
            if scip.is_gap_closed() && ending == Ending::Paused && !handover.is_within_gap(plugin) {
                handover.give_up(plugin, TOO_SMALL, false)?;
            }
            handover.keep_node_open(plugin)?;
            handover.hold.begin(scip, hold::NODE)?;
        }
        self.leave_if_stopped()
    }

    /// Once it is stopped, SCIP may return from the middle of a node with no further event.
    fn leave_if_stopped(&self) -> Result<()> {
        match self.plugin.scip.is_stopped() {
            true => self.handover.let_go(&self.plugin).and_then(|()| self.leave()),
            false => Ok(()),
        }
    }

    /// A tree that has joined early begins anew with SCIP's cuts and bounds, unless it is fast.
    fn after_lp(&self, moment: Admission) -> Result<Effect> {
        let (plugin, scip) = (&*self.plugin, self.plugin.scip);
        let account = plugin.ledger.account("tree");
        let is_wanted = account.is_on.get() && plugin.is_full_solve() && !plugin.is_held.get();
        if !is_wanted || scip.is_probing() || scip.is_repropagating() {
            return Ok(Effect::DidNotRun);
        }
        if self.tree.get() < moment && self.handover.nodes_left(plugin) > 0 {
            let Some(lp) = scip.solved_lp() else { return Ok(Effect::DidNotRun) };
            self.tree.set(moment);
            if let Some(structure) = plugin.structure_to_search()?
                && let Some(rounds) = self.rounds.borrow_mut().as_mut()
                && !rounds.rivals.borrow().is_fast("tree")
                && let Some(entrant) =
                    account.time(|| own_tree::entrant(plugin, &structure, &lp, moment))
            {
                rounds.enter(entrant);
            }
        }
        if scip.open_nodes() == 0 && self.take_turns()? == Ending::Exhausted {
            return Ok(Effect::Cutoff);
        }
        let effect = own_tree::hand_box_over(plugin)?;
        self.leave_if_stopped().map(|()| effect)
    }

    fn take_turns(&self) -> Result<Ending> {
        let (plugin, handover) = (&*self.plugin, &*self.handover);
        let mut rounds = self.rounds.borrow_mut();
        let rounds = rounds.get_or_insert_with(|| {
            let rounds = Rounds::new(self.plugin.clone(), self.handover.clone());
            if !self.is_model_outdated.get() {
                lineup::entrants(plugin)
                    .into_iter()
                    .for_each(|it| rounds.rivals.borrow_mut().enter(it));
            }
            rounds
        });
        let doubt = plugin.findings.borrow().doubt.clone();
        if let Some(doubt) = doubt {
            handover.give_up(plugin, &doubt.sentence, doubt.spares_bound)?;
            return Ok(Ending::Undecided(doubt.sentence));
        }
        handover.stops.set(Stops::read(plugin.scip)?);
        rounds.run()
    }
}

impl Checker for First {
    fn enter(&self, _: Scip, phase: Phase) -> Result<()> {
        match self.0.enter() {
            Err(Error::InvalidCall(cause)) if phase == Phase::RunBegins => {
                self.0.refused.replace(Some(cause));
                Ok(())
            }
            result => result,
        }
    }

    /// Keeps the user's starting points.
    fn accepts(&self, scip: Scip, point: Point) -> Result<bool> {
        if scip.is_just_transformed() && self.0.plugin.is_full_solve() {
            let starts = &mut self.0.plugin.findings.borrow_mut().starts;
            let is_wanted = starts.len() < MAX_STARTS;
            starts.extend(is_wanted.then(|| scip.values(point, &scip.original_vars())));
        }
        Ok(true)
    }

    /// A held node that is not finished passes to a child that is its copy.
    fn intercept(&self, scip: Scip) -> Result<Effect> {
        let (Contest { plugin, handover, rounds, .. }, mut is_passed_on) = (&*self.0, true);
        if plugin.is_held.get() {
            handover.hold.release(scip)?;
        } else {
            // A sub-solve has no rival, and its caller does without one that is interrupted.
            let another_goes_on = || match rounds.borrow_mut().as_mut() {
                Some(rounds) => Ok(rounds.rivals.borrow_mut().take_over()),
                None if plugin.is_full_solve() => Ok(false),
                None => scip.interrupt().map(|()| true),
            };
            is_passed_on = scip.has_failed_lp()
                && plugin.is_set("verification")
                && plugin.written().is_nonlinear
                && (self.0.failures.are_too_many(scip)
                    || (dead_end::is_reached(plugin)? && another_goes_on()?));
        }
        if is_passed_on { scip.branch_into_copy() } else { Ok(Effect::DidNotRun) }
    }
}

impl Checker for Last {
    fn enter(&self, _: Scip, phase: Phase) -> Result<()> {
        let is_due = self.0.plugin.is_full_solve() && phase != Phase::RunBegins;
        if is_due { self.0.leave() } else { Ok(()) }
    }
}

impl Presolver for First {
    fn begin(&self, scip: Scip) -> Result<()> {
        let Contest { plugin, rounds, is_model_outdated, .. } = &*self.0;
        if plugin.is_full_solve() && rounds.borrow().is_none() {
            let is_held =
                lineup::is_beyond_scip(plugin) || lineup::extremes(plugin) != Extremes::None;
            plugin.is_held.set(is_held && !is_model_outdated.get());
            for &(name, value) in WHILE_HELD.iter().filter(|_| is_held) {
                plugin.overrides.set(scip, name, value)?;
            }
        }
        self.0.enter()
    }

    fn presolve(&self, scip: Scip) -> Result<Presolved> {
        self.0.enter()?;
        if self.0.handover.is_unbounded.get() {
            return Ok(Presolved::Unbounded);
        } else if self.0.plugin.is_held.get() {
            self.0.handover.hold.begin(scip, hold::PRESOLVERS)?;
        }
        Ok(Presolved::Nothing)
    }

    fn end(&self, _: Scip) -> Result<()> {
        self.0.enter()
    }
}

impl Propagator for EachRound {
    const IS_IN_EACH_ROUND: bool = true;

    fn propagate(&self, _: Scip) -> Result<Effect> {
        match self.0.tree.get() < Admission::AfterCuts && own_tree::is_in_long_root(&self.0.plugin)
        {
            true => self.0.after_lp(Admission::DuringCuts),
            false => Ok(Effect::DidNotRun),
        }
    }

    fn end_run(&self, _: Scip) -> Result<()> {
        Ok(())
    }
}

impl Propagator for First {
    fn propagate(&self, scip: Scip) -> Result<Effect> {
        let (contest, plugin) = (&*self.0, &*self.0.plugin);
        if plugin.origin == Origin::Copy && scip.is_concurrent_solver() {
            plugin.ledger.publish();
        }
        contest.after_lp(Admission::AfterCuts)
    }

    fn end_run(&self, _: Scip) -> Result<()> {
        let Contest { plugin, handover, rounds, snapshot, tree, .. } = &*self.0;
        rounds
            .borrow_mut()
            .iter_mut()
            .for_each(|rounds| rounds.rivals.borrow_mut().retain(|key| key != "tree"));
        _ = (snapshot.take(), tree.take());
        self.0.failures.forget();
        handover.end_run(plugin)?;
        plugin.end_run()
    }
}
