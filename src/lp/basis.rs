//! As many active rows as there are unfixed variables, and the dense inverse of their matrix.
//!
//! Each position has a *direction*, which raises its row by one and leaves the other active rows
//! as they are. What cancels to rounding is set to zero, so sparse models keep sparse directions.
//! Pivots are judged in the units of the current box.

use std::rc::Rc;

use multiversion::multiversion;

use super::row::Row;
use crate::model::Interval;

/// A sum below this share of a summand is zero.
const CANCELLED: f64 = 1e-12;
/// As shares of the strongest: a weaker pivot is never taken, and a doubtful one is checked first.
const WEAKEST: f64 = 1e-10;
const DOUBTFUL: f64 = 1e-4;
/// The inverse is made anew after this many exchanges for each column, or if a check finds this error.
const LIFETIME: usize = 20;
const WORN: f64 = 1e-9;
/// A unit is at most this many times the size of the variable's value.
const UNIT_RANGE: f64 = 1e2;

/// The active rows, each with whether it is at its upper side.
pub type Saved = Rc<[(Rc<Row>, bool)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivot {
    Fit,
    Unfit,
    /// The inverse is too inaccurate to tell.
    Worn,
}

pub struct Basis {
    /// The variables that are not fixed, and the place of each variable among them.
    pub columns: Vec<usize>,
    places: Vec<Option<usize>>,
    /// The row of each column's bounds.
    pub bound_rows: Vec<Rc<Row>>,
    pub active: Vec<Rc<Row>>,
    /// For each position, 1 at the row's lower side and −1 at its upper one.
    pub signs: Vec<f64>,
    /// For each column, its rate along each direction.
    inverse: Vec<f64>,
    /// The columns that the latest direction changes, and how fast.
    direction: Vec<(usize, f64)>,
    /// The rates of the form that was expressed last, and the positions where they are not zero.
    pub rates: Vec<f64>,
    pub support: Vec<usize>,
    /// The typical size of each variable, and of each active row.
    units: Vec<f64>,
    weights: Vec<f64>,
    residual: Vec<f64>,
    exchanges: usize,
    pub work: u64,
}

impl Basis {
    pub fn new(bounds: &[Interval]) -> Self {
        let columns: Vec<usize> = (0..bounds.len()).filter(|&j| bounds[j].width() > 0.0).collect();
        let (n, mut places) = (columns.len(), vec![None; bounds.len()]);
        columns.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let mut basis = Self {
            bound_rows: columns.iter().map(|&j| Rc::new(Row::bound(j, bounds[j]))).collect(),
            units: places.iter().map(|place| f64::from(place.is_some())).collect(),
            columns,
            places,
            active: Vec::new(),
            signs: vec![1.0; n],
            inverse: vec![0.0; n * n],
            direction: Vec::new(),
            rates: vec![0.0; n],
            support: Vec::new(),
            weights: vec![1.0; n],
            residual: vec![0.0; bounds.len()],
            exchanges: 0,
            work: 0,
        };
        basis.reset();
        basis
    }

    /// Takes the units from a box, and from a point where the box is wide.
    pub fn measure(&mut self, bounds: &[Interval], point: &[f64]) {
        for &j in &self.columns {
            let unit =
                bounds[j].magnitude().min(UNIT_RANGE * bounds[j].clamp(point[j]).abs().max(1.0));
            if unit > 1e-12 {
                self.units[j] = unit;
            }
        }
        for (weight, row) in self.weights.iter_mut().zip(&self.active) {
            *weight = row.size(&self.units);
        }
        self.work += 8 * self.columns.len() as u64;
    }

    /// Makes every column's bound active.
    fn reset(&mut self) {
        let n = self.columns.len();
        self.active.iter().for_each(|row| row.position.set(None));
        self.active.clone_from(&self.bound_rows);
        self.active.iter().zip(0..).for_each(|(row, position)| row.position.set(Some(position)));
        self.weights.iter_mut().zip(&self.columns).for_each(|(weight, &j)| *weight = self.units[j]);
        self.inverse.fill(0.0);
        self.inverse.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal = 1.0);
        self.exchanges = 0;
        self.work += (n * n / 4) as u64;
    }

    pub fn save(&mut self) -> Saved {
        self.work += 6 * self.active.len() as u64;
        self.active.iter().zip(&self.signs).map(|(row, &sign)| (row.clone(), sign < 0.0)).collect()
    }

    /// Returns to a saved basis. No other row stays active, except bounds.
    pub fn restore(&mut self, saved: &Saved) {
        let missing = saved.iter().filter(|(row, _)| row.position.get().is_none()).count();
        let rows = saved.iter().filter(|(row, _)| !row.is_bound).count();
        let is_old = self.exchanges > LIFETIME * self.columns.len();
        if is_old || 5 * missing > 3 * rows + 25 || !self.bring_in(saved) {
            return self.rebuild(saved);
        }
        self.take_signs(saved);
    }

    /// Makes the inverse anew. A bound stands in for a row that depends on the others.
    pub fn rebuild(&mut self, saved: &Saved) {
        self.reset();
        self.bring_in(saved);
        self.exchanges = 0;
        self.take_signs(saved);
    }

    fn take_signs(&mut self, saved: &Saved) {
        for (row, is_upper) in saved.iter() {
            if let Some(position) = row.position.get() {
                self.signs[position as usize] = if *is_upper { -1.0 } else { 1.0 };
            }
        }
        self.work += 8 * saved.len() as u64;
    }

    /// False if a row found no place.
    fn bring_in(&mut self, saved: &Saved) -> bool {
        let mut stays = vec![false; self.columns.len()];
        saved
            .iter()
            .filter_map(|(row, _)| row.position.get())
            .for_each(|k| stays[k as usize] = true);
        let mut missing: Vec<_> =
            saved.iter().map(|entry| &entry.0).filter(|row| row.position.get().is_none()).collect();
        // Short rows come first, which keeps the inverse sparse for longer.
        missing.sort_by_key(|row| row.terms.len());
        let mut is_complete = true;
        for row in missing {
            self.express(&row.terms);
            let free = self.support.iter().copied().filter(|&k| !stays[k]);
            let best = free.max_by(|&a, &b| self.strength(a).total_cmp(&self.strength(b)));
            let strongest = self.strongest(row);
            match best.filter(|&k| self.judge(row, k, strongest) == Pivot::Fit) {
                Some(position) => {
                    stays[position] = true;
                    self.select(position);
                    self.exchange(position, row.clone());
                }
                None => is_complete = false,
            }
        }
        is_complete
    }

    /// A variable's rate along each direction; `None` if it is fixed.
    pub fn rates_of(&self, variable: usize) -> Option<&[f64]> {
        let n = self.columns.len();
        self.places[variable].map(|place| &self.inverse[place * n..][..n])
    }

    /// Sets `rates` and `support` for a linear form.
    pub fn express(&mut self, terms: &[(usize, f64)]) {
        let n = self.columns.len();
        combine(&mut self.rates, &self.inverse, &self.places, terms);
        self.support.resize(n, 0);
        let mut count = 0;
        for (position, &rate) in self.rates.iter().enumerate() {
            self.support[count] = position;
            count += usize::from(rate != 0.0);
        }
        self.support.truncate(count);
        self.work += (20 + n + terms.len() * (n / 4 + 4)) as u64;
    }

    fn strength(&self, position: usize) -> f64 {
        self.rates[position].abs() * self.weights[position]
    }

    /// What the pivots for `row`, which was expressed last, are compared with.
    pub fn strongest(&self, row: &Row) -> f64 {
        self.support.iter().fold(row.size(&self.units), |most, &k| most.max(self.strength(k)))
    }

    /// Whether the rate of `row`, which was expressed last, stands well above rounding.
    pub fn judge(&mut self, row: &Row, position: usize, strongest: f64) -> Pivot {
        let share = self.strength(position) / strongest;
        if share > DOUBTFUL {
            return Pivot::Fit;
        } else if share.is_nan() || share < WEAKEST {
            return Pivot::Unfit;
        }
        match self.errors(row, position) {
            (_, error) if error > WORN * strongest && self.exchanges > 0 => Pivot::Worn,
            (error, _) if error < 1e-4 * self.rates[position].abs() => Pivot::Fit,
            _ => Pivot::Unfit,
        }
    }

    /// Whether the active rows, weighted by the rates, add up to the expressed `row`.
    pub fn is_accurate(&mut self, row: &Row) -> bool {
        self.exchanges == 0 || self.errors(row, 0).1 <= WORN * self.strongest(row)
    }

    /// The error of one rate of the expressed `row`, and the size of what all of them leave over.
    fn errors(&mut self, row: &Row, position: usize) -> (f64, f64) {
        row.terms.iter().for_each(|&(j, a)| self.residual[j] += a);
        for &k in &self.support {
            self.active[k].terms.iter().for_each(|&(j, a)| self.residual[j] -= self.rates[k] * a);
        }
        let (n, mut error, mut size) = (self.columns.len(), 0.0, 0.0);
        for (place, &j) in
            self.columns.iter().enumerate().filter(|(_, j)| self.residual[**j] != 0.0)
        {
            error += self.residual[j] * self.inverse[place * n + position];
            size += self.residual[j].abs() * self.units[j];
        }
        self.residual.fill(0.0);
        self.work += (2 * n + 10 * self.support.len()) as u64;
        (error.abs(), size)
    }

    /// Reads a position's direction, for [`Self::advance`] and [`Self::exchange`].
    pub fn select(&mut self, position: usize) {
        let n = self.columns.len();
        self.direction.resize(n, (0, 0.0));
        let mut count = 0;
        for (place, rates) in self.inverse.chunks_exact(n).enumerate() {
            self.direction[count] = (place, rates[position]);
            count += usize::from(rates[position] != 0.0);
        }
        self.direction.truncate(count);
        self.work += (n + n * n / 400) as u64;
    }

    /// Moves a point along the selected direction.
    pub fn advance(&self, point: &mut [f64], step: f64) {
        self.direction.iter().for_each(|&(place, rate)| point[self.columns[place]] += step * rate);
    }

    /// Moves a point along many directions.
    pub fn advance_all(&mut self, point: &mut [f64], steps: &[(usize, f64)]) {
        let n = self.columns.len();
        if 6 * steps.len() > n {
            self.rates.fill(0.0);
            steps.iter().for_each(|&(k, step)| self.rates[k] = step);
            multiply(point, &self.columns, &self.inverse, &self.rates);
        } else if !steps.is_empty() {
            for (&j, rates) in self.columns.iter().zip(self.inverse.chunks_exact(n)) {
                point[j] += steps.iter().map(|&(k, step)| step * rates[k]).sum::<f64>();
            }
        }
        self.work += (n * steps.len().min(n / 5)) as u64;
    }

    /// Makes `row`, which was expressed last, the active one at the selected position.
    pub fn exchange(&mut self, position: usize, row: Rc<Row>) {
        self.work +=
            eliminate(&mut self.inverse, &self.rates, &self.support, &self.direction, position);
        self.weights[position] = row.size(&self.units);
        self.active[position].position.set(None);
        row.position.set(Some(position as u32));
        self.active[position] = row;
        self.exchanges += 1;
    }
}

#[inline(always)]
fn add(entry: &mut f64, summand: f64) {
    let sum = *entry + summand;
    *entry = if sum.abs() > CANCELLED * summand.abs() { sum } else { 0.0 };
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

/// Returns the work.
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
