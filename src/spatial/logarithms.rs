//! Collects the terms x·log(monomial) of a constraint by the bases of their logarithms.
//!
//! In positive bases, log(c·∏ bᵃ) = log c + Σ a·log b. So those terms add up to a linear form and,
//! for each base b, a linear form times log b. Where that form is a multiple of b, the product is
//! an entropy, which is concave. Terms that cancel are then relaxed no more. Valid because the sum
//! keeps its value, up to rounding far below the margin that proofs leave on a constraint.

use std::collections::BTreeMap;

use super::{Program, envelope};
use crate::model::Function::{Entropy, Log};
use crate::model::Interval;
use crate::signomial::Function::Call;
use crate::signomial::{Function, Monomial, Operation, Term};

/// A form counts as a multiple of its base if that changes the sum by less than this.
const NEGLIGIBLE: f64 = 1e-11;

/// Stands for the number one in a form.
const ONE: usize = usize::MAX;

type Form = BTreeMap<usize, f64>;

pub fn collect(program: &mut Program) {
    let mut definitions = vec![None; program.bounds.len()];
    for operation in &program.operations {
        definitions[operation.result] = Some(operation.clone());
    }
    let mut ranges = program.bounds.clone();
    for Operation { result, arguments, function } in &program.operations {
        let arguments: Vec<Interval> = arguments.iter().map(|&j| ranges[j]).collect();
        ranges[*result] = ranges[*result].intersect(envelope::range(function, &arguments));
    }
    let known = Known { definitions, ranges };
    for body in program.constraints.iter().map(|c| c.body).collect::<Vec<_>>() {
        if let Some(collected) = known.read(body) {
            let at = program.operations.iter().position(|o| o.result == body).unwrap_or_default();
            let new = known.write(collected, body, program);
            program.operations.splice(at..=at, new);
        }
    }
}

struct Known {
    definitions: Vec<Option<Operation>>,
    ranges: Vec<Interval>,
}

/// rest + Σ form·log(base).
#[derive(Default)]
struct Collected {
    rest: Form,
    by_base: BTreeMap<usize, Form>,
}

impl Known {
    /// `None` unless a logarithm of a monomial is taken apart, or two terms share a base.
    fn read(&self, body: usize) -> Option<Collected> {
        let Operation { arguments, function: Function::Linear { constant, coefficients }, .. } =
            self.definitions[body].as_ref()?
        else {
            return None;
        };
        let (mut sum, mut shares) =
            (Collected { rest: Form::from([(ONE, *constant)]), ..Collected::default() }, 0);
        let mut has_product = false;
        for (&summand, &weight) in arguments.iter().zip(coefficients) {
            let Some((scale, factor, monomial)) = self.as_product(summand) else {
                *sum.rest.entry(summand).or_default() += weight;
                continue;
            };
            has_product |= factor != ONE;
            *sum.rest.entry(factor).or_default() += weight * scale * monomial.coefficient.ln();
            for (base, exponent) in monomial.powers {
                *sum.by_base.entry(base).or_default().entry(factor).or_default() +=
                    weight * scale * exponent;
                shares += 1;
            }
        }
        (has_product && shares > sum.by_base.len()).then_some(sum)
    }

    /// A variable as scale·factor·log(monomial), with finite ranges and positive bases.
    fn as_product(&self, variable: usize) -> Option<(f64, usize, Monomial)> {
        let Operation { arguments, function, .. } = self.definitions[variable].as_ref()?;
        let (scale, factor, inner) = match (function, &arguments[..]) {
            (Call(Entropy), &[x]) => (-1.0, x, x),
            (Call(Log), &[x]) => (1.0, ONE, x),
            (Function::Term(term), &[x, y]) if term.is_multilinear() => {
                let inner = |j: usize| {
                    let logarithm =
                        self.definitions[j].as_ref().filter(|o| o.function == Call(Log))?;
                    Some(logarithm.arguments[0])
                };
                let (factor, inner) =
                    inner(y).map(|inner| (x, inner)).or(inner(x).map(|inner| (y, inner)))?;
                (term.coefficient, factor, inner)
            }
            _ => return None,
        };
        let is_positive = |&j: &usize| self.ranges[j].lower > 0.0 && self.ranges[j].is_finite();
        let (coefficient, powers) = match &self.definitions[inner] {
            Some(Operation { arguments, function: Function::Term(term), .. })
                if term.coefficient > 0.0 && arguments.iter().all(is_positive) =>
            {
                (
                    term.coefficient,
                    arguments.iter().copied().zip(term.exponents.iter().copied()).collect(),
                )
            }
            _ => (1.0, vec![(Some(inner).filter(is_positive)?, 1.0)]),
        };
        self.size(factor).is_finite().then_some((
            scale,
            factor,
            Monomial { coefficient, powers: powers.into() },
        ))
    }

    fn size(&self, variable: usize) -> f64 {
        self.ranges.get(variable).map_or(1.0, |range| range.magnitude())
    }

    /// The same form, with each sum replaced by its summands.
    fn expanded(&self, form: &Form) -> Form {
        let mut expanded = Form::new();
        for (&j, &weight) in form {
            match self.definitions.get(j) {
                Some(Some(Operation {
                    arguments,
                    function: Function::Linear { constant, coefficients },
                    ..
                })) => {
                    for (&j, a) in arguments.iter().zip(coefficients).chain([(&ONE, constant)]) {
                        *expanded.entry(j).or_default() += weight * a;
                    }
                }
                _ => *expanded.entry(j).or_default() += weight,
            }
        }
        expanded.retain(|_, a| *a != 0.0);
        expanded
    }

    /// The number that times the base is the form.
    fn multiple(&self, form: &Form, base: usize) -> Option<f64> {
        let (mut rest, own) = (form.clone(), self.expanded(&Form::from([(base, 1.0)])));
        let (j, a) = own.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let multiple = form.get(j).unwrap_or(&0.0) / a;
        own.iter().for_each(|(&j, a)| *rest.entry(j).or_default() -= multiple * a);
        let left: f64 = rest.iter().map(|(&j, a)| a.abs() * self.size(j)).sum();
        let logarithm = envelope::range(&Call(Log), &[self.ranges[base]]);
        (left * logarithm.magnitude() <= NEGLIGIBLE).then_some(multiple)
    }

    /// The operations that compute the body, with new variables for all but the last.
    fn write(&self, sum: Collected, body: usize, program: &mut Program) -> Vec<Operation> {
        let (mut operations, mut rest) = (Vec::new(), sum.rest);
        let linear = |mut form: Form| {
            let constant = form.remove(&ONE).unwrap_or(0.0);
            let (arguments, coefficients) = form.into_iter().unzip();
            (Function::Linear { constant, coefficients }, arguments)
        };
        let mut add = |(function, arguments): (Function, Vec<usize>)| {
            let result = program.add_variable();
            operations.push(Operation { result, arguments, function });
            result
        };
        for (base, form) in sum.by_base {
            let form = self.expanded(&form);
            if let Some(multiple) = self.multiple(&form, base) {
                rest.insert(add((Call(Entropy), vec![base])), -multiple);
                continue;
            }
            let (factor, weight) = match form.iter().collect::<Vec<_>>()[..] {
                [(&factor, &weight)] => (factor, weight),
                _ => (add(linear(form)), 1.0),
            };
            let logarithm = add((Call(Log), vec![base]));
            let product = Function::Term(Term {
                coefficient: 1.0,
                exponents: [1.0; 2].into_iter().collect(),
            });
            rest.insert(
                if factor == ONE { logarithm } else { add((product, vec![factor, logarithm])) },
                weight,
            );
        }
        let (function, arguments) = linear(rest);
        operations.push(Operation { result: body, arguments, function });
        operations
    }
}
