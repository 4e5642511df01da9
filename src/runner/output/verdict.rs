//! The final check: takes back what a solve claims, where the model as written does not bear it out.

use scip_wrapper::{Outcome, Solver, Status};

use super::log::tidy;
use crate::plugin::Review;
use crate::runner::input::options::parameters::DEFAULT_GAP;

#[derive(Default)]
pub struct Verdict {
    /// The search ended, but its result can be called neither optimal nor infeasible.
    pub is_unverified: bool,
    /// The best point is no solution.
    pub is_solution_refuted: bool,
    pub is_bound_withheld: bool,
    /// The search stopped at a gap limit above the default.
    pub is_gap_wide: bool,
    /// Of the best point, refuted or not.
    pub violation: Option<f64>,
    pub search: &'static str,
}

impl Verdict {
    pub fn of(review: &Review, outcome: &Outcome) -> Self {
        let is_doubted = match outcome.status {
            Status::Optimal
            | Status::GapLimit
            | Status::Infeasible
            | Status::InfeasibleOrUnbounded => !review.doubts.is_empty(),
            // Far out on a ray, rounding can make a point miss a row, but not leave a domain.
            Status::Unbounded => {
                review.violation == Some(f64::INFINITY) || review.is_objective_limited
            }
            _ => false,
        };
        let is_unverified = review.has_given_up || is_doubted;
        Self {
            is_unverified,
            is_solution_refuted: review.is_solution_refuted,
            // A false solution only prunes nodes that are worse than it, so the bound still holds.
            // Any other doubt is about points that the search did not see.
            is_bound_withheld: review.is_bound_doubted
                || (!review.is_bound_proved
                    && (review.has_given_up || (is_unverified && !review.is_solution_refuted))),
            is_gap_wide: outcome.status == Status::GapLimit && outcome.gap > DEFAULT_GAP,
            violation: review.violation,
            search: review.search,
        }
    }

    pub fn apply(&self, outcome: &mut Outcome) {
        let worst = if outcome.maximize { f64::NEG_INFINITY } else { f64::INFINITY };
        if self.is_solution_refuted {
            (outcome.primal_bound, outcome.solutions) = (worst, 0);
        }
        if self.is_bound_withheld {
            (outcome.dual_bound, outcome.root_dual_bound) = (-worst, -worst);
        }
        if self.is_solution_refuted || self.is_bound_withheld {
            outcome.gap = f64::INFINITY;
        }
    }
}

/// Shows a dual bound that stands for zero as zero, unless that would pass the solution.
pub fn restore_zero(outcome: &mut Outcome) {
    let sense = if outcome.maximize { -1.0 } else { 1.0 };
    if sense * outcome.primal_bound >= 0.0 && outcome.dual_bound != outcome.primal_bound {
        for bound in [&mut outcome.dual_bound, &mut outcome.root_dual_bound] {
            *bound = tidy::bound(*bound, sense);
        }
        if outcome.dual_bound == 0.0 && outcome.gap > 1.0 {
            outcome.gap = f64::INFINITY;
        }
    }
}

/// Adds the constraints that a `Model` cannot hold, such as SOS and indicators, to a review.
pub fn check_other_constraints(solver: &Solver, review: &mut Review) {
    if let Ok(Some(name)) = solver.violated_special_constraint() {
        (review.is_solution_refuted, review.violation) = (true, None);
        review.doubts.push(format!("The best point violates the constraint {name}."));
    }
}
