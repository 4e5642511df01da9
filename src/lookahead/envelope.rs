//! Ranges and linear estimators of the operations of a graph.
//!
//! The coordinates of an operation are its arguments, then its result. A convex function lies above
//! its tangents and below its secant; a concave one the other way round. For a product,
//! (x − a)(y − b) has one sign on the box if (a, b) is a corner, which gives McCormick's planes.

use crate::cuts::{Cut, ROUNDING, Sample, hull, outer};
use crate::signomial::{Function, Interval, Side, Term, is_integer, power};

pub fn value(function: &Function, arguments: &[f64]) -> f64 {
    match function {
        Function::Linear { constant, coefficients } => {
            constant + coefficients.iter().zip(arguments).map(|(a, x)| a * x).sum::<f64>()
        }
        Function::Term(term) => term.value(arguments),
        Function::Exp => arguments[0].exp(),
        Function::Log => arguments[0].ln(),
        Function::Entropy if arguments[0] == 0.0 => 0.0,
        Function::Entropy => -arguments[0] * arguments[0].ln(),
    }
}

/// An interval around the function's values on a box.
pub fn range(function: &Function, arguments: &[Interval]) -> Interval {
    let at = |x: f64| value(function, &[x]);
    let positive = arguments[0].intersect(Interval::NONNEGATIVE);
    let exact = match function {
        Function::Linear { constant, coefficients } => {
            let summands =
                coefficients.iter().zip(arguments).map(|(&a, x)| x.scale(a).widen(ROUNDING, 0.0));
            summands.fold(Interval::point(*constant), Interval::plus)
        }
        Function::Term(term) => term.range(arguments),
        Function::Exp => Interval::new(at(arguments[0].lower), at(arguments[0].upper)),
        _ if positive.upper <= 0.0 => Interval::ENTIRE,
        Function::Log => Interval::new(at(positive.lower), at(positive.upper)),
        Function::Entropy => {
            let peak = positive.clamp(1.0 / std::f64::consts::E);
            Interval::new(at(positive.lower).min(at(positive.upper)), at(peak))
        }
    };
    let is_sound = exact.lower < f64::INFINITY && exact.upper > f64::NEG_INFINITY;
    if is_sound { exact.widen(10.0 * ROUNDING, 0.0) } else { Interval::ENTIRE }
}

/// Planes that outline a product of two or a curve on a box.
pub fn outline(function: &Function, bounds: &[Interval], mut emit: impl FnMut(Cut)) {
    if let Function::Term(Term { coefficient, exponents }) = function
        && exponents[..] == [1.0, 1.0]
    {
        for (a, x_sign) in [(bounds[0].lower, 1.0), (bounds[0].upper, -1.0)] {
            for (b, y_sign) in [(bounds[1].lower, 1.0), (bounds[1].upper, -1.0)] {
                let (mut cut, sign) = (Cut::empty(3), x_sign * y_sign);
                cut.coefficients.copy_from_slice(&[sign * b, sign * a, -sign / coefficient]);
                cut.add_constant(-sign * a * b);
                cut.finite().map(&mut emit);
            }
        }
    } else if let Some(curve) = Curve::new(function, bounds) {
        let Interval { lower, upper } = curve.domain;
        let tangents = [lower, curve.domain.middle(), upper].map(|x| curve.tangent(x));
        tangents.into_iter().chain([curve.secant()]).flatten().for_each(emit);
    }
}

/// A plane that the outline lacks, against a point on the given side.
pub fn deepest(function: &Function, side: Side, sample: Sample) -> Option<Cut> {
    match (Curve::new(function, sample.bounds), function) {
        (Some(curve), _) if curve.tangent_side == side => {
            curve.tangent(curve.domain.clamp(sample.point[0]))
        }
        (None, Function::Term(term)) if term.exponents[..] != [1.0, 1.0] => {
            let family = if hull::applies(term, sample.bounds) { hull::cut } else { outer::cut };
            family(term, side, sample)
        }
        _ => None,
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
            Function::Exp => (bounds[0], 1.0),
            Function::Log | Function::Entropy => (bounds[0].intersect(Interval::NONNEGATIVE), -1.0),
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
            Function::Log => 1.0 / x,
            Function::Entropy => -x.ln() - 1.0,
            _ => x.exp(),
        };
        self.line(x, slope, self.tangent_side.sign())
    }

    fn secant(&self) -> Option<Cut> {
        let [low, high] =
            [self.domain.lower, self.domain.upper].map(|x| value(self.function, &[x]));
        let slope = (high - low) / self.domain.width();
        let mut cut = self.line(self.domain.lower, slope, -self.tangent_side.sign())?;
        cut.rhs += ROUNDING * high.abs();
        self.domain.is_finite().then_some(cut)
    }

    /// sign·(line − result) ≤ 0, for the line that meets the curve at `x`.
    fn line(&self, x: f64, slope: f64, sign: f64) -> Option<Cut> {
        let mut cut = Cut::empty(2);
        cut.add_slope(0, sign * slope, x);
        cut.add_constant(sign * value(self.function, &[x]));
        cut.coefficients[1] = -sign;
        cut.finite()
    }
}
