//! A local solve by successive geometric programs.
//!
//! Each right side gives way to a tangent. That lies below it, so what meets the new row meets the
//! old one. With tangents at the current point the goal falls from step to step; where it only
//! creeps, they are taken ahead of the point. While the point is not feasible, rows may be missed
//! at a rising price. An equation is two such rows, which would leave no room to move: they are
//! eased, by less and less as the steps shrink.

use super::polish::polish;
use super::program::{Program, Row};
use crate::convex::affine::{Affine, log_sum_exp, tangent};
use crate::convex::{Effort, Options, Problem, Proposal, Status};
use crate::model::Interval;

/// Solutions are sought for logarithms up to here, which is just short of SCIP's infinity of 1e20.
pub const WORKING_REACH: f64 = 46.0;

const MAX_STEPS: i32 = 60;
const COARSE: f64 = 1e-3;
const FINE: f64 = 1e-8;

/// The pull towards natural sizes, as a share of the tolerance. It settles variables that nothing
/// else does.
const ANCHOR: f64 = 0.05;
const PRICES: Interval = Interval::new(20.0, 1e6);
const FIRST_EASE: f64 = 0.03;

/// Far from feasibility, up to this part of a tangent's weight is spread over all terms. Otherwise
/// the first steps shrink a term that is needed to nothing, and it never comes back.
const MOST_EVENLY: f64 = 0.2;

/// That part and the most ease fall by this factor with each step, so that none is left at the last.
const DECAY: f64 = 0.75;

/// A descent is given up if so many more steps like its last would not beat the best solution.
const PATIENCE: f64 = 30.0;

/// A point that misses no row by more, in logarithms, is worth offering.
const ACCEPTABLE: f64 = 1e-6;

pub struct Solution {
    pub point: Vec<f64>,
    /// False if it was still improving when the steps ran out.
    pub is_settled: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Aim {
    /// The solve gives up where this goal seems out of reach.
    pub to_beat: f64,
    /// Whether tangents are spread. That finds a solution more often, and sometimes a worse one.
    pub spreads: bool,
}

/// A solution from any start.
pub fn solve(program: &Program, start: &[f64], aim: Aim, effort: &Effort) -> Option<Solution> {
    let working = |b: &Interval| Interval::new(b.lower, b.upper.min(WORKING_REACH.max(b.lower)));
    let mut bounds: Vec<Interval> = program.bounds.iter().map(working).collect();
    let mut start: Vec<f64> = bounds.iter().zip(start).map(|(b, &z)| b.clamp(z)).collect();
    let found = dive(program, bounds.clone(), start.clone(), aim, effort);
    // A start that is all but a solution stands if the steps have lost it.
    let reached =
        found.as_ref().map_or(aim.to_beat, |found| program.goal.value(&found.point) - 50.0 * FINE);
    if program.goal.value(&start) >= reached || program.violation(&start) > 10.0 * ACCEPTABLE {
        return found;
    }
    program.integers.iter().for_each(|&j| fix(&mut bounds[j], start[j]));
    start = polish(program, &bounds, start, effort);
    let stands =
        program.violation(&start) <= 1e-3 * ACCEPTABLE && program.goal.value(&start) < reached;
    if stands { Some(Solution { point: start, is_settled: true }) } else { found }
}

fn fix(bounds: &mut Interval, log: f64) {
    *bounds = Interval::point(bounds.clamp(log.exp().round().ln()));
}

fn dive(
    program: &Program,
    mut bounds: Vec<Interval>,
    mut point: Vec<f64>,
    aim: Aim,
    effort: &Effort,
) -> Option<Solution> {
    // Each round fixes the integers that are whole, and the nearer half of the others.
    let (mut open, is_open) = (program.integers.clone(), |log: f64| fraction(log) > 1e-3);
    let mut fixes = !open.iter().any(|&j| is_open(point[j]));
    loop {
        if std::mem::replace(&mut fixes, true) {
            open.sort_by(|&i, &j| fraction(point[j]).total_cmp(&fraction(point[i])));
            for j in open.split_off(open.iter().filter(|&&j| is_open(point[j])).count() / 2) {
                fix(&mut bounds[j], point[j]);
            }
        }
        let found = Descent::new(program, &bounds, point, aim.to_beat).run(aim, effort)?;
        point = found.point;
        if open.is_empty() {
            let point = polish(program, &bounds, point, effort);
            return (program.violation(&point) <= ACCEPTABLE)
                .then_some(Solution { point, ..found });
        }
    }
}

/// How far the exponential is from a whole number.
pub fn fraction(log: f64) -> f64 {
    (log.exp() - log.exp().round()).abs()
}

/// In a row whose exponents are all tiny, a small ease already changes the model much.
fn steepness([left, right]: &[Affine; 2]) -> f64 {
    left.minus(right).steepest().clamp(1e-3, 1.0)
}

struct Descent<'a> {
    program: &'a Program,
    bounds: &'a [Interval],
    point: Vec<f64>,
    /// By how much each row that is not convex may be missed for free.
    eases: Vec<f64>,
    price: f64,
    tolerance: f64,
}

impl<'a> Descent<'a> {
    fn new(program: &'a Program, bounds: &'a [Interval], point: Vec<f64>, to_beat: f64) -> Self {
        // A start that is nearly as good as can be must not be blurred by coarse first steps.
        let missed = program.violation(&point);
        let reach = (to_beat - program.goal.value(&point)).abs().max(missed);
        let ease = |row: &Row| match row.is_equation {
            true => FIRST_EASE.min(reach) * steepness(&row.tangents(&point)),
            false => 0.0,
        };
        let eases = program.nonconvex.iter().map(ease).collect();
        let tolerance =
            if program.nonconvex.is_empty() { FINE } else { (0.01 * reach).clamp(FINE, COARSE) };
        Self { program, bounds, point, eases, price: PRICES.lower, tolerance }
    }

    fn run(mut self, Aim { to_beat, spreads }: Aim, effort: &Effort) -> Option<Solution> {
        let (program, rows) = (self.program, &self.program.nonconvex);
        let (mut goal, mut gain, mut missed) = (f64::INFINITY, f64::INFINITY, f64::INFINITY);
        let (mut before, mut momentum, mut failures, mut stalls) = (self.point.clone(), 0.0, 0, 0);
        for step in 0..MAX_STEPS {
            let ahead: Vec<f64> =
                self.point.iter().zip(&before).map(|(z, old)| z + momentum * (z - old)).collect();
            let evenly = self.missed(&self.point).min(MOST_EVENLY) * DECAY.powi(step);
            let evenly = if spreads && evenly > 0.1 * MOST_EVENLY { evenly } else { 0.0 };
            let touching = |row: &Row| {
                let at = if row.is_equation { &self.point } else { &ahead };
                [&row.left, &row.right].map(|terms| tangent(terms, at, evenly))
            };
            let tangents: Vec<[Affine; 2]> = rows.iter().map(touching).collect();
            let Proposal { status, point, .. } =
                self.step(&tangents, rows.is_empty() || failures > 1, effort);
            failures = if status == Status::Failed { failures + 1 } else { 0 };
            if status == Status::CutOff || effort.is_stopped() {
                return None;
            } else if momentum > 0.0
                && (program.goal.value(&point) > goal || self.missed(&point) > self.tolerance)
            {
                momentum = 0.0;
                continue;
            } else if self.missed(&point) > self.missed(&self.point) + COARSE
                && self.price < PRICES.upper
            {
                // The price is so low that the step has thrown the point away.
                self.price = PRICES.clamp(4.0 * self.price);
                continue;
            }
            before = std::mem::replace(&mut self.point, point);
            let gain_before = gain;
            (gain, goal) =
                (goal - program.goal.value(&self.point), program.goal.value(&self.point));
            let is_creeping =
                step > 1 && gain > 0.3 * gain_before && gain > 10.0 * self.tolerance.min(1e-5);
            momentum = if is_creeping { (momentum + 0.5_f64).min(1.5) } else { 0.0 };

            let missed_before = std::mem::replace(&mut missed, self.missed(&self.point));
            let widest = self.eases.iter().copied().fold(0.0, f64::max);
            let is_settled =
                self.tolerance.max(widest) <= FINE && gain.abs() <= 10.0 * FINE && failures == 0;
            if rows.is_empty()
                || failures > 3
                || stalls > 2
                || (is_settled && missed <= 0.1 * ACCEPTABLE)
            {
                return Some(Solution { point: self.point, is_settled: true });
            } else if missed > self.tolerance.max(0.1 * ACCEPTABLE) && failures == 0 {
                let is_stuck =
                    self.price > 10.0 * PRICES.lower && missed > COARSE.max(0.8 * missed_before);
                stalls += u32::from(is_stuck || self.price >= PRICES.upper);
                self.price = PRICES.clamp(4.0 * self.price);
            } else if step > 1 && goal - PATIENCE * gain.abs().max(self.tolerance) > to_beat {
                return None;
            }
            self.tolerance = (0.01 * gain.abs().max(widest)).clamp(FINE, self.tolerance);
            let worth = if gain.abs() > 100.0 * FINE { 3.0 * gain.abs() } else { 0.0 };
            self.adapt_eases(&tangents, (FIRST_EASE * DECAY.powi(step + 1)).min(worth));
        }
        Some(Solution { point: self.point, is_settled: false })
    }

    /// Solves the geometric program with these tangents.
    fn step(&self, tangents: &[[Affine; 2]], must_succeed: bool, effort: &Effort) -> Proposal {
        let program = self.program;
        let mut problem = program.convex_part(self.bounds, &self.point);
        for ((row, [left, right]), &ease) in program.nonconvex.iter().zip(tangents).zip(&self.eases)
        {
            let paid = problem.add_variable(Interval::new(0.0, 1e3 * self.price), 1.0);
            problem.cost.terms.extend_from_slice(&paid.terms);
            let allowed = paid.times(self.price.recip()).shifted(ease);
            problem.add_row(&row.left, &right.plus(1.0, &allowed));
            if row.is_equation {
                problem.add_row(&row.right, &left.plus(1.0, &allowed));
            }
        }
        if program.scale.direction < 0.0 {
            problem.add_row(&[Affine::constant(-WORKING_REACH)], &program.goal);
        }
        let anchor = Some((&program.centre[..], ANCHOR * self.tolerance));
        let options = Options { tolerance: self.tolerance, enough: f64::INFINITY, anchor };
        let solve = if must_succeed { Problem::solve } else { Problem::attempt };
        let mut proposal = solve(&problem, options, effort);
        proposal.point.truncate(self.point.len());
        proposal
    }

    /// The most by which a row is missed beyond its ease.
    fn missed(&self, point: &[f64]) -> f64 {
        let rows = self.program.nonconvex.iter().zip(&self.eases);
        rows.map(|(row, ease)| row.violation(point) - ease).fold(0.0, f64::max)
    }

    /// Gives each equation room for a step like the last, within `most`.
    fn adapt_eases(&mut self, tangents: &[[Affine; 2]], most: f64) {
        let rows = self.program.nonconvex.iter().zip(tangents).zip(&mut self.eases);
        for ((row, both @ [left, right]), ease) in rows.filter(|entry| entry.0.0.is_equation) {
            let error = |terms, tangent: &Affine| {
                log_sum_exp(terms, &self.point) - tangent.value(&self.point)
            };
            let wanted = 4.0 * (error(&row.left, left) + error(&row.right, right));
            *ease = wanted.min(most * steepness(both)).max(0.1 * *ease).max(0.1 * FINE);
        }
    }
}
