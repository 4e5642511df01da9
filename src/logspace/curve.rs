//! What ties a program's variables beside its rows: one affine function is a curve of another.

use std::f64::consts::LN_2;

use super::program::Row;
use super::recognition::{Case, Form, Link, Signs, Source};
use super::shape::{Shape, VANISHING, slope_between};
use crate::convex::affine::Affine;
use crate::model::Interval;

/// No logarithm of a number, or of a product of powers of numbers, is beyond the exponential of this.
const MOST_EXPONENT: f64 = 15.0;

#[derive(Clone, Debug)]
pub struct Curve {
    pub shape: Shape,
    pub argument: Affine,
    pub height: Affine,
    /// Whether the height is at least the shape's value at the argument, and at most.
    pub sides: [bool; 2],
}

pub enum Tie {
    Curve(Curve),
    Row(Row),
}

impl Curve {
    /// What a link says in a case, in the logarithms of the columns' sizes. `None` if nothing.
    pub fn of(form: &Form, case: &Case, &Link { column, sides }: &Link) -> Option<Tie> {
        let (own, sign) = (Affine::variable(column), case.signs[column].direction());
        let curve = |shape, argument: &Affine, height, sides| {
            Some(Tie::Curve(Self { shape, argument: argument.clone(), height, sides }))
        };
        let swapped = [sides[1], sides[0]];
        match &form.columns[column].source {
            Source::Exp(exponent) => {
                let size = Affine::log_of(exponent);
                match case.signs_of(exponent, 1.0).direction() {
                    _ if sign == 0.0 => {
                        Some(Tie::Row(Row::signed(size.shifted(-VANISHING.ln()), [true, false])))
                    }
                    0.0 => Some(Tie::Row(Row::signed(own, sides))),
                    1.0 => curve(Shape::Exp, &size, own, sides),
                    _ if form.columns[column].bounds.lower > 0.0 => {
                        curve(Shape::Exp, &size, own.times(-1.0), swapped)
                    }
                    _ => curve(Shape::Decay, &size, own.times(-1.0), swapped),
                }
            }
            // Only an entropy has the logarithm of zero, and multiplies it by that.
            Source::Log(log) if log.terms.iter().any(|it| case.signs[it.0] == Signs::ZERO) => None,
            Source::Log(log) => match sign {
                0.0 => Some(Tie::Row(Row::signed(log.clone(), swapped))),
                1.0 => curve(Shape::Exp, &own, log.clone(), swapped),
                _ => curve(Shape::Exp, &own, log.times(-1.0), sides),
            },
            Source::Mean(log) => curve(Shape::Mean, log, own, sides),
            Source::Sine(log) => curve(Shape::Sine, log, own, sides),
            Source::Table { choice, values } => {
                let size = form.sizes[*choice];
                let mut points: Vec<(f64, f64)> = form.columns[size]
                    .listed()?
                    .iter()
                    .zip(values)
                    .map(|(t, v)| (t.ln(), v.ln()))
                    .collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                curve(Shape::Table(points.into()), &Affine::variable(size), own, sides)
            }
            _ => None,
        }
    }

    /// The curve in other variables. It is a row if its argument is then constant.
    pub fn substitute(self, logs: &[Affine]) -> Tie {
        let [argument, height] =
            [self.argument, self.height].map(|it| it.substitute(|j| Some(&logs[j])));
        match argument.terms.is_empty() {
            true => {
                let value = self.shape.value(argument.constant).min(MOST_EXPONENT.exp());
                Tie::Row(Row::signed(height.shifted(-value), self.sides))
            }
            false => Tie::Curve(Self { argument, height, ..self }),
        }
    }

    /// The arguments at which the height can be on the curve within a box.
    pub fn domain(&self, bounds: &[Interval]) -> Interval {
        match self.shape {
            Shape::Exp => Interval::at_most(self.height.range(bounds).upper.max(1e-12).ln() + 1e-9),
            _ => Interval::ENTIRE,
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.shape, Shape::Table(_))
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        let lead = self.height.value(point) - self.shape.value(self.argument.value(point));
        if self.sides[usize::from(lead > 0.0)] { lead.abs() } else { 0.0 }
    }

    /// A row that has the curve's value, slope and curvature at a point. It is no relaxation.
    pub fn row_at(&self, point: &[f64]) -> Row {
        let at = self.argument.value(point);
        let at = if matches!(self.shape, Shape::Exp) { at.min(MOST_EXPONENT) } else { at };
        let (shape, moved) = (&self.shape, self.argument.clone().shifted(-at));
        let sign = if shape.curvature(at) < 0.0 { -1.0 } else { 1.0 };
        let rate = 2.0 * shape.curvature(at).abs().max(1e-8).sqrt();
        let first =
            moved.times(sign * shape.slope(at) - 0.5 * rate).shifted(sign * shape.value(at) - LN_2);
        let (bent, height) = (vec![first.plus(rate, &moved), first], vec![self.height.times(sign)]);
        let is_equation = self.sides == [true; 2];
        match self.sides[usize::from(sign < 0.0)] {
            true => Row { left: bent, right: height, is_equation },
            false => Row { left: height, right: bent, is_equation },
        }
    }

    /// A row along the curve's chord on a box. It is exact where that fixes the argument.
    pub fn chord(&self, bounds: &[Interval]) -> Row {
        let Interval { lower, upper } = self.argument.range(bounds);
        let [first, last] = [lower, upper].map(|t| (t, self.shape.value(t)));
        let slope = if lower < upper { slope_between(first, last) } else { 1e-100 };
        let lead = self.height.plus(-slope, &self.argument.clone().shifted(-lower));
        Row::signed(lead.shifted(-first.1), self.sides)
    }
}
