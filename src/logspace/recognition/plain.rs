//! Keeps linear what is already a logarithm.
//!
//! A logarithm's column is an affine function of the logarithms z, and so is a variable y whose
//! exp(a·y) has a column. A row that is linear in those alone is a row of two monomials, which is
//! exact and convex. A variable that then stands nowhere else needs no logarithm of its own.

use rustc_hash::FxHashMap;

use super::column::Source;
use super::form::Form;
use crate::convex::affine::Affine;
use crate::model::Interval;
use crate::signomial::{Monomial, Signomial};

/// A row is divided so that its constant is the logarithm of a moderate number.
const MAX_CONSTANT: f64 = 300.0;

impl Form {
    /// The first columns are the model's `variables`.
    pub(super) fn exponentiate_linear_rows(
        &mut self,
        variables: usize,
        definitions: &mut Vec<(usize, Signomial)>,
    ) {
        let (mut logs, mut exponentials) = (FxHashMap::default(), Vec::new());
        for (index, column) in self.columns.iter().enumerate() {
            match &column.source {
                Source::Log(log)
                    if log.terms.iter().all(|it| !self.columns[it.0].may_be_zero()) =>
                {
                    logs.insert(index, log.clone());
                }
                Source::Exp(term) if term.is_linear() && column.bounds.lower > 0.0 => {
                    logs.insert(
                        term.powers[0].0,
                        Affine::variable(index).times(term.coefficient.recip()),
                    );
                    exponentials.push((term.powers[0].0, index, term.coefficient));
                }
                _ => {}
            }
        }
        for constraint in self.constraints.iter_mut().filter(|_| !logs.is_empty()) {
            let log = |term: &Monomial| match term.powers[..] {
                [] => Some(Affine::constant(term.coefficient)),
                [(j, 1.0)] => Some(logs.get(&j)?.times(term.coefficient)),
                _ => None,
            };
            let sum = constraint.body.terms.iter().map(log).sum::<Option<Affine>>();
            if let Some(sum) = sum.filter(|sum| !sum.terms.is_empty()) {
                let sum = sum.times(sum.steepest().max(sum.constant.abs() / MAX_CONSTANT).recip());
                let monomial = Monomial { coefficient: sum.constant.exp(), powers: sum.terms };
                constraint.body = Signomial::from_iter([monomial, Monomial::constant(-1.0)]);
            }
        }

        let mut uses = vec![0; self.columns.len()];
        let defining = definitions.iter().flat_map(|definition| &definition.1.terms);
        self.terms().chain(defining).flat_map(Monomial::variables).for_each(|j| uses[j] += 1);
        for (variable, column, rate) in exponentials {
            let own = &mut self.columns[variable];
            if variable < variables && uses[variable] == 1 && !own.is_integer && !own.is_nonzero {
                self.exponents.push((variable, column, rate));
                own.bounds = Interval::point(0.0);
            }
        }
        let is_gone: rustc_hash::FxHashSet<usize> = self.exponents.iter().map(|it| it.1).collect();
        definitions.retain(|definition| !is_gone.contains(&definition.0));
    }
}
