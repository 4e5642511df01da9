//! Closed intervals whose ends may be infinite.

use super::numbers::{is_integer, power};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const NONNEGATIVE: Self = Self::at_least(0.0);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub const fn at_least(lower: f64) -> Self {
        Self::new(lower, f64::INFINITY)
    }

    pub const fn at_most(upper: f64) -> Self {
        Self::new(f64::NEG_INFINITY, upper)
    }

    /// The interval between two numbers in either order.
    pub fn between(a: f64, b: f64) -> Self {
        Self::new(a.min(b), a.max(b))
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.lower + self.upper)
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }

    pub fn is_finite(self) -> bool {
        self.width().is_finite()
    }

    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    pub fn covers(self, other: Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    pub fn straddles_zero(self) -> bool {
        self.lower < 0.0 && 0.0 < self.upper
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// Where `value` lies between the ends, from 0 to 1.
    pub fn fraction(self, value: f64) -> f64 {
        ((value - self.lower) / self.width()).clamp(0.0, 1.0)
    }

    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper))
    }

    /// Moves both ends outwards by `relative` times their size, plus `absolute`.
    pub fn widen(self, relative: f64, absolute: f64) -> Self {
        let margin = |end: f64| if end.is_finite() { relative * end.abs() + absolute } else { 0.0 };
        Self::new(self.lower - margin(self.lower), self.upper + margin(self.upper))
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(self.lower + other.lower, self.upper + other.upper)
    }

    pub fn scale(self, factor: f64) -> Self {
        Self::between(times(self.lower, factor), times(self.upper, factor))
    }

    pub fn times(self, other: Self) -> Self {
        let (a, b) = (self.scale(other.lower), self.scale(other.upper));
        Self::new(a.lower.min(b.lower), a.upper.max(b.upper))
    }

    /// The part on which a power with this exponent can be defined.
    pub fn domain_of_power(self, exponent: f64) -> Self {
        if is_integer(exponent) { self } else { self.intersect(Self::NONNEGATIVE) }
    }

    /// An interval around the powers of the members for which they are defined.
    pub fn power(self, exponent: f64) -> Self {
        let base = self.domain_of_power(exponent);
        if base.is_empty() {
            return Self::ENTIRE;
        }
        let is_even = is_integer(exponent / 2.0);
        let of_sizes =
            |a: f64, b: f64| Self::between(power(a.abs(), exponent), power(b.abs(), exponent));
        match (base.straddles_zero(), is_even) {
            (true, true) => of_sizes(0.0, base.magnitude()),
            (true, false) if exponent < 0.0 => Self::ENTIRE,
            (true, false) => Self::new(power(base.lower, exponent), power(base.upper, exponent)),
            (false, false) if base.lower < 0.0 => of_sizes(base.lower, base.upper).scale(-1.0),
            (false, _) => of_sizes(base.lower, base.upper),
        }
    }
}

/// The product of two ends of intervals, where zero times infinity is zero.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl From<(f64, f64)> for Interval {
    fn from((lower, upper): (f64, f64)) -> Self {
        Self::new(lower, upper)
    }
}

impl From<Interval> for (f64, f64) {
    fn from(interval: Interval) -> Self {
        (interval.lower, interval.upper)
    }
}
