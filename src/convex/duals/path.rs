//! Follows the central path from a solution to the local optimum next to it.
//!
//! Each limit but an equation has a slack s > 0, with excess + s = 0 and s·y = μ on the path. A pull
//! towards the solution fades with μ, and keeps in place the variables that nothing holds. The
//! Hessian need not be definite, so Newton's equations are solved with pivoting.

use rustc_hash::FxHashMap;

use super::scaled::Scaled;
use crate::convex::Effort;
use crate::lp::square;
use crate::model::Hessian;

const MAX_STEPS: usize = 80;
const LAST_BARRIER: f64 = 1e-12;
const FASTEST_FALL: f64 = 0.02;
const PULL_PER_BARRIER: f64 = 10.0;
const REGULARIZATION: f64 = 1e-9;
const GOAL: f64 = 1e-9;

/// A step goes at most this share of the way to a zero slack or multiplier.
const TO_BOUNDARY: f64 = 0.99;
/// Nor does it move a variable by more than this share of its size.
const LONGEST_MOVE: f64 = 0.5;
const HALVINGS: usize = 30;

/// The work of a step's derivatives, for each node.
const WORK_PER_NODE: usize = 500;
const FEWEST_STEPS: usize = 6;

pub struct End {
    pub values: Vec<f64>,
    /// Zero for a limit with room to spare.
    pub multipliers: Vec<f64>,
    /// The worst miss of a condition of optimality.
    pub error: f64,
}

struct Iterate {
    values: Vec<f64>,
    /// By limit. An equation's slack is zero.
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

pub fn least_work(nodes: usize) -> u64 {
    (FEWEST_STEPS * WORK_PER_NODE * nodes) as u64
}

/// The best point on the way.
pub fn follow(scaled: &Scaled, mut barrier: f64, effort: &Effort, most_work: u64) -> Option<End> {
    let mut iterate = start(scaled, barrier)?;
    let (mut best, mut length) = (None::<End>, 0.0_f64);
    for _ in 0..MAX_STEPS {
        let Iterate { values, slacks, multipliers } = &iterate;
        let slopes = scaled.slopes(values, multipliers);
        let scale = |(&size, slope): (&f64, &f64)| if size > 0.0 { size * slope } else { 0.0 };
        let gradient: Vec<f64> = scaled.sizes.iter().zip(&slopes.by_node).map(scale).collect();
        let limits = || scaled.limits.iter().zip(slacks).zip(multipliers);
        let misses: Vec<f64> = limits().map(|((it, s), _)| it.excess(values) + s).collect();
        let residual = largest(gradient.iter().chain(&misses).copied());
        let products = || limits().filter(|it| !it.0.0.is_equation).map(|((_, s), y)| s * y);
        let error = residual.max(100.0 * largest(products()));

        // A point that costs more than the solution's own violation explains lies in another valley.
        let unearned = limits().map(|((it, _), y)| (y * it.excess(&scaled.origin)).max(0.0));
        let loss = scaled.cost(values) - scaled.cost(&scaled.origin) - 2.0 * unearned.sum::<f64>();
        if best.as_ref().is_none_or(|best| error.max(loss) < best.error) {
            let binding = limits().map(|((_, &s), &y)| if s > y.abs() { 0.0 } else { y });
            let (values, multipliers) = (values.clone(), binding.collect());
            best = Some(End { values, multipliers, error: error.max(loss) });
        }
        effort.add(WORK_PER_NODE * values.len());
        if error <= GOAL || error.is_infinite() || effort.poll() || effort.work() > most_work {
            break;
        }
        let level = products().sum::<f64>() / products().count().max(1) as f64;
        barrier = (level.min(barrier) * (1.0 - length).powi(2).max(FASTEST_FALL)).max(LAST_BARRIER);
        let (pull, count) = (PULL_PER_BARRIER * barrier, gradient.len());
        let damping = pull + REGULARIZATION + 0.1 * residual.min(1.0);
        let mut rows: Vec<_> = (0..count).map(|j| vec![(j, damping)]).collect();
        let moved = |j: usize| (values[j] - scaled.origin[j]) / scaled.sizes[j].max(1e-300);
        let mut right: Vec<f64> = (0..count).map(|j| -gradient[j] - pull * moved(j)).collect();

        // A limit asks for rigidity·Δy − force·JΔx = wish, which stays well scaled as s·y falls.
        let jacobian: Vec<_> = scaled.limits.iter().map(|it| scaled.gradient(it, values)).collect();
        for ((((limit, s), y), slopes), miss) in limits().zip(&jacobian).zip(&misses) {
            let (force, rigidity, centring) = match limit.is_equation {
                true => (1.0, 0.0, 0.0),
                false => (y / (y + s), s / (y + s), (barrier - s * y) / (y + s)),
            };
            let own = rows.len();
            slopes.iter().for_each(|&(j, slope)| rows[j].push((own, slope)));
            let shift = if limit.row.is_some() { REGULARIZATION * force } else { 0.0 };
            let terms = slopes.iter().map(|&(j, slope)| (j, -force * slope));
            rows.push(terms.chain([(own, rigidity + shift)]).collect());
            right.push(force * miss + centring);
        }
        add_curvature(&mut rows, &scaled.hessian(&slopes, values)?);
        right.resize(rows.len(), 0.0);
        let (step, work) = square::solve(rows, &right, most_work.saturating_sub(effort.work()));
        effort.add(work as usize);
        let Some(next) = step.and_then(|it| advance(scaled, &iterate, &it, &jacobian, &misses))
        else {
            break;
        };
        (iterate, length) = next;
    }
    best
}

/// Infinite if one of them is no number.
fn largest(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.map(|x| if x.is_nan() { f64::INFINITY } else { x.abs() }).fold(0.0, f64::max)
}

/// The variables begin inside their bounds and stay there, as functions may be undefined beyond.
fn start(scaled: &Scaled, barrier: f64) -> Option<Iterate> {
    let room = barrier.sqrt();
    let variables = scaled.model.variables.iter().zip(&scaled.sizes).zip(&scaled.origin);
    let inside = variables.map(|((it, size), &x)| it.bounds.widen(0.0, -room * size).clamp(x));
    let values = evaluate(scaled, &inside.collect::<Vec<_>>())?;
    let slacks = scaled.limits.iter().map(|limit| match limit.row {
        _ if limit.is_equation => 0.0,
        Some(_) => room.max(-limit.excess(&values)),
        None => -limit.excess(&values),
    });
    let slacks: Vec<f64> = slacks.collect();
    let multipliers = slacks.iter().map(|&s| if s > 0.0 { barrier / s } else { 0.0 }).collect();
    Some(Iterate { values, slacks, multipliers })
}

fn evaluate(scaled: &Scaled, point: &[f64]) -> Option<Vec<f64>> {
    Some(scaled.model.evaluate(point)).filter(|values| values.iter().all(|it| it.is_finite()))
}

/// The product with a long gradient is an unknown of its own, which keeps the rows sparse.
fn add_curvature(rows: &mut Vec<Vec<(usize, f64)>>, hessian: &Hessian) {
    let mut unknowns = FxHashMap::default();
    for &(weight, a, b) in &hessian.products {
        for (own, other) in [(a, b), (b, a)] {
            let (unknown, factor) = match hessian.gradients[&other][..] {
                [single] => single,
                ref long => *unknowns.entry(other).or_insert_with(|| {
                    let (unknown, size) = (rows.len(), largest(long.iter().map(|it| it.1)));
                    let terms = long.iter().map(|&(j, slope)| (j, slope / size.max(1e-300)));
                    rows.push(terms.chain([(unknown, -1.0)]).collect());
                    (unknown, size)
                }),
            };
            for &(j, slope) in &hessian.gradients[&own] {
                rows[j].push((unknown, 0.5 * weight * slope * factor));
            }
        }
    }
}

/// Takes as much of a step as keeps slacks and multipliers positive and every function defined.
fn advance(
    scaled: &Scaled,
    Iterate { values, slacks, multipliers }: &Iterate,
    step: &[f64],
    jacobian: &[Vec<(usize, f64)>],
    misses: &[f64],
) -> Option<(Iterate, f64)> {
    let (moves, changes) = step.split_at(scaled.sizes.len());
    let mut longest = (LONGEST_MOVE / largest(moves.iter().copied())).min(1.0);
    let mut slack_changes = vec![0.0; slacks.len()];
    for (i, limit) in scaled.limits.iter().enumerate().filter(|it| !it.1.is_equation) {
        let rise: f64 = jacobian[i].iter().map(|&(j, slope)| slope * moves[j]).sum();
        let shift = if limit.row.is_some() { REGULARIZATION * changes[i] } else { 0.0 };
        slack_changes[i] = shift - misses[i] - rise;
        for (now, change) in [(slacks[i], slack_changes[i]), (multipliers[i], changes[i])] {
            longest = if change < 0.0 { longest.min(-TO_BOUNDARY * now / change) } else { longest };
        }
    }
    let moves: Vec<f64> = moves.iter().zip(&scaled.sizes).map(|(a, size)| a * size).collect();
    let mut lengths = std::iter::successors(Some(longest), |it| Some(0.5 * it)).take(HALVINGS);
    lengths.find_map(|length| {
        let along = |from: &[f64], by: &[f64]| -> Vec<f64> {
            from.iter().zip(by).map(|(x, change)| x + length * change).collect()
        };
        let values = evaluate(scaled, &along(values, &moves))?;
        let (slacks, multipliers) = (along(slacks, &slack_changes), along(multipliers, changes));
        Some((Iterate { values, slacks, multipliers }, length))
    })
}
