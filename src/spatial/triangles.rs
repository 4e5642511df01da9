//! Cuts for three variables whose three products are all in the program.
//!
//! With each variable scaled to p in [0, 1], p₁ + p₂ + p₃ − p₁p₂ − p₁p₃ − p₂p₃ ≤ 1, and
//! p₁p₂ + p₁p₃ − p₂p₃ ≤ p₁ in any order. Valid because the left sides are linear in each variable,
//! so they are largest at a corner of the cube, and both hold at all eight.

use rustc_hash::FxHashMap;

use super::products::{Known, Partners, Sum};
use crate::lp::Row;
use crate::model::Interval;

const MAX_TRIANGLES: usize = 60_000;
const MAX_PARTNERS: usize = 100;
const MIN_VIOLATION: f64 = 0.02;
/// Scaling a narrower range, for its size, would magnify rounding.
const NARROWEST: f64 = 1e-4;

/// The weights of the three variables, those of the products opposite them, and the right side.
const INEQUALITIES: [([f64; 3], [f64; 3], f64); 4] = [
    ([1.0, 1.0, 1.0], [-1.0, -1.0, -1.0], 1.0),
    ([-1.0, 0.0, 0.0], [-1.0, 1.0, 1.0], 0.0),
    ([0.0, -1.0, 0.0], [1.0, -1.0, 1.0], 0.0),
    ([0.0, 0.0, -1.0], [1.0, 1.0, -1.0], 0.0),
];

#[derive(Default)]
pub struct Triangles {
    edges: Vec<([usize; 2], Known)>,
    /// The variables, and the edges opposite them.
    triangles: Vec<([u32; 3], [u32; 3])>,
}

impl Triangles {
    /// `is_wanted` is asked with the three variables and those of their products.
    pub fn new(partners: &Partners, is_wanted: impl Fn([usize; 3], [usize; 3]) -> bool) -> Self {
        let (mut found, mut numbers) = (Self::default(), FxHashMap::default());
        for (x, own) in partners.iter().enumerate() {
            let mut later: Vec<usize> = own.keys().copied().filter(|&y| y > x).collect();
            later.sort_unstable();
            later.truncate(MAX_PARTNERS);
            for (index, &y) in later.iter().enumerate() {
                for &z in later[index + 1..].iter().filter(|z| partners[y].contains_key(z)) {
                    if found.triangles.len() == MAX_TRIANGLES {
                        return found;
                    }
                    let pairs = [[y, z], [x, z], [x, y]];
                    if !is_wanted([x, y, z], pairs.map(|[a, b]| partners[a][&b].0)) {
                        continue;
                    }
                    let edges = pairs.map(|[a, b]| {
                        *numbers.entry([a, b]).or_insert_with(|| {
                            found.edges.push(([a, b], partners[a][&b]));
                            found.edges.len() as u32 - 1
                        })
                    });
                    found.triangles.push(([x, y, z].map(|j| j as u32), edges));
                }
            }
        }
        found
    }

    pub fn work(&self) -> u64 {
        20 * self.edges.len() as u64 + 12 * self.triangles.len() as u64
    }

    /// The most violated cuts, of which no two share a product.
    pub fn cuts(&self, bounds: &[Interval], point: &[f64]) -> Vec<Row> {
        if self.triangles.is_empty() {
            return Vec::new();
        }
        let is_wide = |it: &Interval| it.is_finite() && it.width() > NARROWEST * it.magnitude();
        let scale = |it: &Interval| if is_wide(it) { 1.0 / it.width() } else { f64::NAN };
        let scales: Vec<f64> = bounds.iter().map(scale).collect();
        let share = |j: u32| (point[j as usize] - bounds[j as usize].lower) * scales[j as usize];
        let product = |&([x, y], (result, factor)): &([usize; 2], Known)| {
            let (a, b) = (bounds[x].lower, bounds[y].lower);
            (factor * point[result] - a * point[y] - b * point[x] + a * b) * scales[x] * scales[y]
        };
        let products: Vec<f64> = self.edges.iter().map(product).collect();
        let mut violated = Vec::new();
        for triangle in &self.triangles {
            let (p, q) = (triangle.0.map(share), triangle.1.map(|edge| products[edge as usize]));
            for inequality @ (a, b, side) in &INEQUALITIES {
                let violation = (0..3).map(|k| a[k] * p[k] + b[k] * q[k]).sum::<f64>() - side;
                if violation > MIN_VIOLATION {
                    violated.push((violation, triangle, inequality));
                }
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut is_used, mut rows) = (vec![false; self.edges.len()], Vec::new());
        for (_, &(variables, edges), &(singles, doubles, side)) in violated {
            if edges.iter().any(|&edge| is_used[edge as usize]) {
                continue;
            }
            let mut sum = Sum::new(bounds, point, side + 1e-12);
            for k in 0..3 {
                let (j, ([x, y], (result, factor))) =
                    (variables[k] as usize, self.edges[edges[k] as usize]);
                let weight = doubles[k] * scales[x] * scales[y];
                sum.add(j, singles[k] * scales[j], bounds[j].lower);
                sum.add(result, weight * factor, 0.0);
                sum.add(y, -weight * bounds[x].lower, bounds[y].lower);
                sum.add(x, -weight * bounds[y].lower, 0.0);
                is_used[edges[k] as usize] = true;
            }
            rows.extend(sum.into_cut(0.0));
        }
        rows
    }
}
