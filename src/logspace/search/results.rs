//! Takes in what a job has found, and gives the verdict when no job is left.

use super::node::Outcome;
use super::queue::{Step, Task};
use super::tree::Found;
use super::{Ending, Run, Search};
use crate::logspace::local::WORKING_REACH;
use crate::logspace::plan::Plan;
use crate::model::Runaway;

/// Before a model is called infeasible, it is searched again with its rows eased by this much.
const EASE: f64 = 5e-7;

impl Run<'_> {
    pub(super) fn absorb(&mut self, Task { case, bound, step }: Task, mut outcome: Outcome) {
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
    pub(super) fn conclude(&mut self) -> Option<Ending> {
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
