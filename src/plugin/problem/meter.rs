//! Estimates SCIP's work from its counts, in about nanoseconds, so that a run repeats exactly.

use scip_wrapper::Scip;

/// For each row or column of the LP.
const WORK_OF_SOLVE: f64 = 1500.0;
const WORK_OF_ITERATION: f64 = 50.0;
/// What a node, or a round in it, takes besides.
const WORK_OF_STEP: f64 = 2e4;
const USUAL_ITERATIONS: u64 = 50;

/// The work of iterations of the NLP solver, on that many rows and variables.
pub fn local_work(iterations: u64, size: u64) -> f64 {
    iterations as f64 * (2e5 + 3000.0 * size as f64)
}

/// What the next solve of the NLP solver is expected to take, by those so far.
pub fn expected_local_work(scip: Scip) -> f64 {
    let (solves, iterations) = scip.nlp_counts();
    let mean = iterations.checked_div(solves).unwrap_or(USUAL_ITERATIONS);
    local_work(mean, scip.var_count() + scip.constraint_count())
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Meter {
    solves: u64,
    iterations: u64,
    local_iterations: u64,
}

impl Meter {
    /// All work since the last time, which was one step ago.
    pub fn take_all(&mut self, scip: Scip) -> f64 {
        WORK_OF_STEP + self.take(scip).iter().sum::<f64>()
    }

    /// The work of the LP solver since the last time, and that of the NLP solver.
    pub fn take(&mut self, scip: Scip) -> [f64; 2] {
        let now = Self {
            solves: scip.lp_count() + scip.trial_count(),
            iterations: scip.lp_iterations() + scip.trial_iterations(),
            local_iterations: scip.nlp_counts().1,
        };
        let before = std::mem::replace(self, now);
        let for_each_line = WORK_OF_SOLVE * now.solves.saturating_sub(before.solves) as f64
            + WORK_OF_ITERATION * now.iterations.saturating_sub(before.iterations) as f64;
        let local = now.local_iterations.saturating_sub(before.local_iterations);
        let lines = scip.lp_row_count() + scip.lp_column_count();
        [
            for_each_line * lines as f64,
            local_work(local, scip.var_count() + scip.constraint_count()),
        ]
    }
}
