//! Takes in the solutions that jobs have found, and what they tell about the model.

use super::case::Found;
use super::{Descent, Tree};
use crate::logspace::local::WORKING_REACH;
use crate::logspace::moderation::Moderated;
use crate::logspace::plan::Plan;
use crate::model::{Interval, Model, Runaway, SCIPS_INFINITY};
use crate::search::{Ending, Situation};

/// The part of the work that local solves get.
const LOCAL_SHARES: Interval = Interval::new(0.08, 0.4);

#[derive(Default)]
pub struct Solutions {
    /// The work at which the best one was found.
    improved_at: u64,
    /// What keeps them from the bound, if anything is known to.
    runaway: Option<Runaway>,
    /// One has a value at the end of SCIP's numbers.
    is_at_end: bool,
    pub is_unbounded: bool,
    /// One has an objective that SCIP takes for infinite, and so cannot keep.
    has_too_large: bool,
}

impl Solutions {
    /// Local solves get much of the work while there is no solution or they keep finding better
    /// ones, and less and less after that.
    pub fn wants_local_solve(&self, at: &Situation) -> bool {
        let recent = ((self.improved_at + 1) as f64 / (at.work + 1) as f64).sqrt();
        let recent = if at.referee.cutoff().is_finite() { recent } else { 1.0 };
        (at.errand_work as f64) < LOCAL_SHARES.clamp(LOCAL_SHARES.upper * recent) * at.work as f64
    }

    /// The ending of a search whose every solution is of no use to SCIP.
    pub fn beyond_scip(&self, at: &Situation) -> Option<Ending> {
        let bound = at.open_bound.min(at.floor);
        (self.has_too_large && bound >= SCIPS_INFINITY && bound.is_finite())
            .then(|| too_large(bound))
    }

    /// The ending of a search that has left the gap open down to `floor`.
    pub fn obstacle(&self, model: &Model, plan: &Plan, floor: f64) -> Ending {
        if floor >= SCIPS_INFINITY && floor.is_finite() {
            return too_large(floor);
        }
        let sentence = match self.runaway {
            Some(Runaway { variable, is_growing }) => format!(
                "The variable {} {}: the optimum is not attained, or not within SCIP's numbers.",
                model.variables[variable].name,
                if is_growing { "grows beyond 1e19" } else { "runs towards zero" }
            ),
            None if floor < -SCIPS_INFINITY => {
                "The objective has no bound within SCIP's numbers: the model may be unbounded."
                    .into()
            }
            None => return Ending::Failed(IMPRECISE.into()),
        };
        match plan.is_beyond_scip || self.is_at_end {
            true => Ending::Undecided(sentence),
            false => Ending::Failed(sentence),
        }
    }
}

fn too_large(bound: f64) -> Ending {
    Ending::Undecided(format!(
        "The objective's size is at least {bound:.1e}, and SCIP takes 1e20 for infinite. Divide the \
         objective by a constant, or take a root of it."
    ))
}

const IMPRECISE: &str = "The log-space search cannot close the gap, as the best points lie at the end \
    of the range or the precision of numbers.";

impl Tree {
    pub(super) fn offer(&mut self, case: usize, found: Found, at: &Situation) {
        let Found { point, goal, is_settled, ray, endless, moderated } = found;
        let Some(Some(opened)) = &mut self.cases[case] else { return };
        let (form, program, known) = (&self.plan.form, &opened.case.program, &mut self.solutions);
        let (referee, before, count) =
            (at.referee, at.referee.cutoff(), self.model.variables.len());
        let offer = |lifted: Vec<f64>, runaway: Option<Runaway>| {
            form.objective.value(&lifted) < referee.cutoff() && {
                let restored = form.restore(&self.model, &lifted);
                // No ray follows a curve.
                let by_size = || self.model.runaway(&restored, self.plan.units.as_ref()?);
                referee.offer(&restored, runaway.or_else(by_size))
            }
        };
        let fastest =
            ray.as_ref().and_then(|ray| program.runaway(form, count, ray, endless.is_some()));
        known.has_too_large |= program.scale.objective(goal) >= SCIPS_INFINITY;
        known.runaway = known.runaway.or(program.overgrown(count, &point));
        let offer_with_zeros = |point: &[f64]| {
            let zeroed = program.lift_to_zeros(form, point, ray.as_deref());
            zeroed.is_some_and(|zeroed| offer(zeroed, None))
                || offer(program.lift(form, point), fastest)
        };
        let is_kept = match moderated.filter(|_| fastest.is_none()) {
            Some(it) if program.scale.objective(program.goal.value(&it.point)) >= before => false,
            Some(Moderated { point, mut unheld }) if offer_with_zeros(&point) => {
                unheld.retain(|&j| j < count);
                referee.note_unheld(&unheld);
                true
            }
            _ => offer_with_zeros(&point),
        };
        let gains = form.is_exact && program.scale.direction < 0.0;
        if let Some(moderate) = endless {
            known.is_unbounded =
                (is_kept || offer(program.lift(form, &moderate), fastest)) && gains;
            (opened.is_endless, known.runaway) = (true, fastest);
        }
        // SCIP would take a slightly better value for infinite, and the model for unbounded.
        if is_kept && gains && goal < 0.1 - WORKING_REACH && !self.plan.is_beyond_scip {
            (opened.is_endless, known.is_at_end) = (true, true);
        }
        if before - referee.cutoff() > 1e-4 * referee.cutoff().abs() {
            known.improved_at = at.work;
            let again =
                || Descent { case, start: point.clone(), spreads: false, ranges: Vec::new() };
            self.descents.extend((!is_settled).then(again));
        }
        if opened.best.as_ref().is_none_or(|best| goal < best.1) {
            opened.best = Some((point.into(), goal));
        }
    }
}
