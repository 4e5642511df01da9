//! A local solve by successive LPs.
//!
//! Each LP has the curved operations' tangents at the latest point, which it may miss at a price,
//! and lets each argument move by its own radius. Prices rise until no tangent is missed. A radius
//! shrinks when its variable turns back, and the errors shrink with its square. The referee checks
//! the result, so nothing here needs to be valid.

mod course;
mod crossings;
mod curve;
mod schedule;

use std::rc::Rc;

use super::completion::Completion;
use super::network::Network;
use super::pinning::shortened;
use crate::lp::{Dual, Row, Saved, Task};
use crate::model::Interval;
use crate::signomial::{Function, Side};
pub use course::Goal;
use course::{Course, MAX_STEPS};
use crossings::Crossings;
use curve::Curve;
pub use schedule::Descents;

/// A range of this width says nothing of its variable's size.
const WIDE: f64 = 1e6;
/// So many LPs may fail, each of which widens the radii by that factor.
const SETBACKS: (usize, f64) = (2, 10.0);
/// What a radius is multiplied by: near the end, after a turn, and while it holds its variable back,
/// with all tangents met or not.
const CLOSING: f64 = 0.35;
const TURNING: f64 = 0.5;
const HOLDING: [f64; 2] = [1.3, 3.0];

/// An argument of a curve.
struct Argument {
    variable: usize,
    radius: f64,
    last_step: f64,
}

pub struct Descent<'a> {
    network: &'a Network,
    objective: &'a Row,
    curves: Vec<Curve<'a>>,
    crossings: Crossings<'a>,
    arguments: Vec<Argument>,
    /// The box and then the curves' columns: in all, and in the current step.
    whole: Vec<Interval>,
    bounds: Vec<Interval>,
    sizes: Vec<f64>,
    point: Vec<f64>,
    dual: Dual,
    basis: Saved,
    own_work: u64,
}

impl<'a> Descent<'a> {
    /// Integers that `bounds` does not fix may be fractions.
    pub fn new(
        network: &'a Network,
        objective: &'a Row,
        bounds: &[Interval],
        start: &[f64],
    ) -> Self {
        let (mut whole, mut curves) = (bounds.to_vec(), Vec::new());
        let (mut is_argument, is_free) =
            (vec![false; bounds.len()], |j: usize| bounds[j].width() > 0.0);
        for operation in &network.definitions {
            let minded = [Side::Below, Side::Above].map(|it| network.minds(operation.result, it));
            let is_open =
                is_free(operation.result) || operation.arguments.iter().any(|&j| is_free(j));
            let is_linear = matches!(operation.function, Function::Linear { .. });
            if is_open && !is_linear && minded != [false; 2] {
                let curve = Curve::new(operation, minded, &mut whole);
                if !curve.is_linear_in(bounds) {
                    operation.arguments.iter().for_each(|&j| is_argument[j] = is_free(j));
                }
                curves.push(curve);
            }
        }
        let mut point: Vec<f64> = start.iter().zip(bounds).map(|(&x, it)| it.clamp(x)).collect();
        point.resize(whole.len(), 0.0);
        let size = |(x, range): (&f64, &Interval)| match range.width() {
            width if width < WIDE => width,
            width => width.min(3.0 * x.abs().max(1.0)),
        };
        let sizes: Vec<f64> = point.iter().zip(&whole).map(size).collect();
        let argument = |variable| Argument { variable, radius: sizes[variable], last_step: 0.0 };
        let rows = network.rows.iter().filter_map(|row| shortened(row, bounds)).map(Rc::new);
        let mut dual = Dual::new(&whole, rows, network.tolerance);
        let terms: usize = network.rows.iter().map(|row| 4 + row.terms.len()).sum();
        Self {
            arguments: (0..bounds.len()).filter(|&j| is_argument[j]).map(argument).collect(),
            basis: dual.basis.save(),
            own_work: 10 * terms as u64 + 60 * whole.len() as u64,
            crossings: Crossings::new(&network.definitions, bounds),
            bounds: whole.clone(),
            network,
            objective,
            curves,
            whole,
            sizes,
            point,
            dual,
        }
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.dual.work()
    }

    /// The best point on the way that meets the goal.
    pub fn run(&mut self, completion: &Completion, goal: Goal) -> Option<Vec<f64>> {
        let mut course = Course::new(goal, self.objective.value(&self.point));
        let (mut best, mut setbacks) = ((goal.cutoff, None), 0);
        for _ in 0..MAX_STEPS {
            let before = self.point.clone();
            if self.work() > goal.work || setbacks > SETBACKS.0 {
                break;
            } else if !self.basis.is_empty() && !self.step(course.scale, goal.work) {
                (self.point, setbacks) = (before, setbacks + 1);
                self.arguments.iter_mut().for_each(|argument| argument.radius *= SETBACKS.1);
                continue;
            }
            let miss: f64 = self.curves.iter_mut().map(|curve| curve.charge(&self.point)).sum();
            let (mut point, mut violation) = (Vec::new(), f64::INFINITY);
            if miss == 0.0 {
                point.extend(&self.point[..self.network.bounds.len()]);
                violation = completion.complete(self.network, &mut point);
                self.own_work += completion.work(self.network);
            }
            let verdict = course.judge(self.objective.value(&self.point), miss, violation);
            if verdict.is_solution && self.objective.value(&point) < best.0 {
                best = (self.objective.value(&point), Some(point));
            }
            if verdict.is_last {
                break;
            }
            self.fit_radii(&before, course.is_closing && miss == 0.0, miss > 0.0);
        }
        best.1
    }

    /// Solves the LP at the point, and moves there. False if it has no solution.
    fn step(&mut self, scale: f64, until: u64) -> bool {
        let Self { point, bounds, sizes, dual, .. } = self;
        self.crossings.settle(point, &self.whole, sizes);
        for &Argument { variable: j, radius, .. } in &self.arguments {
            bounds[j] = self.whole[j].intersect(Interval::point(point[j]).widen(0.0, radius));
        }
        self.curves.iter().for_each(|curve| curve.leave_pole(point, bounds, sizes));
        let (mut basis, mut idle) = (self.basis.to_vec(), Vec::new());
        for curve in &mut self.curves {
            let position = curve.tangent.as_ref().and_then(|old| old.position.get());
            curve.touch(point, bounds, sizes, scale);
            match (curve.tangent.clone(), position) {
                (Some(row), Some(position)) => basis[position as usize].0 = row,
                (row, _) => idle.extend(row),
            }
        }
        self.own_work += 300 * self.curves.len() as u64 + 5 * point.len() as u64;
        let prices = self.curves.iter().flat_map(|it| [0, 1].map(|k| (it.column + k, it.price)));
        let prices = prices.filter(|price| bounds[price.0].width() > 0.0);
        let costs = self.objective.terms.iter().copied().chain(prices);
        let task = Task { objective: &Row::new(costs, Interval::ENTIRE, 0.0), bounds };
        dual.basis.measure(bounds, point);
        dual.restore(&basis.into(), &idle);
        dual.point.clone_from(point);
        dual.start(task, 1e-2 * scale);
        let is_solved = dual.solve(task, until).is_ok();
        self.basis = dual.basis.save();
        *point = dual.point.iter().zip(&*bounds).map(|(&x, range)| range.clamp(x)).collect();
        is_solved && point.iter().all(|x| x.is_finite())
    }

    fn fit_radii(&mut self, before: &[f64], is_closing: bool, is_missed: bool) {
        for Argument { variable, radius, last_step } in &mut self.arguments {
            let (step, size) = (self.point[*variable] - before[*variable], self.sizes[*variable]);
            let (is_held, turns) = (step.abs() > 0.9 * *radius, step * *last_step < 0.0);
            let factor = match (turns, is_held) {
                _ if is_closing => CLOSING,
                (true, _) if is_held || !is_missed => TURNING,
                (false, true) => HOLDING[usize::from(is_missed)],
                _ => 1.0,
            };
            (*radius, *last_step) = ((*radius * factor).clamp(1e-9 * size, 1e3 * size), step);
        }
    }
}
