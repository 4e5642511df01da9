//! One sparse system of linear equations, by the elimination that factors a basis.

use super::elimination::Elimination;
use super::lists::Lists;

/// Solves rows·x = right, where a row may name a column twice. Also returns the work. There is no
/// solution if the matrix is singular, or would take more than `most_work`.
pub fn solve(
    rows: Vec<Vec<(usize, f64)>>,
    right: &[f64],
    most_work: u64,
) -> (Option<Vec<f64>>, u64) {
    let (mut matrix, size) = (Lists::default(), right.len());
    for mut row in rows {
        row.sort_unstable_by_key(|entry| entry.0);
        for like in row.chunk_by(|a, b| a.0 == b.0) {
            let sum: f64 = like.iter().map(|entry| entry.1).sum();
            matrix.entries.extend((sum != 0.0).then_some((like[0].0 as u32, sum)));
        }
        matrix.close();
    }
    let mut factors = Elimination::default();
    factors.most_work = Some(most_work);
    if !factors.run(&matrix, &vec![1.0; size]).is_empty() {
        return (None, factors.work);
    }
    let mut ranked: Vec<f64> = factors.rows.iter().map(|&row| right[row as usize]).collect();
    for rank in 0..size {
        let value = ranked[rank];
        factors.lower.get(rank).iter().for_each(|&(other, a)| ranked[other as usize] -= a * value);
    }
    for rank in (0..size).rev() {
        let known = factors.upper.get(rank).iter().map(|&(other, a)| a * ranked[other as usize]);
        ranked[rank] = (ranked[rank] - known.sum::<f64>()) * factors.scales[rank];
    }
    let solution: Vec<f64> = factors.column_ranks.iter().map(|&k| ranked[k as usize]).collect();
    (solution.iter().all(|x| x.is_finite()).then_some(solution), factors.work)
}
