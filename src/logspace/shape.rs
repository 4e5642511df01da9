//! The functions of one variable to which all that is not convex in logarithms comes down.

use std::f64::consts::TAU;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::convex::affine::softplus;
use crate::model::Interval;

/// An exponential with an exponent below minus this has vanished.
pub const VANISHING: f64 = 690.0;

#[derive(Clone, Debug)]
pub enum Shape {
    /// log(1 + eᵗ)
    Softplus,
    /// eᵗ
    Exp,
    /// eᵗ up to [`VANISHING`], and then constant.
    Decay,
    /// log((eᵗ − 1)/t), of the logarithmic mean of 1 and eᵗ. That mean is the integral of eˢᵗ over
    /// s from 0 to 1, so like any LSE this is convex.
    Mean,
    Sine,
    /// Straight between points, which are in ascending order.
    Table(Arc<[(f64, f64)]>),
}

impl Shape {
    pub fn is_convex(&self) -> bool {
        matches!(self, Self::Softplus | Self::Exp | Self::Mean)
    }

    pub fn value(&self, t: f64) -> f64 {
        match self {
            Self::Softplus => softplus(t),
            Self::Exp => t.exp(),
            Self::Decay => t.exp().min(VANISHING),
            Self::Mean if t.abs() < 1e-2 => t / 2.0 + t * t / 24.0 - t.powi(4) / 2880.0,
            Self::Mean => t.max(0.0) + (-(-t.abs()).exp_m1() / t.abs()).ln(),
            Self::Sine => t.sin(),
            Self::Table(points) => {
                let (from, height) = points[piece(points, t)];
                height + self.slope(t) * (t - from)
            }
        }
    }

    pub fn slope(&self, t: f64) -> f64 {
        match self {
            Self::Softplus => (1.0 + (-t).exp()).recip(),
            Self::Decay if t > VANISHING.ln() => 0.0,
            Self::Exp | Self::Decay => t.exp(),
            Self::Mean if t.abs() < 1e-2 => 0.5 + t / 12.0 - t.powi(3) / 720.0,
            Self::Mean => -(-t).exp_m1().recip() - t.recip(),
            Self::Sine => t.cos(),
            Self::Table(points) => {
                let first = piece(points, t);
                slope_between(points[first], points[first + 1])
            }
        }
    }

    /// Roughly. No proof uses it.
    pub fn curvature(&self, t: f64) -> f64 {
        match self {
            Self::Softplus => self.slope(t) * self.slope(-t),
            Self::Exp | Self::Decay => self.slope(t),
            Self::Mean => (12.0 + t * t).recip(),
            Self::Sine => -t.sin(),
            Self::Table(_) => 0.0,
        }
    }

    /// A measure along the curve, in which a secant over a length w is about w²/8 off.
    pub fn arc(&self, t: f64) -> f64 {
        match self {
            Self::Softplus => 2.0 * (0.5 * t).exp().atan(),
            Self::Exp | Self::Decay => 2.0 * self.value(t).sqrt(),
            Self::Mean => (t / 12.0_f64.sqrt()).asinh(),
            Self::Sine | Self::Table(_) => t,
        }
    }

    pub fn at_arc(&self, arc: f64) -> f64 {
        match self {
            Self::Softplus => 2.0 * (0.5 * arc).tan().ln(),
            Self::Exp | Self::Decay => 2.0 * (0.5 * arc).ln(),
            Self::Mean => 12.0_f64.sqrt() * arc.sinh(),
            Self::Sine | Self::Table(_) => arc,
        }
    }

    /// The value minus slope·t is least and greatest at the ends of a range, at these points if
    /// they are in it, or, on a convex piece, where the curve has that slope.
    pub fn turning_points(&self, slope: f64, range: Interval) -> SmallVec<[f64; 4]> {
        match self {
            Self::Softplus | Self::Exp | Self::Mean => SmallVec::new(),
            Self::Decay => smallvec![VANISHING.ln(), slope.max(0.0).ln()],
            // From one period to the next they change by the same amount.
            Self::Sine => {
                let angle = slope.clamp(-1.0, 1.0).acos();
                let outermost = |t: f64| {
                    let (first, last) = ((range.lower - t) / TAU, (range.upper - t) / TAU);
                    [t + TAU * first.ceil(), t + TAU * last.floor()]
                };
                [angle, -angle].into_iter().flat_map(outermost).collect()
            }
            Self::Table(points) => points.iter().map(|point| point.0).collect(),
        }
    }
}

/// The first of the two points that a table's piece joins.
fn piece(points: &[(f64, f64)], t: f64) -> usize {
    points.partition_point(|point| point.0 <= t).clamp(1, points.len() - 1) - 1
}

pub fn slope_between(first: (f64, f64), second: (f64, f64)) -> f64 {
    (second.1 - first.1) / (second.0 - first.0)
}
