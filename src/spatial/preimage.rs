//! Bounds on an argument of an operation, from those on its result and its other arguments.
//!
//! Valid because each step inverts a function on a piece where it is monotone, and rounds outwards.

use crate::model::Function::{Abs, Entropy, Exp, Log, SignedPower};
use crate::model::{Interval, is_integer};
use crate::signomial::Function::Call;
use crate::signomial::{Function, Term};

/// More than the relative error of a power with a rounded exponent.
const ROUNDING: f64 = 1e-12;

/// An interval around the values of one argument for which the function can be in `result`.
pub fn preimage(
    function: &Function,
    arguments: &[Interval],
    index: usize,
    result: Interval,
) -> Interval {
    let result = result.widen(ROUNDING, 0.0);
    let found = match function {
        Function::Term(term) => of_factor(term, arguments, index, result),
        Call(Exp) if result.upper > 0.0 => {
            Interval::new(result.lower.max(0.0).ln(), result.upper.ln())
        }
        Call(Log) => Interval::new(result.lower.exp(), result.upper.exp()),
        Call(Entropy) => Interval::NONNEGATIVE,
        Call(Abs) => of_size(arguments[0], result),
        Call(SignedPower(exponent)) => {
            let root = |y: f64| y.abs().powf(1.0 / exponent).copysign(y);
            Interval::new(root(result.lower), root(result.upper))
        }
        _ => Interval::ENTIRE,
    };
    let is_sound = found.lower < f64::INFINITY && found.upper > f64::NEG_INFINITY;
    if is_sound { found.widen(ROUNDING, 0.0) } else { Interval::ENTIRE }
}

fn of_size(argument: Interval, size: Interval) -> Interval {
    Interval::new(
        if argument.lower > -size.lower { size.lower } else { -size.upper },
        if argument.upper < size.lower { -size.lower } else { size.upper },
    )
}

fn of_factor(term: &Term, factors: &[Interval], index: usize, result: Interval) -> Interval {
    let others =
        (0..term.arity()).filter(|&j| j != index).map(|j| factors[j].power(term.exponents[j]));
    let others = others.fold(Interval::point(term.coefficient), Interval::times);
    if others.contains(0.0) && result.contains(0.0) {
        return Interval::ENTIRE;
    }
    let (power, exponent) = (result.times(others.power(-1.0)), term.exponents[index]);
    if exponent == 1.0 {
        return power;
    }
    let roots = |of: Interval, sign: f64| {
        let of = Some(of.intersect(Interval::NONNEGATIVE)).filter(|of| !of.is_empty())?;
        let roots = of.power(1.0 / exponent).scale(sign).widen(ROUNDING, 0.0);
        Some(roots).filter(|roots| !roots.intersect(factors[index]).is_empty())
    };
    let mirrored = power.scale(if is_integer(exponent / 2.0) { 1.0 } else { -1.0 });
    let may_be_negative = is_integer(exponent) && factors[index].lower < 0.0;
    match (may_be_negative.then(|| roots(mirrored, -1.0)).flatten(), roots(power, 1.0)) {
        (Some(negative), Some(positive)) => Interval::new(negative.lower, positive.upper),
        (negative, positive) => negative.or(positive).unwrap_or(Interval::ENTIRE),
    }
}
