//! A descent by successive geometric programs.
//!
//! Each right side gives way to a tangent. That lies below it, so what meets the new row meets the
//! old one. With tangents at the current point the goal falls from step to step; where it only
//! creeps, they are taken ahead of the point. While the point is not feasible, rows may be missed
//! at a rising price. An equation is two such rows, which would leave no room to move: they are
//! eased, by less and less as the steps shrink. A curve is a row that is like it at the point.

use super::local::{ACCEPTABLE, Aim, Solution, WORKING_REACH};
use super::program::{Program, Row};
use crate::convex::affine::{Affine, log_sum_exp, tangent};
use crate::convex::{Effort, Options, Problem, Proposal, Status, Warm};
use crate::model::Interval;

const MAX_STEPS: i32 = 60;
const COARSE: f64 = 1e-3;
pub const FINE: f64 = 1e-8;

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

/// In a row whose exponents are all tiny, a small ease already changes the model much.
fn steepness([left, right]: &[Affine; 2]) -> f64 {
    left.minus(right).steepest().clamp(1e-3, 1.0)
}

fn bent_rows<'a>(program: &'a Program, point: &'a [f64]) -> impl Iterator<Item = Row> + 'a {
    program.curves.iter().filter(|curve| !curve.is_table()).map(|curve| curve.row_at(point))
}

pub struct Descent<'a> {
    program: &'a Program,
    bounds: &'a [Interval],
    point: Vec<f64>,
    /// The rows that are not convex, and then one for each curve but the tables.
    rows: Vec<Row>,
    /// The tolerance at which it ends.
    accuracy: f64,
    /// By how much each row that is not convex may be missed for free.
    eases: Vec<f64>,
    price: f64,
    tolerance: f64,
    /// The solution of the latest step.
    last: Option<Proposal>,
}

impl<'a> Descent<'a> {
    pub fn new(
        program: &'a Program,
        bounds: &'a [Interval],
        point: Vec<f64>,
        to_beat: f64,
        accuracy: f64,
    ) -> Self {
        // A start that is nearly as good as can be must not be blurred by coarse first steps.
        let missed = program.violation(&point);
        let reach = (to_beat - program.goal.value(&point)).abs().max(missed);
        let ease = |row: &Row| match row.is_equation {
            true => FIRST_EASE.min(reach) * steepness(&row.tangents(&point)),
            false => 0.0,
        };
        let rows: Vec<Row> =
            program.nonconvex.iter().cloned().chain(bent_rows(program, &point)).collect();
        let eases = rows.iter().map(ease).collect();
        let tolerance =
            if rows.is_empty() { accuracy } else { (0.01 * reach).clamp(accuracy, COARSE) };
        Self {
            program,
            bounds,
            point,
            rows,
            accuracy,
            eases,
            price: PRICES.lower,
            tolerance,
            last: None,
        }
    }

    pub fn run(mut self, Aim { to_beat, spreads, .. }: Aim, effort: &Effort) -> Option<Solution> {
        let (program, is_convex, accuracy) = (self.program, self.rows.is_empty(), self.accuracy);
        let (mut goal, mut gain, mut missed) = (f64::INFINITY, f64::INFINITY, f64::INFINITY);
        let (mut before, mut momentum, mut failures, mut stalls) = (self.point.clone(), 0.0, 0, 0);
        for step in 0..MAX_STEPS {
            self.rows.splice(program.nonconvex.len().., bent_rows(program, &self.point));
            let ahead: Vec<f64> =
                self.point.iter().zip(&before).map(|(z, old)| z + momentum * (z - old)).collect();
            let evenly = self.missed(&self.point).min(MOST_EVENLY) * DECAY.powi(step);
            let evenly = if spreads && evenly > 0.1 * MOST_EVENLY { evenly } else { 0.0 };
            let touching = |row: &Row| {
                let at = if row.is_equation { &self.point } else { &ahead };
                [&row.left, &row.right].map(|terms| tangent(terms, at, evenly))
            };
            let tangents: Vec<[Affine; 2]> = self.rows.iter().map(touching).collect();
            let Proposal { status, point, .. } =
                self.step(&tangents, gain, is_convex || failures > 1, effort);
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
            let is_settled = self.tolerance.max(widest) <= accuracy
                && gain.abs() <= 10.0 * accuracy
                && failures == 0;
            if is_convex || failures > 3 || stalls > 2 || (is_settled && missed <= 10.0 * accuracy)
            {
                let is_hopeless = accuracy > FINE && missed > COARSE;
                return (!is_hopeless).then_some(Solution { point: self.point, is_settled: true });
            } else if missed > self.tolerance.max(0.1 * ACCEPTABLE) && failures == 0 {
                let is_stuck =
                    self.price > 10.0 * PRICES.lower && missed > COARSE.max(0.8 * missed_before);
                stalls += u32::from(is_stuck || self.price >= PRICES.upper);
                self.price = PRICES.clamp(4.0 * self.price);
            } else if step > 1 && goal - PATIENCE * gain.abs().max(self.tolerance) > to_beat {
                return None;
            }
            self.tolerance = (0.01 * gain.abs().max(widest)).clamp(accuracy, self.tolerance);
            let worth = if gain.abs() > 100.0 * accuracy { 3.0 * gain.abs() } else { 0.0 };
            self.adapt_eases(&tangents, (FIRST_EASE * DECAY.powi(step + 1)).min(worth));
        }
        Some(Solution { point: self.point, is_settled: false })
    }

    /// Solves the geometric program with these tangents.
    fn step(
        &mut self,
        tangents: &[[Affine; 2]],
        gain: f64,
        must_succeed: bool,
        effort: &Effort,
    ) -> Proposal {
        let gap = Warm::gap_after(gain.abs().max(self.missed(&self.point)));
        let program = self.program;
        let mut problem = program.convex_part(self.bounds, &self.point);
        for table in program.curves.iter().filter(|curve| curve.is_table()) {
            table.chord(self.bounds).add_to(&mut problem);
        }
        for ((row, [left, right]), &ease) in self.rows.iter().zip(tangents).zip(&self.eases) {
            let owed = |_| self.price * (row.violation(&self.point) - ease).max(0.0);
            let start = self.last.as_ref().map_or(1.0, owed);
            let paid = problem.add_variable(Interval::new(0.0, 1e3 * self.price), start);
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
        let warm = self.last.as_ref().map(|last| Warm { point: &problem.start, ..last.warm(gap) });
        let anchor = Some((&program.centre[..], ANCHOR * self.tolerance));
        let options = Options { anchor, warm, ..Options::within(self.tolerance) };
        let solve = if must_succeed { Problem::solve } else { Problem::attempt };
        let mut proposal = solve(&problem, options, effort);
        self.last = (proposal.status == Status::Solved).then(|| proposal.clone());
        proposal.point.truncate(self.point.len());
        proposal
    }

    /// The most by which a row is missed beyond its ease.
    fn missed(&self, point: &[f64]) -> f64 {
        let rows = self.program.nonconvex.iter().map(|row| row.violation(point));
        let curves = self.program.curves.iter().filter(|curve| !curve.is_table());
        let violations = rows.chain(curves.map(|curve| curve.violation(point)));
        violations.zip(&self.eases).map(|(violation, ease)| violation - ease).fold(0.0, f64::max)
    }

    /// Gives each equation room for a step like the last, within `most`.
    fn adapt_eases(&mut self, tangents: &[[Affine; 2]], most: f64) {
        let rows = self.rows.iter().zip(tangents).zip(&mut self.eases);
        for ((row, both @ [left, right]), ease) in rows.filter(|entry| entry.0.0.is_equation) {
            let error = |terms, tangent: &Affine| {
                log_sum_exp(terms, &self.point) - tangent.value(&self.point)
            };
            let wanted = 4.0 * (error(&row.left, left) + error(&row.right, right));
            *ease = wanted.min(most * steepness(both)).max(0.1 * *ease).max(0.1 * FINE);
        }
    }
}
