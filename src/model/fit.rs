//! Weighted linear least squares, by conjugate gradients on the sparse normal equations.

/// Keeps the cost linear in the model's size. Sizes are needed to a binary digit or so.
const MAX_ITERATIONS: usize = 50;
const TOLERANCE: f64 = 1e-3;

/// A robust fit is renewed so often, and counts a miss beyond this by its size, not its square.
const ROUNDS: usize = 4;
const OUTLIER: f64 = 2.0;

/// Draws an unknown that nothing else settles to zero.
const PULL_OF_ZERO: f64 = 1e-6;

/// Wishes of the form Σ aⱼ·xⱼ ≈ target.
#[derive(Default)]
pub struct Fit {
    entries: Vec<(usize, f64)>,
    wishes: Vec<Wish>,
}

struct Wish {
    entries: std::ops::Range<usize>,
    target: f64,
    weight: f64,
}

impl Fit {
    pub fn wish(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        target: f64,
        weight: f64,
    ) {
        if target.is_finite() {
            let start = self.entries.len();
            self.entries.extend(terms);
            self.wishes.push(Wish { entries: start..self.entries.len(), target, weight });
        }
    }

    fn terms(&self, wish: &Wish) -> &[(usize, f64)] {
        &self.entries[wish.entries.clone()]
    }

    fn value(&self, wish: &Wish, x: &[f64]) -> f64 {
        self.terms(wish).iter().map(|&(j, a)| a * x[j]).sum()
    }

    pub fn solve(&self, unknowns: usize) -> Vec<f64> {
        let weights: Vec<f64> = self.wishes.iter().map(|wish| wish.weight).collect();
        self.improve(vec![0.0; unknowns], &weights)
    }

    /// Follows most of the wishes, and is not drawn far by a few odd ones.
    pub fn solve_robustly(&self, unknowns: usize) -> Vec<f64> {
        (0..ROUNDS).fold(self.solve(unknowns), |x, _| {
            let miss = |wish: &Wish| (self.value(wish, &x) - wish.target).abs().max(OUTLIER);
            let weights = self.wishes.iter().map(|wish| wish.weight * OUTLIER / miss(wish));
            let weights: Vec<f64> = weights.collect();
            self.improve(x, &weights)
        })
    }

    fn improve(&self, mut x: Vec<f64>, weights: &[f64]) -> Vec<f64> {
        let (mut residual, mut diagonal) = (vec![0.0; x.len()], vec![PULL_OF_ZERO; x.len()]);
        for (wish, weight) in self.wishes.iter().zip(weights) {
            let miss = wish.target - self.value(wish, &x);
            for &(j, a) in self.terms(wish) {
                residual[j] += weight * a * miss;
                diagonal[j] += weight * a * a;
            }
        }
        let (mut direction, mut image) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        let mut previous = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            let steps = || residual.iter().zip(&diagonal).map(|(r, d)| r / d);
            if steps().all(|step| step.abs() < TOLERANCE) {
                break;
            }
            let size: f64 = steps().zip(&residual).map(|(step, r)| step * r).sum();
            direction
                .iter_mut()
                .zip(steps())
                .for_each(|(p, step)| *p = step + size / previous * *p);
            image.iter_mut().zip(&direction).for_each(|(q, p)| *q = PULL_OF_ZERO * p);
            for (wish, weight) in self.wishes.iter().zip(weights) {
                let along = weight * self.value(wish, &direction);
                self.terms(wish).iter().for_each(|&(j, a)| image[j] += a * along);
            }
            let length = size / direction.iter().zip(&image).map(|(p, q)| p * q).sum::<f64>();
            if !length.is_finite() {
                break;
            }
            x.iter_mut().zip(&direction).for_each(|(x, p)| *x += length * p);
            residual.iter_mut().zip(&image).for_each(|(r, q)| *r -= length * q);
            previous = size;
        }
        x
    }
}
