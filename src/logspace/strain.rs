//! How far some rows of a model are from holding together, and which of them bear that strain.
//!
//! The greater side of each row grows by one factor, which a convex solve makes least. A greater side
//! that is a sum gives way to its tangent, a few times over. This only guides the search for a
//! conflict, and proves nothing: it sees one case of signs, no integers, and a local optimum.

use super::program::{REACH, Row, sides};
use super::recognition::{Case, Choices, Form};
use crate::convex::affine::{Affine, tangent};
use crate::convex::{Effort, Options, Problem, Status};
use crate::model::{Interval, Model};

const MAX_ROUNDS: usize = 15;
/// Another round of tangents follows one that lowered the strain by this share.
const PROGRESS: f64 = 0.01;
const ACCURACY: f64 = 1e-7;
/// A lesser strain is too near the tolerances for a proof.
const LEAST_STRAIN: f64 = 1e-5;
/// A part of the rows counts as conflicting while it keeps this share of the whole's strain.
const KEPT_SHARE: f64 = 0.01;

pub struct Strain {
    /// Each with the model's row that it is from. The others define new variables.
    inequalities: Vec<(Option<usize>, Row)>,
    bounds: Vec<Interval>,
    whole: Stretch,
}

/// A solution of the stretched rows.
#[derive(Default)]
struct Stretch {
    /// The logarithm of the factor.
    amount: f64,
    point: Vec<f64>,
    /// The multiplier of each of the model's rows.
    loads: Vec<f64>,
}

impl Strain {
    /// `None` if logarithms show no conflict.
    pub fn of(model: &Model, effort: &Effort) -> Option<Self> {
        let mut model = model.clone();
        model.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        // A row must not turn into a bound or a catalogue, where it could not be dropped.
        let form = Form::within(&model, Choices::default(), &model.stated_bounds(|_| false));
        let (case, mut inequalities) = (Case::whole(&form), Vec::new());
        for constraint in &form.constraints {
            let Row { left, right, .. } = sides(&constraint.body, false, &case);
            let reverse = constraint.is_equation.then(|| (right.clone(), left.clone()));
            for (left, right) in reverse.into_iter().chain([(left, right)]) {
                let has_logarithms = !left.is_empty() && !right.is_empty();
                let row = Row { left, right, is_equation: false };
                inequalities.extend(has_logarithms.then_some((constraint.row, row)));
            }
        }
        let bounds = form.columns.iter().zip(&case.signs).map(|(column, signs)| {
            let sizes = column.bounds.scale(signs.direction());
            let log = |size: f64| size.max(0.0).ln().clamp(-REACH, REACH);
            Interval::between(log(sizes.lower), log(sizes.upper))
        });
        let bounds: Vec<Interval> = bounds.collect();
        let point = bounds.iter().map(|it| it.clamp(0.0)).collect();
        let whole = Stretch { amount: 0.0, point, loads: vec![0.0; model.rows.len()] };
        let mut strain = Self { inequalities, bounds, whole };

        // A conflict among convex rows is no local matter, and is the easiest to prove.
        let all: Vec<usize> = (0..model.rows.len()).collect();
        let every = strain.inequalities.clone();
        strain.inequalities.retain(|(_, row)| row.is_convex());
        let convex = strain.stretch(&all, LEAST_STRAIN, false, effort);
        strain.whole = convex.or_else(|| {
            let has_more = strain.inequalities.len() < every.len();
            strain.inequalities = every;
            has_more.then(|| strain.stretch(&all, LEAST_STRAIN, false, effort))?
        })?;
        Some(strain)
    }

    /// The model's rows, from the least loaded to the most.
    pub fn rows_by_load(&self) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..self.whole.loads.len()).collect();
        rows.sort_by(|&a, &b| self.whole.loads[a].total_cmp(&self.whole.loads[b]));
        rows
    }

    pub fn is_left_in(&self, rows: &[usize], effort: &Effort) -> bool {
        self.stretch(rows, LEAST_STRAIN.max(KEPT_SHARE * self.whole.amount), true, effort).is_some()
    }

    /// `None` if less than `least` will do, or the solver fails. A rough one only tells that.
    fn stretch(
        &self,
        rows: &[usize],
        least: f64,
        is_rough: bool,
        effort: &Effort,
    ) -> Option<Stretch> {
        let mut is_kept = vec![false; self.whole.loads.len()];
        rows.iter().for_each(|&row| is_kept[row] = true);
        let kept = self.inequalities.iter().filter(|it| it.0.is_none_or(|row| is_kept[row]));
        let kept: Vec<_> = kept.collect();
        let is_convex = kept.iter().all(|it| it.1.is_convex());
        let enough = if is_rough && is_convex { least } else { f64::INFINITY };
        let options =
            Options { enough, ..Options::within(if is_rough { 0.01 * least } else { ACCURACY }) };
        let mut best = Stretch { amount: f64::INFINITY, ..Stretch::default() };
        for round in 0..MAX_ROUNDS {
            let from = if round == 0 { &self.whole.point } else { &best.point };
            let next =
                self.solve(&kept, from, options, effort).filter(|next| next.amount >= least)?;
            let is_settled = is_convex || next.amount > (1.0 - PROGRESS) * best.amount;
            best = next;
            if is_settled {
                break;
            }
        }
        Some(best)
    }

    fn solve(
        &self,
        rows: &[&(Option<usize>, Row)],
        from: &[f64],
        options: Options,
        effort: &Effort,
    ) -> Option<Stretch> {
        let mut bounds: Vec<Interval> = from.iter().map(|&z| Interval::point(z)).collect();
        let used = rows.iter().flat_map(|it| it.1.terms()).flat_map(|term| &term.terms);
        used.for_each(|&(j, _)| bounds[j] = self.bounds[j]);
        let mut problem = Problem { bounds, start: from.to_vec(), ..Problem::default() };
        let amount: Affine = problem.add_variable(Interval::new(-1.0, REACH), 1.0);
        let mut owners = Vec::new();
        for (owner, row) in rows {
            problem.add_row(&row.left, &tangent(&row.right, from, 0.0).plus(1.0, &amount));
            owners.resize(problem.rows.len(), *owner);
        }
        problem.cost = amount;
        let mut found = problem.attempt(options, effort);
        let amount = match found.status {
            Status::Solved => problem.cost.value(&found.point),
            Status::CutOff => options.enough.min(REACH),
            Status::Failed => return None,
        };
        let (mut loads, mut multipliers) =
            (vec![0.0; self.whole.loads.len()], found.multipliers.iter());
        for (terms, owner) in problem.rows.iter().zip(owners) {
            let load: f64 = multipliers.by_ref().take(terms.len()).sum();
            owner.into_iter().for_each(|row| loads[row] += load);
        }
        found.point.truncate(from.len());
        Some(Stretch { amount, point: found.point, loads })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each link asks for a growth by a factor, and the cap leaves room for less than all of them.
    #[test]
    fn a_chain_under_a_cap_bears_the_strain_and_needs_each_of_its_rows() {
        let (mut random, effort) = (fastrand::Rng::with_seed(1), Effort::new(&|_| false));
        for _ in 0..50 {
            let length = random.usize(1..8);
            let mut model = Model::with_bounds(&vec![(0.0, f64::INFINITY); length + 3]);
            let (spare, other, mut chain) = (length + 1, length + 2, vec![0]);
            let mut reach = 10_f64.powi(random.i32(-9..9));
            model.add_row(&[(1.0, &[(0, 1.0)])], Interval::point(reach));
            for j in 0..length {
                let growth = 1.5 + random.f64();
                reach *= growth;
                let quotient = [(j, -1.0), (j + 1, 1.0)];
                model.add_row(
                    &[(1.0, &[(j, 1.0)]), (-1.0, &[(spare, 1.0)]), (-1.0, &[(other, 2.0)])],
                    Interval::at_most(0.0),
                );
                chain.push(model.rows.len());
                model.add_row(&[(1.0, &quotient)], Interval::at_least(growth));
            }
            chain.push(model.rows.len());
            model.add_row(&[(1.0, &[(length, 1.0)])], Interval::at_most(0.8 * reach));

            let strain = Strain::of(&model, &effort).unwrap();
            let mut loaded = strain.rows_by_load().split_off(model.rows.len() - chain.len());
            loaded.sort_unstable();
            assert_eq!(loaded, chain);
            assert!(strain.is_left_in(&chain, &effort));
            loaded.remove(random.usize(..chain.len()));
            assert!(!strain.is_left_in(&loaded, &effort));

            model.rows.last_mut().unwrap().sides.upper = 1.01 * reach;
            assert!(Strain::of(&model, &effort).is_none());
        }
    }
}
