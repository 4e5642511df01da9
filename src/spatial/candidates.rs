//! The splits worth trying at the point of a solved LP. Any split is valid: these only steer.

use super::bounding::Bounding;
use crate::lp::grain;
use crate::model::Interval;
use crate::signomial::{Function, Operation, Side, Small};

/// Ranges below this relative width are not split.
const MIN_WIDTH: f64 = 1e-11;

/// A range counts as wide from this many times the size of its values on.
const WIDE: f64 = 1e3;

const FARTHEST: f64 = 1e25;

/// How far a split is pulled from the point to the middle.
const PULL: f64 = 0.9;

/// The weight of the gap that no price explains.
const UNEXPLAINED: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub variable: usize,
    /// The variable's domain in the child below and in the child above.
    pub children: [Interval; 2],
    /// Whether it removes a fractional value, and not an error of the envelopes.
    pub is_rounding: bool,
    /// What each child's gain is taken to be proportional to.
    pub sizes: [f64; 2],
}

/// Errors up to `noise`, absolutely plus relatively, do not count.
pub fn splits(bounding: &mut Bounding, bounds: &[Interval], gap: f64, noise: f64) -> Vec<Split> {
    let blame = blame(bounding, bounds, gap, noise);
    let (network, point) = (&bounding.network, &bounding.dual.point);
    let split = |&variable: &usize| {
        let (bounds, blame) = (bounds[variable], blame[variable]);
        let x = bounds.clamp(point[variable]);
        let is_integral = network.is_integral[variable];
        let is_rounding = is_integral && (x - x.round()).abs() > network.tolerance;
        let is_open = blame > 0.0 && bounds.width() > MIN_WIDTH * x.abs().max(1e-3);
        let (at, sizes) = match is_rounding {
            true => (x, [x - x.floor(), x.ceil() - x]),
            false => {
                (is_open.then(|| place(bounds, x)).filter(|at| at.abs() < FARTHEST)?, [blame; 2])
            }
        };
        let below = if is_integral { at.floor().min(bounds.upper - 1.0) } else { at };
        let children =
            [Interval::at_most(below), Interval::at_least(below + f64::from(is_integral))];
        Some(Split { variable, children, is_rounding, sizes })
    };
    network.splittable.iter().filter_map(split).collect()
}

/// The continuous variables that may be split, those whose ranges cost most first.
pub fn most_blamed(bounding: &mut Bounding, bounds: &[Interval], gap: f64) -> Vec<usize> {
    let (blame, network) = (blame(bounding, bounds, gap, 0.0), &bounding.network);
    let is_open = |&j: &usize| {
        bounds[j].width() > 1e-6 * bounds[j].magnitude().min(1.0)
            && !(network.is_integral[j] && bounds[j].width() <= 1.0)
    };
    let mut variables: Vec<usize> = network.splittable.iter().copied().filter(is_open).collect();
    variables.sort_by(|&a, &b| blame[b].total_cmp(&blame[a]));
    variables
}

/// Between the point and the middle, or at zero if that is near.
fn place(bounds: Interval, x: f64) -> f64 {
    let near_zero = bounds.clamp(0.0);
    let size = near_zero.abs().max(1.0);
    if bounds.width() > WIDE * WIDE * size {
        // Each such split takes a root of the ratio of the ends, or raises the near end steeply.
        let far = if bounds.is_finite() {
            (size * bounds.magnitude()).sqrt()
        } else {
            10.0 * size * size
        };
        return match bounds.straddles_zero() {
            true => 0.0,
            false => far.copysign(if bounds.lower >= 0.0 { 1.0 } else { -1.0 }),
        };
    }
    let at = PULL * bounds.middle() + (1.0 - PULL) * x;
    if bounds.straddles_zero() && at.abs() < 0.1 * bounds.width() { 0.0 } else { at }
}

/// For each variable, how much of the objective is lost in envelopes that depend on its range.
fn blame(bounding: &mut Bounding, bounds: &[Interval], gap: f64, noise: f64) -> Vec<f64> {
    let losses = losses(bounding, bounds, gap, noise);
    let (network, mut blame) = (&bounding.network, vec![0.0; bounds.len()]);
    let left = |j: usize| match network.bounds[j].width() {
        0.0 => 0.0,
        whole if whole < WIDE * WIDE => (bounds[j].width() / whole).sqrt(),
        _ => relative_width(bounds[j]).sqrt(),
    };
    for (operation, loss) in network.definitions.iter().zip(losses).rev() {
        let inherited = blame[operation.result];
        if inherited > 0.0 {
            let shares: Small<f64> =
                (0..operation.arguments.len()).map(|i| spread(operation, i, bounds)).collect();
            let total = shares.iter().sum::<f64>().max(1e-300);
            operation
                .arguments
                .iter()
                .zip(shares)
                .for_each(|(&j, share)| blame[j] += inherited * share / total);
        }
        if loss > 0.0 {
            let shares: Small<f64> = operation.arguments.iter().map(|&j| left(j)).collect();
            let most = shares.iter().copied().fold(1e-300, f64::max);
            operation
                .arguments
                .iter()
                .zip(shares)
                .for_each(|(&j, share)| blame[j] += loss * share / most);
        }
    }
    blame
}

/// What each definition's error costs: its price in the LP, and a share of the gap that no price explains.
fn losses(bounding: &mut Bounding, bounds: &[Interval], gap: f64, noise: f64) -> Vec<f64> {
    let (network, basis, point) =
        (&bounding.network, &mut bounding.dual.basis, &bounding.dual.point);
    // The price of a variable is the flow of multipliers through it.
    basis.express(&bounding.objective.terms);
    let mut prices = vec![0.0; bounds.len()];
    for &k in &basis.support {
        basis.active[k]
            .terms
            .iter()
            .for_each(|&(j, a)| prices[j] += 0.5 * (a * basis.rates[k]).abs());
    }
    basis.work += (15 * basis.support.len() + 80 * network.definitions.len()) as u64;
    let measure = |operation: &Operation| {
        let (result, t) = (operation.result, point[operation.result]);
        if matches!(operation.function, Function::Linear { .. }) {
            return (0.0, 0.0);
        }
        let at: Small<f64> =
            operation.arguments.iter().map(|&j| bounds[j].clamp(point[j])).collect();
        let value = operation.function.value(&at);
        let error = (value - t).abs().min(bounds[result].width()).min(1e30);
        let is_minded = !value.is_finite() || network.minds(result, Side::violated(value, t));
        if !is_minded || error <= noise * grain(network.bounds[result]) * (1.0 + t.abs()) {
            return (0.0, 0.0);
        }
        let scale = network.bounds[result].width().clamp(error, WIDE * (error + t.abs() + 1.0));
        ((prices[result] * error).min(10.0 * gap), error / scale)
    };
    let errors: Vec<(f64, f64)> = network.definitions.iter().map(measure).collect();
    let (priced, relative) = errors.iter().fold((0.0, 1e-300), |sum, e| (sum.0 + e.0, sum.1 + e.1));
    let unexplained = UNEXPLAINED * (gap - priced).max(0.05 * gap);
    errors.into_iter().map(|(loss, share)| loss + unexplained * share / relative).collect()
}

/// How much an argument's range adds to that of the result, in a unit of the operation's own.
fn spread(operation: &Operation, index: usize, bounds: &[Interval]) -> f64 {
    let bounds = bounds[operation.arguments[index]];
    match &operation.function {
        Function::Linear { coefficients, .. } => {
            coefficients[index].abs() * bounds.width().min(1e30)
        }
        Function::Term(term) => term.exponents[index].abs() * relative_width(bounds),
        _ => 1.0,
    }
}

fn relative_width(bounds: Interval) -> f64 {
    if bounds.is_finite() { bounds.width() / bounds.magnitude().max(1e-300) } else { 2.0 }
}
