//! Gaussian elimination of a sparse square matrix: singletons first, then by Markowitz's rule.

use super::lists::{Lists, add};

const OPEN: u32 = u32::MAX;
/// A pivot is at least this share of its row's largest entry, in the units of the columns.
const THRESHOLD: f64 = 0.05;
/// A row that has shrunk to this share of its size depends on the others.
const DEPENDENT: f64 = 1e-11;
const LONGEST: usize = 64;

/// The matrix, with rows and columns in the order of their pivots, is `lower` times `upper`.
#[derive(Default)]
pub struct Elimination {
    /// The row and the column of each pivot, and the reverse.
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    pub row_ranks: Vec<u32>,
    pub column_ranks: Vec<u32>,
    /// One over each pivot, which is the diagonal of `upper`.
    pub scales: Vec<f64>,
    /// Without their diagonals: `lower` by columns, and `upper` by rows.
    pub lower: Lists,
    pub upper: Lists,
    pub work: u64,
    /// Beyond this work, the rest of the matrix counts as singular.
    pub most_work: Option<u64>,
    by_columns: Lists,
    counts: Vec<u32>,
    stack: Vec<u32>,
    nucleus: Nucleus,
}

/// What is left once no row or column has a single entry.
#[derive(Default)]
struct Nucleus {
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<u32>>,
    sizes: Vec<f64>,
    short_rows: ByLength,
    short_columns: ByLength,
    /// The pivot's row, spread out.
    spread: Vec<f64>,
    is_met: Vec<bool>,
}

/// Rows or columns by their length. An entry whose length has changed is dropped when it is met.
#[derive(Default)]
struct ByLength(Vec<Vec<u32>>);

impl ByLength {
    fn clear(&mut self) {
        self.0.resize_with(LONGEST + 1, Vec::new);
        self.0.iter_mut().for_each(Vec::clear);
    }

    fn push(&mut self, index: u32, length: usize) {
        self.0[length.min(LONGEST)].push(index);
    }

    fn shortest<T>(&mut self, lists: &[Vec<T>]) -> Option<usize> {
        for (length, bucket) in self.0.iter_mut().enumerate().skip(1) {
            while let Some(&index) = bucket.last() {
                if lists[index as usize].len().min(LONGEST) == length {
                    return Some(index as usize);
                }
                bucket.pop();
            }
        }
        None
    }
}

impl Elimination {
    /// `matrix` is by rows, and `units` has each column's typical size. If it is singular, the
    /// result pairs each row that has no pivot with such a column.
    pub fn run(&mut self, matrix: &Lists, units: &[f64]) -> Vec<(usize, usize)> {
        let n = matrix.len();
        for ranks in [&mut self.row_ranks, &mut self.column_ranks] {
            ranks.clear();
            ranks.resize(n, OPEN);
        }
        self.rows.clear();
        self.columns.clear();
        self.scales.clear();
        self.lower.clear();
        self.upper.clear();
        self.by_columns.transpose(matrix);
        self.work = (20 * n + 12 * matrix.entries.len()) as u64;
        self.take_single_rows(matrix);
        self.take_single_columns(matrix);
        if self.rows.len() < n {
            self.load_nucleus(matrix, units);
            while self.most_work.is_none_or(|most| self.work < most)
                && let Some((row, column)) = self.nucleus.choose(units)
            {
                self.eliminate(row, column);
            }
        }
        if self.rows.len() == n {
            self.lower.renumber(&self.row_ranks);
            self.upper.renumber(&self.column_ranks);
            return Vec::new();
        }
        let open = |ranks: &[u32]| (0..n).filter(|&k| ranks[k] == OPEN).collect::<Vec<_>>();
        open(&self.row_ranks).into_iter().zip(open(&self.column_ranks)).collect()
    }

    fn close_pivot(&mut self, row: usize, column: usize, value: f64) {
        self.row_ranks[row] = self.rows.len() as u32;
        self.column_ranks[column] = self.rows.len() as u32;
        self.rows.push(row as u32);
        self.columns.push(column as u32);
        self.scales.push(1.0 / value);
        self.lower.close();
        self.upper.close();
    }

    fn take_single_rows(&mut self, matrix: &Lists) {
        self.counts.clear();
        self.counts.extend((0..matrix.len()).map(|row| matrix.get(row).len() as u32));
        self.stack.extend((0..matrix.len() as u32).filter(|&row| self.counts[row as usize] == 1));
        while let Some(row) = self.stack.pop() {
            let is_open = |entry: &&(u32, f64)| self.column_ranks[entry.0 as usize] == OPEN;
            let entry = matrix.get(row as usize).iter().find(is_open);
            let Some(&(column, value)) = entry.filter(|entry| entry.1 != 0.0) else { continue };
            for &(other, a) in self.by_columns.get(column as usize) {
                if other != row && self.row_ranks[other as usize] == OPEN {
                    self.lower.entries.push((other, a / value));
                    self.counts[other as usize] -= 1;
                    if self.counts[other as usize] == 1 {
                        self.stack.push(other);
                    }
                }
            }
            self.close_pivot(row as usize, column as usize, value);
        }
    }

    /// No open column has an entry in a row that was single.
    fn take_single_columns(&mut self, matrix: &Lists) {
        for column in 0..matrix.len() {
            self.counts[column] = self.by_columns.get(column).len() as u32;
            if self.counts[column] == 1 && self.column_ranks[column] == OPEN {
                self.stack.push(column as u32);
            }
        }
        while let Some(column) = self.stack.pop() {
            let is_open = |entry: &&(u32, f64)| self.row_ranks[entry.0 as usize] == OPEN;
            let entry = self.by_columns.get(column as usize).iter().find(is_open);
            let Some(&(row, value)) = entry.filter(|entry| entry.1 != 0.0) else { continue };
            for &(other, a) in matrix.get(row as usize) {
                if other != column && self.column_ranks[other as usize] == OPEN {
                    self.upper.entries.push((other, a));
                    self.counts[other as usize] -= 1;
                    if self.counts[other as usize] == 1 {
                        self.stack.push(other);
                    }
                }
            }
            self.close_pivot(row as usize, column as usize, value);
        }
    }

    fn load_nucleus(&mut self, matrix: &Lists, units: &[f64]) {
        let (n, nucleus) = (matrix.len(), &mut self.nucleus);
        nucleus.rows.resize_with(n, Vec::new);
        nucleus.columns.resize_with(n, Vec::new);
        nucleus.sizes.resize(n, 0.0);
        nucleus.spread.resize(n, 0.0);
        nucleus.is_met.resize(n, false);
        nucleus.short_rows.clear();
        nucleus.short_columns.clear();
        for row in (0..n).filter(|&row| self.row_ranks[row] == OPEN) {
            let open = matrix.get(row).iter().filter(|e| self.column_ranks[e.0 as usize] == OPEN);
            nucleus.rows[row].extend(open);
            nucleus.rows[row].iter().for_each(|e| nucleus.columns[e.0 as usize].push(row as u32));
            nucleus.sizes[row] = largest(&nucleus.rows[row], units);
            nucleus.short_rows.push(row as u32, nucleus.rows[row].len());
        }
        for column in (0..n).filter(|&column| self.column_ranks[column] == OPEN) {
            nucleus.short_columns.push(column as u32, nucleus.columns[column].len());
        }
    }

    fn eliminate(&mut self, row: usize, column: usize) {
        let (nucleus, start) = (&mut self.nucleus, self.upper.entries.len());
        let value = take_entry(&mut nucleus.rows[row], column);
        self.upper.entries.extend_from_slice(&nucleus.rows[row]);
        nucleus.remove_row(row);
        let rest = &self.upper.entries[start..];
        rest.iter().for_each(|&(j, a)| nucleus.spread[j as usize] = a);
        let mut others = std::mem::take(&mut nucleus.columns[column]);
        for other in others.drain(..).filter(|&other| other as usize != row) {
            let entries = &mut nucleus.rows[other as usize];
            let factor = take_entry(entries, column) / value;
            if factor != 0.0 {
                self.lower.entries.push((other, factor));
                for (j, a) in entries.iter_mut() {
                    add(a, -factor * nucleus.spread[*j as usize]);
                    nucleus.is_met[*j as usize] = true;
                }
                for &(j, a) in rest.iter().filter(|e| e.1 != 0.0 && !nucleus.is_met[e.0 as usize]) {
                    entries.push((j, -factor * a));
                    nucleus.columns[j as usize].push(other);
                }
                entries.iter().for_each(|entry| nucleus.is_met[entry.0 as usize] = false);
            }
            nucleus.short_rows.push(other, entries.len());
            self.work += 30 + 4 * entries.len() as u64;
        }
        nucleus.columns[column] = others;
        for &(j, _) in rest {
            nucleus.spread[j as usize] = 0.0;
            nucleus.short_columns.push(j, nucleus.columns[j as usize].len());
        }
        self.work += 120 + 20 * rest.len() as u64;
        self.close_pivot(row, column, value);
    }
}

impl Nucleus {
    fn remove_row(&mut self, row: usize) {
        for (j, _) in self.rows[row].drain(..) {
            let column = &mut self.columns[j as usize];
            if let Some(at) = column.iter().position(|&other| other as usize == row) {
                column.swap_remove(at);
            }
        }
    }

    /// The pivot with the least fill, among those in the shortest row and the shortest column.
    fn choose(&mut self, units: &[f64]) -> Option<(usize, usize)> {
        loop {
            let row = self.short_rows.shortest(&self.rows)?;
            let mut best = None;
            let mut consider = |row: usize, only: Option<usize>| {
                let (entries, most) = (&self.rows[row], largest(&self.rows[row], units));
                let least = (THRESHOLD * most).max(DEPENDENT * self.sizes[row]);
                for &(j, a) in entries.iter().filter(|e| only.is_none_or(|j| j == e.0 as usize)) {
                    let fill = (entries.len() - 1) * (self.columns[j as usize].len() - 1);
                    if a.abs() * units[j as usize] > least
                        && best.is_none_or(|(lowest, _)| fill < lowest)
                    {
                        best = Some((fill, (row, j as usize)));
                    }
                }
            };
            consider(row, None);
            if let Some(column) = self.short_columns.shortest(&self.columns) {
                let rows = self.columns[column].iter().take(4);
                rows.for_each(|&other| consider(other as usize, Some(column)));
            }
            match best {
                Some((_, pivot)) => return Some(pivot),
                None => self.remove_row(row),
            }
        }
    }
}

fn largest(entries: &[(u32, f64)], units: &[f64]) -> f64 {
    entries.iter().fold(0.0, |most, &(j, a)| most.max(a.abs() * units[j as usize]))
}

fn take_entry(entries: &mut Vec<(u32, f64)>, column: usize) -> f64 {
    let at = entries.iter().position(|entry| entry.0 as usize == column);
    at.map_or(0.0, |at| entries.swap_remove(at).1)
}
