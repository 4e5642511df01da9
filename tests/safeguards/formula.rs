//! Random formulas with quotients, roots and logarithms, and their values.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

pub enum Formula {
    Variable(usize),
    Sum(f64, Vec<(f64, Formula)>),
    Product(Vec<Formula>),
    Power(Box<Formula>, f64),
    Log(Box<Formula>),
}

impl Formula {
    /// NaN outside a domain.
    pub fn value(&self, point: &[f64]) -> f64 {
        let value = match self {
            Self::Variable(j) => point[*j],
            Self::Sum(constant, terms) => {
                constant + terms.iter().map(|(c, term)| c * term.value(point)).sum::<f64>()
            }
            Self::Product(factors) => factors.iter().map(|factor| factor.value(point)).product(),
            Self::Power(base, exponent) => base.value(point).powf(*exponent),
            Self::Log(argument) => argument.value(point).ln(),
        };
        if value.is_finite() { value } else { f64::NAN }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Variable(j) => format!("<x{j}>"),
            Self::Sum(constant, terms) => {
                let terms: String =
                    terms.iter().map(|(c, t)| format!(" {c:+}*{}", t.text())).collect();
                format!("({constant}{terms})")
            }
            Self::Product(factors) => factors.iter().map(Self::text).collect::<Vec<_>>().join("*"),
            Self::Power(base, exponent) => format!("({})^({exponent})", base.text()),
            Self::Log(argument) => format!("log({})", argument.text()),
        }
    }
}

/// Its source of randomness, and the number of variables.
pub struct Generator(pub ChaCha8Rng, pub usize);

impl Generator {
    fn pick(&mut self, choices: &[f64]) -> f64 {
        *choices.choose(&mut self.0).unwrap()
    }

    fn variable(&mut self) -> Formula {
        Formula::Variable(self.0.random_range(0..self.1))
    }

    fn base(&mut self) -> Formula {
        match self.0.random_range(0..12) {
            0 => Formula::Sum(self.pick(&[-2.0, -1.0, 1.0, 0.5]), vec![(1.0, self.variable())]),
            1 => {
                let weights = [self.pick(&[1.0, 2.0, 0.5]), self.pick(&[1.0, -1.0])];
                Formula::Sum(self.pick(&[0.0, 1.0]), weights.map(|c| (c, self.variable())).into())
            }
            2 => Formula::Product(vec![self.variable(), self.variable()]),
            3 if self.0.random_bool(0.3) => Formula::Sum(-1.0, vec![(1.0, self.factor())]),
            _ => self.variable(),
        }
    }

    fn factor(&mut self) -> Formula {
        let exponents = [1.0, 1.0, 1.0, 2.0, 2.0, 3.0, -1.0, -1.0, -1.0, -2.0, 0.5, 1.5, -0.5, 0.0];
        match (self.base(), self.pick(&exponents)) {
            (base, 0.0) => Formula::Log(base.into()),
            (base, 1.0) => base,
            (base, exponent) => Formula::Power(base.into(), exponent),
        }
    }

    pub fn body(&mut self) -> Formula {
        let terms = (0..self.0.random_range(1..=3)).map(|_| {
            let factors = (0..self.0.random_range(1..=3)).map(|_| self.factor()).collect();
            (self.pick(&[-3.0, -2.0, -1.0, 1.0, 1.0, 2.0]), Formula::Product(factors))
        });
        Formula::Sum(0.0, terms.collect())
    }
}
