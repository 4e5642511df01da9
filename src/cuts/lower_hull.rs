//! An affine function below a function on the unit cube, as high as possible at one point.
//!
//! This is the envelope LP, min Σ λᵢ f(qᵢ) subject to Σ λᵢ qᵢ = point, Σ λᵢ = 1, λ ≥ 0, solved by
//! the simplex method with columns qᵢ on demand. The dual solution gives the slopes. The constant
//! is the exact minimum of f − slopes·q, so the result is below f however early the search stops.

use super::Cut;
use crate::model::{Interval, ROUNDING};

pub const MAX_DIMENSION: usize = 10;
const MAX_ITERATIONS: usize = 100;

/// A point or slopes; entries past the dimension are zero.
pub type Vector = [f64; MAX_DIMENSION];

/// A function on the cube, or on a subset that includes its corners.
pub trait Surface {
    /// The value at the corner whose coordinate j is bit j.
    fn corner(&self, bits: usize) -> f64;

    /// A point that minimizes f(q) − slopes·q, and f there.
    fn lowest(&self, slopes: &Vector) -> (Vector, f64);
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Affine {
    pub constant: f64,
    pub slopes: Vector,
}

impl Affine {
    pub fn at(&self, point: &Vector) -> f64 {
        self.constant + self.slopes.iter().zip(point).map(|(a, x)| a * x).sum::<f64>()
    }

    fn add(&mut self, factor: f64, other: &Self) {
        self.constant += factor * other.constant;
        self.slopes.iter_mut().zip(&other.slopes).for_each(|(a, b)| *a += factor * b);
    }

    /// Adds the function to the left side of `cut`. Axis j of the cube is the j-th of `axes`: a
    /// coordinate of the cut, and its values at 0 and at 1.
    pub fn add_to(&self, cut: &mut Cut, axes: impl IntoIterator<Item = (usize, f64, f64)>) {
        cut.add_constant(self.constant);
        for ((coordinate, start, end), slope) in axes.into_iter().zip(self.slopes) {
            cut.add_slope(coordinate, slope / (end - start), start);
            let ends = Interval::between(start, end);
            cut.valid_on[coordinate] = cut.valid_on[coordinate].intersect(ends);
        }
    }
}

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// At the envelope.
    Exact,
    /// Nearly as far above this level as the envelope; fails if the envelope is not above it.
    Exceed(f64),
}

pub fn support(surface: &impl Surface, point: &[f64], goal: Goal) -> Option<Affine> {
    /// The share of the envelope's height over the level that may be given up.
    const SLACK: f64 = 0.02;
    let target = nudged(point);
    let mut basis = Basis::around(surface, &target, point.len());
    let noise = ROUNDING * basis.magnitude;
    let mut best: Option<Affine> = None;
    for _ in 0..MAX_ITERATIONS {
        let height = basis.interpolant.at(&target);
        let tolerance = match goal {
            Goal::Exact => noise,
            Goal::Exceed(level) if height > level => noise + SLACK * (height - level),
            Goal::Exceed(_) => return None,
        };
        let (lowest, value) = surface.lowest(&basis.interpolant.slopes);
        let excess = basis.interpolant.at(&lowest) - value;
        let mut below = basis.interpolant;
        let size = below.slopes.iter().map(|slope| slope.abs()).sum::<f64>();
        below.constant -= excess + noise + ROUNDING * (size + below.constant.abs());
        if !below.constant.is_finite() {
            break;
        }
        if best.is_none_or(|best| below.at(&target) > best.at(&target)) {
            best = Some(below);
        }
        if excess <= tolerance || !basis.exchange(&lowest, excess, &target) {
            break;
        }
    }
    best
}

/// Moves a point slightly inwards, by another amount on each axis, so that no basis is degenerate.
fn nudged(point: &[f64]) -> Vector {
    let mut inner = Vector::default();
    for (j, &w) in point.iter().enumerate() {
        inner[j] = w + 1e-10 * (j as f64 + 2.0).sqrt() * (0.47 - w);
    }
    inner
}

/// A simplex that contains the target.
struct Basis {
    /// The barycentric coordinate of each vertex, as a function of the point.
    weights: [Affine; MAX_DIMENSION + 1],
    vertices: usize,
    /// Agrees with the surface at the vertices.
    interpolant: Affine,
    magnitude: f64,
}

impl Basis {
    /// The corners met on the way from 0 to 1 that raises the largest coordinates first.
    fn around(surface: &impl Surface, target: &Vector, dimension: usize) -> Self {
        let mut order: [usize; MAX_DIMENSION] = std::array::from_fn(|j| j);
        order[..dimension].sort_unstable_by(|&i, &j| target[j].total_cmp(&target[i]));
        let mut weights = [Affine::default(); MAX_DIMENSION + 1];
        weights[0].constant = 1.0;
        let (mut bits, mut previous) = (0, surface.corner(0));
        let mut interpolant = Affine { constant: previous, ..Affine::default() };
        let mut magnitude = previous.abs();
        for (step, &axis) in order[..dimension].iter().enumerate() {
            weights[step].slopes[axis] = -1.0;
            weights[step + 1].slopes[axis] = 1.0;
            bits |= 1 << axis;
            let value = surface.corner(bits);
            interpolant.slopes[axis] = value - previous;
            (previous, magnitude) = (value, magnitude.max(value.abs()));
        }
        Self { weights, vertices: dimension + 1, interpolant, magnitude }
    }

    /// Takes in a vertex that lies `excess` below the interpolant. False if none can leave.
    fn exchange(&mut self, entering: &Vector, excess: f64, target: &Vector) -> bool {
        let weights = &mut self.weights[..self.vertices];
        let mut shares = [0.0; MAX_DIMENSION + 1];
        shares.iter_mut().zip(&*weights).for_each(|(share, weight)| *share = weight.at(entering));
        let ratios = (0..weights.len())
            .filter(|&k| shares[k] > 1e-11)
            .map(|k| (k, weights[k].at(target) / shares[k]));
        let Some((leaving, _)) = ratios.min_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        let mut pivot = Affine::default();
        pivot.add(1.0 / shares[leaving], &weights[leaving]);
        weights.iter_mut().zip(shares).for_each(|(weight, share)| weight.add(-share, &pivot));
        weights[leaving] = pivot;
        self.interpolant.add(-excess, &pivot);
        true
    }
}

/// A function known at the corners alone, as a concave one needs to be. Entry i is corner i.
pub struct Corners<'a>(pub &'a [f64]);

impl Surface for Corners<'_> {
    fn corner(&self, bits: usize) -> f64 {
        self.0[bits]
    }

    fn lowest(&self, slopes: &Vector) -> (Vector, f64) {
        // A Gray code changes one coordinate at each step.
        let (mut linear, mut least, mut best) = (0.0, self.0[0], 0);
        for step in 1..self.0.len() {
            let (bits, axis) = (step ^ (step >> 1), step.trailing_zeros() as usize);
            linear += if bits >> axis & 1 == 1 { slopes[axis] } else { -slopes[axis] };
            if self.0[bits] - linear < least {
                (least, best) = (self.0[bits] - linear, bits);
            }
        }
        (std::array::from_fn(|j| (best >> j & 1) as f64), self.0[best])
    }
}
