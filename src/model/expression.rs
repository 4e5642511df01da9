//! The nodes of a model's expressions, and their values.
//!
//! A value is NaN where a function is undefined, and stays so in every node above: 0·(1/0) and
//! x/x at zero have none. A root, an entropy and a variable power accept a base of zero.

use super::numbers::is_integer;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Variable(usize),
    Constant(f64),
    /// The terms are pairs of a weight and a node.
    Sum {
        constant: f64,
        terms: Vec<(f64, usize)>,
    },
    Product {
        coefficient: f64,
        factors: Vec<usize>,
    },
    Power {
        base: usize,
        exponent: f64,
    },
    /// Both parts are nodes. SCIP has it as exp(exponent·log(base)).
    VariablePower {
        base: usize,
        exponent: usize,
    },
    Call(Function, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Exp,
    Log,
    /// −x·log x
    Entropy,
    Abs,
    Sin,
    Cos,
    /// sign(x)·|x|ᵃ
    SignedPower(f64),
}

impl Function {
    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Exp => x.exp(),
            Self::Log if x <= 0.0 => f64::NAN,
            Self::Log => x.ln(),
            Self::Entropy if x == 0.0 => 0.0,
            Self::Entropy => -x * x.ln(),
            Self::Abs => x.abs(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::SignedPower(exponent) => x.abs().powf(exponent).copysign(x),
        }
    }
}

impl Node {
    pub fn children(&self) -> impl Iterator<Item = usize> + '_ {
        let (terms, factors, others): (&[(f64, usize)], &[usize], _) = match self {
            Self::Variable(_) | Self::Constant(_) => (&[], &[], [None, None]),
            Self::Sum { terms, .. } => (terms, &[], [None, None]),
            Self::Product { factors, .. } => (&[], factors, [None, None]),
            &Self::Power { base, .. } | &Self::Call(_, base) => (&[], &[], [Some(base), None]),
            &Self::VariablePower { base, exponent } => (&[], &[], [Some(base), Some(exponent)]),
        };
        let terms = terms.iter().map(|term| term.1);
        terms.chain(factors.iter().copied()).chain(others.into_iter().flatten())
    }

    /// Whether it is an affine function of its children.
    pub fn is_linear(&self) -> bool {
        match self {
            Self::Variable(_) | Self::Constant(_) | Self::Sum { .. } => true,
            Self::Product { factors, .. } => factors.len() <= 1,
            _ => false,
        }
    }

    /// `values` has those of the children.
    pub fn value(&self, point: &[f64], values: &[f64]) -> f64 {
        match *self {
            Self::Variable(variable) => point[variable],
            Self::Constant(value) => value,
            Self::Sum { constant, ref terms } => {
                terms.iter().fold(constant, |sum, &(weight, child)| sum + weight * values[child])
            }
            Self::Product { coefficient, ref factors } => {
                factors.iter().fold(coefficient, |product, &child| product * values[child])
            }
            Self::Power { base, exponent } => power(values[base], exponent),
            Self::VariablePower { base, exponent } => power(values[base], values[exponent]),
            Self::Call(function, argument) => function.value(values[argument]),
        }
    }
}

fn power(base: f64, exponent: f64) -> f64 {
    let is_undefined = (base == 0.0 && exponent < 0.0) || (base < 0.0 && !is_integer(exponent));
    if is_undefined || base.is_nan() || exponent.is_nan() { f64::NAN } else { base.powf(exponent) }
}
