//! Rations a heuristic's work by how well it has paid.

use scip_wrapper::Scip;

use crate::plugin::problem::meter::Meter;

/// The weight of the latest call in the running payoff.
const WEIGHT_OF_CALL: f64 = 0.5;

/// What a heuristic earns for each unit of the LP solver's work: always, and on top at full payoff.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub least: f64,
    pub full: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    solve: u64,
    credit: f64,
    /// A running mean of how well the latest calls paid, from 0 to 1.
    payoff: f64,
    meter: Meter,
}

impl Budget {
    /// Earns its share of the work since the last time. Returns whether a call is due.
    pub fn earn(&mut self, scip: Scip, solve: u64, terms: Terms) -> bool {
        if self.solve != solve {
            *self = Self { solve, payoff: 1.0, ..Self::default() };
        }
        self.credit += (terms.least + terms.full * self.payoff) * self.meter.take(scip)[0];
        self.credit > 0.0
    }

    /// Books a call and the LP solver's work during it, with how well it paid from 0 to 1.
    pub fn spend(&mut self, scip: Scip, work: f64, payoff: f64) {
        self.credit -= work + self.meter.take(scip)[0];
        self.payoff += WEIGHT_OF_CALL * (payoff.clamp(0.0, 1.0) - self.payoff);
    }
}
