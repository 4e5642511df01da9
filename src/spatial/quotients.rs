//! Writes a sum of quotients with one denominator as one quotient again, after SCIP has expanded it.
//!
//! Valid because a/d + b/d = (a + b)/d. The numerator's range then holds what cancels in it.

use rustc_hash::FxHashMap;

use super::Program;
use crate::signomial::{Function, Operation, Term};

pub fn join(program: &mut Program) {
    // For each quotient: its coefficient, its numerator unless that is one, and its denominator.
    let mut quotients: FxHashMap<usize, (f64, Option<usize>, usize)> = FxHashMap::default();
    let bodies: rustc_hash::FxHashSet<usize> = program.constraints.iter().map(|c| c.body).collect();
    for operation in std::mem::take(&mut program.operations) {
        let Operation { result, arguments, function } = &operation;
        match function {
            Function::Term(term) => {
                let parts = match (&term.exponents[..], &arguments[..]) {
                    ([-1.0], &[d]) => Some((None, d)),
                    ([1.0, -1.0], &[x, d]) | ([-1.0, 1.0], &[d, x]) => Some((Some(x), d)),
                    _ => None,
                };
                quotients.extend(parts.map(|(x, d)| (*result, (term.coefficient, x, d))));
            }
            Function::Linear { constant: 0.0, coefficients }
                if arguments.len() > 1 && !bodies.contains(result) =>
            {
                let parts: Option<Vec<_>> = arguments.iter().map(|j| quotients.get(j)).collect();
                let is_joint = |parts: &Vec<&(f64, Option<usize>, usize)>| {
                    parts.iter().all(|part| part.2 == parts[0].2)
                        && parts.iter().any(|part| part.1.is_some())
                };
                if let Some(parts) = parts.filter(is_joint) {
                    let weighted =
                        || parts.iter().zip(coefficients).map(|(part, a)| (part.1, a * part.0));
                    let constant =
                        weighted().filter(|term| term.0.is_none()).map(|term| term.1).sum();
                    let (arguments, coefficients) =
                        weighted().filter_map(|(x, a)| Some((x?, a))).unzip();
                    let (sum, function) =
                        (program.add_variable(), Function::Linear { constant, coefficients });
                    program.operations.push(Operation { result: sum, arguments, function });
                    let function = Function::Term(Term {
                        coefficient: 1.0,
                        exponents: [1.0, -1.0].into_iter().collect(),
                    });
                    program.operations.push(Operation {
                        result: *result,
                        arguments: vec![sum, parts[0].2],
                        function,
                    });
                    continue;
                }
            }
            _ => {}
        }
        program.operations.push(operation);
    }
}
