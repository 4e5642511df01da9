//! The convex relaxation of a program, given a range for each ratio of its terms.
//!
//! Two terms fold into one: LSE(w, q) = w + s with s = softplus(d) and d = q − w. Folding a right
//! side, or both sides of an equation, leaves only these curves in one variable. Each is relaxed to
//! softplus(d) ≤ s ≤ the secant over d's range, which is its convex hull. Ratios that differ by a
//! shift and a factor lie on one axis, and share its range.

use rustc_hash::FxHashMap;

use super::program::Program;
use crate::convex::Problem;
use crate::convex::affine::{Affine, fingerprint, softplus};
use crate::model::Interval;

/// In a longer sum, terms are paired with their neighbours instead of with the most alike.
const MAX_COMPARED_TERMS: usize = 24;

/// What the search branches on: a ratio of terms, or an integer variable.
#[derive(Clone, Debug)]
pub struct Axis {
    pub function: Affine,
    pub integer: Option<usize>,
    pub folds: Vec<usize>,
}

/// s = softplus(d), where d is `factor` times its axis plus `shift`.
#[derive(Clone, Debug)]
pub struct Fold {
    pub axis: usize,
    factor: f64,
    shift: f64,
    pub height: Affine,
    /// The variable that s is, unless an equation gives it.
    variable: Option<usize>,
}

impl Fold {
    pub fn ratio(&self, position: f64) -> f64 {
        self.factor * position + self.shift
    }

    pub fn position(&self, ratio: f64) -> f64 {
        (ratio - self.shift) / self.factor
    }

    pub fn curve(&self, position: f64) -> f64 {
        softplus(self.ratio(position))
    }

    /// The slope and the constant of a line along the axis that is above the curve on `range`.
    /// The curve is convex, so being above it at both ends is enough.
    pub fn secant(&self, range: Interval) -> (f64, f64) {
        let ends = [range.lower, range.upper];
        let slope = (self.curve(ends[1]) - self.curve(ends[0])) / range.width();
        // No slope is zero, so that the pattern of the row stays.
        let slope = if slope.abs() > 1e-100 && slope.is_finite() { slope } else { 1e-100 };
        let constant = |end: f64| {
            let (curve, line) = (self.curve(end), slope * end);
            curve - line + 4.0 * f64::EPSILON * (1.0 + curve + line.abs())
        };
        (slope, constant(ends[0]).max(constant(ends[1])))
    }
}

#[derive(Clone, Debug)]
pub struct Relaxation {
    pub axes: Vec<Axis>,
    pub folds: Vec<Fold>,
    /// The axes' ranges on the whole box.
    pub ranges: Vec<Interval>,
    /// Its last rows are a secant for each fold, the two ends of each axis, and the cutoff.
    problem: Problem,
    first_row: usize,
    first_term: usize,
}

struct Folding {
    relaxation: Relaxation,
    axes: FxHashMap<Vec<(usize, i64)>, usize>,
    folds: FxHashMap<(usize, i64, i64), usize>,
}

impl Relaxation {
    pub fn of(program: &Program) -> Self {
        let problem = program.convex_part(&program.bounds, &program.centre);
        let (axes, folds, ranges) = (Vec::new(), Vec::new(), Vec::new());
        let relaxation = Self { axes, folds, ranges, problem, first_row: 0, first_term: 0 };
        let mut folding =
            Folding { relaxation, axes: FxHashMap::default(), folds: FxHashMap::default() };
        for &j in &program.integers {
            let axis = folding.axis(Affine::variable(j));
            folding.relaxation.axes[axis].integer = Some(j);
        }
        // Short sums first, as longer ones may then share their folds.
        let mut rows: Vec<_> = program.nonconvex.iter().collect();
        rows.sort_by_key(|row| row.ratios());
        for row in rows {
            if row.is_equation {
                let (short, long) = if row.left.len() < row.right.len() {
                    (&row.left, &row.right)
                } else {
                    (&row.right, &row.left)
                };
                let total = folding.fold_all(short, None);
                let excess = folding.fold_all(long, Some(&total)).minus(&total);
                if excess != Affine::default() {
                    folding.relaxation.problem.equations.push(excess);
                }
            } else {
                let total = folding.fold_all(&row.right, None);
                folding.relaxation.problem.add_row(&row.left, &total);
            }
        }
        let mut relaxation = folding.relaxation;
        relaxation.first_row = relaxation.problem.rows.len();
        relaxation.first_term = relaxation.problem.term_count();
        let count = relaxation.folds.len() + 2 * relaxation.axes.len() + 1;
        relaxation.problem.rows.extend(vec![vec![Affine::default()]; count]);
        relaxation
    }

    /// The relaxation on these ranges, to be solved from near a point of the program.
    pub fn problem(&self, ranges: &[Interval], start: &[f64]) -> Problem {
        let mut problem = self.problem.clone();
        problem.start = self.extend(start);
        ranges
            .iter()
            .enumerate()
            .for_each(|(axis, &range)| self.confine(&mut problem, axis, range));
        self.cut_off(&mut problem, f64::INFINITY);
        problem
    }

    pub fn confine(&self, problem: &mut Problem, axis: usize, range: Interval) {
        let Axis { function, integer, folds } = &self.axes[axis];
        for &index in folds {
            let (slope, constant) = self.folds[index].secant(range);
            problem.rows[self.first_row + index][0] =
                self.folds[index].height.plus(-slope, function).shifted(-constant);
        }
        // An integer's range is in its bounds, where a solver sees that it is fixed.
        let ends = if integer.is_some() { range.widen(0.0, 1.0) } else { range };
        let first = self.first_row + self.folds.len() + 2 * axis;
        problem.rows[first][0] = function.times(-1.0).shifted(ends.lower);
        problem.rows[first + 1][0] = function.clone().shifted(-ends.upper);
        if let &Some(variable) = integer {
            problem.bounds[variable] = range;
        }
    }

    /// Leaves only points whose goal is at most `level`.
    pub fn cut_off(&self, problem: &mut Problem, level: f64) {
        let goal = &self.problem.cost;
        let level = level.min(goal.range(&self.problem.bounds).upper + 1.0);
        problem.rows[self.first_row + self.folds.len() + 2 * self.axes.len()][0] =
            goal.clone().shifted(-level);
    }

    pub fn secant_multiplier(&self, multipliers: &[f64], fold: usize) -> f64 {
        multipliers[self.first_term + fold].max(0.0)
    }

    /// Those of the lower and of the upper end.
    pub fn end_multipliers(&self, multipliers: &[f64], axis: usize) -> [f64; 2] {
        [0, 1].map(|end| multipliers[self.first_term + self.folds.len() + 2 * axis + end].max(0.0))
    }

    /// A point of the program, with every fold on its curve.
    pub fn extend(&self, point: &[f64]) -> Vec<f64> {
        let mut extended = self.problem.start.clone();
        extended[..point.len()].copy_from_slice(point);
        for fold in &self.folds {
            if let Some(variable) = fold.variable {
                extended[variable] = fold.curve(self.axes[fold.axis].function.value(&extended));
            }
        }
        extended
    }
}

impl Folding {
    /// Folds a sum into one term. `total` is what that is known to equal.
    fn fold_all(&mut self, terms: &[Affine], total: Option<&Affine>) -> Affine {
        // Each term, and a monomial that is like it.
        let mut open: Vec<(Affine, Affine)> =
            terms.iter().map(|term| (term.clone(), term.clone())).collect();
        let mut next = 0;
        while open.len() > 1 {
            let (i, j) = if open.len() > MAX_COMPARED_TERMS {
                next = if next + 2 < open.len() { next + 1 } else { 0 };
                (next, next + 1)
            } else {
                self.most_alike(&open)
            };
            let (second, first) = (open.remove(j), &open[i]);
            let folded = self.fold(&first.0, &second.0, total.filter(|_| open.len() == 1));
            open[i] = (folded, first.1.plus(1.0, &second.1).times(0.5));
        }
        open.swap_remove(0).0
    }

    /// The ratio of alike terms varies least. One on a known axis adds nothing to branch on.
    fn most_alike(&self, open: &[(Affine, Affine)]) -> (usize, usize) {
        let distance = |&(i, j): &(usize, usize)| {
            let is_known =
                self.axes.contains_key(&normalized(&open[j].0.minus(&open[i].0)).1.slope_key());
            let length: f64 =
                open[j].1.minus(&open[i].1).terms.iter().map(|pair| pair.1.abs()).sum();
            (!is_known, fingerprint(1e-5 * length))
        };
        let pairs = (1..open.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        pairs.min_by_key(distance).unwrap_or((0, 1))
    }

    fn fold(&mut self, first: &Affine, second: &Affine, total: Option<&Affine>) -> Affine {
        let ratio = second.minus(first);
        let (factor, function) = normalized(&ratio);
        if ratio.terms.is_empty() {
            return first.clone().shifted(softplus(ratio.constant));
        } else if factor < 0.0 {
            return self.fold(second, first, total);
        }
        let (axis, shift) = (self.axis(function), ratio.constant);
        let Relaxation { axes, folds, ranges, problem, .. } = &mut self.relaxation;
        let key = (axis, fingerprint(factor), fingerprint(shift));
        if let Some(&known) = self.folds.get(&key) {
            return first.plus(1.0, &folds[known].height);
        }
        let (height, variable) = match total {
            Some(total) => (total.minus(first), None),
            None => {
                let most = softplus(factor * ranges[axis].upper + shift);
                let start = softplus(ratio.value(&problem.start));
                (
                    problem.add_variable(Interval::new(-1.0, most + 1.0), start),
                    Some(problem.bounds.len() - 1),
                )
            }
        };
        problem.rows.push(vec![height.times(-1.0), ratio.minus(&height)]);
        self.folds.insert(key, folds.len());
        axes[axis].folds.push(folds.len());
        let folded = total.cloned().unwrap_or_else(|| first.plus(1.0, &height));
        folds.push(Fold { axis, factor, shift, height, variable });
        folded
    }

    fn axis(&mut self, function: Affine) -> usize {
        let Relaxation { axes, ranges, problem, .. } = &mut self.relaxation;
        *self.axes.entry(function.slope_key()).or_insert_with(|| {
            ranges.push(function.range(&problem.bounds));
            axes.push(Axis { function, integer: None, folds: Vec::new() });
            axes.len() - 1
        })
    }
}

/// A factor, and the function without its constant over that factor. Its first slope is positive,
/// and its steepest is one in size.
fn normalized(function: &Affine) -> (f64, Affine) {
    let factor = function.terms.first().map_or(1.0, |first| function.steepest().copysign(first.1));
    (factor, Affine { constant: 0.0, ..function.times(factor.recip()) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secant_is_above_its_curve_and_meets_it_at_the_ends() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut number = || (rng.f64() - 0.5) * 10.0_f64.powi(rng.i32(-9..4));
            let (factor, shift) = (number().abs(), number());
            let fold = Fold { axis: 0, factor, shift, height: Affine::default(), variable: None };
            let lower = number();
            let range = Interval::new(lower, lower + number().abs());
            let (slope, constant) = fold.secant(range);
            let lead = |at: f64| slope * at + constant - fold.curve(at);
            assert!((0..=20).all(|step| lead(
                range.clamp(lower + range.width() * f64::from(step) / 20.0)
            ) >= 0.0));
            assert!(lead(range.lower).max(lead(range.upper)) < 1e-9);
        }
    }
}
