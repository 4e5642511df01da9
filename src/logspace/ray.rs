//! Finds directions in which a solution stays feasible for ever and keeps improving.
//!
//! Along one, no left term of a row grows faster than the right side's tangent, which lies below
//! that side. All terms of an equation grow alike, and curves and integers stay. This is a linear program.

use super::local::WORKING_REACH;
use super::program::{Program, Row};
use crate::convex::affine::{Affine, log_sum_exp};
use crate::convex::{Effort, Options, Problem, Status};
use crate::model::Interval;

/// The gain must have this rate, in a direction of length one that meets the rows to 1e-8.
const LEAST_RATE: f64 = 1e-4;

/// The logarithm of the share at which a local solve stops pushing a term down.
const FADED: Interval = Interval::new(-27.0, -13.0);

/// A direction in which the goal falls without end, if the solution is so extreme that only the
/// search's own box may have stopped it.
pub fn endless(program: &Program, point: &[f64], effort: &Effort) -> Option<Vec<f64>> {
    let mut logs = point.iter().copied().chain([program.goal.value(point)]);
    let is_extreme = logs.any(|log| log.abs() >= WORKING_REACH - 1.0);
    is_extreme.then(|| find(program, point, program.goal.clone(), |_, _| false, effort))?
}

/// A direction in which terms of tight rows fade further, having all but vanished. The optimum is
/// then only approached, as that of 1 + 1/x is.
pub fn fading(program: &Program, point: &[f64], effort: &Effort) -> Option<Vec<f64>> {
    let share = |row: &Row, term: &Affine, at: &[f64]| term.value(at) - log_sum_exp(&row.right, at);
    let has_faded = |row: &Row, term: &Affine| {
        let now = share(row, term, point);
        FADED.contains(now) && now < share(row, term, &program.centre) - 7.0
    };
    let mut gain = Affine::default();
    for row in program.rows().filter(|row| row.excess(point) > -1e-6) {
        let terms = row.terms().take(if row.is_equation { usize::MAX } else { row.left.len() });
        for term in terms.filter(|term| has_faded(row, term)) {
            gain = gain.plus(1.0, &term.minus(&row.tangents(point)[1]));
        }
    }
    (!gain.terms.is_empty()).then(|| find(program, point, gain, has_faded, effort))?
}

/// A direction in which `gain` falls and the goal does not rise.
fn find(
    program: &Program,
    point: &[f64],
    gain: Affine,
    may_lag: impl Fn(&Row, &Affine) -> bool,
    effort: &Effort,
) -> Option<Vec<f64>> {
    let rate = |function: Affine| Affine { constant: 0.0, ..function };
    let side = |end: f64| if end.is_finite() { 0.0 } else { end.signum() };
    let mut problem = Problem {
        cost: rate(gain),
        bounds: program
            .bounds
            .iter()
            .map(|b| Interval::new(side(b.lower), side(b.upper)))
            .collect(),
        start: vec![0.0; point.len()],
        rows: vec![vec![rate(program.goal.clone())]],
        equations: Vec::new(),
    };
    program.discrete.iter().for_each(|&(j, _)| problem.bounds[j] = Interval::point(0.0));
    let tied = program.curves.iter().flat_map(|curve| [&curve.argument, &curve.height]);
    problem.equations.extend(tied.cloned().map(rate));
    for row in program.rows() {
        let pace = match row.is_equation {
            true => row.terms().max_by(|a, b| a.value(point).total_cmp(&b.value(point)))?.clone(),
            false => row.tangents(point)[1].clone(),
        };
        for term in row.terms().take(if row.is_equation { usize::MAX } else { row.left.len() }) {
            match rate(term.minus(&pace)) {
                lead if lead.terms.is_empty() => {}
                lead if row.is_equation && !may_lag(row, term) => problem.equations.push(lead),
                lead => problem.rows.push(vec![lead]),
            }
        }
    }
    let origin = problem.start.clone();
    let options = Options { anchor: Some((&origin, 1e-3)), ..Options::within(1e-9) };
    let found = problem.solve(options, effort);
    let is_ray = found.status == Status::Solved
        && problem.cost.value(&found.point) <= -LEAST_RATE
        && problem.rows.iter().all(|row| row[0].value(&found.point) <= 1e-8);
    is_ray.then_some(found.point)
}
