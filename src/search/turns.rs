//! How much work a search gets beside SCIP's: more as it leads and closes the gap, and never none.
//!
//! A search earns credit for each unit of SCIP's work, and takes a turn once that is worth one.

/// What a search earns for each unit of SCIP's work, when it stalls and when it is fast.
const AHEAD: (f64, f64) = (1.0, 12.0);
const BEHIND: (f64, f64) = (0.1, 1.5);
const WITHIN_TOLERANCE: (f64, f64) = (0.7, 0.7);
const WITHOUT_SOLUTION: (f64, f64) = (1.0, 2.0);
/// Without a solution, SCIP's heuristics must have their time. So beyond this share of its free work,
/// a search earns only that share of the usual.
const SEEKING: (f64, f64) = (0.6, 0.2);
/// A turn is at least this share of the work so far, and its pace is judged in steps of that.
const GROWTH: f64 = 0.1;
const SHORTEST: f64 = 2e6;
/// The work within which SCIP solves a model at once.
const AT_ONCE: f64 = 1e8;

/// What is expected of a search before it has shown anything.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// The credit at the start. It is negative if getting ready costs more than a first turn.
    pub first_turn: f64,
    /// More credit, for a model that SCIP has not solved at once.
    pub second_turn: f64,
    /// Until it has spent this much, it keeps its turn while it is fast.
    pub free_work: f64,
    /// Scales what it earns.
    pub effort: f64,
    /// The share of the gap that it closes while its work doubles, if it is fast.
    pub fast: f64,
}

/// How a search compares with the others.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    pub has_best_bound: bool,
    pub is_solution_known: bool,
    /// Its gap is within the feasibility tolerance, by which SCIP's search may close it sooner.
    pub is_within_tolerance: bool,
}

pub struct Turns {
    terms: Terms,
    credit: f64,
    spent: f64,
    scips_work: f64,
    /// The work and the bound at some moments, each with a fifth more work than the last.
    history: Vec<(f64, f64)>,
    /// From 0 for a stall to 1 for a fast search.
    pace: f64,
}

impl Turns {
    pub fn new(terms: Terms) -> Self {
        Self {
            terms,
            credit: terms.first_turn,
            spent: 0.0,
            scips_work: 0.0,
            history: Vec::new(),
            pace: 1.0,
        }
    }

    pub fn earn(&mut self, scips_work: f64, standing: Standing) {
        if self.scips_work < AT_ONCE && self.scips_work + scips_work >= AT_ONCE {
            self.credit += self.terms.second_turn;
        }
        self.scips_work += scips_work;
        let (least, most) = match standing {
            Standing { is_solution_known: false, .. } => WITHOUT_SOLUTION,
            Standing { is_within_tolerance: true, .. } => WITHIN_TOLERANCE,
            Standing { has_best_bound: true, .. } => AHEAD,
            _ => BEHIND,
        };
        let earned = self.terms.effort * (least + (most - least) * self.pace) * scips_work;
        let left = SEEKING.0 * self.terms.free_work / self.terms.effort - self.spent - self.credit;
        let in_full = if standing.is_solution_known { earned } else { earned.min(left.max(0.0)) };
        self.credit += in_full + SEEKING.1 * (earned - in_full);
    }

    /// SCIP's search cannot go on, so this one may double its work.
    pub fn take_over(&mut self) {
        self.credit = self.credit.max(self.spent).max(SHORTEST);
    }

    pub fn is_fast(&self) -> bool {
        self.pace == 1.0 && self.spent > 2.0 * self.terms.first_turn
    }

    pub fn pace(&self) -> f64 {
        self.pace
    }

    /// The work of the next step of a turn, if one is due.
    pub fn step(&self) -> Option<u64> {
        let step = (GROWTH * self.spent).max(SHORTEST);
        (self.credit >= step || (self.credit > 0.0 && self.spent == 0.0))
            .then_some(step.min(self.credit).ceil() as u64)
    }

    pub fn spend(&mut self, work: f64, bound: f64, cutoff: f64) {
        self.spent += work;
        if self.history.last().is_none_or(|last| self.spent > 1.2 * last.0) {
            self.history.push((self.spent, bound));
        }
        let earlier = self.history.iter().rev().find(|entry| 2.0 * entry.0 <= self.spent);
        let before = earlier.unwrap_or(&self.history[0]).1;
        let gap =
            if cutoff.is_finite() { cutoff - before } else { 2.0 * bound.abs().max(before.abs()) };
        self.pace = match (bound - before) / gap {
            closed if closed.is_nan() => f64::from(bound > before),
            closed => (closed / self.terms.fast).clamp(0.0, 1.0),
        };
        let is_free = self.pace == 1.0 && cutoff.is_finite() && self.spent < self.terms.free_work;
        self.credit = match is_free {
            true => self.credit.max(GROWTH * self.spent),
            false => self.credit - work,
        };
    }
}
