//! Cuts for a sine, a cosine or a signed power on a finite range: d·x + d₀ ≤ ±t.
//!
//! Valid because d₀ is the exact minimum of ±f(x) − d·x over the range, whatever d is. It lies at
//! an end or where ±f′ = d. Of a wave's such points, the first and the last of each kind suffice.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::lower_hull::{Goal, Surface, Vector, support};
use super::{Cut, Sample};
use crate::model::Function::{Cos, SignedPower};
use crate::model::{Interval, ROUNDING};
use crate::signomial::Function::Call;
use crate::signomial::{Function, Side, Small};

/// Far from zero, rounding blurs a wave's phase.
const MAX_ANGLE: f64 = 1e4;

pub fn cut(function: &Function, side: Side, sample: Sample) -> Option<Cut> {
    let range = sample.bounds[0];
    let limit = if let Call(SignedPower(_)) = function { f64::MAX } else { MAX_ANGLE };
    if !(range.magnitude() < limit && range.width() > 0.0) {
        return None;
    }
    let curve = OnRange { function, sign: side.sign(), range };
    let goal = Goal::Exceed(side.sign() * sample.point[1]);
    let mut cut = Cut::empty(2);
    let line = support(&curve, &[range.fraction(sample.point[0])], goal)?;
    line.add_to(&mut cut, [(0, range.lower, range.upper)]);
    cut.coefficients[1] = -side.sign();
    cut.rhs += ROUNDING * (1.0 + range.magnitude());
    cut.finite()
}

/// An interval around the values of a sine or a cosine.
pub fn range_of_wave(function: &Function, range: Interval) -> Interval {
    if range.magnitude() >= MAX_ANGLE || range.is_empty() {
        return Interval::new(-1.0, 1.0);
    }
    let places = with_slope(function, 0.0, range).into_iter().chain([range.lower, range.upper]);
    let values = places.map(|x| function.value(&[x]));
    let (lower, upper) = values.fold((1.0, -1.0), |(a, b), y| (y.min(a), y.max(b)));
    Interval::new(lower, upper).widen(0.0, ROUNDING)
}

/// Points of the range, among them the outermost ones of each kind with this derivative.
fn with_slope(function: &Function, slope: f64, range: Interval) -> Small<f64> {
    let mut places = Small::new();
    for sign in [1.0, -1.0] {
        if let Call(SignedPower(exponent)) = function {
            places.push(sign * (slope.max(0.0) / exponent).powf(1.0 / (exponent - 1.0)));
        } else {
            let phase = if *function == Call(Cos) { FRAC_PI_2 } else { 0.0 };
            let x = sign * slope.clamp(-1.0, 1.0).acos() - phase;
            places.push(x + TAU * ((range.lower - x) / TAU).ceil());
            places.push(x + TAU * ((range.upper - x) / TAU).floor());
        }
    }
    places.into_iter().map(|x| range.clamp(x)).collect()
}

/// ±f, with the range mapped to [0, 1].
struct OnRange<'a> {
    function: &'a Function,
    sign: f64,
    range: Interval,
}

impl OnRange<'_> {
    fn at(&self, x: f64) -> f64 {
        self.sign * self.function.value(&[x])
    }
}

impl Surface for OnRange<'_> {
    fn corner(&self, bits: usize) -> f64 {
        self.at(if bits == 0 { self.range.lower } else { self.range.upper })
    }

    fn lowest(&self, slopes: &Vector) -> (Vector, f64) {
        let (range, mut best) = (self.range, (Vector::default(), self.corner(0)));
        let inner = with_slope(self.function, self.sign * slopes[0] / range.width(), range);
        for x in inner.into_iter().chain([range.upper]) {
            let (position, value) = (range.fraction(x), self.at(x));
            if value - slopes[0] * position < best.1 - slopes[0] * best.0[0] {
                (best.0[0], best.1) = (position, value);
            }
        }
        best
    }
}
