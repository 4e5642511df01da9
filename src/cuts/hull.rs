//! Cuts from the convex hull of a term's graph over a finite box: d·x + d₀ ≤ ±t.
//!
//! Valid because d₀ is the exact minimum of ±f(x) − d·x over the box, whatever d is. A minimizer
//! lies inside some face of the box, cut at zero, and is stationary there. With free set F and the
//! other factors in K, that means xⱼ = aⱼf/dⱼ and |f|^(1−A) = |K|·∏ |aⱼ/dⱼ|^aⱼ, where A = Σ aⱼ over
//! F. If A = 1 or some aⱼ = 1, the function is affine along a line through that point, so a
//! smaller face holds a minimizer too. All faces are tried. Factors may change sign.

use super::lower_hull::{Goal, Surface, Vector, support};
use super::{Cut, Sample};
use crate::model::{Interval, power};
use crate::signomial::{Side, Small, Term};

/// The most faces that one pricing step may have to visit.
const MAX_FACES: usize = 256;

pub fn cut(term: &Term, side: Side, sample: Sample) -> Option<Cut> {
    let mut cut = Cut::empty(term.arity() + 1);
    let graph = TermOnBox::new(term, side, sample.bounds, &mut cut)?;
    let fraction = |factor: &Factor| factor.bounds.fraction(sample.point[factor.coordinate]);
    let point: Small<f64> = graph.factors.iter().map(fraction).collect();
    let level = side.sign() * sample.point[term.arity()];
    let axes = graph.factors.iter().map(|f| (f.coordinate, f.bounds.lower, f.bounds.upper));
    support(&graph, &point, Goal::Exceed(level))?.add_to(&mut cut, axes);
    cut.coefficients[term.arity()] = -side.sign();
    cut.finite()
}

/// Whether [`cut`] can reach the hull on this box.
pub fn applies(term: &Term, bounds: &[Interval]) -> bool {
    TermOnBox::new(term, Side::Below, bounds, &mut Cut::empty(term.arity())).is_some()
}

#[derive(Clone, Copy)]
struct Factor {
    coordinate: usize,
    exponent: f64,
    bounds: Interval,
    /// The powers of the lower and the upper bound.
    ends: [f64; 2],
}

impl Factor {
    fn is_curved(&self) -> bool {
        self.exponent != 1.0
    }

    fn has_inner_zero(&self) -> bool {
        self.is_curved() && self.bounds.straddles_zero()
    }
}

/// ±f over the factors that are not fixed, with the box mapped to the unit cube.
struct TermOnBox {
    coefficient: f64,
    factors: Small<Factor>,
}

impl TermOnBox {
    /// Notes the fixed factors in `cut`.
    fn new(term: &Term, side: Side, bounds: &[Interval], cut: &mut Cut) -> Option<Self> {
        let mut graph = Self { coefficient: side.sign() * term.coefficient, factors: Small::new() };
        let mut faces = 1;
        for (coordinate, &exponent) in term.exponents.iter().enumerate() {
            let bounds = bounds[coordinate].domain_of_power(exponent);
            if bounds.is_empty() || !bounds.is_finite() || (exponent < 0.0 && bounds.contains(0.0))
            {
                return None;
            }
            let ends = [power(bounds.lower, exponent), power(bounds.upper, exponent)];
            if bounds.width() == 0.0 {
                graph.coefficient *= ends[0];
                cut.valid_on[coordinate] = bounds;
                continue;
            }
            let factor = Factor { coordinate, exponent, bounds, ends };
            faces *= 2 + usize::from(factor.is_curved()) + usize::from(factor.has_inner_zero());
            if faces > MAX_FACES {
                return None;
            }
            graph.factors.push(factor);
        }
        Some(graph)
    }
}

impl Surface for TermOnBox {
    fn corner(&self, bits: usize) -> f64 {
        let powers = self.factors.iter().enumerate().map(|(j, factor)| factor.ends[bits >> j & 1]);
        self.coefficient * powers.product::<f64>()
    }

    fn lowest(&self, slopes: &Vector) -> (Vector, f64) {
        let mut search = Search {
            factors: &self.factors,
            slopes,
            ratios: Vector::default(),
            logs: Vector::default(),
            point: Vector::default(),
            least: f64::INFINITY,
            best: (Vector::default(), f64::NAN),
        };
        for (j, factor) in self.factors.iter().enumerate().filter(|(_, f)| f.is_curved()) {
            search.ratios[j] = factor.exponent * factor.bounds.width() / slopes[j];
            search.logs[j] = factor.exponent * search.ratios[j].abs().ln();
        }
        search.visit(0, Face { constant: self.coefficient, ..Face::default() });
        search.best
    }
}

/// The choices made for the first factors.
#[derive(Clone, Copy, Default)]
struct Face {
    /// K, and the fixed factors' part of slopes·point.
    constant: f64,
    linear: f64,
    /// F as bits, A, and the logarithm of ∏ |aⱼ/dⱼ|^aⱼ.
    free: usize,
    degree: f64,
    log_ratios: f64,
}

struct Search<'a> {
    factors: &'a [Factor],
    slopes: &'a Vector,
    /// aⱼ/dⱼ, and aⱼ·log |aⱼ/dⱼ|.
    ratios: Vector,
    logs: Vector,
    point: Vector,
    least: f64,
    best: (Vector, f64),
}

impl Search<'_> {
    fn visit(&mut self, j: usize, face: Face) {
        let Some(&factor) = self.factors.get(j) else { return self.finish(face) };
        let zero = factor.has_inner_zero().then(|| (factor.bounds.fraction(0.0), 0.0));
        for (position, value) in
            [(0.0, factor.ends[0]), (1.0, factor.ends[1])].into_iter().chain(zero)
        {
            self.point[j] = position;
            let linear = face.linear + self.slopes[j] * position;
            self.visit(j + 1, Face { constant: face.constant * value, linear, ..face });
        }
        if factor.is_curved() && self.slopes[j] != 0.0 {
            let (degree, log_ratios) =
                (face.degree + factor.exponent, face.log_ratios + self.logs[j]);
            self.visit(j + 1, Face { free: face.free | 1 << j, degree, log_ratios, ..face });
        }
    }

    fn finish(&mut self, face: Face) {
        if face.free == 0 {
            self.offer(face.constant, face.linear);
        } else if face.constant != 0.0 && (face.degree - 1.0).abs() > 1e-14 {
            let size = ((face.constant.abs().ln() + face.log_ratios) / (1.0 - face.degree)).exp();
            self.try_stationary(face, size);
            self.try_stationary(face, -size);
        }
    }

    /// Offers the point that is stationary if the term's value there is `guess`.
    fn try_stationary(&mut self, face: Face, guess: f64) {
        let free = || (0..self.factors.len()).filter(move |j| face.free >> j & 1 == 1);
        if !free().all(|j| self.factors[j].bounds.contains(self.ratios[j] * guess)) {
            return;
        }
        let (mut value, mut linear) = (face.constant, face.linear);
        for j in free() {
            let (factor, x) = (self.factors[j], self.ratios[j] * guess);
            self.point[j] = factor.bounds.fraction(x);
            value *= power(x, factor.exponent);
            linear += self.slopes[j] * self.point[j];
        }
        self.offer(value, linear);
    }

    fn offer(&mut self, value: f64, linear: f64) {
        if value - linear < self.least {
            (self.least, self.best) = (value - linear, (self.point, value));
        }
    }
}

#[cfg(test)]
mod tests;
