//! Intersection cuts (§4.2 of the paper): Σ sₖ/λₖ ≥ 1, where sₖ ≥ 0 is the distance along ray k of a
//! simplex cone, and λₖ is the step at which that ray leaves the set
//! C = {u ≥ 0, ψ_β(u) ≥ tangent of ψ_γ at v}.
//!
//! Valid because C is convex, and no solution is in its interior: there ψ_β(u) > tangent ≥ ψ_γ(v).
//! The points of the cone that the cut removes are all in that interior. A shorter step removes
//! fewer, so steps are rounded down.

use super::Sample;
use crate::model::Interval;
use crate::signomial::{Dcc, Side, Small, Term, power_product};

/// The relative accuracy of a step.
const PRECISION: f64 = 1e-4;

/// The set C, around the apex of the cone.
pub struct FreeSet {
    dcc: Dcc,
    u: Small<f64>,
    slopes: Small<f64>,
    /// The tangent's value at the apex, raised a little against rounding.
    ceiling: f64,
    /// ψ_β at the apex.
    value: f64,
}

impl FreeSet {
    /// `None` unless the point is well inside the set.
    pub fn new(term: &Term, side: Side, sample: Sample) -> Option<Self> {
        let dcc = Dcc::new(term, side, sample.bounds)?;
        let u: Small<f64> = dcc.u.iter().map(|u| u.scale * sample.point[u.coordinate]).collect();
        if u.iter().any(|&component| component <= 0.0) {
            return None;
        }
        let value = power_product(&dcc.u, &u);
        let v: Small<f64> = dcc.v.iter().map(|v| v.at(sample.point)).collect();
        let at = dcc.tangent_point(&v, 0.5 * value)?;
        let (constant, slopes) = dcc.tangent(&at, power_product(&dcc.v, &at));
        let linear =
            dcc.v.iter().zip(&slopes).map(|(v, a)| a * v.scale * sample.point[v.coordinate]);
        let ceiling = constant + linear.sum::<f64>() + 1e-12 * value;
        (value - ceiling > 1e-6 * value).then_some(Self { dcc, u, slopes, ceiling, value })
    }

    /// The box of the term's coordinates within which no solution is inside the set.
    pub fn valid_on(&self) -> &[Interval] {
        &self.dcc.valid_on
    }

    /// A step along `ray`, given in the term's coordinates, that stays in the set. It is infinite
    /// if the whole ray does.
    pub fn step(&self, ray: &[f64]) -> f64 {
        let line = self.along(ray);
        let to_zero = self.u.iter().zip(&line.rates).filter(|(_, rate)| **rate < 0.0);
        let limit = to_zero.map(|(u, rate)| -u / rate).fold(f64::INFINITY, f64::min);
        if limit.is_infinite() && line.final_slope() >= 0.0 {
            return f64::INFINITY;
        }
        let (mut inside, mut inside_depth) = (0.0, self.value - self.ceiling);
        // The depth is concave, so each of its tangents crosses zero beyond the boundary.
        let initial_slope = line.depth(0.0).1;
        let mut trial = match initial_slope < 0.0 {
            true => limit.min(-inside_depth / initial_slope),
            false if limit.is_finite() => limit,
            false => self.value / line.climb,
        };
        let mut outside = None;
        for _ in 0..60 {
            let (depth, slope) = line.depth(trial);
            let newton = trial - depth / slope;
            if depth >= 0.0 {
                (inside, inside_depth) = (trial, depth);
            } else {
                outside = Some((trial, depth));
            }
            let Some((beyond, beyond_depth)) = outside else {
                if trial == limit || (slope < 0.0 && newton - trial <= PRECISION * trial) {
                    break;
                }
                trial = limit.min(if slope < 0.0 { newton } else { 8.0 * trial });
                continue;
            };
            // By concavity, a chord crosses zero before the boundary.
            let chord = inside + (beyond - inside) * inside_depth / (inside_depth - beyond_depth);
            let is_newton_useful = chord <= newton && newton < beyond;
            if (if is_newton_useful { newton } else { beyond }) - chord <= PRECISION * chord {
                inside = chord;
                break;
            }
            let is_newton_fast = is_newton_useful && beyond - newton > 0.05 * (beyond - chord);
            trial = if is_newton_fast { newton } else { 0.5 * (chord + beyond) };
        }
        inside * (1.0 - 1e-9)
    }

    fn along(&self, ray: &[f64]) -> Line<'_> {
        let climbs =
            self.dcc.v.iter().zip(&self.slopes).map(|(v, a)| a * v.scale * ray[v.coordinate]);
        let rates = self.dcc.u.iter().map(|u| u.scale * ray[u.coordinate]).collect();
        Line { set: self, rates, climb: climbs.sum() }
    }
}

/// The set along one ray.
struct Line<'a> {
    set: &'a FreeSet,
    /// The change of u, and of the tangent, for a unit step.
    rates: Small<f64>,
    climb: f64,
}

impl Line<'_> {
    /// ψ_β minus the tangent after a step, and its derivative.
    fn depth(&self, step: f64) -> (f64, f64) {
        let FreeSet { dcc, u, ceiling, .. } = self.set;
        let u: Small<f64> =
            u.iter().zip(&self.rates).map(|(u, r)| (u + step * r).max(0.0)).collect();
        let value = power_product(&dcc.u, &u);
        let growth = dcc.u.iter().zip(&self.rates).zip(&u).map(|((p, r), u)| p.exponent * r / u);
        (value - ceiling - step * self.climb, value * growth.sum::<f64>() - self.climb)
    }

    /// A lower bound on the depth's slope, for a ray on which no component of u falls.
    fn final_slope(&self) -> f64 {
        let u = &self.set.dcc.u;
        let is_homogeneous = u.iter().map(|power| power.exponent).sum::<f64>() >= 1.0;
        let growth = if is_homogeneous { power_product(u, &self.rates) } else { 0.0 };
        growth - self.climb
    }
}

#[cfg(test)]
mod tests;
