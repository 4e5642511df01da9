//! Reads monomials from SCIP's expression graph.

use rustc_hash::{FxHashMap, FxHashSet};

use scip_wrapper::Scip;
use scip_wrapper::plugin::{Expr, ExprKind, Unary};

use super::written;
use crate::model::{is_integer, power};
use crate::signomial::{Function, Monomial, Signomial, Term};

/// Products and powers nested deeper than this stay factors.
const MAX_NESTING: usize = 8;

/// An expression as c·∏ baseⱼ^aⱼ, with distinct bases.
pub struct Factors {
    pub term: Term,
    pub bases: Vec<Expr>,
}

impl Factors {
    /// Any expression has this form, if only as its own single base.
    pub fn of(scip: Scip, expr: Expr) -> Self {
        let term = Term { coefficient: 1.0, exponents: Default::default() };
        let mut factors = Self { term, bases: Vec::new() };
        factors.multiply(scip, expr, 1.0, MAX_NESTING);
        factors
    }

    fn multiply(&mut self, scip: Scip, expr: Expr, exponent: f64, nesting: usize) {
        // (x·y)^a = x^a·y^a and (x^b)^a = x^(ab) hold for whole a, and for nonnegative x and y.
        let splits = || {
            let mut children = expr.children().iter();
            nesting > 0
                && (is_integer(exponent) || children.all(|&c| is_nonnegative(scip, c, nesting)))
        };
        match expr.kind() {
            ExprKind::Power { exponent: inner } if splits() => {
                self.multiply(scip, expr.children()[0], exponent * inner, nesting - 1);
            }
            ExprKind::Product { coefficient }
                if (coefficient > 0.0 || is_integer(exponent)) && splits() =>
            {
                self.term.coefficient *= power(coefficient, exponent);
                expr.children()
                    .iter()
                    .for_each(|&child| self.multiply(scip, child, exponent, nesting - 1));
            }
            _ => match self.bases.iter().position(|&base| base == expr) {
                Some(known) if self.term.exponents[known] + exponent == 0.0 => {
                    self.bases.remove(known);
                    self.term.exponents.remove(known);
                }
                Some(known) => self.term.exponents[known] += exponent,
                None => {
                    self.bases.push(expr);
                    self.term.exponents.push(exponent);
                }
            },
        }
    }
}

/// Whether the expression is a product of powers of nonnegative variables.
fn is_nonnegative(scip: Scip, expr: Expr, nesting: usize) -> bool {
    let below =
        || nesting > 0 && expr.children().iter().all(|&c| is_nonnegative(scip, c, nesting - 1));
    match expr.kind() {
        ExprKind::Var(var) => scip.global_bounds(var).0 >= 0.0,
        ExprKind::Power { .. } => below(),
        ExprKind::Product { coefficient } => coefficient > 0.0 && below(),
        _ => false,
    }
}

/// What a node computes from its children; `None` for a leaf or a function of the user's own.
pub fn function_of(expr: Expr) -> Option<Function> {
    let term = |coefficient, exponents| Function::Term(Term { coefficient, exponents });
    Some(match expr.kind() {
        ExprKind::Sum { constant, coefficients } => {
            Function::Linear { constant, coefficients: coefficients.to_vec() }
        }
        ExprKind::Product { coefficient } => {
            term(coefficient, expr.children().iter().map(|_| 1.0).collect())
        }
        ExprKind::Power { exponent } => term(1.0, [exponent].into_iter().collect()),
        _ => match expr.unary()? {
            Unary::SignedPower(exponent) if exponent <= 1.0 => return None,
            unary => Function::Call(written::function(unary)),
        },
    })
}

/// The constant and the weighted children of a sum; any other expression is its own summand.
pub fn summands(expr: Expr) -> (f64, Vec<(f64, Expr)>) {
    match expr.kind() {
        ExprKind::Sum { constant, coefficients } => {
            (constant, coefficients.iter().copied().zip(expr.children().iter().copied()).collect())
        }
        _ => (0.0, vec![(1.0, expr)]),
    }
}

/// The expressions that the variables of signomials stand for.
#[derive(Default)]
pub struct Bases {
    pub exprs: Vec<Expr>,
    numbers: FxHashMap<Expr, usize>,
}

impl Bases {
    pub fn read(&mut self, scip: Scip, sum: Expr) -> Signomial {
        let mut number = |base: Expr| {
            *self.numbers.entry(base).or_insert_with(|| {
                self.exprs.push(base);
                self.exprs.len() - 1
            })
        };
        let (constant, children) = summands(sum);
        let monomials = children.into_iter().map(|(weight, child)| {
            let Factors { term, bases } = Factors::of(scip, child);
            let powers = bases.into_iter().map(&mut number).zip(term.exponents).collect();
            Monomial { coefficient: weight * term.coefficient, powers }
        });
        Signomial { terms: monomials.collect() }.shifted(constant)
    }
}

/// Every node below the roots once, children first.
pub fn nodes(roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
    let (mut order, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), Vec::new());
    for root in roots {
        stack.extend(seen.insert(root).then_some((root, 0)));
        while let Some((expr, next)) = stack.pop() {
            match expr.children().get(next) {
                Some(&child) => {
                    stack.push((expr, next + 1));
                    stack.extend(seen.insert(child).then_some((child, 0)));
                }
                None => order.push(expr),
            }
        }
    }
    order
}

/// Every node of the nonlinear constraints once, children first.
pub fn all_nodes(scip: Scip) -> Vec<Expr> {
    nodes(scip.nonlinear_constraints().into_iter().map(|constraint| constraint.expr()))
}
