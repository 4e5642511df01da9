//! Branch and bound over the cases of signs, the ratios of terms and the integers, best first.

mod branching;
mod crew;
mod node;
mod pace;
mod queue;
mod referee;
mod tree;
mod witness;

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::local::{Aim, WORKING_REACH};
use super::plan::Plan;
use super::program::Program;
use crate::model::{Model, Runaway};
use crew::{Crew, with_crew};
use node::{Outcome, Rhythm, Visit};
use pace::Pace;
use queue::{Queue, Step, Task};
pub use referee::{Ending, Progress, Referee, Settings};
use tree::{Found, Tree};
use witness::Witness;

/// A solution is optimal once the bound is within this share of its value,
const OPTIMALITY: f64 = 1e-6;
/// or within this share of the objective's terms, where those cancel.
const RESOLUTION: f64 = 3e-8;

/// Before a model is called infeasible, it is searched again with its rows eased by this much.
const EASE: f64 = 5e-7;

/// Each thread has so many jobs ahead of it, so that a slow job does not leave the others idle.
const JOBS_AHEAD: usize = 6;

/// The memory of a convex solve for each of its terms.
const BYTES_PER_TERM: u64 = 1500;

/// A case that has been opened.
struct Opened {
    tree: Arc<Tree>,
    /// Its best solution and the goal there.
    best: Option<(Arc<[f64]>, f64)>,
    witness: Option<Witness>,
    /// Whether its goal falls without end, which no node can bound.
    is_endless: bool,
}

pub struct Search {
    plan: Plan,
    settings: Settings,
    cases: Vec<Option<Opened>>,
    unopened: BTreeSet<usize>,
    queue: Queue,
    /// Local solves, which come before any node.
    descents: VecDeque<Task>,
    /// The tasks that the crew has, oldest first.
    given: VecDeque<Task>,
    /// A bound on what has left the queue for good.
    floor: f64,
    /// The least threshold that the user's gap has allowed so far.
    lowest_threshold: f64,
    ease: f64,
    nodes: u64,
    pace: Pace,
    /// What keeps the solutions from the bound, if anything is known to.
    runaway: Option<Runaway>,
    is_unbounded: bool,
}

/// A search while it runs.
struct Run<'a> {
    search: &'a mut Search,
    model: &'a Model,
    referee: &'a dyn Referee,
}

impl Search {
    pub fn new(plan: Plan, settings: Settings) -> Self {
        let mut search = Self {
            plan,
            settings,
            cases: Vec::new(),
            unopened: BTreeSet::new(),
            queue: Queue::default(),
            descents: VecDeque::new(),
            given: VecDeque::new(),
            floor: f64::INFINITY,
            lowest_threshold: f64::INFINITY,
            ease: 0.0,
            nodes: 0,
            pace: Pace::default(),
            runaway: None,
            is_unbounded: false,
        };
        search.restart(f64::NEG_INFINITY);
        search
    }

    fn restart(&mut self, known: f64) {
        (self.floor, self.lowest_threshold) = (f64::INFINITY, f64::INFINITY);
        self.cases = self.plan.cases.iter().map(|_| None).collect();
        self.unopened = (0..self.cases.len()).collect();
        for (case, signs) in self.plan.cases.iter().enumerate() {
            let bound = signs.plain_bound(&self.plan.form).max(known);
            self.queue.push(Task { case, bound, step: Step::Open });
        }
    }

    /// `model` is the one that the plan was made for.
    pub fn run(&mut self, model: &Model, referee: &dyn Referee) -> Ending {
        let threads = self.settings.threads;
        let mut run = Run { search: self, model, referee };
        let ending = with_crew(threads, &|| referee.must_stop(), |crew| run.until_ending(crew));
        while let Some(task) = self.given.pop_back() {
            match task.step {
                Step::Descend(..) => self.descents.push_front(task),
                _ => self.queue.push(task),
            }
        }
        ending
    }

    fn wants_local_solve(&self, has_solution: bool) -> bool {
        let is_descending = self.given.iter().any(|task| matches!(task.step, Step::Descend(..)));
        self.descents.is_empty() && !is_descending && self.pace.wants_local_solve(has_solution)
    }

    fn bound(&self) -> f64 {
        let given = self.given.iter().filter(|task| matches!(task.step, Step::Visit(..)));
        given.fold(self.floor.min(self.queue.bound()), |bound, task| bound.min(task.bound))
    }

    fn progress(&self) -> Progress {
        let copies = self.cases.iter().flatten().count() + self.settings.threads;
        let fixed = BYTES_PER_TERM * (copies * self.plan.terms) as u64;
        Progress {
            nodes: self.nodes,
            open_nodes: (self.queue.len() + self.given.len()) as u64,
            bound: self.bound(),
            memory_bytes: self.queue.bytes + fixed,
        }
    }

    /// A bound of at least this proves a solution of that value optimal.
    fn proving_bound(&self, value: f64, share: f64) -> f64 {
        let terms = (value - self.plan.form.objective.constant_part()).abs();
        let tolerance = (OPTIMALITY * value.abs()).max(RESOLUTION * terms);
        if value.is_finite() { value - share * tolerance } else { value }
    }
}

impl Run<'_> {
    fn until_ending(&mut self, crew: &mut Crew<Outcome>) -> Ending {
        loop {
            let is_blocked = self.hand_out(crew);
            if self.search.is_unbounded {
                return Ending::Unbounded;
            }
            let progress = self.search.progress();
            self.referee.report(progress);
            if self.search.given.is_empty() && !is_blocked {
                match self.conclude() {
                    Some(ending) => return ending,
                    None => continue,
                }
            } else if self.referee.must_stop() {
                return Ending::Paused;
            }
            let cutoff = self.referee.cutoff();
            let gap =
                if cutoff.is_finite() { (cutoff - progress.bound) / cutoff.abs() } else { cutoff };
            if self.search.ease > 0.0 && cutoff.is_infinite() && self.search.pace.is_overdue() {
                return Ending::Exhausted;
            } else if self.search.ease == 0.0
                && !self.search.plan.is_kept
                && self.search.pace.is_stalled(gap)
            {
                return Ending::PassedOn;
            }
            let Some((outcome, work)) = crew.take() else { return Ending::Paused };
            if let Some(task) = self.search.given.pop_front() {
                self.search.pace.spend(work, matches!(task.step, Step::Descend(..)));
                self.absorb(task, outcome);
            }
        }
    }

    /// Nodes at or above this value are closed.
    fn threshold(&self) -> f64 {
        self.search.proving_bound(self.referee.cutoff(), 0.9).min(self.referee.sufficient_bound())
    }

    /// Gives the crew its next jobs. Returns whether the limit on nodes holds one back.
    fn hand_out(&mut self, crew: &mut Crew<Outcome>) -> bool {
        let (threshold, threads) = (self.threshold(), self.search.settings.threads);
        let most = if threads > 1 { JOBS_AHEAD * threads } else { 1 };
        while self.search.given.len() < most {
            let search = &mut *self.search;
            let Some(task) = search.descents.pop_front().or_else(|| search.queue.pop()) else {
                break;
            };
            let opened = search.cases[task.case].as_ref();
            search.lowest_threshold = search.lowest_threshold.min(threshold);
            match (&task.step, opened) {
                (&Step::Descend(ref start, spreads), Some(opened)) => {
                    let (tree, start) = (opened.tree.clone(), start.clone());
                    let to_beat = tree.program.scale.goal(self.referee.cutoff());
                    crew.give(move |effort| Outcome {
                        found: tree.search_from(&start, Aim { to_beat, spreads }, effort),
                        ..Outcome::default()
                    });
                }
                (Step::Open, _) if !search.unopened.contains(&task.case) => continue,
                _ if task.bound >= threshold || opened.is_some_and(|opened| opened.is_endless) => {
                    search.floor = search.floor.min(task.bound);
                    continue;
                }
                (Step::Visit(ranges, rhythm), Some(opened)) => {
                    let visits = search
                        .given
                        .iter()
                        .filter(|task| matches!(task.step, Step::Visit(..)))
                        .count();
                    let is_blocked = self.referee.nodes_left() <= visits as u64;
                    // A case's first solution is worth waiting for.
                    if is_blocked || (opened.best.is_none() && visits < search.given.len()) {
                        search.queue.push(task);
                        return is_blocked;
                    }
                    let (tree, scale) = (opened.tree.clone(), opened.tree.program.scale);
                    let start = opened.best.as_ref().map(|best| best.0.clone());
                    let visit = Visit {
                        ranges: ranges.clone(),
                        bound: scale.goal(task.bound),
                        threshold: scale.goal(threshold),
                        rhythm: *rhythm,
                    };
                    crew.give(move |effort| {
                        visit.run(&tree, start.as_deref().unwrap_or(&tree.program.centre), effort)
                    });
                }
                _ => {
                    self.open(task);
                    continue;
                }
            }
            search.given.push_back(task);
        }
        false
    }

    /// Opens a case before its turn, for its local solve: the best bound may be in a case that has
    /// no solution at all.
    fn open_early(&mut self) -> bool {
        let (search, threshold) = (&*self.search, self.threshold());
        let bound = |case: usize| {
            search.plan.cases[case].plain_bound(&search.plan.form).max(search.bound())
        };
        let Some(case) = search.unopened.iter().copied().find(|&case| bound(case) < threshold)
        else {
            return false;
        };
        self.open(Task { case, bound: bound(case), step: Step::Open });
        true
    }

    fn open(&mut self, Task { case, bound, .. }: Task) {
        self.search.unopened.remove(&case);
        let Search { plan, settings, ease, descents, queue, .. } = &mut *self.search;
        let Plan { form, sizes, cases, .. } = &*plan;
        let Some(program) = Program::of(form, cases[case].clone(), sizes, *ease) else { return };
        let tree = Tree::new(program);
        let (program, point_of) =
            (&tree.program, |point: &Vec<f64>| form.extend(self.model, point));
        let known = |(log, &centre): (f64, &f64)| if log.is_finite() { log } else { centre };
        let starts = settings.starts.iter().map(point_of).map(|start| {
            program
                .project(form, &start, f64::NEG_INFINITY)
                .into_iter()
                .zip(&program.centre)
                .map(known)
                .collect()
        });
        let mut steps: Vec<Step> = starts.map(|start| Step::Descend(start, false)).collect();
        steps.push(Step::Descend(program.centre.clone(), true));
        if !program.nonconvex.is_empty() {
            steps.push(Step::Descend(program.centre.clone(), false));
        }
        // With nothing to branch on, the first node is all that it takes.
        if !tree.relaxation.axes.is_empty() {
            descents.extend(steps.into_iter().map(|step| Task { case, bound, step }));
        }
        queue.push(Task {
            case,
            bound,
            step: Step::Visit(tree.relaxation.ranges.clone(), Rhythm::default()),
        });
        let witness =
            settings.audited.as_ref().and_then(|point| Witness::of(form, &tree, &point_of(point)));
        self.search.cases[case] =
            Some(Opened { tree: Arc::new(tree), best: None, witness, is_endless: false });
    }

    fn absorb(&mut self, Task { case, bound, step }: Task, mut outcome: Outcome) {
        if let Some(found) = outcome.found.take() {
            self.offer(case, found);
        }
        let search = &mut *self.search;
        let (Step::Visit(ranges, _), Some(opened)) = (step, &search.cases[case]) else { return };
        if search.settings.is_sabotaged {
            (outcome.bound, outcome.rest) = (outcome.bound + 1.0, outcome.rest + 1.0);
        }
        let objective = |goal: f64| opened.tree.program.scale.objective(goal).max(bound);
        if let Some(witness) = &opened.witness
            && let Some(claim) = witness.claim(&ranges, &outcome)
        {
            self.referee.audit(witness.value, search.proving_bound(objective(claim), 1.0));
        }
        search.nodes += 1;
        search.floor = search.floor.min(objective(outcome.rest));
        let is_open = !outcome.children.is_empty();
        for ranges in outcome.children {
            search.queue.push(Task {
                case,
                bound: objective(outcome.bound),
                step: Step::Visit(ranges, outcome.rhythm),
            });
        }
        if is_open
            && search.wants_local_solve(self.referee.cutoff().is_finite())
            && !self.open_early()
        {
            self.search.descents.push_back(Task {
                case,
                bound,
                step: Step::Descend(outcome.point, self.search.nodes.is_multiple_of(2)),
            });
        }
    }

    fn offer(&mut self, case: usize, Found { point, goal, is_settled, ray, endless }: Found) {
        let Search {
            plan: Plan { form, is_kept: keeps_model, .. },
            cases,
            descents,
            pace,
            runaway,
            is_unbounded,
            ..
        } = &mut *self.search;
        let Some(opened) = &mut cases[case] else { return };
        let (program, before) = (&opened.tree.program, self.referee.cutoff());
        let offer = |lifted: Vec<f64>, runaway: Option<Runaway>| {
            form.objective.value(&lifted) < self.referee.cutoff()
                && self.referee.offer(&form.restore(self.model, &lifted), runaway)
        };
        let count = self.model.variables.len();
        let fastest =
            ray.as_ref().and_then(|ray| program.runaway(form, count, ray, endless.is_some()));
        let overgrown = program.overgrown(count, &point);
        *runaway = runaway.or(overgrown);
        let is_kept = program
            .lift_to_zeros(form, &point, ray.as_deref())
            .is_some_and(|zeroed| offer(zeroed, None))
            || offer(program.lift(form, &point), fastest);
        if let Some(moderate) = endless {
            let is_feasible = is_kept || offer(program.lift(form, &moderate), fastest);
            *is_unbounded = is_feasible && form.is_exact && program.scale.direction < 0.0;
            (opened.is_endless, *runaway) = (true, fastest);
        }
        // SCIP would take a slightly better value for infinite, and the model for unbounded.
        let is_at_end = program.scale.direction < 0.0 && goal < 0.1 - WORKING_REACH;
        if is_kept && is_at_end && form.is_exact && !std::mem::replace(keeps_model, true) {
            opened.is_endless = true;
        }
        if before - self.referee.cutoff() > 1e-4 * self.referee.cutoff().abs() {
            pace.note_improvement();
            let again =
                Task { case, bound: f64::NEG_INFINITY, step: Step::Descend(point.clone(), false) };
            descents.extend((!is_settled).then_some(again));
        }
        if opened.best.as_ref().is_none_or(|best| goal < best.1) {
            opened.best = Some((point.into(), goal));
        }
    }

    /// Nothing is left to do. `None` if the search begins again.
    fn conclude(&mut self) -> Option<Ending> {
        let (cutoff, threshold, search) =
            (self.referee.cutoff(), self.threshold(), &mut *self.search);
        let floor = search.floor;
        if floor == f64::INFINITY && cutoff == f64::INFINITY && search.ease == 0.0 {
            search.ease = EASE;
            search.pace.set_deadline();
            search.restart(f64::NEG_INFINITY);
            None
        } else if floor >= search.proving_bound(cutoff, 1.0)
            || (search.ease > 0.0 && cutoff.is_infinite())
        {
            Some(Ending::Exhausted)
        } else if self.referee.must_stop() {
            Some(Ending::Paused)
        } else if search.lowest_threshold < threshold {
            // The user has asked for a smaller gap since.
            search.restart(floor);
            None
        } else if search.plan.is_kept {
            Some(Ending::Undecided(self.doubt()))
        } else {
            Some(Ending::PassedOn)
        }
    }

    fn doubt(&self) -> String {
        let Some(Runaway { variable, is_growing }) = self.search.runaway else {
            return match self.search.floor < -1e20 {
                true => "The objective has no bound within SCIP's numbers: the model may be unbounded.",
                false => "The log-space search cannot close the gap, as the best points lie at the end of the range or the precision of numbers.",
            }.into();
        };
        let course = if is_growing { "grows beyond 1e19" } else { "runs towards zero" };
        let name = &self.model.variables[variable].name;
        format!(
            "The variable {name} {course}: the optimum is not attained, or not within SCIP's numbers."
        )
    }
}
