//! Turns any multipliers into a bound that holds, however poorly they were computed.
//!
//! Give the terms fᵢ of a row multipliers νᵢ ≥ 0 with sum λ. By the inequality of the means,
//! Σ νᵢ·(fᵢ − log(νᵢ/λ)) ≤ λ·LSE(f) ≤ 0 at every solution. Adding these, and any multiples of the
//! equations, to the cost gives an affine function below it. Its least value on the box is the
//! bound. With no cost, a positive least value shows that there is no solution.
//!
//! What is left of a variable's slope is charged over the whole box. Where that costs too much, the
//! multipliers are repaired, by the least relative change that cancels those slopes.

use super::affine::Affine;
use super::effort::Effort;
use super::least_norm::least_norm;
use super::{Options, Problem, Proof, Proposal, Status};

/// The relative error allowed for in every product that enters a bound.
const ROUNDING: f64 = 1e-14;

/// Rows that conflict by less than this, in logarithms, may do so by rounding.
const LEAST_CONFLICT: f64 = 1e-9;
const REPAIRS: usize = 3;

/// A bound this near to the point may take up a slope.
const NEAR: f64 = 5.0;

/// An affine function below the cost.
struct Minorant {
    constant: f64,
    slopes: Vec<f64>,
    /// For each slope, the sum of the sizes of its parts.
    sizes: Vec<f64>,
    /// The sum of the sizes of the multipliers.
    mass: f64,
}

/// The status of the result is `Failed` if the bound falls short of what the solver said.
pub fn certify(
    problem: &Problem,
    mut proposal: Proposal,
    options: Options,
    effort: &Effort,
) -> Proof {
    let cost = &problem.cost;
    let wanted = match proposal.status {
        Status::CutOff => options.enough,
        _ => options.enough.min(cost.value(&proposal.point) - 20.0 * options.tolerance),
    };
    let given = proposal.multipliers.clone();
    let (mut bound, Minorant { slopes, .. }) =
        best_bound(problem, cost, &mut proposal, wanted, effort);
    if bound < options.enough && (bound < wanted || proposal.status != Status::Solved) {
        let mut ray = Proposal { multipliers: given, ..proposal.clone() };
        let wanted = if proposal.status == Status::CutOff { 0.0 } else { f64::NEG_INFINITY };
        let (least, Minorant { mass, .. }) =
            best_bound(problem, &Affine::default(), &mut ray, wanted, effort);
        if least > LEAST_CONFLICT * mass {
            bound = f64::INFINITY;
        }
    }
    if bound >= options.enough {
        proposal.status = Status::CutOff;
    } else if bound < wanted {
        proposal.status = Status::Failed;
    }
    Proof { bound, slopes, proposal }
}

/// Returns the bound, and the function of the multipliers that it leaves in the proposal.
fn best_bound(
    problem: &Problem,
    cost: &Affine,
    proposal: &mut Proposal,
    wanted: f64,
    effort: &Effort,
) -> (f64, Minorant) {
    let first = Minorant::of(problem, cost, &proposal.multipliers);
    let (mut best, mut repaired, mut worse) = ((first.least(problem), first), None, None);
    for _ in 0..REPAIRS {
        if best.0 >= wanted {
            break;
        }
        let multipliers = repaired.get_or_insert_with(|| proposal.multipliers.clone());
        let latest = worse.as_ref().unwrap_or(&best.1);
        if repair(problem, latest, &proposal.point, multipliers, effort).is_none() {
            break;
        }
        let minorant = Minorant::of(problem, cost, multipliers);
        let least = minorant.least(problem);
        if least > best.0 {
            (best, worse) = ((least, minorant), None);
            proposal.multipliers.clone_from(multipliers);
        } else {
            worse = Some(minorant);
        }
    }
    best
}

impl Minorant {
    fn of(problem: &Problem, cost: &Affine, mut multipliers: &[f64]) -> Self {
        let zeros = vec![0.0; problem.bounds.len()];
        let mut sum = Self { constant: 0.0, slopes: zeros.clone(), sizes: zeros, mass: 0.0 };
        sum.add(1.0, cost, 0.0);
        for row in &problem.rows {
            let weights;
            (weights, multipliers) = multipliers.split_at(row.len());
            let total: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
            for (term, &weight) in row.iter().zip(weights).filter(|(_, weight)| **weight > 1e-200) {
                sum.add(weight, term, -(weight / total).ln());
            }
            sum.mass += total;
        }
        for (equation, &weight) in problem.equations.iter().zip(multipliers) {
            sum.add(weight, equation, 0.0);
            sum.mass += weight.abs();
        }
        sum
    }

    fn add(&mut self, weight: f64, function: &Affine, shift: f64) {
        let error = ROUNDING * weight.abs() * (1.0 + function.constant.abs() + shift);
        self.constant += weight * (function.constant + shift) - error;
        for &(j, a) in &function.terms {
            self.slopes[j] += weight * a;
            self.sizes[j] += (weight * a).abs();
        }
    }

    fn least(&self, problem: &Problem) -> f64 {
        let parts = self.slopes.iter().zip(&self.sizes).zip(&problem.bounds);
        let parts = parts.map(|((&slope, size), range)| {
            range.scale(slope).lower - 0.1 * ROUNDING * size * range.magnitude()
        });
        let least = self.constant + parts.sum::<f64>();
        if least.is_finite() { least } else { f64::NEG_INFINITY }
    }
}

/// Changes each multiplier ν by δ·√ν, with the shortest δ that cancels the slopes of the variables
/// which no bound holds. A slope that a bound does hold counts as that bound's multiplier.
fn repair(
    problem: &Problem,
    minorant: &Minorant,
    point: &[f64],
    multipliers: &mut [f64],
    effort: &Effort,
) -> Option<()> {
    let mut equations: Vec<_> = minorant.slopes.iter().map(|slope| (Vec::new(), -slope)).collect();
    let weights = multipliers[..problem.term_count()].iter().map(|weight| weight.max(0.0).sqrt());
    let roots: Vec<f64> = weights.chain(problem.equations.iter().map(|_| 1.0)).collect();
    let terms = problem.rows.iter().flatten().chain(&problem.equations);
    for (index, (term, &root)) in terms.zip(&roots).enumerate().filter(|(_, pair)| *pair.1 > 0.0) {
        term.terms.iter().for_each(|&(j, a)| equations[j].0.push((index, root * a)));
    }
    for (j, (terms, side)) in equations.iter_mut().enumerate() {
        let (slope, bounds) = (minorant.slopes[j], problem.bounds[j]);
        if (if slope > 0.0 { bounds.lower } else { bounds.upper } - point[j]).abs() < NEAR {
            terms.push((roots.len() + j, slope.abs().sqrt()));
            *side = 0.0;
        }
    }
    let steps = least_norm(roots.len() + equations.len(), &equations, effort)?;
    let changes = roots.iter().zip(steps).map(|(root, step)| root * step);
    multipliers.iter_mut().zip(changes).for_each(|(weight, change)| *weight += change);
    Some(())
}
