//! Divides the work between the plugin's tree and SCIP's, by who leads and how fast the gap closes.

/// The work before SCIP has a turn: at least, and at most while the gap closes fast.
const FIRST_TURN: (f64, f64) = (2e8, 1.5e9);

/// The share of the gap that the tree closes while its work doubles, if it is fast.
const FAST: f64 = 0.25;

/// What the tree earns for each unit of SCIP's work, when it stalls and when it is fast.
const AHEAD: (f64, f64) = (1.5, 12.0);
const BEHIND: (f64, f64) = (0.1, 1.5);
const WITHOUT_SOLUTION: (f64, f64) = (1.0, 2.0);

/// Beyond this many variables, the dense inverse makes the tree's nodes as dear as SCIP's.
const FIT_VARIABLES: f64 = 450.0;

pub struct Turns {
    effort: f64,
    credit: f64,
    spent: f64,
    /// The work and the bound at some moments, each with a fifth more work than the last.
    history: Vec<(f64, f64)>,
    /// From 0 for a stall to 1 for a fast search.
    pace: f64,
}

impl Turns {
    pub fn new(effort: f64, variables: usize) -> Self {
        let effort = effort * (FIT_VARIABLES / variables as f64).min(1.0).powi(2);
        Self { effort, credit: effort * FIRST_TURN.0, spent: 0.0, history: Vec::new(), pace: 1.0 }
    }

    pub fn earn(&mut self, scips_work: f64, is_ahead: bool, has_solution: bool) {
        let (least, most) = if is_ahead { AHEAD } else { BEHIND };
        let (least, most) = if has_solution { (least, most) } else { WITHOUT_SOLUTION };
        self.credit += self.effort * (least + (most - least) * self.pace) * scips_work;
    }

    pub fn credit(&self) -> f64 {
        self.credit
    }

    pub fn pace(&self) -> f64 {
        self.pace
    }

    pub fn is_due(&self) -> bool {
        self.credit > 0.0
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
            closed => (closed / FAST).clamp(0.0, 1.0),
        };
        let is_free =
            self.pace == 1.0 && cutoff.is_finite() && self.spent < self.effort * FIRST_TURN.1;
        self.credit -= if is_free { 0.0 } else { work };
    }
}
