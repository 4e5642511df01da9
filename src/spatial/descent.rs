//! A local solve by successive LPs, with the integers fixed.
//!
//! Each LP has the curved operations' tangents at the latest point, which it may miss at a price,
//! and lets each argument move by its own radius. Prices rise until no tangent is missed. A radius
//! shrinks when its variable turns back, and the errors shrink with its square. The referee checks
//! the result, so nothing here needs to be valid.

use std::rc::Rc;

use super::completion::Completion;
use super::network::Network;
use super::pinning::shortened;
use crate::lp::{Dual, Row, Saved, Task};
use crate::model::Interval;
use crate::signomial::{Function, Operation, Side, Small};

const MAX_STEPS: usize = 60;
/// A tangent counts as met within this share of its size.
const MET: f64 = 1e-10;

#[derive(Clone, Copy)]
pub struct Goal {
    /// The value to beat.
    pub cutoff: f64,
    /// By how much the point may miss a constraint. Fifty times that passes if steps no longer help.
    pub tolerance: f64,
    pub work: u64,
}

/// A curved operation with a free argument.
struct Curve<'a> {
    operation: &'a Operation,
    /// The first of the two columns by which its result may be below its tangent, and above.
    column: usize,
    minded: [bool; 2],
    price: f64,
    size: f64,
    tangent: Option<Rc<Row>>,
}

/// An argument of a curve.
struct Argument {
    variable: usize,
    size: f64,
    radius: f64,
    last_step: f64,
}

pub struct Descent<'a> {
    network: &'a Network,
    objective: &'a Row,
    curves: Vec<Curve<'a>>,
    arguments: Vec<Argument>,
    /// The box, and then the columns of the curves.
    whole: Vec<Interval>,
    bounds: Vec<Interval>,
    sizes: Vec<f64>,
    point: Vec<f64>,
    dual: Dual,
    basis: Saved,
    own_work: u64,
}

impl<'a> Descent<'a> {
    pub fn new(
        network: &'a Network,
        objective: &'a Row,
        bounds: &[Interval],
        start: &[f64],
    ) -> Self {
        let (mut whole, mut curves) = (bounds.to_vec(), Vec::new());
        let mut is_argument = vec![false; bounds.len()];
        for operation in &network.definitions {
            let minded =
                [Side::Below, Side::Above].map(|side| network.minds(operation.result, side));
            let mut used = operation.arguments.iter().chain([&operation.result]);
            if !matches!(operation.function, Function::Linear { .. })
                && minded != [false; 2]
                && used.any(|&j| bounds[j].width() > 0.0)
            {
                let column = whole.len();
                curves.push(Curve {
                    operation,
                    column,
                    minded,
                    price: 0.0,
                    size: 0.0,
                    tangent: None,
                });
                whole.extend(minded.map(|it| Interval::new(0.0, f64::from(it))));
                if !is_linear_in(operation, bounds) {
                    operation
                        .arguments
                        .iter()
                        .for_each(|&j| is_argument[j] = bounds[j].width() > 0.0);
                }
            }
        }
        let mut point: Vec<f64> = start.iter().zip(bounds).map(|(&x, it)| it.clamp(x)).collect();
        point.resize(whole.len(), 0.0);
        let size = |(x, range): (&f64, &Interval)| {
            let width = range.width();
            width.min(3.0 * x.abs().max(if width < 1e6 { 0.3 * width } else { 1.0 }))
        };
        let sizes: Vec<f64> = point.iter().zip(&whole).map(size).collect();
        let argument = |variable: usize| {
            let size = sizes[variable];
            Argument { variable, size, radius: 1.0 * size, last_step: 0.0 }
        };
        let arguments = (0..bounds.len()).filter(|&j| is_argument[j]).map(argument).collect();
        let rows = network.rows.iter().filter_map(|row| shortened(row, bounds)).map(Rc::new);
        let mut dual = Dual::new(&whole, rows, network.tolerance);
        let terms: usize = network.rows.iter().map(|row| 4 + row.terms.len()).sum();
        let (basis, own_work) = (dual.basis.save(), 10 * terms as u64 + 60 * whole.len() as u64);
        let bounds = whole.clone();
        Self {
            network,
            objective,
            curves,
            arguments,
            whole,
            bounds,
            sizes,
            point,
            dual,
            basis,
            own_work,
        }
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.dual.work()
    }

    /// The best solution on the way, if it beats the cutoff. It takes about `most` work at most.
    pub fn run(&mut self, completion: &Completion, goal: Goal) -> Option<Vec<f64>> {
        let (Goal { cutoff, tolerance, work: most }, mut value) =
            (goal, self.objective.value(&self.point));
        let scale = value.abs().max(if cutoff.is_finite() { cutoff.abs() } else { 0.0 });
        let scale = if scale > 1e-6 { scale } else { 1.0 };
        let (mut best, mut least_miss, mut stalls) = ((cutoff, None), f64::INFINITY, 0);
        let (mut is_closing, mut idle, mut last_violation) = (false, 0, f64::INFINITY);
        let mut setbacks = 0;
        for step in 0..MAX_STEPS {
            let before = self.point.clone();
            if self.work() > most {
                break;
            } else if !self.basis.is_empty() && self.step(scale, most).is_none() {
                setbacks += 1;
                if setbacks > 2 {
                    break;
                }
                self.point = before;
                self.basis = self.dual.basis.save();
                self.arguments.iter_mut().for_each(|argument| argument.radius *= 10.0);
                continue;
            }
            let (miss, gain) = (self.raise_prices(), value - self.objective.value(&self.point));
            value -= gain;
            let mut point = self.point[..self.network.bounds.len()].to_vec();
            let violation = if miss == 0.0 {
                completion.complete(self.network, &mut point)
            } else {
                f64::INFINITY
            };
            self.own_work += if miss == 0.0 { completion.work(self.network) } else { 0 };
            let is_flat = miss == 0.0 && gain.abs() <= 3e-4 * scale;
            let is_stuck = is_closing && violation > 0.5 * last_violation;
            last_violation = violation;
            if violation <= if is_stuck { 50.0 } else { 1.0 } * tolerance {
                if self.objective.value(&point) < best.0 {
                    best = (self.objective.value(&point), Some(point));
                }
                if is_flat || is_closing {
                    break;
                }
            }
            stalls = if is_stuck {
                stalls + 1
            } else if miss == 0.0 || miss < 0.8 * least_miss {
                0
            } else {
                stalls + 1
            };
            least_miss = if miss == 0.0 { f64::INFINITY } else { least_miss.min(miss) };
            idle = if value - 5.0 * gain.max(0.0) > cutoff { idle + 1 } else { 0 };
            if stalls > 8.0 as usize || idle > 2.0 as usize {
                break;
            }
            is_closing |= is_flat || 2 * step > MAX_STEPS;
            self.fit_radii(&before, is_closing && miss == 0.0, miss > 0.0);
        }
        best.1
    }

    /// Solves the LP at the point, and moves there.
    fn step(&mut self, scale: f64, most: u64) -> Option<()> {
        for &Argument { variable: j, radius, .. } in &self.arguments {
            self.bounds[j] =
                self.whole[j].intersect(Interval::point(self.point[j]).widen(0.0, radius));
        }
        self.leave_poles();
        let (mut basis, mut costs) = (self.basis.to_vec(), self.objective.terms.to_vec());
        let mut idle = Vec::new();
        for curve in &mut self.curves {
            let Some((row, size, error)) = tangent(curve, &self.point, &self.bounds, &self.sizes)
            else {
                idle.extend(curve.tangent.clone().filter(|old| old.position.get().is_none()));
                costs.extend([0, 1].map(|side| (curve.column + side, curve.price)));
                continue;
            };
            if curve.price == 0.0 {
                curve.price = 30.0 * scale / size;
            }
            for side in (0..2).filter(|&side| curve.minded[side]) {
                self.bounds[curve.column + side].upper = 2.0 * (error + size);
                costs.push((curve.column + side, curve.price));
            }
            curve.size = size.max(1.0 * curve.size);
            let row = Rc::new(row);
            match curve.tangent.replace(row.clone()).and_then(|old| old.position.get()) {
                Some(position) => basis[position as usize].0 = row,
                None => idle.push(row),
            }
        }
        self.own_work += 300 * self.curves.len() as u64 + 5 * self.point.len() as u64;
        let objective = Row::new(costs, Interval::ENTIRE, 0.0);
        let task = Task { objective: &objective, bounds: &self.bounds };
        self.dual.basis.measure(&self.bounds, &self.point);
        self.dual.restore(&basis.into(), &idle);
        self.dual.point.clone_from(&self.point);
        self.dual.start(task, 1e-2 * scale);
        self.dual.solve(task, most).ok()?;
        self.basis = self.dual.basis.save();
        let moved = self.dual.point.iter().zip(&self.bounds).map(|(&x, range)| range.clamp(x));
        self.point = moved.collect();
        self.point.iter().all(|x| x.is_finite()).then_some(())
    }

    /// Moves the arguments of an operation without a value a little into their ranges.
    fn leave_poles(&mut self) {
        for Curve { operation, .. } in &self.curves {
            let at: Small<f64> = operation.arguments.iter().map(|&j| self.point[j]).collect();
            if !operation.function.value(&at).is_finite() {
                for &j in &operation.arguments {
                    self.point[j] +=
                        0.1 * (self.bounds[j].upper - self.point[j]).min(self.sizes[j]);
                }
            }
        }
    }

    /// Raises the price of each tangent that the point misses, and returns those shares added up.
    fn raise_prices(&mut self) -> f64 {
        let mut total = 0.0;
        for curve in &mut self.curves {
            let miss = (self.point[curve.column] + self.point[curve.column + 1]) / curve.size;
            if miss > MET {
                curve.price *= 6.0;
                total += miss;
            }
        }
        total
    }

    fn fit_radii(&mut self, before: &[f64], is_closing: bool, is_missed: bool) {
        for argument in &mut self.arguments {
            let step = self.point[argument.variable] - before[argument.variable];
            let is_held = step.abs() > 0.9 * argument.radius;
            argument.radius *= match step * argument.last_step {
                _ if is_closing => 0.35,
                turn if turn < 0.0 && (is_held || !is_missed) => 0.5,
                turn if turn >= 0.0 && is_held => {
                    if is_missed {
                        3.0
                    } else {
                        1.3
                    }
                }
                _ => 1.0,
            };
            argument.radius = argument.radius.clamp(1e-9 * argument.size, 1e3 * argument.size);
            argument.last_step = step;
        }
    }
}

/// Whether it is a product with one free factor.
fn is_linear_in(operation: &Operation, bounds: &[Interval]) -> bool {
    let Function::Term(term) = &operation.function else { return false };
    let factors = operation.arguments.iter().zip(&term.exponents);
    let mut free = factors.filter(|factor| bounds[*factor.0].width() > 0.0);
    free.next().is_none_or(|factor| *factor.1 == 1.0) && free.next().is_none()
}

/// The row of a curve's tangent, the size of its terms, and by how much the point misses it. Slopes
/// are those of very short secants, which are finite at the tip of a root too.
fn tangent(
    curve: &Curve,
    point: &[f64],
    bounds: &[Interval],
    sizes: &[f64],
) -> Option<(Row, f64, f64)> {
    let Operation { result, arguments, function } = curve.operation;
    let mut at: Small<f64> = arguments.iter().map(|&j| point[j]).collect();
    let value = function.value(&at);
    let mut terms: Small<(usize, f64)> = [(*result, 1.0)].into_iter().collect();
    let (mut side, mut size) = (value, value.abs().max(point[*result].abs()));
    for (index, &j) in arguments.iter().enumerate().filter(|it| bounds[*it.1].width() > 0.0) {
        let heading = if bounds[j].upper > point[j] { 1.0 } else { -1.0 };
        at[index] += heading * 1e-7 * point[j].abs().max(1e-2 * sizes[j]);
        let slope = (function.value(&at) - value) / (at[index] - point[j]);
        at[index] = point[j];
        terms.push((j, -slope));
        (side, size) = (side - slope * point[j], size.max(1e-2 * slope.abs() * sizes[j]));
    }
    terms.extend([(curve.column, 1.0), (curve.column + 1, -1.0)]);
    let sides = match curve.minded {
        [true, false] => Interval::at_least(side),
        [false, true] => Interval::at_most(side),
        _ => Interval::point(side),
    };
    let row = Row { is_cut: true, ..Row::new(terms, sides, 0.0) };
    let size = size.max(1e-2 * sizes[*result]).max(1e-9);
    side.is_finite().then(|| (row, size, (value - point[*result]).abs()))
}
