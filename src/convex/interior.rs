//! A primal-dual interior-point method on the dual of a geometric program.
//!
//! Each term f has a multiplier ν > 0 and a slack σ > 0, and λ is the sum of a row's multipliers.
//! The optimum has f + σ = log(ν/λ), slopes that cancel, and ν·σ = 0, which Mehrotra's steps
//! approach. No exponential is taken, so a start may be hundreds of decades off. The slopes are
//! linear in ν, so the iterates soon carry a bound, and a hopeless node ends early.

use super::affine::log_sum_exp;
use super::effort::Effort;
use super::iterate::Iterate;
use super::newton::{Layout, Terms, Weights};
use super::{Options, Problem, Proposal, Status};

const MAX_STEPS: usize = 100;
const MAX_WARM_STEPS: usize = 35;

/// Steps without progress after the gap has closed.
const MAX_STALLS: usize = 5;

/// A step goes this share of the way to the boundary, and aims at no less than this share of the gap.
const STEP_SHARE: f64 = 0.98;
const LEAST_CENTRING: f64 = 0.003;

/// Rows and bounds are eased by this much, so that a single feasible point has an inside.
const EASE: f64 = 1e-9;
/// Where the point must be inside, rows are tightened by this much instead.
const MARGIN: f64 = 4e-9;

/// The diagonal entry that holds a fixed variable.
const RIGID: f64 = 1e40;

struct Method<'a> {
    problem: &'a Problem,
    options: Options<'a>,
    terms: &'a Terms,
    layout: &'a mut Layout,
    /// The places of the equations, whose multipliers are free and whose slacks are zero.
    equations: std::ops::Range<usize>,
    at: Iterate,
    step: Iterate,
    weights: Weights,
    /// f + σ − log(ν/λ)
    excess: Vec<f64>,
    /// The slopes of the Lagrangian.
    residual: Vec<f64>,
    /// What is to become of each ν·σ, over ν.
    targets: Vec<f64>,
    /// 1/ν and 1/σ
    inverses: Vec<[f64; 2]>,
    /// ν/σ of the bounds
    pulls: Vec<f64>,
}

pub fn solve(problem: &Problem, options: Options, effort: &Effort) -> Proposal {
    let (terms, mut layouts) = (Terms::of(problem), effort.layouts.borrow_mut());
    let mut best = Proposal {
        status: Status::Failed,
        point: problem.start.clone(),
        multipliers: vec![0.0; terms.constants.len()],
    };
    let Some(layout) = layouts.of(&terms) else { return best };
    let mut method = Method::new(problem, options, &terms, layout);
    let (mut best_bound, mut least_error, mut stalls) = (f64::NEG_INFINITY, f64::INFINITY, 0);
    for _ in 0..if options.warm.is_some() { MAX_WARM_STEPS } else { MAX_STEPS } {
        effort.add(method.layout.work());
        let (bound, gap) = (method.measure(), method.gap());
        if !(bound + gap).is_finite() || effort.is_stopped() {
            break;
        } else if bound > best_bound {
            best_bound = bound;
            best.multipliers.copy_from_slice(&method.at.multipliers[..method.equations.end]);
        }
        let error = method.error(bound, gap);
        stalls += usize::from(gap < 0.1 * options.tolerance && error > 0.5 * least_error);
        if error <= least_error {
            least_error = error;
            best.point.copy_from_slice(&method.at.point);
        }
        if bound >= options.enough + 1e-9 {
            best.status = Status::CutOff;
            break;
        } else if error <= options.tolerance || stalls > MAX_STALLS {
            break;
        }
        method.advance(gap);
    }
    if best.status == Status::Failed && least_error <= 10.0 * options.tolerance {
        best.status = Status::Solved;
    }
    best
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

impl<'a> Method<'a> {
    fn new(
        problem: &'a Problem,
        options: Options<'a>,
        terms: &'a Terms,
        layout: &'a mut Layout,
    ) -> Self {
        let (variables, count) = (problem.bounds.len(), terms.constants.len());
        let equations = count - problem.equations.len()..count;
        let mut at = match options.warm {
            Some(warm) => Iterate::warm(problem, terms, warm),
            None => Iterate::cold(problem, terms),
        };
        at.slacks[equations.clone()].fill(0.0);
        Self {
            weights: Weights {
                own: vec![0.0; count],
                softness: vec![0.0; problem.rows.len() + equations.len()],
                diagonal: vec![0.0; variables],
            },
            excess: vec![0.0; at.slacks.len()],
            targets: vec![0.0; at.slacks.len()],
            residual: vec![0.0; variables],
            inverses: vec![[0.0; 2]; at.slacks.len()],
            pulls: vec![0.0; 2 * variables],
            step: at.clone(),
            at,
            problem,
            options,
            terms,
            layout,
            equations,
        }
    }

    fn gap(&self) -> f64 {
        self.at.multipliers.iter().zip(&self.at.slacks).map(|(nu, sigma)| nu * sigma).sum()
    }

    /// Updates the excess and the residual, and returns the multipliers' bound on the cost.
    fn measure(&mut self) -> f64 {
        let Self { problem, terms, excess, residual, .. } = self;
        let Iterate { point, multipliers, slacks } = &mut self.at;
        let mut bound = problem.cost.constant;
        let ease = if self.options.is_inside { -MARGIN } else { EASE };
        residual.fill(0.0);
        problem.cost.terms.iter().for_each(|&(j, a)| residual[j] = a);
        excess[..self.equations.end].fill(0.0);
        terms.add_products(point, excess);
        for row in terms.rows() {
            let total: f64 = multipliers[row.clone()].iter().sum();
            let ease = if row.start < self.equations.start { ease } else { 0.0 };
            for t in row.clone() {
                let share = if row.len() > 1 { (multipliers[t] / total).ln() } else { 0.0 };
                let constant = terms.constants[t] - share - ease;
                let room = -constant - excess[t];
                // The slack takes up the logarithm's curvature where it can.
                if row.len() > 1 && 0.5 * slacks[t] < room && room < 2.0 * slacks[t] {
                    slacks[t] = room;
                }
                excess[t] = slacks[t] - room;
                bound += multipliers[t] * constant;
                terms.add_to(t, multipliers[t], residual);
            }
        }
        for (j, bounds) in problem.bounds.iter().enumerate() {
            let (lower, upper) = (self.equations.end + 2 * j, self.equations.end + 2 * j + 1);
            let ease = if bounds.width() > 0.0 { EASE } else { 0.0 };
            bound += (residual[j] * (bounds.lower - ease)).min(residual[j] * (bounds.upper + ease));
            if bounds.width() > 0.0 {
                excess[lower] = bounds.lower - EASE - point[j] + slacks[lower];
                excess[upper] = point[j] - bounds.upper - EASE + slacks[upper];
                residual[j] += multipliers[upper] - multipliers[lower];
            } else {
                residual[j] = 0.0;
            }
        }
        if let Some((anchor, weight)) = self.options.anchor {
            for (j, centre) in
                anchor.iter().enumerate().filter(|(j, _)| problem.bounds[*j].width() > 0.0)
            {
                residual[j] += weight * (point[j] - centre);
            }
        }
        bound
    }

    /// How far the iterate is from an optimum, to be compared with the tolerance.
    fn error(&self, bound: f64, gap: f64) -> f64 {
        let (problem, point) = (self.problem, &self.at.point);
        let open = match self.options.anchor {
            Some(_) => gap.max(0.1 * largest(&self.residual)),
            None => (problem.cost.value(point) - bound).abs().max(0.1 * gap),
        };
        if open > 10.0 * self.options.tolerance {
            return open.max(largest(&self.excess).min(1.0));
        } else if self.options.is_inside {
            let is_inside = problem.rows.iter().all(|row| log_sum_exp(row, point) < -EASE);
            return if is_inside { open } else { 20.0 * self.options.tolerance };
        } else if self.options.anchor.is_none() && gap < 0.1 * self.options.tolerance {
            // A bound does not suffer from rows that carry no weight.
            let weighted = self
                .at
                .multipliers
                .iter()
                .zip(&self.excess)
                .map(|(nu, excess)| (nu * excess).abs());
            return open.max(weighted.sum());
        }
        let rows = problem.rows.iter().map(|row| log_sum_exp(row, point));
        let bounds =
            problem.bounds.iter().zip(point).map(|(bounds, &z)| (z - bounds.clamp(z)).abs());
        let violation =
            rows.chain(bounds).fold(largest(&self.excess[self.equations.clone()]), f64::max);
        open.max(violation)
    }

    fn advance(&mut self, gap: f64) {
        let pairs = (self.at.slacks.len() - self.equations.len()) as f64;
        let mean = gap / pairs;
        self.weigh(mean);
        self.layout.factor(self.terms, &self.weights);

        self.targets.fill(0.0);
        let (length, at, step) = (self.find_step().min(1.0), &self.at, &self.step);
        let products = (0..at.slacks.len()).map(|t| {
            (at.multipliers[t] + length * step.multipliers[t])
                * (at.slacks[t] + length * step.slacks[t])
        });
        let centring = (products.sum::<f64>() / gap).powi(3).clamp(LEAST_CENTRING, 1.0);
        // The trial step's second-order term counts less if that step was short.
        let (target, trust) = match gap < 0.1 * self.options.tolerance {
            // All that is left is to meet the rows.
            true => (mean, 0.0),
            false => {
                let least = LEAST_CENTRING * self.options.tolerance / pairs;
                ((centring * mean).max(least), if length < 0.2 { length } else { 1.0 })
            }
        };
        for ((own, inverses), (nu, sigma)) in self
            .targets
            .iter_mut()
            .zip(&self.inverses)
            .zip(step.multipliers.iter().zip(&step.slacks))
        {
            *own = (target - trust * nu * sigma) * inverses[0];
        }

        let length = (STEP_SHARE * self.find_step()).min(1.0);
        let Self { at, step, .. } = self;
        for (values, changes) in [
            (&mut at.point, &step.point),
            (&mut at.multipliers, &step.multipliers),
            (&mut at.slacks, &step.slacks),
        ] {
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += length * change);
        }
    }

    fn weigh(&mut self, mean: f64) {
        let Iterate { multipliers, slacks, .. } = &self.at;
        for (inverses, (nu, sigma)) in self.inverses.iter_mut().zip(multipliers.iter().zip(slacks))
        {
            *inverses = [nu.recip(), sigma.recip()];
        }
        self.inverses[self.equations.clone()].fill([0.0; 2]);
        let Weights { own, softness, diagonal } = &mut self.weights;
        for (row, softness) in self.terms.rows().zip(softness) {
            *softness = match row.start {
                // An equation gives a little, which keeps the system definite.
                t if t >= self.equations.start => (100.0 / mean).clamp(1e6, 1e12),
                t if row.len() == 1 => multipliers[t] * self.inverses[t][1],
                _ => {
                    row.clone().for_each(|t| own[t] = multipliers[t] / (1.0 + slacks[t]));
                    row.map(|t| own[t] * slacks[t]).sum::<f64>().recip()
                }
            };
        }
        let of_bounds = multipliers.iter().zip(&self.inverses).skip(self.equations.end);
        self.pulls
            .iter_mut()
            .zip(of_bounds)
            .for_each(|(pull, (nu, inverses))| *pull = nu * inverses[1]);
        let (anchor, weight) = self.options.anchor.unwrap_or((&[], 0.0));
        for (j, (pulls, bounds)) in self.pulls.chunks_exact(2).zip(&self.problem.bounds).enumerate()
        {
            let sum = pulls[0] + pulls[1] + if j < anchor.len() { weight } else { 0.0 };
            diagonal[j] = if bounds.width() > 0.0 { sum } else { RIGID };
        }
    }

    /// Finds the step towards the targets, and returns the length at which it meets a boundary.
    fn find_step(&mut self) -> f64 {
        let Self { at, step, excess, targets, inverses, .. } = self;
        let (first_bound, count) = (self.equations.end, at.slacks.len());
        for (shift, ((excess, target), slack)) in
            step.multipliers.iter_mut().zip(excess.iter().zip(&*targets).zip(&at.slacks))
        {
            *shift = excess + target - slack;
        }
        let (of_terms, of_bounds) = step.multipliers.split_at_mut(first_bound);
        let pulls = || self.pulls.chunks_exact(2);
        for ((right, residual), (shifts, pulls)) in
            step.point.iter_mut().zip(&self.residual).zip(of_bounds.chunks_exact(2).zip(pulls()))
        {
            *right = residual + pulls[1] * shifts[1] - pulls[0] * shifts[0];
        }
        self.layout.solve(self.terms, &self.weights, &mut step.point, of_terms);
        let sides = of_bounds.chunks_exact_mut(2).zip(pulls());
        for ((change, &diagonal), (shifts, pulls)) in
            step.point.iter_mut().zip(&self.weights.diagonal).zip(sides)
        {
            *change = if diagonal == RIGID { 0.0 } else { *change };
            (shifts[0], shifts[1]) =
                (pulls[0] * (shifts[0] - *change), pulls[1] * (shifts[1] + *change));
        }
        // The inverses are zero at the equations, which so limit nothing and keep no slack.
        let (slacks, changes, inverses) =
            (&mut step.slacks[..count], &step.multipliers[..count], &inverses[..count]);
        let mut fastest = 1e-3;
        for t in 0..count {
            let rate = changes[t] * inverses[t][0];
            slacks[t] = targets[t] - at.slacks[t] * (1.0 + rate);
            let other = slacks[t] * inverses[t][1];
            let least = if rate < other { rate } else { other };
            fastest = if -least > fastest { -least } else { fastest };
        }
        1.0 / fastest
    }
}
