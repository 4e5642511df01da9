//! Keeps SCIP's simplifier from expanding squares and products of sums into signomials.
//!
//! (y − x²)² is plainly nonnegative, but the relaxation of y² − 2x²y + x⁴ does not know that. SCIP
//! expands a square unless `expr/pow/expandmaxexponent` forbids it, and a product with a sum only
//! if it has two factors, so nested products are merged into one. Valid because the constraints
//! remain the same functions of the same variables.

use rustc_hash::FxHashMap;

use scip_wrapper::Result;
use scip_wrapper::plugin::{Expr, ExprKind, Var};

use super::rewriting;
use super::step::{self, Step};
use crate::plugin::instance::overrides::EXPANDED_POWERS;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::problem::monomials::{all_nodes, nodes};

/// What an expression would be once expanded.
#[derive(Clone, Copy, Default)]
struct Expansion {
    /// The highest degree, where any other function counts as a variable.
    degree: f64,
    is_sum: bool,

    /// Its only variable, if it is univariate.
    variable: Option<Var>,
    is_multivariate: bool,
}

impl Expansion {
    fn of(expr: Expr, known: &FxHashMap<Expr, Self>) -> Self {
        let mut all = Self::default();
        let mut summands = 0;
        for child in expr.children().iter().map(|child| known[child]) {
            let is_other = all.variable.zip(child.variable).is_some_and(|(a, b)| a != b);
            all.is_multivariate |= child.is_multivariate || is_other;
            all.variable = all.variable.or(child.variable);
            all.is_sum |= child.is_sum;

            all.degree = match expr.kind() {
                ExprKind::Product { .. } => all.degree + child.degree,
                _ => all.degree.max(child.degree),
            };
            summands += 1;
        }
        let opaque = Self { degree: all.degree.min(1.0), is_sum: false, ..all };
        match expr.kind() {
            ExprKind::Var(var) => Self { degree: 1.0, variable: Some(var), ..all },
            ExprKind::Sum { constant, .. } => {
                Self { is_sum: all.is_sum || summands > 1 || constant != 0.0, ..all }
            }
            ExprKind::Product { .. } => all,
            ExprKind::Power { exponent: 2.0 } => Self { degree: 2.0 * all.degree, ..all },
            ExprKind::Power { exponent } if !all.is_sum => {
                Self { degree: exponent.abs() * all.degree, ..all }
            }
            _ => opaque,
        }
    }

    fn is_signomial(self) -> bool {
        self.degree > 2.0 && self.is_multivariate
    }
}

pub fn include(part: Part) -> Result<()> {
    step::include(part, Step::Early(keep))
}

fn keep(plugin: &Plugin, account: &Account) -> Result<()> {
    let scip = plugin.scip;
    let mut expansions = FxHashMap::default();
    let all = all_nodes(scip);
    for &expr in &all {
        expansions.insert(expr, Expansion::of(expr, &expansions));
    }
    let is_long_product = |expr: Expr| {
        let is_nonlinear_sum = |factor: &&Expr| {
            let factor = expansions[*factor];
            factor.is_sum && factor.degree > 1.0 && factor.is_multivariate
        };
        let factors = if is_product(expr) && expr.children().iter().any(|&c| is_product(c)) {
            factors(expr).1
        } else {
            Vec::new()
        };
        factors.len() > 2
            && factors.iter().filter(is_nonlinear_sum).count() >= 2
            && expansions[&expr].is_signomial()
    };
    let is_square = |expr: Expr| {
        expr.kind() == ExprKind::Power { exponent: 2.0 }
            && expansions[&expr].is_sum
            && expansions[&expr].is_signomial()
    };
    let has_long_product = all.iter().any(|&expr| is_long_product(expr));
    if (has_long_product || all.iter().any(|&expr| is_square(expr)))
        && plugin.overrides.set(scip, EXPANDED_POWERS, "1")?
    {
        plugin.note_reformulation()?;
        account.count(true);
    }
    if !has_long_product {
        return Ok(());
    }
    for constraint in scip.nonlinear_constraints().into_iter().filter(|c| c.is_ordinary()) {
        let below = nodes([constraint.expr()]);
        if below.len() <= 10_000 && below.iter().any(|&expr| is_long_product(expr)) {
            let body = rewriting::copy(scip, &below, |expr, copies| {
                let merged = is_long_product(expr).then(|| factors(expr));
                merged.map(|(coefficient, factors)| scip.product(coefficient, &copies.of(&factors)))
            })?;
            let replaced = [(constraint, body)];
            rewriting::replace(plugin, account, &replaced)?;
            plugin.note_reformulation()?;
            account.count(true);
        }
    }
    Ok(())
}

fn is_product(expr: Expr) -> bool {
    matches!(expr.kind(), ExprKind::Product { .. })
}

/// The coefficient and the factors of a product of products. Sharing could make them very many.
fn factors(product: Expr) -> (f64, Vec<Expr>) {
    let (mut scale, mut factors, mut open) = (1.0, Vec::new(), vec![product]);
    while let Some(expr) = open.pop() {
        match expr.kind() {
            ExprKind::Product { coefficient } if factors.len() + open.len() < 32 => {
                scale *= coefficient;
                open.extend(expr.children());
            }
            _ => factors.push(expr),
        }
    }
    (scale, factors)
}
