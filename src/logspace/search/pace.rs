//! Shares out the search's work, and judges a trial by how fast the gap closes.

use crate::signomial::Interval;

/// A trial is first judged after this work, and again each time that the work has doubled.
const FIRST_VERDICT: u64 = 10_000_000;

/// The gap must shrink by this factor from one verdict to the next.
const LEAST_PROGRESS: f64 = 3.0;

/// Less will do while little work is at stake.
const EARLY_PROGRESS: f64 = 1.4;
const PATIENT_WORK: u64 = 60_000_000;

/// The part of the work that local solves get.
const LOCAL_SHARES: Interval = Interval::new(0.08, 0.4);

#[derive(Default)]
pub struct Pace {
    work: u64,
    local_work: u64,
    deadline: u64,
    /// The work at which the best solution was found.
    improved_at: u64,
    /// The work and the gap at the latest verdict.
    judged: Option<(u64, f64)>,
}

impl Pace {
    pub fn spend(&mut self, work: u64, is_local: bool) {
        self.work += work;
        self.local_work += if is_local { work } else { 0 };
    }

    /// Allows as much work again as there has been, and a little more.
    pub fn set_deadline(&mut self) {
        self.deadline = 2 * self.work + FIRST_VERDICT;
    }

    pub fn is_overdue(&self) -> bool {
        self.work > self.deadline
    }

    pub fn note_improvement(&mut self) {
        self.improved_at = self.work;
    }

    /// Local solves get much of the work while there is no solution or they keep finding better
    /// ones, and less and less after that.
    pub fn wants_local_solve(&self, has_solution: bool) -> bool {
        let recent = ((self.improved_at + 1) as f64 / (self.work + 1) as f64).sqrt();
        let share = if has_solution {
            LOCAL_SHARES.clamp(LOCAL_SHARES.upper * recent)
        } else {
            LOCAL_SHARES.upper
        };
        (self.local_work as f64) < share * self.work as f64
    }

    /// Whether the relative gap has failed to shrink enough since the work was half of what it is.
    pub fn is_stalled(&mut self, gap: f64) -> bool {
        let (then, before) = self.judged.unwrap_or((FIRST_VERDICT / 2, f64::INFINITY));
        if self.work < 2 * then {
            return false;
        }
        let is_first = self.judged.replace((self.work, gap)).is_none();
        let least = if self.work < PATIENT_WORK { EARLY_PROGRESS } else { LEAST_PROGRESS };
        !is_first && (gap >= before / least || gap > 1.0)
    }
}
