//! Rations a technique's work by how well it has paid. Work is counted, so a run repeats exactly.

use scip_wrapper::Scip;
use scip_wrapper::plugin::Lp;

/// SCIP's own work, in the units of the lookahead's, for each row or column of the LP.
const WORK_OF_SOLVE: f64 = 1500.0;
const WORK_OF_ITERATION: f64 = 50.0;

/// What a technique earns for each unit of SCIP's work: always, and on top at full payoff.
const LEAST_SHARE: f64 = 0.05;
const FULL_SHARE: f64 = 2.0;

/// The dense simplex method falls behind SCIP's sparse one beyond this many columns.
const FIT_COLUMNS: f64 = 400.0;

/// What a technique may do before it has proved anything.
const INITIAL_CREDIT: f64 = 1e8;

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    solve: u64,
    credit: f64,
    /// A running mean of how well the latest calls paid, from 0 to 1.
    payoff: f64,
    solves_seen: u64,
    iterations_seen: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self { solve: 0, credit: INITIAL_CREDIT, payoff: 1.0, solves_seen: 0, iterations_seen: 0 }
    }
}

impl Budget {
    /// The work allowed for a call now, if any. The technique earns a share of the work that SCIP
    /// has done since the last time, and that share grows with its payoff.
    pub fn allowance(&mut self, scip: Scip, solve: u64, lp: &Lp, effort: f64) -> Option<u64> {
        if self.solve != solve {
            *self = Self { solve, credit: effort * INITIAL_CREDIT, ..Self::default() };
        }
        let (solves, iterations) = (scip.lp_count(), scip.lp_iterations());
        let for_each_line = WORK_OF_SOLVE * solves.saturating_sub(self.solves_seen) as f64
            + WORK_OF_ITERATION * iterations.saturating_sub(self.iterations_seen) as f64;
        (self.solves_seen, self.iterations_seen) = (solves, iterations);

        let fit = (FIT_COLUMNS / lp.columns.len() as f64).min(1.0).powi(2);
        let share = fit * (LEAST_SHARE + FULL_SHARE * self.payoff);
        self.credit += effort * share * for_each_line * (lp.rows.len() + lp.columns.len()) as f64;
        (self.credit > 0.0).then_some((self.credit + effort * INITIAL_CREDIT) as u64)
    }

    /// Books a call, with how well it paid from 0 to 1.
    pub fn spend(&mut self, work: u64, payoff: f64) {
        self.credit -= work as f64;
        // A costly call says more than a cheap one.
        let weight = (0.03 + work as f64 / (6.0 * INITIAL_CREDIT)).min(0.7);
        self.payoff += weight * (payoff.clamp(0.0, 1.0) - self.payoff);
    }
}
