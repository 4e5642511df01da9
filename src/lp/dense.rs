//! The inverse of a small basis, written out: for each column, its rate along each direction.

use multiversion::multiversion;

use super::lists::add;

pub struct Dense {
    size: usize,
    inverse: Vec<f64>,
    steps: Vec<f64>,
}

/// The methods return their work.
impl Dense {
    pub fn new(size: usize) -> Self {
        Self { size, inverse: vec![0.0; size * size], steps: vec![0.0; size] }
    }

    /// Becomes the inverse of the columns' bounds.
    pub fn reset(&mut self) -> u64 {
        self.inverse.fill(0.0);
        self.inverse.iter_mut().step_by(self.size + 1).for_each(|diagonal| *diagonal = 1.0);
        self.inverse.len() as u64 / 4
    }

    pub fn express(
        &self,
        terms: &[(usize, f64)],
        places: &[Option<usize>],
        (rates, support): (&mut [f64], &mut Vec<usize>),
    ) -> u64 {
        combine(rates, &self.inverse, places, terms);
        support.resize(self.size, 0);
        let mut count = 0;
        for (position, &rate) in rates.iter().enumerate() {
            support[count] = position;
            count += usize::from(rate != 0.0);
        }
        support.truncate(count);
        (20 + self.size + terms.len() * (self.size / 4 + 4)) as u64
    }

    pub fn direction(&self, position: usize, direction: &mut Vec<(usize, f64)>) -> u64 {
        direction.resize(self.size, (0, 0.0));
        let mut count = 0;
        for (place, rates) in self.inverse.chunks_exact(self.size).enumerate() {
            direction[count] = (place, rates[position]);
            count += usize::from(rates[position] != 0.0);
        }
        direction.truncate(count);
        (self.size + self.inverse.len() / 400) as u64
    }

    pub fn combined_direction(
        &self,
        steps: &[(usize, f64)],
        direction: &mut Vec<(usize, f64)>,
    ) -> u64 {
        let along = |rates: &[f64]| steps.iter().map(|&(k, step)| step * rates[k]).sum::<f64>();
        let moves = self.inverse.chunks_exact(self.size).map(along).enumerate();
        direction.clear();
        direction.extend(moves.filter(|entry| entry.1 != 0.0));
        (self.size * (1 + steps.len())) as u64
    }

    pub fn advance(&mut self, point: &mut [f64], columns: &[usize], steps: &[(usize, f64)]) -> u64 {
        if 6 * steps.len() > self.size {
            self.steps.fill(0.0);
            steps.iter().for_each(|&(k, step)| self.steps[k] = step);
            multiply(point, columns, &self.inverse, &self.steps);
        } else {
            for (&j, rates) in columns.iter().zip(self.inverse.chunks_exact(self.size)) {
                point[j] += steps.iter().map(|&(k, step)| step * rates[k]).sum::<f64>();
            }
        }
        (self.size * steps.len().min(self.size / 5)) as u64
    }

    pub fn exchange(
        &mut self,
        position: usize,
        (rates, support): (&[f64], &[usize]),
        direction: &[(usize, f64)],
    ) -> u64 {
        eliminate(&mut self.inverse, rates, support, direction, position)
    }
}

/// Wider instructions give the same numbers, here and below.
#[multiversion(targets("x86_64+avx2"))]
fn combine(rates: &mut [f64], inverse: &[f64], places: &[Option<usize>], terms: &[(usize, f64)]) {
    let n = rates.len();
    rates.fill(0.0);
    for &(j, a) in terms {
        if let Some(place) = places[j] {
            rates.iter_mut().zip(&inverse[place * n..][..n]).for_each(|(r, d)| add(r, a * d));
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn multiply(point: &mut [f64], columns: &[usize], inverse: &[f64], steps: &[f64]) {
    let (chunks, rest) = steps.as_chunks::<8>();
    for (&j, rates) in columns.iter().zip(inverse.chunks_exact(steps.len())) {
        // Separate sums let the compiler use vector instructions.
        let ((own_chunks, own_rest), mut sums) = (rates.as_chunks::<8>(), [0.0; 8]);
        for (rates, steps) in own_chunks.iter().zip(chunks) {
            (0..8).for_each(|lane| sums[lane] += rates[lane] * steps[lane]);
        }
        point[j] +=
            sums.iter().sum::<f64>() + own_rest.iter().zip(rest).map(|(r, s)| r * s).sum::<f64>();
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn eliminate(
    inverse: &mut [f64],
    rates: &[f64],
    support: &[usize],
    direction: &[(usize, f64)],
    position: usize,
) -> u64 {
    let (n, scale) = (rates.len(), 1.0 / rates[position]);
    let is_sparse = 5 * support.len() < n;
    for &(place, rate) in direction {
        let (column, factor) = (&mut inverse[place * n..][..n], rate * scale);
        match is_sparse {
            true => support.iter().for_each(|&k| add(&mut column[k], -factor * rates[k])),
            false => column.iter_mut().zip(rates).for_each(|(d, r)| add(d, -factor * r)),
        }
        column[position] = factor;
    }
    (direction.len() * (8 + if is_sparse { 3 * support.len() / 2 } else { n / 4 })) as u64
}
