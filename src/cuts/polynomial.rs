//! Cuts for a group of monomials in a few shared variables: d·x + d₀ ≤ ±Σ cᵢtᵢ.
//!
//! Relaxing each monomial alone loses what cancels between them. These cuts relax their sum p.
//! Valid because, on each cell of a grid over the box, the point (x, p(x)) is a convex combination
//! of p's Bernstein control points, and the cut's plane is below all of them.

use super::lower_hull::{Goal, Surface, Vector, support};
use super::{Block, Cut, Sample};
use crate::model::{Interval, ROUNDING, is_integer};
use crate::signomial::{Graph, Side, Signomial, Small, Summand};

const MAX_VARIABLES: usize = 4;
const MAX_DEGREE: f64 = 12.0;
const MAX_CELLS: usize = 4;
const MAX_CONTROL_POINTS: usize = 400;

pub fn blocks(graph: &mut Graph) -> Vec<Block> {
    let mut blocks = Vec::new();
    for sum in &graph.sums {
        let sides = sum.sides.unwrap_or(Interval::point(0.0));
        let is_needed = move |side: Side| match side {
            Side::Below => sides.upper.is_finite(),
            Side::Above => sides.lower.is_finite(),
        };
        for group in groups(&sum.summands) {
            let mut body = Signomial { terms: group.iter().map(|s| s.weighted()).collect() };
            let mut variables = body.renumber();
            variables.extend(group.iter().filter_map(|summand| summand.variable));
            let weights = group.iter().map(|summand| summand.weight).collect();
            if let Some(polynomial) = Polynomial::new(body, weights) {
                let work = polynomial.work();
                let separate = move |sample: Sample| {
                    let side =
                        Some(polynomial.violated_side(sample.point)?).filter(|&s| is_needed(s));
                    polynomial.cut(side?, sample)
                };
                blocks.push(Block {
                    variables,
                    is_of_graph: true,
                    separate: Box::new(separate),
                    work,
                });
            }
        }
    }
    blocks
}

/// Groups of nonlinear monomials that share variables, each with a member of degree three or more.
fn groups(summands: &[Summand]) -> Vec<Vec<&Summand>> {
    let is_eligible = |summand: &&Summand| {
        let powers = &summand.monomial.powers;
        summand.variable.is_some()
            && !summand.monomial.is_linear()
            && powers.len() <= MAX_VARIABLES
            && powers.iter().all(|&(_, a)| is_integer(a) && (1.0..=MAX_DEGREE).contains(&a))
    };
    let mut eligible: Vec<&Summand> = summands.iter().filter(is_eligible).collect();
    eligible.sort_by(|a, b| b.monomial.degree().total_cmp(&a.monomial.degree()));
    let mut groups: Vec<(Vec<usize>, Vec<&Summand>)> = Vec::new();
    let mut groups_of: std::collections::HashMap<usize, Vec<usize>> = Default::default();
    for summand in eligible {
        let own = || summand.monomial.variables();
        let missing = |group: usize| own().filter(|j| !groups[group].0.contains(j)).count();
        // The latest few neighbours are enough, and keep the search linear.
        let neighbours =
            own().filter_map(|j| groups_of.get(&j)).flat_map(|of| of.iter().rev().take(16));
        let fitting = neighbours.filter(|&&g| groups[g].0.len() + missing(g) <= MAX_VARIABLES);
        let group = match fitting.min_by_key(|&&group| missing(group)) {
            Some(&group) => group,
            None if summand.monomial.degree() < 3.0 => continue,
            None => {
                groups.push(Default::default());
                groups.len() - 1
            }
        };
        for variable in own() {
            if !groups[group].0.contains(&variable) {
                groups[group].0.push(variable);
                groups_of.entry(variable).or_default().push(group);
            }
        }
        groups[group].1.push(summand);
    }
    groups.into_iter().map(|(_, members)| members).filter(|members| members.len() >= 2).collect()
}

/// Its coordinates are the variables, then one for each monomial.
struct Polynomial {
    body: Signomial,
    /// The coefficient of each monomial's coordinate.
    weights: Vec<f64>,
    degrees: Small<usize>,
    /// The grid's cells along each axis on which the polynomial is not affine.
    cells: usize,
    /// The coefficients of all products of powers; the first variable's exponent varies fastest.
    tensor: Vec<f64>,
}

impl Polynomial {
    fn new(body: Signomial, weights: Vec<f64>) -> Option<Self> {
        let mut degrees: Small<usize> = body.distinct_variables().iter().map(|_| 0).collect();
        for &(j, exponent) in body.terms.iter().flat_map(|monomial| &monomial.powers) {
            degrees[j] = degrees[j].max(exponent as usize);
        }
        let size =
            |cells| degrees.iter().map(|&degree| axis_length(degree, cells)).product::<usize>();
        let cells = (1..=MAX_CELLS).rev().find(|&cells| size(cells) <= MAX_CONTROL_POINTS)?;
        let mut tensor = vec![0.0; size(1)];
        for monomial in &body.terms {
            let stride = |j: usize| degrees[..j].iter().map(|degree| degree + 1).product::<usize>();
            let index: usize = monomial.powers.iter().map(|&(j, a)| a as usize * stride(j)).sum();
            tensor[index] += monomial.coefficient;
        }
        Some(Self { body, weights, degrees, cells, tensor })
    }

    fn work(&self) -> u64 {
        let lengths = self.degrees.iter().map(|&degree| axis_length(degree, self.cells));
        1000 + 20 * lengths.product::<usize>() as u64
    }

    fn relaxed_value(&self, point: &[f64]) -> f64 {
        self.weights.iter().zip(&point[self.degrees.len()..]).map(|(weight, t)| weight * t).sum()
    }

    fn violated_side(&self, point: &[f64]) -> Option<Side> {
        let (value, relaxed) = (self.body.value(point), self.relaxed_value(point));
        ((value - relaxed).abs() > 1e-6).then_some(Side::violated(value, relaxed))
    }

    fn cut(&self, side: Side, sample: Sample) -> Option<Cut> {
        // A fixed variable gets a sliver of an axis.
        let thick = |b: &Interval| if b.width() > 0.0 { *b } else { b.widen(1e-9, 1e-9) };
        let bounds: Small<Interval> =
            sample.bounds[..self.degrees.len()].iter().map(thick).collect();
        if !bounds.iter().all(|bounds| bounds.is_finite()) {
            return None;
        }
        let point: Small<f64> =
            bounds.iter().zip(sample.point).map(|(b, &x)| b.fraction(x)).collect();
        let goal = Goal::Exceed(side.sign() * self.relaxed_value(sample.point));
        let plane = support(&self.control_net(side, &bounds), &point, goal)?;

        let mut cut = Cut::empty(sample.point.len());
        plane.add_to(&mut cut, bounds.iter().enumerate().map(|(j, b)| (j, b.lower, b.upper)));
        let farthest: Small<f64> = bounds.iter().map(|bounds| bounds.magnitude()).collect();
        let sizes = self.body.terms.iter().map(|monomial| monomial.value(&farthest).abs());
        cut.rhs += 10.0 * ROUNDING * sizes.sum::<f64>();
        for (coefficient, weight) in cut.coefficients[bounds.len()..].iter_mut().zip(&self.weights)
        {
            *coefficient = -side.sign() * weight;
        }
        cut.finite()
    }

    /// Changes one axis after the other from powers to Bernstein coefficients.
    fn control_net(&self, side: Side, bounds: &[Interval]) -> ControlNet {
        let mut values: Vec<f64> = self.tensor.iter().map(|c| side.sign() * c).collect();
        let mut lengths = Small::new();
        for (&degree, bounds) in self.degrees.iter().zip(bounds) {
            let length = axis_length(degree, self.cells);
            let grid = |cell: usize| {
                bounds.lower + bounds.width() * (cell * degree) as f64 / (length - 1) as f64
            };
            let mut changed = Vec::with_capacity(values.len() / (degree + 1) * length);
            for position in 0..length {
                let (cell, index) = (position / degree, position % degree);
                let powers = blossoms(degree, index, grid(cell), grid(cell + 1));
                let dot = |line: &[f64]| line.iter().zip(&powers).map(|(c, x)| c * x).sum::<f64>();
                changed.extend(values.chunks_exact(degree + 1).map(dot));
            }
            // The changed axis now varies slowest, so the first order is back after the last axis.
            values = changed;
            lengths.push(length);
        }
        ControlNet { values, lengths }
    }
}

fn axis_length(degree: usize, cells: usize) -> usize {
    if degree == 1 { 2 } else { degree * cells + 1 }
}

/// Bernstein coefficient `index` on [start, end], in the given degree, of 1, x, x², and so on.
fn blossoms(degree: usize, index: usize, start: f64, end: f64) -> Small<f64> {
    // Entry k is the mean of the products of k of the arguments seen so far.
    let mut means: Small<f64> = (0..=degree).map(|k| f64::from(k == 0)).collect();
    for seen in 1..=degree {
        let argument = if seen <= index { end } else { start };
        for k in (1..=seen).rev() {
            let share = k as f64 / seen as f64;
            means[k] = (1.0 - share) * means[k] + share * argument * means[k - 1];
        }
    }
    means
}

/// Values on an even grid over the unit cube; the first axis varies fastest.
struct ControlNet {
    values: Vec<f64>,
    lengths: Small<usize>,
}

impl ControlNet {
    fn position(&self, mut index: usize) -> Vector {
        let mut position = Vector::default();
        for (coordinate, &length) in position.iter_mut().zip(&self.lengths) {
            *coordinate = (index % length) as f64 / (length - 1) as f64;
            index /= length;
        }
        position
    }
}

impl Surface for ControlNet {
    fn corner(&self, bits: usize) -> f64 {
        let axes = self.lengths.iter().enumerate().rev();
        self.values
            [axes.fold(0, |index, (j, length)| index * length + (bits >> j & 1) * (length - 1))]
    }

    fn lowest(&self, slopes: &Vector) -> (Vector, f64) {
        let length = self.lengths[0];
        let step = slopes[0] / (length - 1) as f64;
        let (mut least, mut best) = (f64::INFINITY, 0);
        for (line, values) in self.values.chunks_exact(length).enumerate() {
            let start = self.position(line * length);
            let offset: f64 = start.iter().zip(slopes).map(|(w, slope)| w * slope).sum();
            for (i, value) in values.iter().enumerate() {
                let height = value - offset - step * i as f64;
                if height < least {
                    (least, best) = (height, line * length + i);
                }
            }
        }
        (self.position(best), self.values[best])
    }
}

#[cfg(test)]
mod tests;
