//! The search's main loop, and which job comes next.

use std::sync::Arc;

use super::crew::Crew;
use super::node::{Outcome, Rhythm, Visit};
use super::queue::{Step, Task};
use super::tree::Tree;
use super::witness::Witness;
use super::{Ending, Opened, Run, Search};
use crate::logspace::local::Aim;
use crate::logspace::plan::Plan;
use crate::logspace::program::Program;

/// Each thread has so many jobs ahead of it, so that a slow job does not leave the others idle.
const JOBS_AHEAD: usize = 6;

impl Run<'_> {
    pub(super) fn until_ending(&mut self, crew: &mut Crew<Outcome>) -> Ending {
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
    pub(super) fn threshold(&self) -> f64 {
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
    pub(super) fn open_early(&mut self) -> bool {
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
}
