//! One case of a signomial program, in the logarithms z of its variables' sizes.
//!
//! Each term has a known sign there. So a row reads P ≤ Q or P = Q with posynomials, which is
//! LSE(P) ≤ LSE(Q) in z. It is convex if Q is one monomial.
//!
//! The objective c + P − Q becomes an affine goal. Where it is below c, the goal is −log u with
//! P + u ≤ Q. Elsewhere it is log t with P ≤ Q + t. Either way the objective rises with the goal.

use super::curve::{Curve, Tie};
use super::elimination::{Reduction, eliminate};
use super::local::WORKING_REACH;
use super::recognition::{Case, Form, Signs, Source};
use super::steps::Steps;
use crate::convex::Problem;
use crate::convex::affine::{Affine, log_sum_exp, tangent};
use crate::model::{Interval, Runaway};
use crate::signomial::Signomial;

/// Proofs hold for |z| up to here, which is about the range of floating-point numbers.
pub const REACH: f64 = 700.0;

/// A row of integers alone may be missed by this much, as no variable can make up for rounding.
const INTEGER_EASE: f64 = 9e-7;

/// A variable this far below its natural size, in logarithms, may be meant as zero.
const VANISHED: f64 = 12.0;

/// A slower rate along a ray is rounding.
const MOVING: f64 = 1e-3;

/// LSE(left) ≤ LSE(right), or both are equal.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub left: Vec<Affine>,
    pub right: Vec<Affine>,
    pub is_equation: bool,
}

impl Row {
    /// A function is at least zero if the first side is set, and at most zero if the second is.
    pub fn signed(function: Affine, sides: [bool; 2]) -> Self {
        let left = vec![if sides[1] { function } else { function.times(-1.0) }];
        Self { left, right: vec![Affine::default()], is_equation: sides == [true; 2] }
    }

    pub fn excess(&self, point: &[f64]) -> f64 {
        log_sum_exp(&self.left, point) - log_sum_exp(&self.right, point)
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        if self.is_equation { self.excess(point).abs() } else { self.excess(point).max(0.0) }
    }

    pub fn tangents(&self, point: &[f64]) -> [Affine; 2] {
        [tangent(&self.left, point, 0.0), tangent(&self.right, point, 0.0)]
    }

    pub fn terms(&self) -> impl Iterator<Item = &Affine> {
        self.left.iter().chain(&self.right)
    }

    /// The folds that it takes to make the row convex.
    pub fn ratios(&self) -> usize {
        self.right.len() - 1 + if self.is_equation { self.left.len() - 1 } else { 0 }
    }

    pub fn is_convex(&self) -> bool {
        self.right.len() == 1 && (!self.is_equation || self.left.len() == 1)
    }

    /// It must be convex.
    pub fn add_to(&self, problem: &mut Problem) {
        match self.is_equation {
            true => problem.equations.push(self.left[0].minus(&self.right[0])),
            false => problem.add_row(&self.left, &self.right[0]),
        }
    }

    /// Inequalities that allow this row to be missed by `ease`.
    fn eased(self, ease: f64) -> Vec<Self> {
        let one = |left: &[Affine], right: &[Affine]| Self {
            left: left.iter().map(|term| term.clone().shifted(-ease)).collect(),
            right: right.to_vec(),
            is_equation: false,
        };
        match self.is_equation {
            _ if ease == 0.0 => vec![self],
            true => vec![one(&self.left, &self.right), one(&self.right, &self.left)],
            false => vec![one(&self.left, &self.right)],
        }
    }
}

/// The objective is offset + direction·exp(direction·goal), with a direction of 1, 0 or −1.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub offset: f64,
    pub direction: f64,
}

impl Scale {
    pub fn objective(self, goal: f64) -> f64 {
        match (goal, self.direction) {
            (f64::INFINITY, _) => f64::INFINITY,
            (_, 0.0) => self.offset,
            (_, direction) => self.offset + direction * (direction * goal).exp(),
        }
    }

    /// The least goal at which the objective is at least this.
    pub fn goal(self, objective: f64) -> f64 {
        match self.direction {
            0.0 if objective > self.offset => f64::INFINITY,
            0.0 => f64::NEG_INFINITY,
            direction => direction * (direction * (objective - self.offset)).max(0.0).ln(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub bounds: Vec<Interval>,
    /// The integers and the sizes from a list.
    pub discrete: Vec<(usize, Steps)>,
    /// The variables' natural sizes.
    pub centre: Vec<f64>,
    pub convex: Vec<Row>,
    pub nonconvex: Vec<Row>,
    pub curves: Vec<Curve>,
    pub goal: Affine,
    pub scale: Scale,
    pub case: Case,
    /// For each column of the form, its logarithm.
    pub logs: Vec<Affine>,
    /// For each variable, its column. The goal's own variable comes after the last column.
    origins: Vec<usize>,
}

impl Program {
    /// `None` if the case plainly has no point. `sizes` are those of the columns, and each row may
    /// be missed by `ease`.
    pub fn of(form: &Form, case: Case, sizes: &[f64], ease: f64) -> Option<Self> {
        let mut rows: Vec<Row> = (form.constraints.iter())
            .map(|constraint| sides(&constraint.body, constraint.is_equation, &case))
            .collect();
        let mut row = sides(&form.objective.without_constant(), false, &case);
        let mut curves = Vec::new();
        for tie in form.links.iter().filter_map(|link| Curve::of(form, &case, link)) {
            match tie {
                Tie::Curve(curve) => curves.push(curve),
                Tie::Row(row) => rows.push(row),
            }
        }
        let mut is_used = vec![false; form.columns.len()];
        let tied = curves.iter().flat_map(|curve| [&curve.argument, &curve.height]);
        for term in rows.iter().chain([&row]).flat_map(Row::terms).chain(tied) {
            term.terms.iter().for_each(|&(j, _)| is_used[j] = true);
        }

        let mut bounds = Vec::new();
        for ((column, &signs), is_used) in form.columns.iter().zip(&case.signs).zip(is_used) {
            let mut sizes = column.bounds.scale(signs.direction()).intersect(Interval::NONNEGATIVE);
            if column.is_integer {
                let least = if signs.has(Signs::ZERO) { 0.0 } else { 1.0 };
                sizes = Interval::new(
                    (sizes.lower - 1e-9).ceil().max(least),
                    (sizes.upper + 1e-9).floor(),
                );
            }
            if column.bounds.is_empty() || sizes.is_empty() {
                return None;
            }
            if !is_used {
                sizes = Interval::point(sizes.clamp(1.0));
            }
            let logs = Interval::new(sizes.lower.ln(), sizes.upper.ln());
            bounds.push(if sizes.upper == 0.0 { Interval::point(0.0) } else { logs });
        }

        let own = Affine::variable(bounds.len());
        let (goal, direction) = match (case.is_gain == Some(true), &row.left[..], &row.right[..]) {
            (true, [], [only]) => (only.times(-1.0), -1.0),
            (false, [], _) => (Affine::default(), 0.0),
            (false, [only], []) => (only.clone(), 1.0),
            (is_gain, ..) => {
                if is_gain { &mut row.left } else { &mut row.right }.push(own.clone());
                rows.push(row);
                bounds.push(Interval::ENTIRE);
                if is_gain { (own.times(-1.0), -1.0) } else { (own, 1.0) }
            }
        };

        let mut steps = steps(form);
        steps.resize(bounds.len(), None);
        let Reduction { bounds, rows, logs, origins } = eliminate(bounds, rows, &steps)?;
        let mut convex = Vec::new();
        for curve in std::mem::take(&mut curves) {
            match curve.substitute(&logs) {
                Tie::Curve(curve) => curves.push(curve),
                Tie::Row(row) => convex.push(row),
            }
        }
        let own_size = form.objective.without_constant().size(sizes);
        let centre = origins.iter().zip(&bounds).map(|(&j, bounds)| {
            let log = sizes.get(j).unwrap_or(&own_size).ln();
            bounds.clamp(if log.is_finite() { log } else { 0.0 })
        });
        let mut program = Self {
            centre: centre.collect(),
            discrete: (0..bounds.len())
                .filter_map(|j| Some((j, steps[origins[j]].clone()?)))
                .collect(),
            curves,
            bounds,
            convex,
            nonconvex: Vec::new(),
            goal: goal.substitute(|j| Some(&logs[j])),
            scale: Scale { offset: form.objective.constant_part(), direction },
            case,
            logs,
            origins,
        };
        for row in rows {
            let is_whole = row.terms().flat_map(|t| &t.terms).all(|pair| {
                let column = form.columns.get(program.origins[pair.0]);
                column.is_some_and(|column| column.is_integer || column.listed().is_some())
            });
            for row in row.eased(if is_whole { INTEGER_EASE } else { ease }) {
                if row.is_convex() { &mut program.convex } else { &mut program.nonconvex }
                    .push(row);
            }
        }
        Some(program)
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.convex.iter().chain(&self.nonconvex)
    }

    /// The goal over the convex rows, on a box whose missing sides lie at the reach.
    pub fn convex_part(&self, bounds: &[Interval], start: &[f64]) -> Problem {
        let mut problem = self.goal_on(bounds, start);
        self.convex.iter().for_each(|row| row.add_to(&mut problem));
        problem
    }

    pub fn goal_on(&self, bounds: &[Interval], start: &[f64]) -> Problem {
        let boxed = |&Interval { lower, upper }: &Interval| {
            Interval::new(lower.max((-REACH).min(upper)), upper.min(REACH.max(lower)))
        };
        let (cost, bounds) = (self.goal.clone(), bounds.iter().map(boxed).collect());
        Problem { cost, bounds, start: start.to_vec(), ..Problem::default() }
    }

    /// The point of the form with its vanishing variables at zero, if that is as good.
    pub fn lift_to_zeros(
        &self,
        form: &Form,
        point: &[f64],
        ray: Option<&[f64]>,
    ) -> Option<Vec<f64>> {
        let (lifted, natural) = (self.lift(form, point), |log: &Affine| log.value(&self.centre));
        let mut zeroed = lifted.clone();
        for ((value, column), log) in zeroed.iter_mut().zip(&form.columns).zip(&self.logs) {
            let shrinks = ray.is_some_and(|ray| log.value(ray) - log.constant < -MOVING);
            let is_free = !matches!(column.source, Source::Exp(_));
            if is_free
                && column.may_be_zero()
                && (shrinks || log.value(point) < natural(log) - VANISHED)
            {
                *value = 0.0;
            }
        }
        let (before, after) = (form.objective.value(&lifted), form.objective.value(&zeroed));
        let is_as_good = zeroed != lifted
            && after <= before + 1e-9 * before.abs()
            && form.violation(&zeroed) <= form.violation(&lifted) + 1e-9;
        is_as_good.then_some(zeroed)
    }

    /// The point of the form.
    pub fn lift(&self, form: &Form, point: &[f64]) -> Vec<f64> {
        let columns = form.columns.iter().zip(&self.case.signs).zip(&self.logs);
        let values = columns.map(|((column, &signs), log)| {
            let value = column.bounds.clamp(signs.direction() * log.value(point).exp());
            if column.is_integer { value.round() } else { value }
        });
        values.collect()
    }

    /// The logarithms of a point of the form, with `floor` for that of zero.
    pub fn project(&self, form: &Form, point: &[f64], floor: f64) -> Vec<f64> {
        let own =
            (self.scale.direction * (form.objective.value(point) - self.scale.offset)).max(0.0);
        self.origins.iter().map(|&j| point.get(j).unwrap_or(&own).abs().ln().max(floor)).collect()
    }

    /// The one of the first `count` columns that runs away along a ray.
    ///
    /// Unless the goal falls without end, only growth counts, and only where it leads. A ray that
    /// mostly shrinks is a part that the design does without, and its sizes are as good as zero.
    pub fn runaway(
        &self,
        form: &Form,
        count: usize,
        ray: &[f64],
        is_endless: bool,
    ) -> Option<Runaway> {
        let rates =
            || self.logs[..count].iter().map(|log| log.value(ray) - log.constant).enumerate();
        let by_rate = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let (growing, shrinking) = (rates().max_by(by_rate)?, rates().min_by(by_rate)?);
        if growing.1 > MOVING && (is_endless || growing.1 > -shrinking.1 - MOVING) {
            return Some(Runaway { variable: growing.0, is_growing: true });
        }
        let pole = rates().filter(|&(j, rate)| rate < -MOVING && !form.columns[j].may_be_zero());
        pole.min_by(by_rate)
            .filter(|_| is_endless)
            .map(|(variable, _)| Runaway { variable, is_growing: false })
    }

    /// One of the first `count` columns that is at the end of a solver's numbers.
    pub fn overgrown(&self, count: usize, point: &[f64]) -> Option<Runaway> {
        let variable =
            self.logs[..count].iter().position(|log| log.value(point) > WORKING_REACH - 1e-3)?;
        Some(Runaway { variable, is_growing: true })
    }

    /// The most by which a point misses a row.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let curves = self.curves.iter().map(|curve| curve.violation(point));
        self.rows().map(|row| row.violation(point)).chain(curves).fold(0.0, f64::max)
    }
}

/// By column.
fn steps(form: &Form) -> Vec<Option<Steps>> {
    let mut steps: Vec<_> =
        form.columns.iter().map(|it| it.is_integer.then_some(Steps::Whole)).collect();
    for &size in &form.sizes {
        let mut logs: Vec<f64> =
            form.columns[size].listed().unwrap_or_default().iter().map(|it| it.ln()).collect();
        logs.sort_by(f64::total_cmp);
        steps[size] = Some(Steps::Listed(logs.into()));
    }
    steps
}

pub fn sides(body: &Signomial, is_equation: bool, case: &Case) -> Row {
    let mut row = Row { is_equation, ..Row::default() };
    for term in &body.terms {
        let log = Affine::log_of(term);
        match case.signs_of(term, 1.0).direction() {
            1.0 => row.left.push(log),
            -1.0 => row.right.push(log),
            _ => {}
        }
    }
    row
}
