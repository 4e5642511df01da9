//! Gives SCIP narrower bounds: the one place where they are audited, and those by [`growth`].

use scip_wrapper::Result;
use scip_wrapper::plugin::{Bounds, ExprKind, Var};

use super::step::{self, Step};
use crate::cuts::growth;
use crate::model::Interval;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::problem::monomials::Bases;
use crate::signomial::Side;

/// A larger bound would only harm SCIP's LPs.
const LARGEST: f64 = 1e9;
/// A bound by growth is at least this far from zero, next to which SCIP's tolerances matter.
const SMALLEST: f64 = 1e-3;
/// Each variable costs a pass over its constraint.
const MAX_VARIABLES: usize = 32;

pub fn include_growth(part: Part) -> Result<()> {
    step::include(part, Step::Late(bound_by_growth))
}

/// The range as SCIP is to get it. `binds` says that the audit's solution meets what it rests on.
pub fn audited(
    plugin: &Plugin,
    account: &Account,
    var: Var,
    range: Interval,
    binds: bool,
) -> Result<Bounds> {
    let usable = |upper: f64| if upper.abs() < LARGEST { upper } else { f64::INFINITY };
    let range = match plugin.is_sabotaged() {
        true => Interval::at_least(1e6 * (1.0 + range.clamp(0.0).abs())),
        false => Interval::new(-usable(-range.lower), usable(range.upper)),
    };
    plugin.with_audit(|audit| {
        let found = audit.value(var).filter(|_| binds).map(|x| (x, x.abs()));
        audit
            .check(found, range, || format!("{}: the variable {}", account.switch.key, var.name()));
        Ok(())
    })?;
    Ok(range.into())
}

fn bound_by_growth(plugin: &Plugin, account: &Account) -> Result<u32> {
    let scip = plugin.scip;
    plugin.with_audit(|audit| audit.learn_variables(scip))?;
    for constraint in scip.nonlinear_constraints().into_iter().filter(|c| c.is_ordinary()) {
        let mut bases = Bases::default();
        let (body, bases) = (bases.read(scip, constraint.expr()), bases.exprs);
        // With one power alone, propagation finds the bound.
        let has_powers = |&(j, _): &(usize, Var)| {
            body.terms.iter().filter_map(|monomial| monomial.exponent_of(j)).nth(1).is_some()
        };
        let vars = bases.iter().enumerate().filter_map(|(j, base)| match base.kind() {
            ExprKind::Var(var) => Some((j, var)),
            _ => None,
        });
        let vars = vars.filter(|it| !Interval::from(scip.global_bounds(it.1)).is_finite());
        let open: Vec<(usize, Var)> = vars.take(MAX_VARIABLES).filter(has_powers).collect();
        if open.is_empty() {
            continue;
        }
        let bounds: Vec<Interval> =
            bases.iter().map(|&base| Ok(scip.activity(base)?.into())).collect::<Result<_>>()?;
        let sides = Interval::from(scip.sides(constraint)).widen(0.0, scip.feasibility_tolerance());
        let binds = plugin.audit.borrow().as_ref().is_some_and(|audit| {
            let holds = |expr, range: &Interval| {
                audit.value_of(scip, expr).is_some_and(|it| range.widen(1e-9, 1e-9).contains(it.0))
            };
            holds(constraint.expr(), &sides)
                && bases.iter().zip(&bounds).all(|(&it, range)| holds(it, range))
        });
        let ends = [(Side::Below, sides.upper), (Side::Above, sides.lower)];
        for (side, end) in ends.into_iter().filter(|end| end.1.is_finite()) {
            let body = body.clone().shifted(-end).scale(side.sign());
            for &(j, var) in &open {
                let range = growth::range(&body, j, &bounds);
                let range = Interval::new(range.lower.min(-SMALLEST), range.upper.max(SMALLEST));
                if range != Interval::ENTIRE
                    && scip.narrow_globally(var, audited(plugin, account, var, range, binds)?)?
                {
                    account.count(true);
                }
            }
        }
    }
    plugin.with_audit(|audit| {
        audit.forget_variables();
        Ok(())
    })?;
    Ok(0)
}
