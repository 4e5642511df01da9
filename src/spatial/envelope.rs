//! Ranges and linear estimators of the operations of a graph.
//!
//! The coordinates of an operation are its arguments, then its result. A convex function lies above
//! its tangents and below its secant; a concave one the other way round. For a product,
//! (x − a)(y − b) has one sign on the box if (a, b) is a corner, which gives McCormick's planes.

use crate::cuts::{Cut, Sample, curve, hull, outer};
use crate::model::Function::{Abs, Cos, Entropy, Exp, Log, SignedPower, Sin};
use crate::model::{Interval, ROUNDING, is_integer, power};
use crate::signomial::Function::Call;
use crate::signomial::{Function, Side, Term};

/// An interval around the function's values on a box.
pub fn range(function: &Function, arguments: &[Interval]) -> Interval {
    let at = |x: f64| function.value(&[x]);
    let positive = arguments[0].intersect(Interval::NONNEGATIVE);
    let exact = match function {
        Function::Linear { constant, coefficients } => {
            let summands =
                coefficients.iter().zip(arguments).map(|(&a, x)| x.scale(a).widen(ROUNDING, 0.0));
            summands.fold(Interval::point(*constant), Interval::plus)
        }
        Function::Term(term) => term.range(arguments),
        Call(Exp | SignedPower(_)) => Interval::new(at(arguments[0].lower), at(arguments[0].upper)),
        Call(Abs) => Interval::new(at(arguments[0].clamp(0.0)), arguments[0].magnitude()),
        Call(Sin | Cos) => curve::range_of_wave(function, arguments[0]),
        _ if positive.upper <= 0.0 => Interval::ENTIRE,
        Call(Log) => Interval::new(at(positive.lower), at(positive.upper)),
        Call(Entropy) => {
            let peak = positive.clamp(1.0 / std::f64::consts::E);
            Interval::new(at(positive.lower).min(at(positive.upper)), at(peak))
        }
    };
    let is_sound = exact.lower < f64::INFINITY && exact.upper > f64::NEG_INFINITY;
    if is_sound { exact.widen(10.0 * ROUNDING, 0.0) } else { Interval::ENTIRE }
}

/// sign·(x − a)(y − b) ≥ 0, for the result c·x·y.
fn corner_plane(coefficient: f64, [a, b]: [f64; 2], sign: f64) -> Option<Cut> {
    let mut cut = Cut::empty(3);
    cut.coefficients.copy_from_slice(&[sign * b, sign * a, -sign / coefficient]);
    cut.add_constant(-sign * a * b);
    cut.finite()
}

/// The plane of the envelope on the given side that is nearest to the graph at the point.
pub fn facet(function: &Function, side: Side, sample: Sample) -> Option<Cut> {
    let Sample { bounds, point } = sample;
    match (Curve::new(function, bounds), function) {
        (Some(curve), _) if curve.tangent_side == side => curve.tangent_against(point),
        (Some(curve), _) => curve.secant(),
        (None, Function::Term(term)) if term.exponents[..] == [1.0, 1.0] => {
            let sign = side.sign() * term.coefficient.signum();
            let (x, y) = (bounds[0], bounds[1]);
            let ends = if sign > 0.0 { [y.lower, y.upper] } else { [y.upper, y.lower] };
            let corners = [[x.lower, ends[0]], [x.upper, ends[1]]];
            let distance = |[a, b]: [f64; 2]| ((point[0] - a) * (point[1] - b)).abs().min(f64::MAX);
            let nearest = corners[usize::from(distance(corners[1]) < distance(corners[0]))];
            corner_plane(term.coefficient, nearest, sign)
        }
        (None, Function::Term(term)) => match hull::cut(term, side, sample) {
            None if !hull::applies(term, bounds) => outer::cut(term, side, sample),
            found => found,
        },
        (None, Call(Sin | Cos | SignedPower(_))) => curve::cut(function, side, sample),
        _ => None,
    }
}

/// What [`facet`] takes, roughly in nanoseconds.
pub fn work_of_facet(function: &Function) -> u64 {
    match function {
        Function::Term(term) if term.arity() > 1 && term.exponents[..] != [1.0, 1.0] => {
            let curved = term.exponents.iter().filter(|&&a| a != 1.0).count().min(5) as u32;
            (100 << term.arity().min(8)) * 3u64.pow(curved) / 2u64.pow(curved)
        }
        Call(Sin | Cos | SignedPower(_)) => 800,
        _ => 100,
    }
}

/// A function of one argument that is convex or concave on its domain.
struct Curve<'a> {
    function: &'a Function,
    domain: Interval,
    tangent_side: Side,
}

impl<'a> Curve<'a> {
    fn new(function: &'a Function, bounds: &[Interval]) -> Option<Self> {
        let (domain, curvature) = match function {
            Call(Exp | Abs) => (bounds[0], 1.0),
            Call(SignedPower(_)) if bounds[0].lower >= 0.0 => (bounds[0], 1.0),
            Call(SignedPower(_)) if bounds[0].upper <= 0.0 => (bounds[0], -1.0),
            Call(Log | Entropy) => (bounds[0].intersect(Interval::NONNEGATIVE), -1.0),
            Function::Term(Term { coefficient, exponents }) if exponents.len() == 1 => {
                let (a, domain) = (exponents[0], bounds[0].domain_of_power(exponents[0]));
                let is_even = is_integer(a / 2.0);
                if domain.straddles_zero() && (a < 0.0 || !is_even) {
                    return None;
                }
                let mirror = if domain.lower < 0.0 && !is_even { -1.0 } else { 1.0 };
                (domain, mirror * coefficient * a * (a - 1.0))
            }
            _ => return None,
        };
        let tangent_side = if curvature > 0.0 { Side::Below } else { Side::Above };
        (!domain.is_empty()).then_some(Self { function, domain, tangent_side })
    }

    fn tangent(&self, x: f64) -> Option<Cut> {
        let slope = match self.function {
            Function::Term(term) => {
                term.coefficient * term.exponents[0] * power(x, term.exponents[0] - 1.0)
            }
            Call(Log) => 1.0 / x,
            Call(Entropy) => -x.ln() - 1.0,
            Call(Abs) => x.signum(),
            Call(SignedPower(exponent)) => exponent * power(x.abs(), exponent - 1.0),
            _ => x.exp(),
        };
        self.line(x, slope, self.tangent_side.sign())
    }

    /// The tangent at the point. Near an end where the curve is vertical, the flattest that will do.
    fn tangent_against(&self, point: &[f64]) -> Option<Cut> {
        let x = self.domain.clamp(point[0]);
        let reach = self.domain.width().min(1.0).copysign(self.domain.middle());
        if x.abs() > 1e-6 * reach.abs() {
            return self.tangent(x);
        }
        let violation = (self.function.value(&[x]) - point[1]).abs();
        let depth = if violation.is_finite() { 0.5 * violation } else { 1.0 };
        let places =
            [1e-2, 1e-4, 1e-6, 1e-9, 1e-12, 0.0].map(|step| self.domain.clamp(x + step * reach));
        places.into_iter().filter_map(|x| self.tangent(x)).find(|cut| cut.violation(point) > depth)
    }

    fn secant(&self) -> Option<Cut> {
        let [low, high] = [self.domain.lower, self.domain.upper].map(|x| self.function.value(&[x]));
        let slope = (high - low) / self.domain.width();
        let mut cut = self.line(self.domain.lower, slope, -self.tangent_side.sign())?;
        cut.rhs += ROUNDING * high.abs();
        self.domain.is_finite().then_some(cut)
    }

    /// sign·(line − result) ≤ 0, for the line that meets the curve at `x`.
    fn line(&self, x: f64, slope: f64, sign: f64) -> Option<Cut> {
        let mut cut = Cut::empty(2);
        cut.add_slope(0, sign * slope, x);
        cut.add_constant(sign * self.function.value(&[x]));
        cut.coefficients[1] = -sign;
        cut.finite()
    }
}

#[cfg(test)]
mod tests;
