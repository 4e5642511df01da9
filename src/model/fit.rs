//! Weighted linear least squares, by conjugate gradients on the sparse normal equations.

/// Keeps the cost linear in the model's size. Sizes are needed to a binary digit or so.
const MAX_ITERATIONS: usize = 150;
const TOLERANCE: f64 = 1e-3;

/// Draws an unknown that nothing else settles to zero.
const PULL_OF_ZERO: f64 = 1e-6;

/// Wishes of the form Σ aⱼ·xⱼ ≈ target, each already multiplied by the root of its weight.
#[derive(Default)]
pub struct Fit {
    entries: Vec<(usize, f64)>,
    /// Where each wish's entries end, and its target.
    wishes: Vec<(usize, f64)>,
}

impl Fit {
    pub fn wish(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        target: f64,
        weight: f64,
    ) {
        if target.is_finite() {
            let root = weight.sqrt();
            self.entries.extend(terms.into_iter().map(|(j, a)| (j, root * a)));
            self.wishes.push((self.entries.len(), root * target));
        }
    }

    fn rows(&self) -> impl Iterator<Item = (&[(usize, f64)], f64)> {
        self.wishes.iter().scan(0, |start, &(end, target)| {
            Some((&self.entries[std::mem::replace(start, end)..end], target))
        })
    }

    pub fn solve(&self, unknowns: usize) -> Vec<f64> {
        let (mut residual, mut diagonal) = (vec![0.0; unknowns], vec![PULL_OF_ZERO; unknowns]);
        for (terms, target) in self.rows() {
            for &(j, a) in terms {
                residual[j] += a * target;
                diagonal[j] += a * a;
            }
        }
        let mut x = vec![0.0; unknowns];
        let (mut direction, mut image, mut previous) = (x.clone(), x.clone(), f64::INFINITY);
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
            for (terms, _) in self.rows() {
                let along: f64 = terms.iter().map(|&(j, a)| a * direction[j]).sum();
                terms.iter().for_each(|&(j, a)| image[j] += a * along);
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
