//! Writes a sum of quotients with one denominator as one quotient again, after SCIP has expanded it.
//!
//! Valid because a/d + b/d = (a + b)/d. The numerator's range then holds what cancels in it. Within a
//! longer sum, that pays only if d can be zero, as in the logarithmic mean (a − b)/log(a/b).

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use crate::signomial::{Function, Operation, Term};

#[derive(Clone, Copy)]
struct Quotient {
    coefficient: f64,
    /// `None` for one.
    numerator: Option<usize>,
    denominator: usize,
}

impl Quotient {
    fn of(term: &Term, arguments: &[usize]) -> Option<Self> {
        let (numerator, denominator) = match (&term.exponents[..], arguments) {
            ([-1.0], &[d]) => (None, d),
            ([1.0, -1.0], &[x, d]) | ([-1.0, 1.0], &[d, x]) => (Some(x), d),
            _ => return None,
        };
        Some(Self { coefficient: term.coefficient, numerator, denominator })
    }
}

pub fn join(program: &mut Program) {
    let mut quotients: FxHashMap<usize, Quotient> = FxHashMap::default();
    let bodies: FxHashSet<usize> = program.constraints.iter().map(|c| c.body).collect();
    for mut operation in std::mem::take(&mut program.operations) {
        let Operation { result, arguments, function } = &mut operation;
        if let Function::Term(term) = function {
            quotients.extend(Quotient::of(term, arguments).map(|quotient| (*result, quotient)));
        } else if let Function::Linear { constant, coefficients } = function {
            let mut summands: Vec<(usize, f64)> =
                arguments.iter().copied().zip(coefficients.iter().copied()).collect();
            let groups = groups(&summands, &quotients);
            if let [group] = &groups[..]
                && group.len() == summands.len()
                && *constant == 0.0
                && !bodies.contains(result)
            {
                add_joint(program, *result, group);
                continue;
            }
            for group in &groups {
                let denominator = group[0].denominator;
                if program.bounds[denominator].contains(0.0) {
                    let joint = program.add_variable();
                    add_joint(program, joint, group);
                    summands.retain(|it| {
                        quotients.get(&it.0).is_none_or(|it| it.denominator != denominator)
                    });
                    summands.push((joint, 1.0));
                }
            }
            (*arguments, *coefficients) = summands.into_iter().unzip();
        }
        program.operations.push(operation);
    }
}

/// The weighted quotients of a sum that share their denominator with another.
fn groups(summands: &[(usize, f64)], quotients: &FxHashMap<usize, Quotient>) -> Vec<Vec<Quotient>> {
    let weighted = |&(j, weight): &(usize, f64)| {
        quotients.get(&j).map(|it| Quotient { coefficient: weight * it.coefficient, ..*it })
    };
    let mut all: Vec<Quotient> = summands.iter().filter_map(weighted).collect();
    all.sort_by_key(|it| it.denominator);
    let groups = all.chunk_by(|a, b| a.denominator == b.denominator);
    let is_joint = |it: &&[Quotient]| it.len() > 1 && it.iter().any(|it| it.numerator.is_some());
    groups.filter(is_joint).map(<[_]>::to_vec).collect()
}

fn add_joint(program: &mut Program, result: usize, group: &[Quotient]) {
    let constant = group.iter().filter(|it| it.numerator.is_none()).map(|it| it.coefficient).sum();
    let (arguments, coefficients) =
        group.iter().filter_map(|it| Some((it.numerator?, it.coefficient))).unzip();
    let (sum, function) = (program.add_variable(), Function::Linear { constant, coefficients });
    program.operations.push(Operation { result: sum, arguments, function });
    let term = Term { coefficient: 1.0, exponents: [1.0, -1.0].into_iter().collect() };
    let arguments = vec![sum, group[0].denominator];
    program.operations.push(Operation { result, arguments, function: Function::Term(term) });
}
