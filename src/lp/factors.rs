//! The inverse of a sparse basis, as triangular factors and one more factor for each exchange.
//!
//! A solve visits only the entries that it has touched, which it finds in a set of bits.

use std::rc::Rc;

use super::elimination::Elimination;
use super::lists::{Lists, add};
use super::row::Row;

const MAX_UPDATES: usize = 100;

/// A sparse vector in the order of the pivots. It is zero between solves.
#[derive(Default)]
struct Vector {
    values: Vec<f64>,
    touched: Vec<u64>,
}

impl Vector {
    #[inline(always)]
    fn add(&mut self, index: u32, summand: f64) {
        add(&mut self.values[index as usize], summand);
        self.touched[index as usize / 64] |= 1 << (index % 64);
    }

    /// Solves with a triangular matrix, whose lists point up if `RISES`, and down otherwise.
    fn sweep<const RISES: bool>(&mut self, lists: &Lists, scales: Option<&[f64]>) -> u64 {
        let (words, mut work) = (self.touched.len(), 0);
        for word in (0..words).map(|word| if RISES { word } else { words - 1 - word }) {
            let mut ahead = u64::MAX;
            while let bits @ 1.. = self.touched[word] & ahead {
                let bit = if RISES { bits.trailing_zeros() } else { bits.ilog2() };
                ahead = if RISES { u64::MAX << bit << 1 } else { (1 << bit) - 1 };
                let index = 64 * word + bit as usize;
                let value = self.values[index] * scales.map_or(1.0, |scales| scales[index]);
                self.values[index] = value;
                if value != 0.0 {
                    let entries = lists.get(index);
                    entries.iter().for_each(|&(other, a)| self.add(other, -a * value));
                    work += 2 * entries.len();
                }
                work += 8;
            }
        }
        (words + work) as u64
    }

    fn drain(&mut self, mut take: impl FnMut(usize, f64)) {
        for (word, bits) in self.touched.iter_mut().enumerate() {
            while *bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                *bits &= *bits - 1;
                match std::mem::take(&mut self.values[index]) {
                    0.0 => {}
                    value => take(index, value),
                }
            }
        }
    }
}

#[derive(Default)]
pub struct Factors {
    matrix: Lists,
    factors: Elimination,
    lower_by_rows: Lists,
    upper_by_columns: Lists,
    /// For each exchange: the entering row's other rates, and its position and its rate there.
    updates: Lists,
    exchanged: Vec<(u32, f64)>,
    /// What the updates have added to the solves since the latest factorization.
    update_work: u64,
    vector: Vector,
    /// Where the matrix has its latest entry in each column.
    latest: Vec<usize>,
    units: Vec<f64>,
}

impl Factors {
    /// Returns the work. If the rows are dependent, there are no factors, and each position in the
    /// result must get the bound of the column beside it.
    pub fn factor(
        &mut self,
        rows: &[Rc<Row>],
        places: &[Option<usize>],
        units: impl Iterator<Item = f64>,
    ) -> (u64, Vec<(usize, usize)>) {
        self.matrix.clear();
        self.latest.clear();
        self.latest.resize(rows.len(), usize::MAX);
        for row in rows {
            let (start, entries) = (self.matrix.entries.len(), &mut self.matrix.entries);
            for (place, a) in row.terms.iter().filter_map(|&(j, a)| Some((places[j]?, a))) {
                if (start..entries.len()).contains(&self.latest[place]) {
                    entries[self.latest[place]].1 += a;
                } else {
                    self.latest[place] = entries.len();
                    entries.push((place as u32, a));
                }
            }
            self.matrix.close();
        }
        self.units.clear();
        self.units.extend(units);
        let missing = self.factors.run(&self.matrix, &self.units);
        if missing.is_empty() {
            self.lower_by_rows.transpose(&self.factors.lower);
            self.upper_by_columns.transpose(&self.factors.upper);
        }
        self.updates.clear();
        self.exchanged.clear();
        self.update_work = 0;
        self.vector.values.resize(rows.len(), 0.0);
        self.vector.touched.resize(rows.len().div_ceil(64), 0);
        (self.factors.work, missing)
    }

    /// Whether the updates have cost as much as a new factorization does.
    pub fn is_stale(&self) -> bool {
        self.update_work > self.factors.work || self.exchanged.len() >= MAX_UPDATES
    }

    /// Gives the rates of a form in the columns, by position. Returns the work, as do those below.
    pub fn express(
        &mut self,
        form: impl Iterator<Item = (usize, f64)>,
        mut take: impl FnMut(usize, f64),
    ) -> u64 {
        let Self { factors, vector, .. } = self;
        form.for_each(|(place, a)| vector.add(factors.column_ranks[place], a));
        let work = vector.sweep::<true>(&factors.upper, Some(&factors.scales))
            + vector.sweep::<false>(&self.lower_by_rows, None);
        let mut updating = 0;
        for (update, &(rank, pivot)) in self.exchanged.iter().enumerate() {
            if vector.values[rank as usize] != 0.0 {
                let (rate, others) =
                    (vector.values[rank as usize] / pivot, self.updates.get(update));
                vector.values[rank as usize] = rate;
                others.iter().for_each(|&(other, a)| vector.add(other, -a * rate));
                updating += 2 * others.len() as u64;
            }
        }
        vector.drain(|rank, rate| take(factors.rows[rank] as usize, rate));
        self.update_work += updating;
        50 + work + updating
    }

    /// Gives the move of each column that changes the rows at some positions by these steps.
    pub fn direction(&mut self, steps: &[(usize, f64)], mut take: impl FnMut(usize, f64)) -> u64 {
        let Self { factors, vector, .. } = self;
        steps.iter().for_each(|&(position, step)| vector.add(factors.row_ranks[position], step));
        for (update, &(rank, pivot)) in self.exchanged.iter().enumerate().rev() {
            let others = self.updates.get(update).iter();
            let sum: f64 = others.map(|&(other, a)| a * vector.values[other as usize]).sum();
            if sum != 0.0 {
                vector.add(rank, -sum);
            }
            vector.values[rank as usize] /= pivot;
        }
        let work = vector.sweep::<true>(&factors.lower, None)
            + vector.sweep::<false>(&self.upper_by_columns, Some(&factors.scales));
        vector.drain(|rank, rate| take(factors.columns[rank] as usize, rate));
        let updating = (self.updates.entries.len() + 5 * self.exchanged.len()) as u64;
        self.update_work += updating;
        50 + work + updating
    }

    /// The row with these rates takes a position.
    pub fn exchange(&mut self, position: usize, rates: &[f64], support: &[usize]) -> u64 {
        let ranks = &self.factors.row_ranks;
        let others = support.iter().filter(|&&k| k != position);
        self.updates.entries.extend(others.map(|&k| (ranks[k], rates[k])));
        self.updates.close();
        self.exchanged.push((ranks[position], rates[position]));
        10 + 2 * support.len() as u64
    }
}
