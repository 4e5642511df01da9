//! Damped Newton steps towards the point of the central path for a barrier weight μ.
//!
//! Each limit but an equation has a slack s > 0, with excess + s = 0 and s·y = μ on the path. A
//! step must lower the merit: the cost, less μ·Σ log s, plus a penalty on each |excess + s|.

use super::program::{Kind, Limit, Program};
use super::proof::rounding;
use super::system::{Border, System};
use crate::model::Interval;

/// Starts are drawn until one lies in every domain, up to this many, within this many decades of
/// the natural sizes.
const STARTS: usize = 40;
const DECADES: f64 = 4.0;

/// A start keeps this share of a size from each limit.
const MARGIN: f64 = 0.1;

/// What a stage leaves of the barrier weight. A full step can follow that.
const REDUCTION: f64 = 0.1;

/// A step goes at most this share of the way to a zero slack or multiplier.
const TO_BOUNDARY: f64 = 0.99;

/// A stage ends only on a step of at least this share of Newton's.
const LONG_STEP: f64 = 0.5;

/// A step must gain this share of what its slope promises, within this many halvings.
const SUFFICIENT: f64 = 1e-4;
const HALVINGS: usize = 50;

/// A penalty above the multiplier makes Newton's step lower the merit.
const PENALTY: f64 = 2.0;

/// The pivots' shift, relative to a typical term: near the root of the precision, so that
/// refinement can undo both it and the rounding that it lets in.
const REGULARIZATION: f64 = 1e-9;

/// The barrier alone pushes a variable no further than this many natural sizes from its only bound.
const LEASH: f64 = 1e4;

/// At the end of the path, a limit that binds has far less slack than this share of its size.
const LOOSE: f64 = 1e-4;

pub struct Iterate<'a> {
    program: &'a Program<'a>,
    /// By node, and so first the point.
    pub values: Vec<f64>,
    /// By limit. An equation's slack is zero.
    slacks: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub barrier: f64,
    /// By variable: the slope, per unit of μ, that keeps it on the leash.
    pulls: Vec<f64>,
    system: System,
}

/// Newton's step, by variable and by limit.
struct Step {
    point: Vec<f64>,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
    /// The error with which the merit is known.
    noise: f64,
}

impl<'a> Iterate<'a> {
    pub fn start(program: &'a Program<'a>) -> Option<Self> {
        let natural = &program.units.nodes;
        let sizes = sizes_to_reach_limits(program, &inner_point(program, natural)?);
        let values = inner_point(program, &sizes)?;
        let free = || (0..program.bounds.len()).filter(|&j| program.is_free(j));
        let (slopes, size) =
            (program.slopes(&values, &[]), |j: usize| values[j].abs().max(sizes[j]));
        let largest = free().map(|j| slopes.sizes[j] * size(j)).fold(0.0, f64::max);
        let barrier = if largest > 0.0 { largest } else { program.units.objective };
        let slack = |limit: &Limit| match limit.kind {
            Kind::Bound => -limit.excess(&values),
            Kind::Inequality => limit.excess(&values).abs().max(MARGIN * natural[limit.node]),
            Kind::Equation => 0.0,
        };
        let slacks: Vec<f64> = program.limits.iter().map(slack).collect();
        let multipliers = slacks.iter().map(|&s| if s > 0.0 { barrier / s } else { 0.0 }).collect();
        let pull = |(j, range): (usize, &Interval)| {
            (f64::from(range.lower.is_finite()) - f64::from(range.upper.is_finite()))
                / (LEASH * size(j))
        };
        let pulls = program.bounds.iter().enumerate().map(pull).collect();
        Some(Self {
            program,
            values,
            slacks,
            multipliers,
            barrier,
            pulls,
            system: System::default(),
        })
    }

    pub fn point(&self) -> &[f64] {
        &self.values[..self.program.bounds.len()]
    }

    /// The duality gap on the central path.
    pub fn central_gap(&self) -> f64 {
        self.barrier * self.inequalities().count().max(1) as f64
    }

    /// The multipliers, but zero for a limit with room to spare. The barrier's small multiplier
    /// there gives a false slope to a variable that nothing else holds.
    pub fn binding_multipliers(&self) -> Vec<f64> {
        let limits = self.program.limits.iter().zip(&self.slacks).zip(&self.multipliers);
        let is_loose = |limit: &Limit, slack| slack > LOOSE * self.program.units.nodes[limit.node];
        limits.map(|((limit, &slack), &y)| if is_loose(limit, slack) { 0.0 } else { y }).collect()
    }

    pub fn lower_barrier(&mut self) {
        self.barrier *= REDUCTION;
    }

    fn inequalities(&self) -> impl Iterator<Item = usize> {
        (0..self.slacks.len()).filter(|&i| self.program.limits[i].kind != Kind::Equation)
    }

    /// Returns whether the point is now near the path, or `None` if it cannot move.
    pub fn step(&mut self) -> Option<bool> {
        let (program, step) = (self.program, self.newton()?);
        let longest = |values: &[f64], changes: &[f64]| {
            let falling = self.inequalities().filter(|&i| changes[i] < 0.0);
            falling.map(|i| -TO_BOUNDARY * values[i] / changes[i]).fold(1.0, f64::min)
        };
        let (primal, dual) =
            (longest(&self.slacks, &step.slacks), longest(&self.multipliers, &step.multipliers));
        let penalties = along(&self.multipliers, &step.multipliers, 1.0);
        let penalties: Vec<f64> = penalties.iter().map(|y| PENALTY * y.abs()).collect();
        let (before, _) = self.merit(&self.values, &self.slacks, &penalties, false);
        let promise = self.promise(&step, &penalties).max(0.0);

        let mut lengths =
            std::iter::successors(Some(primal), |length| Some(0.5 * length)).take(HALVINGS);
        let (length, values, slacks) = lengths.find_map(|length| {
            let mut point = along(self.point(), &step.point, length);
            point.iter_mut().zip(&program.bounds).for_each(|(x, range)| *x = range.clamp(*x));
            let values = (!program.effort.is_stopped()).then(|| program.evaluate(&point))??;
            let slacks = along(&self.slacks, &step.slacks, length);
            let (after, slacks) = self.merit(&values, &slacks, &penalties, true);
            (after <= before - SUFFICIENT * length * promise + step.noise)
                .then_some((length, values, slacks))
        })?;
        (self.values, self.slacks) = (values, slacks);
        self.multipliers = along(&self.multipliers, &step.multipliers, dual);
        Some(length.min(dual) >= LONG_STEP && promise <= self.central_gap() + step.noise)
    }

    /// With `may_reset`, a row's true slack replaces its own where that lowers the merit, so that a
    /// curved row does not shorten the step. Also returns the slacks used.
    fn merit(
        &self,
        values: &[f64],
        slacks: &[f64],
        penalties: &[f64],
        may_reset: bool,
    ) -> (f64, Vec<f64>) {
        let pull: f64 = self.pulls.iter().zip(values).map(|(pull, x)| pull * x).sum();
        let (mut merit, mut slacks) = (self.barrier * pull, slacks.to_vec());
        for ((limit, slack), penalty) in self.program.limits.iter().zip(&mut slacks).zip(penalties)
        {
            let excess = limit.excess(values);
            let weight = if limit.kind == Kind::Equation { 0.0 } else { self.barrier };
            let part =
                |s: f64| penalty * (excess + s).abs() - weight * s.max(f64::MIN_POSITIVE).ln();
            if may_reset
                && limit.kind == Kind::Inequality
                && excess < 0.0
                && part(-excess) < part(*slack)
            {
                *slack = -excess;
            }
            merit += part(*slack);
        }
        (merit + self.program.cost(values), slacks)
    }

    /// The rate at which the merit falls along the step.
    fn promise(&self, step: &Step, penalties: &[f64]) -> f64 {
        let slopes = self.program.slopes(&self.values, &[]).by_node;
        let free = (0..step.point.len()).filter(|&j| self.program.is_free(j));
        let cost: f64 =
            free.map(|j| (slopes[j] + self.barrier * self.pulls[j]) * step.point[j]).sum();
        let room: f64 = self.inequalities().map(|i| step.slacks[i] / self.slacks[i]).sum();
        let limits = self.program.limits.iter().zip(&self.slacks).zip(penalties);
        let misses =
            limits.map(|((limit, s), penalty)| penalty * (limit.excess(&self.values) + s).abs());
        self.barrier * room + misses.sum::<f64>() - cost
    }

    fn newton(&mut self) -> Option<Step> {
        let (program, values, barrier) = (self.program, &self.values, self.barrier);
        let slopes = program.slopes(values, &self.multipliers);
        let hessian = program.hessian(&slopes, values)?;
        let (count, size) = (self.pulls.len(), |j: usize| program.size(j, values));
        let free = || (0..count).filter(|&j| program.is_free(j));
        let sensitivities = hessian.sensitivities(self.point());
        let terms = free().map(|j| slopes.sizes[j] * size(j) + sensitivities[j] * values[j].abs());
        let typical = barrier.max(terms.sum::<f64>() / count as f64);

        let (mut shifts, mut right, mut borders) = (vec![1.0; count], vec![0.0; count], Vec::new());
        for j in free() {
            shifts[j] = REGULARIZATION * typical / size(j).powi(2);
            right[j] = -slopes.by_node[j] - barrier * self.pulls[j];
        }
        for ((limit, s), y) in program.limits.iter().zip(&self.slacks).zip(&self.multipliers) {
            let gradient = program.gradient(limit, values);
            let reach =
                gradient.iter().map(|&(j, slope)| slope.abs() * size(j)).fold(0.0, f64::max);
            let reach = if reach > 0.0 { reach } else { program.units.nodes[limit.node] };
            let shift = REGULARIZATION * reach * reach / typical;
            let (diagonal, regularization, target) = match limit.kind {
                Kind::Bound => (s / y, 0.0, barrier / y),
                Kind::Inequality => (s / y, shift, barrier / y),
                Kind::Equation => (0.0, shift, 0.0),
            };
            borders.push(Border { gradient, diagonal, regularization });
            right.push(-limit.excess(values) - target);
        }
        let mut point = self.system.solve(&hessian, &shifts, &borders, &right, program.effort)?;
        let (multipliers, mut slacks) = (point.split_off(count), vec![0.0; borders.len()]);
        for i in self.inequalities() {
            slacks[i] =
                (barrier - self.slacks[i] * multipliers[i]) / self.multipliers[i] - self.slacks[i];
        }
        Some(Step { point, slacks, multipliers, noise: rounding(program, &slopes, values) })
    }
}

/// The values at a point inside the box and the domains, of about these sizes.
fn inner_point(program: &Program, sizes: &[f64]) -> Option<Vec<f64>> {
    let (mut random, ones) = (fastrand::Rng::with_seed(0), vec![1.0; program.limits.len()]);
    (0..STARTS).take_while(|_| !program.effort.is_stopped()).find_map(|attempt| {
        let spread = attempt as f64 / STARTS as f64;
        let scale = 10_f64.powf(DECADES * spread * (2.0 * random.f64() - 1.0));
        let place = |(range, size): (&Interval, &f64)| {
            let size = size * scale * (1.0 - spread * random.f64());
            let target = if range.upper > 0.0 { size } else { -size };
            let target = if range.straddles_zero() && attempt == 0 { 0.0 } else { target };
            range.widen(0.0, -MARGIN * size.min(range.width())).clamp(target)
        };
        let values =
            program.evaluate(&Vec::from_iter(program.bounds.iter().zip(sizes).map(place)))?;
        let slopes = program.slopes(&values, &ones).sizes;
        (0..program.bounds.len())
            .all(|j| !program.is_free(j) || slopes[j].is_finite())
            .then_some(values)
    })
}

/// The natural sizes, raised where the tangent of a missed limit needs longer moves than those.
fn sizes_to_reach_limits(program: &Program, values: &[f64]) -> Vec<f64> {
    let (natural, mut sizes) = (&program.units.nodes, program.units.nodes.clone());
    for limit in &program.limits {
        let (gradient, excess) = (program.gradient(limit, values), limit.excess(values));
        let miss = if limit.kind == Kind::Equation { excess.abs() } else { excess };
        let reach: f64 = gradient.iter().map(|&(j, slope)| slope.abs() * natural[j]).sum();
        for &(j, _) in gradient.iter().filter(|_| reach > 0.0) {
            sizes[j] = sizes[j].max(natural[j] * miss / reach);
        }
    }
    sizes
}

fn along(start: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
    start.iter().zip(direction).map(|(x, change)| x + length * change).collect()
}
