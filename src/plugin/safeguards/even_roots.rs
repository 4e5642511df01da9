//! Keeps SCIP from turning 1/√(x²) into 1/x, which has the wrong sign for negative x.
//!
//! SCIP 10 merges (xᵏ)ᵃ with an even k into |x|ᵏᵃ, but forgets the absolute value where k·a is a
//! negative odd number. Any fixing or substitution can bring that form about. So a is moved to the
//! next floating-point number, after which k·a is not whole. Valid because no value changes by more
//! than rounding does, and the domain stays.

use rustc_hash::FxHashMap;

use scip_wrapper::Result;
use scip_wrapper::plugin::{Expr, ExprKind};

use crate::model::is_integer;
use crate::plugin::instance::{Account, Plugin};
use crate::plugin::problem::monomials::nodes;
use crate::plugin::reformulate::rewriting;

/// What stands at or below a node.
#[derive(Clone, Copy, Default)]
struct Contents {
    has_negative_variable: bool,
    has_negative_exponent: bool,
}

pub fn protect(plugin: &Plugin, account: &Account) -> Result<()> {
    let (scip, mut bodies) = (plugin.scip, Vec::new());
    for constraint in scip.nonlinear_constraints().into_iter().filter(|c| c.is_ordinary()) {
        let below = nodes([constraint.expr()]);
        let mut contents: FxHashMap<Expr, Contents> = FxHashMap::default();
        for &expr in &below {
            let mut own = Contents {
                has_negative_variable: matches!(expr.kind(), ExprKind::Var(var) if scip.global_bounds(var).0 < 0.0),
                has_negative_exponent: matches!(expr.kind(), ExprKind::Power { exponent: ..0.0 }),
            };
            for child in expr.children().iter().map(|child| contents[child]) {
                own.has_negative_variable |= child.has_negative_variable;
                own.has_negative_exponent |= child.has_negative_exponent;
            }
            // A difference of nonnegative variables can be negative too.
            if let ExprKind::Sum { constant, coefficients } = expr.kind() {
                own.has_negative_variable |=
                    constant < 0.0 || coefficients.iter().any(|&c| c < 0.0);
            }
            contents.insert(expr, own);
        }
        let at_risk = |expr: Expr| match (expr.kind(), contents[&expr]) {
            (
                ExprKind::Power { exponent },
                Contents { has_negative_variable: true, has_negative_exponent: true },
            ) if !is_integer(exponent) && is_integer(8.0 * exponent) => Some(exponent),
            _ => None,
        };
        if below.iter().any(|&expr| at_risk(expr).is_some()) {
            let body = rewriting::copy(scip, &below, |expr, copies| {
                at_risk(expr)
                    .map(|exponent| copies.of(expr.children())[0].power(scip, exponent.next_up()))
            })?;
            bodies.push((constraint, body));
            account.count(true);
        }
    }
    if bodies.is_empty() { Ok(()) } else { rewriting::replace(plugin, account, &bodies) }
}
