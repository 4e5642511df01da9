//! Adds signomial constraints again with their denominators cleared.
//!
//! Each copy is an inequality that the original implies, tolerance included. So presolving may merge
//! it with any other constraint, and has no equation from which to substitute a divisor away.

use scip_wrapper::plugin::{Expr, OwnedExpr};
use scip_wrapper::{Result, Scip};

use super::step::{self, Step};
use crate::cuts::denominators;
use crate::model::Interval;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::problem::monomials::Bases;
use crate::signomial::{Monomial, Side, Signomial};

pub fn include(part: Part) -> Result<()> {
    step::include(part, Step::Late(add))
}

/// Returns the number of constraints added.
fn add(plugin: &Plugin, account: &Account) -> Result<u32> {
    let (scip, mut added) = (plugin.scip, 0);
    plugin.with_audit(|audit| audit.learn_variables(scip))?;
    for constraint in scip.nonlinear_constraints().into_iter().filter(|c| c.is_ordinary()) {
        let mut bases = Bases::default();
        let (body, bases) = (bases.read(scip, constraint.expr()), bases.exprs);
        if !body.terms.iter().any(|m| m.powers.len() > 1 && m.powers.iter().any(|p| p.1 < 0.0)) {
            continue;
        }
        let bounds: Vec<Interval> =
            bases.iter().map(|&base| Ok(scip.activity(base)?.into())).collect::<Result<_>>()?;
        let sides = Interval::from(scip.sides(constraint));
        let ends = [(Side::Below, sides.upper), (Side::Above, sides.lower)];
        for (side, end) in ends.into_iter().filter(|end| end.1.is_finite()) {
            let shifted = body.clone().shifted(-end).scale(side.sign());
            let Some(mut cleared) =
                denominators::clear(&shifted, scip.feasibility_tolerance(), &bounds)
            else {
                continue;
            };
            if !denominators::is_well_scaled(&cleared, &bounds) {
                continue;
            }
            if plugin.is_sabotaged() {
                cleared = cleared.shifted(1e9);
            }
            let sides = Interval::at_most(0.0);
            let name = format!("{}_cleared{added}", constraint.name());

            let new = scip.add_nonlinear(&name, &build(scip, &cleared, &bases)?, sides.into())?;
            plugin.with_audit(|audit| {
                // The solution's own violation grows with the multiplier.
                let holds = |(value, size): (f64, f64)| {
                    Interval::from(scip.sides(constraint)).widen(0.0, 1e-7 * size).contains(value)
                };
                let binds = audit.value_of(scip, constraint.expr()).is_some_and(holds);
                let found = audit.value_of(scip, new.expr()).filter(|_| binds);
                audit.check(found, sides, || format!("denominators: the constraint {name}"));
                Ok(())
            })?;
            account.count(true);
            added += 1;
        }
    }
    plugin.with_audit(|audit| {
        audit.forget_variables();
        Ok(())
    })?;
    if added > 0 {
        plugin.note_reformulation()?;
    }
    Ok(added)
}

fn build(scip: Scip, body: &Signomial, bases: &[Expr]) -> Result<OwnedExpr> {
    let (constants, others): (Vec<_>, Vec<_>) =
        body.terms.iter().partition(|m| m.powers.is_empty());
    let product = |monomial: &Monomial| {
        let powers = monomial.powers.iter().map(|&(j, exponent)| scip.power(bases[j], exponent));
        scip.product(monomial.coefficient, &powers.collect::<Result<Vec<_>>>()?)
    };
    let products = others.into_iter().map(product).collect::<Result<Vec<_>>>()?;
    scip.sum(constants.iter().map(|constant| constant.coefficient).sum(), &products)
}
