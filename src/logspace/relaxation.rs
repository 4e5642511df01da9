//! The convex relaxation of a program, given a range for each ratio of its terms.
//!
//! Two terms fold into one: LSE(w, q) = w + s with s = softplus(d) and d = q − w. Folding a right
//! side, or both sides of an equation, leaves only these curves in one variable. Each is relaxed to
//! softplus(d) ≤ s ≤ the secant over d's range, which is its convex hull. Ratios that differ by a
//! shift and a factor lie on one axis, and share its range. The program's own curves are folds too.

use rustc_hash::FxHashMap;

use super::curve::Curve;
use super::fold::Fold;
use super::program::Program;
use super::shape::Shape;
use super::steps::Steps;
use crate::convex::Problem;
use crate::convex::affine::{Affine, fingerprint, softplus};
use crate::model::Interval;

/// In a longer sum, terms are paired with their neighbours instead of with the most alike.
const MAX_COMPARED_TERMS: usize = 24;

/// What the search branches on: a ratio of terms, a curve's argument, or a discrete variable.
#[derive(Clone, Debug)]
pub struct Axis {
    pub function: Affine,
    pub discrete: Option<(usize, Steps)>,
    pub folds: Vec<usize>,
}

impl Axis {
    /// The least range that has all of its values within `range`.
    pub fn rounded(&self, range: Interval) -> Interval {
        self.discrete.as_ref().map_or(range, |(_, steps)| steps.rounded(range))
    }
}

#[derive(Clone, Debug)]
pub struct Relaxation {
    /// The discrete variables come first.
    pub axes: Vec<Axis>,
    pub folds: Vec<Fold>,
    /// The axes' ranges on the whole box.
    pub ranges: Vec<Interval>,
    /// Its last rows are the folds' lines, the two ends of each axis, and the cutoff.
    problem: Problem,
    first_row: usize,
    first_term: usize,
    lines: usize,
    /// The heights that are variables of their own, each with its fold.
    heights: Vec<(usize, usize)>,
}

struct Folding {
    relaxation: Relaxation,
    axes: FxHashMap<Vec<(usize, i64)>, usize>,
    folds: FxHashMap<(usize, i64, i64), usize>,
}

impl Relaxation {
    pub fn of(program: &Program) -> Self {
        let problem = program.goal_on(&program.bounds, &program.centre);
        let (axes, folds, ranges) = (Vec::new(), Vec::new(), Vec::new());
        let relaxation = Self {
            axes,
            folds,
            ranges,
            problem,
            first_row: 0,
            first_term: 0,
            lines: 0,
            heights: Vec::new(),
        };
        let mut folding =
            Folding { relaxation, axes: FxHashMap::default(), folds: FxHashMap::default() };
        for (j, steps) in &program.discrete {
            let axis = folding.axis(Affine::variable(*j));
            let Self { axes, ranges, .. } = &mut folding.relaxation;
            (axes[axis].discrete, ranges[axis]) =
                (Some((*j, steps.clone())), steps.rounded(ranges[axis]));
        }
        program.curves.iter().for_each(|curve| folding.add_curve(curve));
        // Short sums first, as longer ones may then share their folds.
        let mut rows: Vec<_> = program.nonconvex.iter().collect();
        rows.sort_by_key(|row| row.ratios());
        let mut inequalities = Vec::new();
        for row in rows {
            if row.is_equation {
                let (short, long) = if row.left.len() < row.right.len() {
                    (&row.left, &row.right)
                } else {
                    (&row.right, &row.left)
                };
                let total = folding.fold_all(short, None, long);
                let excess = folding.fold_all(long, Some(&total), short).minus(&total);
                if excess != Affine::default() {
                    folding.relaxation.problem.equations.push(excess);
                }
            } else {
                inequalities.push((&row.left, folding.fold_all(&row.right, None, &row.left)));
            }
        }
        for row in &program.convex {
            match row.is_equation {
                true => row.add_to(&mut folding.relaxation.problem),
                false => folding.add_row(&row.left, &row.right[0]),
            }
        }
        inequalities.iter().for_each(|(left, right)| folding.add_row(left, right));
        let mut relaxation = folding.relaxation;
        relaxation.first_row = relaxation.problem.rows.len();
        relaxation.first_term = relaxation.problem.term_count();
        let count = relaxation.lines + 2 * relaxation.axes.len() + 1;
        relaxation.problem.rows.extend(vec![vec![Affine::default()]; count]);
        relaxation
    }

    /// The relaxation on these ranges, to be solved from near a point of the program. Its tangents
    /// are dense around `focus`, which is a point of its own.
    pub fn problem(&self, ranges: &[Interval], start: &[f64], focus: Option<&[f64]>) -> Problem {
        let mut problem = self.problem.clone();
        problem.start = self.extend(start);
        for (axis, &range) in ranges.iter().enumerate() {
            self.confine(&mut problem, axis, range, focus);
        }
        self.cut_off(&mut problem, f64::INFINITY);
        problem
    }

    pub fn confine(
        &self,
        problem: &mut Problem,
        axis: usize,
        range: Interval,
        focus: Option<&[f64]>,
    ) {
        let Axis { function, discrete, folds } = &self.axes[axis];
        let focus = function.value(focus.unwrap_or(&problem.start));
        for fold in folds.iter().map(|&index| &self.folds[index]) {
            for (index, line) in fold.lines.clone().zip(fold.enclose(range, focus)) {
                let lead = fold.height.plus(-line.slope, function).shifted(-line.constant);
                problem.rows[self.first_row + index][0] =
                    if line.side > 0.0 { lead } else { lead.times(-1.0) };
            }
        }
        // A discrete variable's range is in its bounds, where a solver sees that it is fixed.
        let ends = if discrete.is_some() { range.widen(0.0, 1.0) } else { range };
        let first = self.first_row + self.lines + 2 * axis;
        problem.rows[first][0] = function.times(-1.0).shifted(ends.lower);
        problem.rows[first + 1][0] = function.clone().shifted(-ends.upper);
        if let Some((variable, _)) = discrete {
            problem.bounds[*variable] = range;
        }
    }

    pub fn has_steps(&self) -> bool {
        self.axes.first().is_some_and(|axis| axis.discrete.is_some())
    }

    /// Leaves only points whose goal is at most `level`.
    pub fn cut_off(&self, problem: &mut Problem, level: f64) {
        let goal = &self.problem.cost;
        let level = level.min(goal.range(&self.problem.bounds).upper + 1.0);
        problem.rows[self.first_row + self.lines + 2 * self.axes.len()][0] =
            goal.clone().shifted(-level);
    }

    /// Those of a fold's lines.
    pub fn line_multipliers<'a>(&self, multipliers: &'a [f64], fold: &Fold) -> &'a [f64] {
        &multipliers[self.first_term..][fold.lines.clone()]
    }

    /// Those of the lower and of the upper end.
    pub fn end_multipliers(&self, multipliers: &[f64], axis: usize) -> [f64; 2] {
        [0, 1].map(|end| multipliers[self.first_term + self.lines + 2 * axis + end].max(0.0))
    }

    /// A point of the program, with every fold on its curve.
    pub fn extend(&self, point: &[f64]) -> Vec<f64> {
        let mut extended = self.problem.start.clone();
        extended[..point.len()].copy_from_slice(point);
        for &(variable, fold) in &self.heights {
            let fold = &self.folds[fold];
            extended[variable] = fold.curve(self.axes[fold.axis].function.value(&extended));
        }
        extended
    }
}

impl Folding {
    /// Adds LSE(left) ≤ right. Two left terms that have a fold give way to it. That is the same on
    /// the curve, and above it makes the row pay for what the fold gains elsewhere.
    fn add_row(&mut self, left: &[Affine], right: &Affine) {
        if self.folds.is_empty() || left.len() > MAX_COMPARED_TERMS {
            return self.relaxation.problem.add_row(left, right);
        }
        let mut left = left.to_vec();
        while let Some((i, j, folded)) =
            pairs(left.len()).find_map(|(i, j)| Some((i, j, self.known_sum(&left[i], &left[j])?)))
        {
            left[i] = folded;
            left.remove(j);
        }
        self.relaxation.problem.add_row(&left, right);
    }

    fn known_sum(&self, first: &Affine, second: &Affine) -> Option<Affine> {
        let ratio = second.minus(first);
        let (factor, function) = normalized(&ratio);
        let axis = *self.axes.get(&function.slope_key())?;
        let key = (axis, fingerprint(factor.abs()), fingerprint(factor.signum() * ratio.constant));
        let height = &self.relaxation.folds[*self.folds.get(&key)?].height;
        Some(if factor > 0.0 { first } else { second }.plus(1.0, height))
    }

    /// Folds a sum into one term. `total` is what that is known to equal, and `opposite` the other
    /// side of its row.
    fn fold_all(
        &mut self,
        terms: &[Affine],
        total: Option<&Affine>,
        opposite: &[Affine],
    ) -> Affine {
        let compared = if terms.len() > 2 && opposite.len() <= MAX_COMPARED_TERMS {
            opposite.len()
        } else {
            0
        };
        let shared: Vec<_> =
            pairs(compared).map(|(i, j)| axis_key(&opposite[i], &opposite[j])).collect();
        // Each term, and a monomial that is like it.
        let mut open: Vec<(Affine, Affine)> =
            terms.iter().map(|term| (term.clone(), term.clone())).collect();
        let mut next = 0;
        while open.len() > 1 {
            let (i, j) = if open.len() > MAX_COMPARED_TERMS {
                next = if next + 2 < open.len() { next + 1 } else { 0 };
                (next, next + 1)
            } else {
                self.most_alike(&open, &shared)
            };
            let (second, first) = (open.remove(j), &open[i]);
            let folded = self.fold(&first.0, &second.0, total.filter(|_| open.len() == 1));
            open[i] = (folded, first.1.plus(1.0, &second.1).times(0.5));
        }
        open.swap_remove(0).0
    }

    /// The ratio of alike terms varies least. One on a known axis adds nothing to branch on.
    /// One that is `shared` with the row's other side partly cancels there.
    fn most_alike(
        &self,
        open: &[(Affine, Affine)],
        shared: &[Vec<(usize, i64)>],
    ) -> (usize, usize) {
        let distance = |&(i, j): &(usize, usize)| {
            let key = axis_key(&open[i].0, &open[j].0);
            let is_known = self.axes.contains_key(&key) || shared.contains(&key);
            let length: f64 =
                open[j].1.minus(&open[i].1).terms.iter().map(|pair| pair.1.abs()).sum();
            (!is_known, fingerprint(1e-5 * length))
        };
        pairs(open.len()).min_by_key(distance).unwrap_or((0, 1))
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
        let Relaxation { folds, ranges, problem, heights, .. } = &mut self.relaxation;
        let key = (axis, fingerprint(factor), fingerprint(shift));
        if let Some(&known) = self.folds.get(&key) {
            return first.plus(1.0, &folds[known].height);
        }
        let height = total.map(|total| total.minus(first)).unwrap_or_else(|| {
            let most = softplus(factor * ranges[axis].upper + shift);
            heights.push((problem.bounds.len(), folds.len()));
            problem.add_variable(
                Interval::new(-1.0, most + 1.0),
                softplus(ratio.value(&problem.start)),
            )
        });
        problem.rows.push(vec![height.times(-1.0), ratio.minus(&height)]);
        self.folds.insert(key, folds.len());
        let folded = total.cloned().unwrap_or_else(|| first.plus(1.0, &height));
        let (shape, sides) = (Shape::Softplus, [false, true]);
        self.add(Fold { shape, axis, factor, shift, height, sides, lines: 0..0 });
        folded
    }

    fn add_curve(&mut self, curve: &Curve) {
        let Curve { shape, argument, height, sides } = curve.clone();
        let (factor, function) = normalized(&argument);
        let (axis, shift) = (self.axis(function), argument.constant);
        let domain = curve.domain(&self.relaxation.problem.bounds);
        let Relaxation { axes, ranges, .. } = &mut self.relaxation;
        ranges[axis] = axes[axis].rounded(
            ranges[axis].intersect(domain.plus(Interval::point(-shift)).scale(factor.recip())),
        );
        self.add(Fold { shape, axis, factor, shift, height, sides, lines: 0..0 });
    }

    fn add(&mut self, mut fold: Fold) {
        let Relaxation { axes, folds, lines, .. } = &mut self.relaxation;
        fold.lines = *lines..*lines + fold.enclose(Interval::point(0.0), 0.0).len();
        *lines = fold.lines.end;
        axes[fold.axis].folds.push(folds.len());
        folds.push(fold);
    }

    fn axis(&mut self, function: Affine) -> usize {
        let Relaxation { axes, ranges, problem, .. } = &mut self.relaxation;
        *self.axes.entry(function.slope_key()).or_insert_with(|| {
            ranges.push(function.range(&problem.bounds));
            axes.push(Axis { function, discrete: None, folds: Vec::new() });
            axes.len() - 1
        })
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(|j| (0..j).map(move |i| (i, j)))
}

fn axis_key(first: &Affine, second: &Affine) -> Vec<(usize, i64)> {
    normalized(&second.minus(first)).1.slope_key()
}

/// A factor, and the function without its constant over that factor. Its first slope is positive,
/// and its steepest is one in size.
fn normalized(function: &Affine) -> (f64, Affine) {
    let factor = function.terms.first().map_or(1.0, |first| function.steepest().copysign(first.1));
    (factor, Affine { constant: 0.0, ..function.times(factor.recip()) })
}
