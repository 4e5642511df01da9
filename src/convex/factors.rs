//! LDLᵀ factors of a sparse quasi-definite matrix whose pattern stays while its values change.
//!
//! Clarabel finds the order and the fill. The arithmetic is here because an interior-point method
//! needs each pivot judged against its own diagonal entry, which spans thirty decades.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// A pivot below this share of its diagonal entry is rounding.
const LOST_PIVOT: f64 = 1e-15;

pub struct Factors {
    /// Each unknown's place in the order of elimination.
    places: Vec<usize>,
    /// By place: whether the pivot is positive.
    is_positive: Vec<bool>,
    /// Each column begins with its diagonal entry.
    starts: Vec<usize>,
    rows: Vec<u32>,
    /// For each row, its entries left of the diagonal: the slot and the column.
    crossings: Vec<Vec<(u32, u32)>>,
    /// The matrix before [`Self::factor`], and L with D on its diagonal after it.
    pub values: Vec<f64>,
    scratch: Vec<f64>,
    /// The multiplications of one factorization.
    pub operations: usize,
}

impl Factors {
    /// The first `positive` of `size` unknowns have positive pivots. `pairs` are off the diagonal.
    pub fn new(size: usize, positive: usize, pairs: &[(u32, u32)]) -> Option<Self> {
        let mut entries: Vec<(u32, u32)> =
            pairs.iter().map(|&(i, j)| (i.max(j), i.min(j))).collect();
        entries.extend((0..size as u32).map(|j| (j, j)));
        entries.sort_unstable();
        entries.dedup();
        let starts = (0..=size as u32).map(|j| entries.partition_point(|entry| entry.0 < j));
        let rows = entries.iter().map(|entry| entry.1 as usize).collect();
        let upper = CscMatrix::new(size, size, starts.collect(), rows, vec![1.0; entries.len()]);
        let settings = QDLDLSettings { logical: true, ..QDLDLSettings::default() };
        let symbolic = QDLDLFactorisation::<f64>::new(&upper, Some(settings)).ok()?;

        let (mut places, mut crossings) = (vec![0; size], vec![Vec::new(); size]);
        let (mut starts, mut rows, mut operations) = (vec![0], Vec::new(), 0);
        for (column, ends) in symbolic.L.colptr.windows(2).enumerate() {
            places[symbolic.perm[column]] = column;
            rows.push(column as u32);
            for &row in &symbolic.L.rowval[ends[0]..ends[1]] {
                crossings[row].push((rows.len() as u32, column as u32));
                rows.push(row as u32);
            }
            starts.push(rows.len());
            operations += (ends[1] - ends[0] + 2).pow(2) / 2;
        }
        let is_positive = symbolic.perm.iter().map(|&unknown| unknown < positive).collect();
        let (values, scratch) = (vec![0.0; rows.len()], vec![0.0; size]);
        Some(Self { places, is_positive, starts, rows, crossings, values, scratch, operations })
    }

    /// Where an entry of the pattern is among the values.
    pub fn slot(&self, i: u32, j: u32) -> u32 {
        let (i, j) = (self.places[i as usize], self.places[j as usize]);
        let (start, end) = (self.starts[i.min(j)], self.starts[i.min(j) + 1]);
        (start + self.rows[start..end].partition_point(|&row| (row as usize) < i.max(j))) as u32
    }

    pub fn factor(&mut self) {
        let Self { starts, rows, values, scratch, .. } = self;
        for (column, crossings) in self.crossings.iter().enumerate() {
            let own = starts[column]..starts[column + 1];
            for (&row, &value) in rows[own.clone()].iter().zip(&values[own.clone()]) {
                scratch[row as usize] = value;
            }
            for &(slot, earlier) in crossings {
                let below = slot as usize..starts[earlier as usize + 1];
                let weight = values[below.start] * values[starts[earlier as usize]];
                for (&row, &value) in rows[below.clone()].iter().zip(&values[below]) {
                    scratch[row as usize] -= weight * value;
                }
            }
            let (sign, diagonal) =
                (if self.is_positive[column] { 1.0 } else { -1.0 }, values[own.start]);
            // A lost pivot becomes large, so that the step leaves its direction alone.
            let is_lost = sign * scratch[column] <= LOST_PIVOT * sign * diagonal;
            let pivot = if is_lost { diagonal } else { scratch[column] };
            let inverse = pivot.recip();
            for (&row, value) in rows[own.clone()].iter().zip(&mut values[own.clone()]) {
                *value = scratch[row as usize] * inverse;
            }
            values[own.start] = pivot;
        }
    }

    pub fn solve(&mut self, right: &mut [f64]) {
        let Self { starts, rows, values, scratch, places, .. } = self;
        places.iter().zip(&*right).for_each(|(&place, &value)| scratch[place] = value);
        let below = |column: usize| {
            let slots = starts[column] + 1..starts[column + 1];
            rows[slots.clone()].iter().zip(&values[slots])
        };
        for column in 0..places.len() {
            let known = scratch[column];
            below(column).for_each(|(&row, value)| scratch[row as usize] -= value * known);
        }
        for column in (0..places.len()).rev() {
            let known: f64 = below(column).map(|(&row, value)| value * scratch[row as usize]).sum();
            scratch[column] = scratch[column] / values[starts[column]] - known;
        }
        places.iter().zip(right).for_each(|(&place, value)| *value = scratch[place]);
    }
}
