//! Writes exponentials, logarithms and what is made of them as monomials in new columns.
//!
//! The exponential of a signomial is a product of one column for each term. A sum of logarithms is
//! the logarithm of one monomial. Each such column is later tied to its operand by a curve.

use std::f64::consts::FRAC_PI_2;

use super::column::Source;
use super::expansion::Expansion;
use crate::convex::affine::Affine;
use crate::model::{Function, Interval};
use crate::signomial::{Monomial, Signomial};

/// An exponent beyond this may leave the range of numbers.
const FAR: f64 = 600.0;
/// It then takes the whole exponent along if the other terms are within this.
const MODEST: f64 = 80.0;
/// An exponential that only stands for its exponent has one of at most this size.
const STAND_IN: f64 = 5.0;

impl Expansion<'_> {
    pub(super) fn call(
        &mut self,
        function: Function,
        argument: usize,
        depth: usize,
    ) -> Option<Signomial> {
        match function {
            Function::Exp => {
                let exponent = self.expand(argument, depth);
                self.exponential(exponent)
            }
            Function::Log => self.logarithms(&[(1.0, argument)], depth),
            Function::Entropy => {
                let base = self.nonnegative(argument, depth)?;
                let log = self.logarithm(Affine::log_of(&base), self.log_range(argument));
                log.times(&base.into()).map(|product| product.scale(-1.0))
            }
            Function::Sin | Function::Cos => {
                let (angle, shift) =
                    (self.expand(argument, depth), f64::from(function == Function::Cos));
                let source = Source::Sine(self.as_logarithm(&angle)?.shifted(shift * FRAC_PI_2));
                let (range, ones) = (Interval::new(-1.0, 1.0), Interval::new(0.36, 2.72));
                let column = self.linked(ones, source);
                Some(self.logarithm(Affine::variable(column), range))
            }
            Function::SignedPower(exponent) if exponent > 1.0 => {
                let sum = self.expand(argument, depth);
                let base = Signomial::variable(self.name(Some(argument), sum));
                let square = Signomial::variable(self.name(None, base.times(&base)?));
                self.columns[square.terms[0].powers[0].0].bounds = Interval::NONNEGATIVE;
                base.times(&square.terms[0].to_the(0.5 * (exponent - 1.0)).into())
            }
            Function::SignedPower(_) | Function::Abs => None,
        }
    }

    /// It takes only a base that is surely positive.
    pub(super) fn variable_power(
        &mut self,
        base: usize,
        exponent: Signomial,
        depth: usize,
    ) -> Option<Signomial> {
        (self.ranges[base].lower > 0.0).then_some(())?;
        let log = self.logarithms(&[(1.0, base)], depth)?;
        self.exponential(exponent.times(&log)?)
    }

    /// The sum of the nodes' logarithms, with weights.
    pub(super) fn logarithms(
        &mut self,
        summands: &[(f64, usize)],
        depth: usize,
    ) -> Option<Signomial> {
        let (mut logs, mut range) = (Vec::new(), Interval::point(0.0));
        for &(weight, node) in summands {
            let monomial = self.nonnegative(node, depth)?;
            monomial.variables().for_each(|j| self.columns[j].is_nonzero = true);
            logs.push(Affine::log_of(&monomial).times(weight));
            range = range.plus(self.log_range(node).scale(weight));
        }
        Some(self.logarithm(logs.into_iter().sum(), range))
    }

    fn log_range(&self, node: usize) -> Interval {
        Function::Log.range(self.ranges[node])
    }

    /// One that can have either sign is counted from beyond an end of its range, if it has one.
    fn logarithm(&mut self, log: Affine, range: Interval) -> Signomial {
        let range =
            if range.lower <= range.upper { range.widen(1e-12, 0.0) } else { Interval::ENTIRE };
        if log.terms.is_empty() {
            return Signomial::constant(log.constant);
        }
        let end = if -range.lower < range.upper { range.lower } else { range.upper };
        let is_shifted = range.straddles_zero() && end.is_finite();
        let base =
            if is_shifted { end + (0.1 * range.width()).min(0.5).copysign(end) } else { 0.0 };
        let column =
            self.linked(range.plus(Interval::point(-base)), Source::Log(log.shifted(-base)));
        Signomial::constant(base).plus(1.0, &Signomial::variable(column))
    }

    /// A term gets a column of its own only if that cannot leave the range of numbers alone.
    fn exponential(&mut self, exponent: Signomial) -> Option<Signomial> {
        let (constant, terms) = (exponent.constant_part(), exponent.without_constant().terms);
        let ranges: Vec<Interval> = terms.iter().map(|term| self.range_of(term)).collect();
        let is_safe = |(index, range): (usize, &Interval)| {
            let others = || {
                let others = ranges[..index].iter().chain(&ranges[index + 1..]);
                others.copied().fold(Interval::point(constant), Interval::plus)
            };
            (range.upper <= FAR || others().lower >= -MODEST)
                && (range.lower >= -FAR || others().upper <= MODEST)
        };
        if constant.abs() > FAR || !ranges.iter().enumerate().all(is_safe) {
            let whole = Signomial::variable(self.name(None, exponent)).terms.pop()?;
            return Some(self.exponential_of_term(whole).into());
        }
        let factors = terms.into_iter().map(|term| self.exponential_of_term(term));
        Some(
            factors
                .fold(Monomial::constant(constant.exp()), |product, it| product.times(&it))
                .into(),
        )
    }

    /// A known column serves every multiple of its exponent, unless it may vanish.
    fn exponential_of_term(&mut self, term: Monomial) -> Monomial {
        let known = self.exponentials.get(&Affine::log_of(&term).slope_key());
        if let Some(&(column, coefficient)) = known {
            return Signomial::variable(column).terms[0].to_the(term.coefficient / coefficient);
        }
        let range = self.range_of(&term);
        let mut bounds = Function::Exp.range(range.widen(1e-12, 0.0));
        if range.lower < -FAR {
            bounds = Interval::new(0.0, bounds.upper.max((-FAR).exp()));
        }
        let column = self.linked(bounds, Source::Exp(term.clone()));
        if bounds.lower > 0.0 {
            self.exponentials.insert(Affine::log_of(&term).slope_key(), (column, term.coefficient));
        }
        Signomial::variable(column).terms.remove(0)
    }

    /// A sum with bounded terms as an affine function of logarithms.
    pub(super) fn as_logarithm(&mut self, sum: &Signomial) -> Option<Affine> {
        let mut parts = vec![Affine::constant(sum.constant_part())];
        for mut term in sum.without_constant().terms {
            let unit =
                Some(self.range_of(&term).magnitude() / STAND_IN).filter(|it| it.is_normal())?;
            term.coefficient /= unit;
            parts.push(Affine::log_of(&self.exponential_of_term(term)).times(unit));
        }
        Some(parts.into_iter().sum())
    }

    pub(super) fn range_of_sum(&self, sum: &Signomial) -> Interval {
        let ranges = sum.terms.iter().map(|term| self.range_of(term).widen(1e-12, 0.0));
        ranges.fold(Interval::point(0.0), Interval::plus)
    }

    fn range_of(&self, term: &Monomial) -> Interval {
        let of_column = |j: usize| match &self.columns[j].source {
            Source::Node(node) => self.ranges[*node].intersect(self.columns[j].bounds),
            _ => self.columns[j].bounds,
        };
        let factors = term.powers.iter().map(|&(j, a)| of_column(j).power(a));
        let range = factors.fold(Interval::point(term.coefficient), Interval::times);
        if range.lower <= range.upper { range } else { Interval::ENTIRE }
    }

    /// The column for a function of other columns.
    pub(super) fn linked(&mut self, bounds: Interval, source: Source) -> usize {
        self.recent_column(&source).unwrap_or_else(|| {
            let operand = match &source {
                Source::Exp(term) => term.clone(),
                Source::Log(log) | Source::Mean(log) | Source::Sine(log) => {
                    Monomial { coefficient: 1.0, powers: log.terms.clone() }
                }
                _ => Monomial::constant(1.0),
            };
            let column = self.add_column(bounds, source);
            self.definitions.push((column, operand.into()));
            column
        })
    }
}
