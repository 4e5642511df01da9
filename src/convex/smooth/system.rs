//! The Newton equations [H Jᵀ; J −D]·[dx; dy] = r, for variables x and multipliers y.
//!
//! A long product w·g·gᵀ in H would be dense. It becomes an unknown with the row √|w|·g and the
//! diagonal entry −sign(w), whose elimination gives the product back. Each has one unknown for
//! either sign, so that the pivots' signs never change.

use super::program::MAX_ENTRIES;
use crate::convex::Effort;
use crate::convex::factors::Factors;
use crate::model::Hessian;

/// A product of a longer gradient with itself is cheaper as an unknown.
const LONG: usize = 8;

/// A factorization of more multiplications takes seconds, and cannot be interrupted.
const MAX_OPERATIONS: usize = 1_000_000_000;

/// Each round takes out most of what rounding and the regularization have left.
const REFINEMENTS: usize = 3;

/// The work for each entry: to find the pattern, and to fill and refine one system.
const WORK_OF_PATTERN: usize = 200;
const WORK_OF_ENTRY: usize = 40;

/// What a limit adds: its row of J, its entry of D, and what is added to that for a stable pivot.
pub struct Border {
    pub gradient: Vec<(usize, f64)>,
    pub diagonal: f64,
    pub regularization: f64,
}

/// The factors and each entry's slot in them, once known. The pattern is the same in every step.
#[derive(Default)]
pub struct System(Option<(Factors, Vec<u32>)>);

impl System {
    /// `regularization` is by variable, and `right` by variable and then by border. `None` if the
    /// system is too large or has no finite solution.
    pub fn solve(
        &mut self,
        hessian: &Hessian,
        regularization: &[f64],
        borders: &[Border],
        right: &[f64],
        effort: &Effort,
    ) -> Option<Vec<f64>> {
        let length = |node: usize| hessian.gradients[&node].len();
        let (long, short): (Vec<_>, Vec<_>) =
            hessian.products.iter().copied().partition(|&(_, a, b)| a == b && length(a) > LONG);
        let count: usize = short.iter().map(|&(_, a, b)| length(a) * length(b)).sum();
        (count <= MAX_ENTRIES).then_some(())?;

        let (variables, extra) = (regularization.len(), 2 * long.len());
        let mut entries: Vec<_> = short.into_iter().flat_map(|p| hessian.entries(p)).collect();
        let mut shifts = regularization.to_vec();
        let mut add_unknown = |row: &[(usize, f64)], factor: f64, diagonal: f64, shift: f64| {
            entries.extend(row.iter().map(|&(j, slope)| (j, shifts.len(), factor * slope)));
            entries.push((shifts.len(), shifts.len(), diagonal));
            shifts.push(shift);
        };
        for sign in [1.0, -1.0] {
            for &(weight, node, _) in &long {
                add_unknown(&hessian.gradients[&node], (-sign * weight).max(0.0).sqrt(), sign, 0.0);
            }
        }
        borders.iter().for_each(|b| add_unknown(&b.gradient, 1.0, -b.diagonal, -b.regularization));
        if self.0.is_none() {
            effort.add(WORK_OF_PATTERN * entries.len());
            self.0 = lay_out(shifts.len(), variables + long.len(), &entries);
        }
        let (factors, slots) = self.0.as_mut().filter(|_| !effort.is_stopped())?;
        factors.values.fill(0.0);
        let values = entries.iter().map(|entry| entry.2).chain(shifts.iter().copied());
        slots.iter().zip(values).for_each(|(&slot, value)| factors.values[slot as usize] += value);
        factors.factor();
        effort.add(factors.operations + WORK_OF_ENTRY * (slots.len() + factors.values.len()));

        let right = [&right[..variables], &vec![0.0; extra], &right[variables..]].concat();
        let mut solution = vec![0.0; right.len()];
        for _ in 0..=REFINEMENTS {
            let mut rest = right.clone();
            for &(i, j, value) in &entries {
                rest[i] -= value * solution[j];
                rest[j] -= if i == j { 0.0 } else { value * solution[i] };
            }
            factors.solve(&mut rest);
            solution.iter_mut().zip(rest).for_each(|(sum, change)| *sum += change);
        }
        solution.drain(variables..variables + extra);
        solution.iter().all(|value| value.is_finite()).then_some(solution)
    }
}

/// The slots are those of the entries, and then those of the diagonal.
fn lay_out(
    size: usize,
    positive: usize,
    entries: &[(usize, usize, f64)],
) -> Option<(Factors, Vec<u32>)> {
    let pairs = entries.iter().map(|&(i, j, _)| (i as u32, j as u32));
    let pairs: Vec<_> = pairs.chain((0..size as u32).map(|j| (j, j))).collect();
    fits(size, &pairs).then_some(())?;
    let factors =
        Factors::new(size, positive, &pairs).filter(|f| f.operations <= MAX_OPERATIONS)?;
    let slots = pairs.iter().map(|&(i, j)| factors.slot(i, j)).collect();
    Some((factors, slots))
}

/// Whether the factor is small enough with the sparsest unknowns first, an order that the real one
/// seldom loses to. It walks the elimination tree, and so counts the entries without storing them.
fn fits(size: usize, pairs: &[(u32, u32)]) -> bool {
    let mut neighbours = vec![Vec::new(); size];
    for &(i, j) in pairs {
        neighbours[i as usize].push(j as usize);
        neighbours[j as usize].push(i as usize);
    }
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_key(|&unknown| neighbours[unknown].len());
    let (mut parents, mut seen_by, mut count) = (vec![None; size], vec![None; size], 0);
    order.into_iter().all(|row| {
        seen_by[row] = Some(row);
        for mut column in neighbours[row].iter().copied() {
            while seen_by[column].is_some_and(|other| other != row) {
                (seen_by[column], count) = (Some(row), count + 1);
                column = *parents[column].get_or_insert(row);
            }
        }
        count <= MAX_ENTRIES
    })
}
