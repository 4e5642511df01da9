//! A curve along an axis, and the lines that enclose it on a range.
//!
//! Any slope gives a valid line. Its constant is the most, or the least, by which the curve leads
//! it on the range, and that is attained at an end or at a turning point. The slopes are a
//! secant's and some tangents', or those of a table's convex hull.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::shape::{Shape, VANISHING, slope_between};
use crate::convex::affine::Affine;
use crate::model::Interval;

/// Tangents touch at these shares of the way from the focus to the range's ends.
const TANGENTS: [f64; 7] = [-1.0, -0.35, -0.08, 0.0, 0.08, 0.35, 1.0];
const MAX_EDGES: usize = 8;

/// The height is the shape's value at `factor` times the axis plus `shift`.
#[derive(Clone, Debug)]
pub struct Fold {
    pub shape: Shape,
    pub axis: usize,
    pub factor: f64,
    pub shift: f64,
    pub height: Affine,
    /// Whether lines hold the height up, and down.
    pub sides: [bool; 2],
    /// Which of the relaxation's lines are its own.
    pub lines: Range<usize>,
}

/// Along the axis.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// 1 if it is above the curve, and −1 if it is below.
    pub side: f64,
    pub slope: f64,
    pub constant: f64,
}

impl Line {
    pub fn value(self, position: f64) -> f64 {
        self.slope * position + self.constant
    }
}

impl Fold {
    pub fn argument(&self, position: f64) -> f64 {
        self.factor * position + self.shift
    }

    pub fn position(&self, argument: f64) -> f64 {
        (argument - self.shift) / self.factor
    }

    pub fn curve(&self, position: f64) -> f64 {
        self.shape.value(self.argument(position))
    }

    fn arguments(&self, range: Interval) -> Interval {
        Interval::between(self.argument(range.lower), self.argument(range.upper))
    }

    /// About the most by which its lines can miss the curve on a range.
    pub fn risk(&self, range: Interval) -> f64 {
        let Interval { lower, upper } = self.arguments(range);
        let risk = (self.shape.arc(upper) - self.shape.arc(lower)).powi(2) / 8.0;
        risk.min(2.0)
    }

    /// The position that is `share` of the way from the range's middle to `position`, along the arc.
    /// That also gives an endless range a middle.
    pub fn between_middle_and(&self, position: f64, share: f64, range: Interval) -> f64 {
        // Softplus is symmetric, and its arc has more digits on the left.
        let is_mirrored = matches!(self.shape, Shape::Softplus) && self.argument(range.lower) > 0.0;
        let sign = if is_mirrored { -1.0 } else { 1.0 };
        let arc = |position: f64| self.shape.arc(sign * self.argument(position));
        let middle = 0.5 * (arc(range.lower) + arc(range.upper));
        self.position(sign * self.shape.at_arc(middle + share * (arc(position) - middle)))
    }

    /// The line above the curve that joins its ends, if the curve is convex.
    pub fn secant(&self, range: Interval) -> Line {
        self.chord(1.0, range)
    }

    /// Their number does not depend on the range, and a secant comes first. Tangents are dense
    /// around the position `focus`.
    pub fn enclose(&self, range: Interval, focus: f64) -> SmallVec<[Line; 2]> {
        let mut lines = SmallVec::new();
        for (side, _) in [(1.0, self.sides[1]), (-1.0, self.sides[0])].iter().filter(|it| it.1) {
            match &self.shape {
                Shape::Table(points) => lines.extend(self.edges(points, *side, range)),
                Shape::Sine => {
                    lines.push(self.chord(*side, range));
                    lines.extend(self.tangents(*side, range, focus));
                }
                _ if *side > 0.0 => lines.push(self.secant(range)),
                _ => lines.extend(self.tangents(*side, range, focus)),
            }
        }
        lines
    }

    fn chord(&self, side: f64, range: Interval) -> Line {
        let Interval { lower, mut upper } = self.arguments(range);
        if matches!(self.shape, Shape::Decay) {
            upper = upper.min(VANISHING.ln());
        }
        let [first, last] = [lower, upper].map(|t| (t, self.shape.value(t)));
        self.line(side, slope_between(first, last), lower, range)
    }

    fn tangents(&self, side: f64, range: Interval, focus: f64) -> [Line; TANGENTS.len()] {
        let (shape, ends) = (&self.shape, self.arguments(range));
        let [first, at, last] =
            [ends.lower, ends.clamp(self.argument(focus)), ends.upper].map(|t| shape.arc(t));
        TANGENTS.map(|share| {
            let arc = at + share * if share < 0.0 { at - first } else { last - at };
            let touch = ends.clamp(shape.at_arc(arc.max(first)));
            self.line(side, shape.slope(touch), touch, range)
        })
    }

    /// Lines along the hull of the points in the range.
    fn edges(&self, points: &[(f64, f64)], side: f64, range: Interval) -> Vec<Line> {
        let ends = self.arguments(range);
        let mut hull: SmallVec<[(f64, f64); 16]> = smallvec![];
        for &point in points.iter().filter(|point| ends.contains(point.0)) {
            while let [.., first, last] = hull[..]
                && side * (slope_between(first, point) - slope_between(first, last)) >= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        let count = (points.len() - 1).min(MAX_EDGES);
        let edge = |index: usize| {
            let slope = hull.windows(2).nth(index * hull.len().saturating_sub(1) / count);
            self.line(side, slope.map_or(0.0, |it| slope_between(it[0], it[1])), ends.lower, range)
        };
        (0..count).map(edge).collect()
    }

    /// `slope` is the shape's. Below a convex curve, it must be the slope at the argument `touch`.
    fn line(&self, side: f64, slope: f64, touch: f64, range: Interval) -> Line {
        // No slope is zero, so that the pattern of the row stays.
        let slope = if slope.abs() > 1e-100 && slope.is_finite() { slope } else { 1e-100 };
        let ends = self.arguments(range);
        let lead = |t: f64| {
            let (curve, line) = (self.shape.value(t), slope * t);
            let size = 1.0 + curve.abs() + line.abs() + (slope * self.shift).abs();
            side * (curve - line) + 8.0 * f64::EPSILON * size
        };
        let inner = self.shape.turning_points(slope, ends).into_iter().chain([touch]);
        let inner = inner.filter(|&t| ends.lower < t && t < ends.upper);
        let most = inner.map(lead).fold(lead(ends.lower).max(lead(ends.upper)), f64::max);
        Line { side, slope: slope * self.factor, constant: side * most + slope * self.shift }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fold(shape: &Shape, factor: f64, shift: f64) -> Fold {
        let sides = [!matches!(shape, Shape::Softplus), true];
        let (shape, height) = (shape.clone(), Affine::default());
        Fold { shape, axis: 0, factor, shift, height, sides, lines: 0..0 }
    }

    fn shapes(rng: &mut fastrand::Rng) -> [Shape; 6] {
        let points = (-6..6).map(|t| (f64::from(t) + 0.5 * rng.f64(), rng.f64())).collect();
        [Shape::Softplus, Shape::Exp, Shape::Decay, Shape::Mean, Shape::Sine, Shape::Table(points)]
    }

    #[test]
    fn no_line_crosses_its_curve() {
        let mut rng = fastrand::Rng::with_seed(1);
        for shape in (0..1500).flat_map(|seed| shapes(&mut fastrand::Rng::with_seed(seed))) {
            let largest = if matches!(shape, Shape::Exp) { 1 } else { 3 };
            let mut number =
                || (rng.f64() - 0.5) * 10.0_f64.powi(rng.i32(-9..=largest).max(rng.i32(-9..2)));
            let (fold, lower) = (fold(&shape, number(), number()), number());
            let range = Interval::new(lower, lower + number().abs());
            let lines = fold.enclose(range, number());
            assert_eq!(lines.len(), fold.enclose(Interval::point(0.0), 0.0).len());
            for step in 0..=50 {
                let at = range.clamp(lower + range.width() * f64::from(step) / 50.0);
                let leads = |line: &Line| line.side * (line.value(at) - fold.curve(at)) >= 0.0;
                assert!(lines.iter().all(leads), "{fold:?} on {range:?} at {at}");
            }
        }
    }

    #[test]
    fn lines_close_in_on_their_curve_with_the_square_of_the_width() {
        let mut rng = fastrand::Rng::with_seed(2);
        for shape in &shapes(&mut rng)[..5] {
            for _ in 0..200 {
                let (fold, at) = (fold(shape, -1.0, 0.3), 6.0 * rng.f64() - 2.0);
                let range = Interval::new(at - 1e-3 * rng.f64(), at + 1e-3 * rng.f64());
                let lines = fold.enclose(range, range.lower);
                assert!(lines.iter().all(|line| (line.value(at) - fold.curve(at)).abs() < 3e-5));
            }
        }
    }

    #[test]
    fn the_mean_is_that_of_its_definition() {
        for t in [-30.0, -1.0, -0.011, -0.009, 0.002, 0.5, 40.0_f64] {
            assert!((Shape::Mean.value(t) - (t.exp_m1() / t).ln()).abs() < 1e-14);
            let quotient = (Shape::Mean.value(t + 1e-5) - Shape::Mean.value(t - 1e-5)) / 2e-5;
            assert!((Shape::Mean.slope(t) - quotient).abs() < 1e-8);
        }
    }
}
