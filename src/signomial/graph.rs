//! The nonlinear part of a model, over the numbered variables of its relaxation.

use super::{Monomial, Side, Signomial, Term};
use crate::model::{self, Interval};

#[derive(Clone, Debug, PartialEq)]
pub enum Function {
    Linear {
        constant: f64,
        coefficients: Vec<f64>,
    },
    Term(Term),
    /// A signed power's exponent is above one.
    Call(model::Function),
}

impl Function {
    pub fn value(&self, arguments: &[f64]) -> f64 {
        let x = arguments[0];
        match self {
            Self::Linear { constant, coefficients } => {
                constant + coefficients.iter().zip(arguments).map(|(a, x)| a * x).sum::<f64>()
            }
            Self::Term(term) => term.value(arguments),
            // A range needs the limit at zero.
            Self::Call(model::Function::Log) => x.ln(),
            Self::Call(function) => function.value(x),
        }
    }
}

/// `result = function(arguments)`, which holds at every solution.
#[derive(Clone, Debug, PartialEq)]
pub struct Operation {
    pub result: usize,
    pub arguments: Vec<usize>,
    pub function: Function,
}

/// `weight * variable`, where the variable equals the monomial.
#[derive(Clone, Debug, PartialEq)]
pub struct Summand {
    pub weight: f64,
    pub variable: Option<usize>,
    pub monomial: Monomial,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    pub summands: Vec<Summand>,
    /// The bounds on the sum, if it is a constraint.
    pub sides: Option<Interval>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The global bounds of each variable.
    pub bounds: Vec<Interval>,
    /// Each comes after those that compute its arguments.
    pub operations: Vec<Operation>,
    /// Variables that equal a nonlinear monomial, with powers and nested products resolved.
    pub monomials: Vec<(usize, Monomial)>,
    pub sums: Vec<Sum>,
    /// The last variables, which cut families added, are the logarithms of these.
    pub logarithms: Vec<usize>,
}

impl Summand {
    pub fn weighted(&self) -> Monomial {
        Monomial { coefficient: self.weight * self.monomial.coefficient, ..self.monomial.clone() }
    }
}

impl Graph {
    /// Every finite side of a constraint, as a signomial that is at most zero.
    pub fn inequalities(&self) -> Vec<Signomial> {
        let mut found = Vec::new();
        for sum in &self.sums {
            let Some(sides) = sum.sides else { continue };
            let body = Signomial { terms: sum.summands.iter().map(Summand::weighted).collect() };
            for (side, end) in [(Side::Below, sides.upper), (Side::Above, sides.lower)] {
                if end.is_finite() {
                    found.push(body.clone().shifted(-end).scale(side.sign()));
                }
            }
        }
        found
    }

    pub fn is_positive(&self, monomial: &Monomial) -> bool {
        monomial.variables().all(|variable| self.bounds[variable].lower > 0.0)
    }
}
