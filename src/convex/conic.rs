//! Solves a convex problem with Clarabel's interior-point method.
//!
//! LSE(f) ≤ 0 says Σ exp fᵢ ≤ 1. That is (fᵢ, 1, uᵢ) in the exponential cone for each term, where
//! the last u is one minus the others. A term's multiplier is minus the first dual of its cone.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

use super::affine::scaled;
use super::effort::Effort;
use super::{Options, Problem, Proposal, Status};

/// A problem of more terms is solved on a thread of its own, while the caller watches the limits.
const MAX_UNWATCHED_TERMS: usize = 1000;
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

/// The rows b − A·x, which are to lie in the cones.
#[derive(Default)]
struct Rows {
    entries: Vec<(usize, usize, f64)>,
    sides: Vec<f64>,
}

impl Rows {
    fn add(&mut self, constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        let row = self.sides.len();
        self.entries.extend(terms.into_iter().map(|(column, a)| (column, row, -a)));
        self.sides.push(constant);
    }

    fn matrix(&self, columns: usize) -> CscMatrix<f64> {
        let mut starts = vec![0; columns + 1];
        self.entries.iter().for_each(|entry| starts[entry.0 + 1] += 1);
        (0..columns).for_each(|column| starts[column + 1] += starts[column]);
        let (mut next, count) = (starts.clone(), self.entries.len());
        let (mut rows, mut values) = (vec![0; count], vec![0.0; count]);
        for &(column, row, value) in &self.entries {
            (rows[next[column]], values[next[column]]) = (row, value);
            next[column] += 1;
        }
        CscMatrix::new(self.sides.len(), columns, starts, rows, values)
    }
}

pub fn solve(problem: &Problem, options: Options, effort: &Effort) -> Option<Proposal> {
    let stop = Arc::new(AtomicBool::new(false));
    let run =
        || catch_unwind(AssertUnwindSafe(|| try_solve(problem, options, stop.clone()))).ok()?;
    let (proposal, work) = match problem.term_count() {
        0..=MAX_UNWATCHED_TERMS => run(),
        _ => thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            thread::Builder::new().spawn_scoped(scope, move || sender.send(run())).ok()?;
            loop {
                match receiver.recv_timeout(WATCH_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) => stop.store(effort.poll(), Ordering::Relaxed),
                    result => return result.ok()?,
                }
            }
        }),
    }?;
    effort.add(work);
    Some(proposal)
}

fn try_solve(
    problem: &Problem,
    options: Options,
    stop: Arc<AtomicBool>,
) -> Option<(Proposal, usize)> {
    let (mut rows, variables) = (Rows::default(), problem.bounds.len());
    for equation in &problem.equations {
        rows.add(-equation.constant, scaled(&equation.terms, -1.0));
    }
    for row in &problem.rows {
        if let [term] = &row[..] {
            rows.add(-term.constant, scaled(&term.terms, -1.0));
        }
    }
    for (j, bounds) in problem.bounds.iter().enumerate() {
        for (sign, end) in [(1.0, bounds.lower), (-1.0, bounds.upper)] {
            rows.add(-sign * end, [(j, sign)]);
        }
    }
    let (equations, first_cone) = (problem.equations.len(), rows.sides.len());
    let mut cones = vec![
        SupportedConeT::ZeroConeT(equations),
        SupportedConeT::NonnegativeConeT(first_cone - equations),
    ];
    let mut columns = variables;
    for row in problem.rows.iter().filter(|row| row.len() > 1) {
        let shares = columns..columns + row.len() - 1;
        for (index, term) in row.iter().enumerate() {
            rows.add(term.constant, scaled(&term.terms, 1.0));
            rows.add(1.0, []);
            if index < shares.len() {
                rows.add(0.0, [(columns + index, 1.0)]);
            } else {
                rows.add(1.0, shares.clone().map(|share| (share, -1.0)));
            }
            cones.push(SupportedConeT::ExponentialConeT());
        }
        columns = shares.end;
    }

    let mut cost = vec![0.0; columns];
    problem.cost.terms.iter().for_each(|&(j, a)| cost[j] = a);
    let (anchor, weight) = options.anchor.unwrap_or((&[], 0.0));
    cost.iter_mut().zip(anchor).for_each(|(cost, x)| *cost -= weight * x);
    let starts = (0..=columns).map(|column| column.min(anchor.len())).collect();
    let diagonal = (0..anchor.len()).collect();
    let curvature = CscMatrix::new(columns, columns, starts, diagonal, vec![weight; anchor.len()]);
    let numbers = rows.entries.iter().map(|entry| &entry.2).chain(&rows.sides).chain(&cost);
    if columns == 0 || rows.sides.is_empty() || numbers.into_iter().any(|x| !x.is_finite()) {
        return None;
    }

    let (matrix, settings) = (rows.matrix(columns), settings(options));
    let mut solver =
        DefaultSolver::new(&curvature, &cost, &matrix, &rows.sides, &cones, settings).ok()?;
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.load(Ordering::Relaxed));
    solver.solve();
    let solution = &solver.solution;
    let size = rows.entries.len() + 3 * rows.sides.len() + solver.info.linsolver.nnzL;
    let work = 40 * (solution.iterations as usize + 3) * (size + 200);
    if solution.z.iter().chain(&solution.x).any(|x| !x.is_finite()) {
        return None;
    }

    let mut linear = solution.z[equations..].iter().copied();
    let mut conic = solution.z[first_cone..].iter().step_by(3).map(|dual| -dual);
    let mut multipliers = Vec::new();
    for row in &problem.rows {
        match row.len() {
            1 => multipliers.extend(linear.next()),
            terms => multipliers.extend(conic.by_ref().take(terms)),
        }
    }
    multipliers.extend(&solution.z[..equations]);
    let status = match solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Status::Solved,
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Status::CutOff,
        _ => Status::Failed,
    };
    Some((Proposal { status, point: solution.x[..variables].to_vec(), multipliers }, work))
}

fn settings(options: Options) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        max_iter: 150,
        // Clarabel's own longer steps stall on large design models.
        max_step_fraction: 0.9,
        min_switch_step_length: 1e-3,
        tol_gap_abs: options.tolerance,
        // The cost is a logarithm, whose size says nothing.
        tol_gap_rel: 0.1 * options.tolerance,
        tol_feas: options.tolerance.min(1e-8),
        presolve_enable: false,
        ..DefaultSettings::default()
    }
}
