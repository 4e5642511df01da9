//! Rations a technique's work by how well it has paid. Work is counted, so a run repeats exactly.

use scip_wrapper::Scip;
use scip_wrapper::plugin::Lp;

/// SCIP's own work, in the units of the lookahead's, for each row or column of the LP.
const WORK_OF_SOLVE: f64 = 1500.0;
const WORK_OF_ITERATION: f64 = 50.0;

/// What the lookahead earns for each unit of SCIP's work: always, and on top at full payoff.
const LEAST_SHARE: f64 = 0.05;
const FULL_SHARE: f64 = 2.0;

/// The dense simplex method falls behind SCIP's sparse one beyond this many columns.
const FIT_COLUMNS: f64 = 400.0;

/// What the lookahead may do before it has proved anything.
const INITIAL_CREDIT: f64 = 3e7;

/// A call's weight in the running payoff is its share of this work, within limits.
const WORK_OF_FULL_WEIGHT: f64 = 2e8;

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// What a technique earns for each unit of SCIP's work: always, and on top at full payoff.
    pub least: f64,
    pub full: f64,
    /// The credit at the start, and how far one call may overdraw.
    pub initial: f64,
}

impl Terms {
    pub fn of_lookahead(lp: &Lp, effort: f64) -> Self {
        let share = effort * (FIT_COLUMNS / lp.columns.len() as f64).min(1.0).powi(2);
        Self {
            least: LEAST_SHARE * share,
            full: FULL_SHARE * share,
            initial: effort * INITIAL_CREDIT,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    solve: u64,
    credit: f64,
    /// A running mean of how well the latest calls paid, from 0 to 1.
    payoff: f64,
    meter: Meter,
}

/// Estimates SCIP's work from the counts of its LP solver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Meter {
    solves: u64,
    iterations: u64,
}

impl Meter {
    pub fn at(scip: Scip) -> Self {
        let solves = scip.lp_count() + scip.trial_count();
        Self { solves, iterations: scip.lp_iterations() + scip.trial_iterations() }
    }

    /// The work that SCIP has done since the last time.
    pub fn take(&mut self, scip: Scip, lp: &Lp) -> f64 {
        let before = std::mem::replace(self, Self::at(scip));
        let for_each_line = WORK_OF_SOLVE * self.solves.saturating_sub(before.solves) as f64
            + WORK_OF_ITERATION * self.iterations.saturating_sub(before.iterations) as f64;
        for_each_line * (lp.rows.len() + lp.columns.len()) as f64
    }
}

impl Budget {
    /// Earns a share of the work that SCIP has done since the last time, which grows with the
    /// payoff. Returns the work allowed for a call now, if any.
    pub fn earn(&mut self, scip: Scip, solve: u64, lp: &Lp, terms: Terms) -> Option<u64> {
        if self.solve != solve {
            *self = Self { solve, credit: terms.initial, payoff: 1.0, ..Self::default() };
        }
        self.credit += (terms.least + terms.full * self.payoff) * self.take_scips_work(scip, lp);
        (self.credit > 0.0).then_some((self.credit + terms.initial) as u64)
    }

    /// The work that SCIP has done since the last time. Nothing more is earned from it.
    pub fn take_scips_work(&mut self, scip: Scip, lp: &Lp) -> f64 {
        self.meter.take(scip, lp)
    }

    /// Books a call, with how well it paid from 0 to 1. A costly call says more than a cheap one.
    pub fn spend(&mut self, work: u64, payoff: f64) {
        let weight = (0.03 + work as f64 / WORK_OF_FULL_WEIGHT).min(0.7);
        self.spend_with_weight(work as f64, payoff, weight);
    }

    /// Books a call whose payoff gets that `weight` in the running mean.
    pub fn spend_with_weight(&mut self, work: f64, payoff: f64, weight: f64) {
        self.credit -= work;
        self.payoff += weight * (payoff.clamp(0.0, 1.0) - self.payoff);
    }
}
