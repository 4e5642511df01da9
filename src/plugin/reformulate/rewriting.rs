//! Replaces the body of a constraint by another expression for the same function.

use rustc_hash::FxHashMap;

use scip_wrapper::plugin::{Constraint, Expr, OwnedExpr};
use scip_wrapper::{Result, Scip};

use crate::model::Interval;
use crate::plugin::instance::{Account, Plugin};

/// The copies of the nodes met so far.
pub struct Copies(FxHashMap<Expr, OwnedExpr>);

impl Copies {
    pub fn of(&self, exprs: &[Expr]) -> Vec<OwnedExpr> {
        exprs.iter().map(|expr| self.0[expr].clone()).collect()
    }
}

/// A copy of the last of `nodes`, which come children first. `rewrite` may stand in for any node.
pub fn copy(
    scip: Scip,
    nodes: &[Expr],
    rewrite: impl Fn(Expr, &Copies) -> Option<Result<OwnedExpr>>,
) -> Result<OwnedExpr> {
    let mut copies = Copies(FxHashMap::default());
    for &expr in nodes {
        let copy = match (rewrite(expr, &copies), expr.children()) {
            (Some(rewritten), _) => rewritten?,
            (None, []) => scip.share(expr),
            (None, children) => scip.with_children(expr, &copies.of(children))?,
        };
        copies.0.insert(expr, copy);
    }
    Ok(copies.0[&nodes[nodes.len() - 1]].clone())
}

/// Gives each constraint its new body. The audit compares the values of both.
pub fn replace(
    plugin: &Plugin,
    account: &Account,
    bodies: &[(Constraint, OwnedExpr)],
) -> Result<()> {
    let scip = plugin.scip;
    plugin.with_audit(|audit| audit.learn_variables(scip))?;
    for (old, body) in bodies {
        let error = if plugin.is_sabotaged() { 1e6 } else { 0.0 };
        let body = scip.sum(error, std::slice::from_ref(body))?;
        let new = scip.add_nonlinear(&old.name(), &body, scip.sides(*old))?;
        plugin.with_audit(|audit| {
            let before = audit.value_of(scip, old.expr());
            let allowed = before.map_or(Interval::ENTIRE, |(value, _)| Interval::point(value));
            let after = audit.value_of(scip, new.expr()).zip(before);
            audit.check(after.map(|(after, before)| (after.0, before.1)), allowed, || {
                format!("{}: the constraint {}", account.switch.key, old.name())
            });
            Ok(())
        })?;
        scip.delete(*old)?;
    }
    plugin.with_audit(|audit| {
        audit.forget_variables();
        Ok(())
    })
}
