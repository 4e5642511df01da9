//! The arithmetic on supernodes. Wider instructions give the same numbers.

use multiversion::multiversion;

use super::structure::{MAX_WIDTH, Structure, Supernode};

/// A pivot below this share of its diagonal entry is rounding.
const LOST_PIVOT: f64 = 1e-15;

/// Products are formed in tiles of so many rows and columns, which fit into the registers.
const ROWS: usize = 8;
const COLUMNS: usize = 4;

/// The last tile may read this far beyond its panel.
pub const PADDING: usize = ROWS;

pub fn scratch_length(height: usize) -> usize {
    COLUMNS * (height + ROWS)
}

pub fn work(node: &Supernode) -> usize {
    let (below, middle) = (node.height - node.width, node.height - node.width / 2);
    10 * node.width + (below + 2).pow(2) / 2 + (node.width - 1) * middle.pow(2) / 12
}

/// `diagonal` and `signs` are by place.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn factor(
    structure: &Structure,
    values: &mut [f64],
    diagonal: &[f64],
    signs: &[f64],
    dense: &mut [f64],
) {
    let mut weights = [[0.0; COLUMNS]; MAX_WIDTH];
    for node in &structure.supernodes {
        let &Supernode { first, width, height, start, first_row } = node;
        let (targets, end) = (&structure.targets[first_row..][..height], start + width * height);
        let finish = |column: &mut [f64], k: usize| {
            let (sign, entry) = (signs[first + k], diagonal[first + k]);
            // A lost pivot becomes large, so that the step leaves its direction alone.
            if sign * column[0] <= LOST_PIVOT * sign * entry {
                column[0] = entry;
            }
            let inverse = column[0].recip();
            column[1..].iter_mut().for_each(|value| *value *= inverse);
        };
        if width == 1 {
            let (own, later) = values[start..].split_at_mut(height);
            finish(own, 0);
            for row in 1..height {
                let (column, weight) =
                    (&mut later[targets[row].start as usize - end..], own[0] * own[row]);
                let positions = &structure.positions[targets[row].positions as usize..];
                for (&position, number) in positions.iter().zip(&own[row..]) {
                    column[position as usize] -= weight * number;
                }
            }
            continue;
        }
        let stride = height + ROWS;
        for block in (0..width).step_by(COLUMNS) {
            if block > 0 {
                multiply(&values[start..], height, block, &mut weights[..block], dense);
            }
            for k in block..width.min(block + COLUMNS) {
                let (earlier, rest) = values[start..].split_at_mut(k * height);
                let column = &mut rest[k..height];
                if block > 0 {
                    subtract(column, 1.0, &dense[(k - block) * (stride + 1)..]);
                }
                for other in block..k {
                    let theirs = &earlier[other * height..][..height];
                    subtract(column, theirs[other] * theirs[k], &theirs[k..]);
                }
                finish(column, k);
            }
        }
        for block in (width..height).step_by(COLUMNS) {
            multiply(&values[start..], height, block, &mut weights[..width], dense);
            for row in block..height.min(block + COLUMNS) {
                let products = &dense[(row - block) * (stride + 1)..][..height - row];
                let column = &mut values[targets[row].start as usize..];
                let positions = &structure.positions[targets[row].positions as usize..];
                subtract_in_runs(column, &positions[..products.len()], products);
            }
        }
    }
}

#[inline(always)]
fn subtract(from: &mut [f64], weight: f64, numbers: &[f64]) {
    from.iter_mut().zip(numbers).for_each(|(value, number)| *value -= weight * number);
}

/// The positions ascend, and mostly by one.
#[inline(always)]
fn subtract_in_runs(from: &mut [f64], positions: &[u32], numbers: &[f64]) {
    let ((runs, rest), (chunks, last)) =
        (positions.as_chunks::<ROWS>(), numbers.as_chunks::<ROWS>());
    for (run, chunk) in runs.iter().zip(chunks) {
        if (run[ROWS - 1] - run[0]) as usize == ROWS - 1 {
            subtract(&mut from[run[0] as usize..][..ROWS], 1.0, chunk);
        } else {
            run.iter().zip(chunk).for_each(|(&position, number)| from[position as usize] -= number);
        }
    }
    rest.iter().zip(last).for_each(|(&position, number)| from[position as usize] -= number);
}

/// Some columns of L·D·Lᵀ from the row and column `top` on, over as many of the panel's columns as
/// there are `weights`.
#[inline(always)]
fn multiply(
    panel: &[f64],
    height: usize,
    top: usize,
    weights: &mut [[f64; COLUMNS]],
    products: &mut [f64],
) {
    for (k, weights) in weights.iter_mut().enumerate() {
        let (pivot, entries) = (panel[k * (height + 1)], &panel[k * height + top..][..COLUMNS]);
        *weights = std::array::from_fn(|j| pivot * entries[j]);
    }
    for row in (top..height).step_by(ROWS) {
        let mut tile = [[0.0; ROWS]; COLUMNS];
        for (k, weights) in weights.iter().enumerate() {
            let entries = &panel[k * height + row..][..ROWS];
            for j in 0..COLUMNS {
                for i in 0..ROWS {
                    tile[j][i] += weights[j] * entries[i];
                }
            }
        }
        for (j, sums) in tile.iter().enumerate() {
            products[j * (height + ROWS) + row - top..][..ROWS].copy_from_slice(sums);
        }
    }
}

#[inline(always)]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((chunks, rest), (others, other_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (chunk, other) in chunks.iter().zip(others) {
        (0..4).for_each(|i| sums[i] += chunk[i] * other[i]);
    }
    let last: f64 = rest.iter().zip(other_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + last
}

/// `vector` is by place.
#[multiversion(targets("x86_64+avx2"))]
pub fn solve(structure: &Structure, values: &[f64], vector: &mut [f64], dense: &mut [f64]) {
    for node in &structure.supernodes {
        let (rows, panel) = (structure.rows_of(node), &values[node.start..]);
        if node.width == 1 {
            let (known, below) = (vector[node.first], rows[1..].iter().zip(&panel[1..]));
            below.for_each(|(&row, value)| vector[row as usize] -= value * known);
            continue;
        }
        let own = &mut dense[..node.height];
        own.iter_mut().zip(rows).for_each(|(value, &row)| *value = vector[row as usize]);
        for k in 0..node.width {
            let known = own[k];
            subtract(&mut own[k + 1..], known, &panel[k * (node.height + 1) + 1..]);
        }
        own.iter().zip(rows).for_each(|(&value, &row)| vector[row as usize] = value);
    }
    for node in structure.supernodes.iter().rev() {
        let (rows, panel) = (structure.rows_of(node), &values[node.start..]);
        if node.width == 1 {
            let below = rows[1..].iter().zip(&panel[1..]);
            let known: f64 = below.map(|(&row, value)| value * vector[row as usize]).sum();
            vector[node.first] = vector[node.first] / panel[0] - known;
            continue;
        }
        let own = &mut dense[..node.height];
        own.iter_mut().zip(rows).for_each(|(value, &row)| *value = vector[row as usize]);
        for k in (0..node.width).rev() {
            let column = &panel[k * node.height..][k..node.height];
            own[k] = own[k] / column[0] - dot(&column[1..], &own[k + 1..]);
        }
        vector[node.first..][..node.width].copy_from_slice(&own[..node.width]);
    }
}
