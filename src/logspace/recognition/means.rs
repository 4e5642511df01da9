//! Finds logarithmic means (A − B)/log(A/B) among a product's factors.
//!
//! Both parts change sign at A = B, where no relaxation of the two apart bounds their quotient.
//! Together they are B times a smooth positive function of A/B. That also has a value at A = B,
//! which only adds points.

use super::column::Source;
use super::expansion::Expansion;
use crate::convex::affine::Affine;
use crate::model::{Function, Interval, Model, Node};
use crate::signomial::{Monomial, Signomial};

const MAX_FACTORS: usize = 16;

/// Pairs of a node and a whole exponent, and a coefficient.
type Factors = (Vec<(usize, f64)>, f64);

impl Expansion<'_> {
    /// `None` if the product has no such mean.
    pub(super) fn product_with_means(&mut self, node: usize, depth: usize) -> Option<Signomial> {
        let (mut factors, coefficient) = factors_of(self.model, node)?;
        let mut parts = Vec::new();
        while let Some((log, difference, mean)) = self.find_mean(&factors, depth) {
            parts.push((None, mean.to_the(factors[difference].1).into()));
            factors.remove(log.max(difference));
            factors.remove(log.min(difference));
        }
        (!parts.is_empty()).then_some(())?;
        for (node, exponent) in factors {
            parts.push(((exponent == 1.0).then_some(node), self.power(node, exponent, depth)?));
        }
        self.product(coefficient, parts)
    }

    /// The places of a logarithm and of a difference, and the second over the first.
    fn find_mean(
        &mut self,
        factors: &[(usize, f64)],
        depth: usize,
    ) -> Option<(usize, usize, Monomial)> {
        let model = self.model;
        let places = || 0..factors.len();
        let is_pair =
            |&(log, other): &(usize, usize)| log != other && factors[log].1 == -factors[other].1;
        let mut pairs =
            places().flat_map(|log| places().map(move |other| (log, other))).filter(is_pair);
        pairs.find_map(|(log, other)| {
            let (weight, quotient) = logarithm_of(model, factors[log].0)?;
            (model.nodes[factors[other].0].is_linear()
                && logarithm_of(model, factors[other].0).is_none())
            .then_some(())?;
            let [upper, lower] = [1.0, -1.0].map(|sign| self.side(&quotient, sign, depth));
            let (upper, lower) = (upper?, lower?);
            let multiple =
                multiple(&self.expand(factors[other].0, depth), &upper.0.plus(-1.0, &lower.0))?;
            let mut mean = self.mean(upper, lower)?;
            mean.coefficient *= multiple / weight;
            Some((log, other, mean))
        })
    }

    /// The numerator if `sign` is 1 and otherwise the divisor, and whether it is never negative.
    fn side(
        &mut self,
        (factors, coefficient): &Factors,
        sign: f64,
        depth: usize,
    ) -> Option<(Signomial, bool)> {
        let coefficient = if sign > 0.0 { *coefficient } else { 1.0 };
        let (mut product, mut is_nonnegative) =
            (Signomial::constant(coefficient), coefficient > 0.0);
        for &(node, exponent) in factors.iter().filter(|factor| factor.1 * sign > 0.0) {
            product = product.times(&self.power(node, exponent.abs(), depth)?)?;
            is_nonnegative &= self.ranges[node].lower >= 0.0;
        }
        Some((product, is_nonnegative))
    }

    /// Each comes with whether it is never negative. Their quotient is positive, by the logarithm's domain.
    fn mean(&mut self, upper: (Signomial, bool), lower: (Signomial, bool)) -> Option<Monomial> {
        let is_signed = !upper.1 && !lower.1;
        let base = match is_signed {
            true => Signomial::variable(self.name(None, lower.0)).terms.pop()?,
            false => self.nonnegative_sum(None, lower.0)?,
        };
        let ratio = match is_signed {
            true => self.nonnegative_sum(None, upper.0.times(&base.to_the(-1.0).into())?)?,
            false => self.nonnegative_sum(None, upper.0)?.times(&base.to_the(-1.0)),
        };
        base.variables().chain(ratio.variables()).for_each(|j| self.columns[j].is_nonzero = true);
        let column = self.linked(Interval::NONNEGATIVE, Source::Mean(Affine::log_of(&ratio)));
        self.columns[column].is_nonzero = true;
        Some(base.times(&Signomial::variable(column).terms[0]))
    }
}

/// Through nested products and reciprocals. `None` if there are many.
fn factors_of(model: &Model, node: usize) -> Option<Factors> {
    let (mut open, mut factors, mut coefficient) = (vec![(node, 1.0)], Vec::new(), 1.0);
    for _ in 0..4 * MAX_FACTORS {
        let Some((node, sign)) = open.pop() else { return Some((factors, coefficient)) };
        match &model.nodes[node] {
            Node::Constant(value) => coefficient *= value.powf(sign),
            Node::Product { coefficient: own, factors } if factors.len() <= MAX_FACTORS => {
                coefficient *= own.powf(sign);
                open.extend(factors.iter().map(|&factor| (factor, sign)));
            }
            &Node::Power { base, exponent: -1.0 } => open.push((base, -sign)),
            _ => factors.push((node, sign)),
        }
    }
    None
}

/// A weight and a quotient, if the node is that weight times the quotient's logarithm.
fn logarithm_of(model: &Model, node: usize) -> Option<(f64, Factors)> {
    let mut logs = Vec::new();
    let constant = model.for_each_summand(node, |weight, child| {
        logs.push(match model.nodes[child] {
            Node::Call(Function::Log, argument) => Some((weight, argument)),
            _ => None,
        });
    });
    match logs[..] {
        _ if constant != 0.0 => None,
        [Some((weight, argument))] => Some((weight, factors_of(model, argument)?)),
        [Some((weight, upper)), Some((other, lower))] if weight == -other => {
            Some((weight, (vec![(upper, 1.0), (lower, -1.0)], 1.0)))
        }
        _ => None,
    }
}

/// The factor by which the first is a multiple of the second, up to rounding.
fn multiple(first: &Signomial, second: &Signomial) -> Option<f64> {
    let factor = first.terms.first()?.coefficient / second.terms.first()?.coefficient;
    first.plus(-factor, second).terms.is_empty().then_some(factor)
}
