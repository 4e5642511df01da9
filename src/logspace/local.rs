//! A local solve by successive geometric programs.
//!
//! Each right side gives way to its tangent at the current point. That lies below it, so what meets
//! the new row meets the old one, and the goal falls from step to step. While the point is not
//! feasible, rows may be missed at a rising price. An equation is two such rows, which would leave
//! no room to move: they are eased, by less and less as the steps shrink.

use super::affine::{Affine, log_sum_exp, shares, tangent};
use super::convex::{Options, Problem, Status};
use super::effort::Effort;
use super::polish::polish;
use super::program::{Program, Row};
use crate::signomial::Interval;

/// Solutions are sought for logarithms up to here, which is just short of SCIP's infinity of 1e20.
pub const WORKING_REACH: f64 = 45.0;

const MAX_STEPS: usize = 200;
const COARSE: f64 = 1e-3;
const FINE: f64 = 1e-8;

/// The pull towards natural sizes, as a share of the tolerance. It settles variables that nothing
/// else does.
const ANCHOR: f64 = 0.05;
const MAX_PRICE: f64 = 1e6;

/// A point that misses no row by more, in logarithms, is worth offering.
const ACCEPTABLE: f64 = 1e-6;

/// A solution within `bounds`, from any start. It gives up where `to_beat` seems out of reach.
pub fn solve(
    program: &Program,
    bounds: &[Interval],
    start: &[f64],
    to_beat: f64,
    effort: &Effort,
) -> Option<Vec<f64>> {
    let working = |b: &Interval| Interval::new(b.lower, b.upper.min(WORKING_REACH.max(b.lower)));
    let mut bounds: Vec<Interval> = bounds.iter().map(working).collect();
    let mut point: Vec<f64> = bounds.iter().zip(start).map(|(b, &z)| b.clamp(z)).collect();
    // Each round fixes the half of the integers that are nearest to whole, and all that are whole.
    let mut open = program.integers.clone();
    loop {
        open.sort_by(|&i, &j| fraction(point[j]).total_cmp(&fraction(point[i])));
        let is_first = open.len() == program.integers.len();
        if !is_first || open.iter().any(|&j| fraction(point[j]) > 1e-3) || open.is_empty() {
            point = descend(program, &bounds, point, to_beat, effort)?;
            open.sort_by(|&i, &j| fraction(point[j]).total_cmp(&fraction(point[i])));
        }
        if open.is_empty() {
            break;
        }
        let kept = open.iter().filter(|&&j| fraction(point[j]) > 1e-3).count() / 2;
        for j in open.split_off(kept) {
            bounds[j] = Interval::point(bounds[j].clamp(point[j].exp().round().ln()));
        }
    }
    let point = polish(program, &bounds, point, effort);
    (program.violation(&point) <= ACCEPTABLE).then_some(point)
}

/// How far the exponential is from a whole number.
pub fn fraction(log: f64) -> f64 {
    (log.exp() - log.exp().round()).abs()
}

fn descend(
    program: &Program,
    bounds: &[Interval],
    mut point: Vec<f64>,
    to_beat: f64,
    effort: &Effort,
) -> Option<Vec<f64>> {
    let rows = &program.nonconvex;
    let mut eases: Vec<f64> = rows.iter().map(|row| first_ease(row, &point)).collect();
    let (mut price, mut tolerance) = (20.0, if rows.is_empty() { FINE } else { COARSE });
    let (mut goal, mut missed, mut stalls) = (f64::INFINITY, f64::INFINITY, 0);
    for step in 0..MAX_STEPS {
        let mut problem = program.convex_part(bounds, &point);
        let tangents: Vec<[Affine; 2]> = rows.iter().map(|row| tangents(row, &point)).collect();
        for ((row, [left, right]), &ease) in rows.iter().zip(&tangents).zip(&eases) {
            let slack = problem.add_variable(Interval::new(0.0, 1e3 * price), 1.0);
            problem.cost.terms.extend_from_slice(&slack.terms);
            let allowed = slack.times(price.recip()).shifted(ease);
            problem.add_row(&row.left, &right.plus(1.0, &allowed));
            if row.is_equation {
                problem.add_row(&row.right, &left.plus(1.0, &allowed));
            }
        }
        keep_objective_finite(program, &mut problem);
        let anchor = Some((&program.centre[..], ANCHOR * tolerance));
        let mut proposal =
            problem.solve(Options { tolerance, enough: f64::INFINITY, anchor }, effort);
        if proposal.status == Status::CutOff || effort.is_stopped() {
            return None;
        }
        proposal.point.truncate(point.len());
        point = proposal.point;

        let gain = std::mem::replace(&mut goal, program.goal.value(&point)) - goal;
        let beyond = rows.iter().zip(&eases).map(|(row, ease)| row.violation(&point) - ease);
        let missed_before = std::mem::replace(&mut missed, beyond.fold(0.0, f64::max));
        let widest = eases.iter().copied().fold(0.0, f64::max);
        if missed > tolerance.max(0.1 * ACCEPTABLE) {
            stalls += usize::from(price >= MAX_PRICE && missed > 0.9 * missed_before);
            price = (price * 4.0).min(MAX_PRICE);
        } else if rows.is_empty()
            || (tolerance <= FINE && widest <= FINE && gain.abs() <= 10.0 * FINE)
        {
            break;
        } else if step > 1 && goal - 30.0 * gain.abs().max(tolerance) > to_beat {
            return None;
        }
        stalls += usize::from(proposal.status == Status::Failed);
        if stalls > 2 {
            break;
        }
        tolerance = (0.01 * gain.abs().max(widest)).clamp(FINE, tolerance);
        let most = if gain.abs() > widest { 0.8 } else { 0.3 };
        for ((row, [left, right]), ease) in rows.iter().zip(&tangents).zip(&mut eases) {
            if row.is_equation {
                let error =
                    |terms, tangent: &Affine| log_sum_exp(terms, &point) - tangent.value(&point);
                let used = error(&row.left, left) + error(&row.right, right);
                *ease = (2.0 * used).clamp(0.1 * *ease, most * *ease).max(0.1 * FINE);
            }
        }
    }
    Some(point)
}

pub fn tangents(row: &Row, point: &[f64]) -> [Affine; 2] {
    // A term with no share at all could never come back.
    [&row.left, &row.right].map(|terms| {
        let mut shares = shares(terms, point);
        shares.iter_mut().for_each(|share| *share = share.max(1e-13));
        tangent(terms, &shares)
    })
}

/// In a row whose exponents are all tiny, a small ease already allows long moves.
fn first_ease(row: &Row, point: &[f64]) -> f64 {
    if !row.is_equation {
        return 0.0;
    }
    let [left, right] = tangents(row, point);
    let steepest =
        left.minus(&right).terms.iter().fold(0.0, |most: f64, pair| most.max(pair.1.abs()));
    0.03 * steepest.clamp(1e-3, 1.0)
}

fn keep_objective_finite(program: &Program, problem: &mut Problem) {
    if program.scale.direction < 0.0 {
        problem.add_row(&[Affine::constant(-WORKING_REACH)], &program.goal);
    }
}
