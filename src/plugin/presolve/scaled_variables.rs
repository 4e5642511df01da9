//! Writes the nonlinear constraints in variables whose powers have moderate values.
//!
//! SCIP gives each power and product a variable of its own. For 10⁻¹⁰·x³ with x up to 3,000, its
//! range is beyond what the LP's tolerances and SCIP's cleaning of cuts allow. So x becomes u·y in
//! the nonlinear constraints, with a new variable y. Valid because the constraint x = u·y is added;
//! u is a power of two, so no whole power of it rounds.

use rustc_hash::{FxHashMap, FxHashSet};

use scip_wrapper::Result;
use scip_wrapper::plugin::{Expr, ExprKind, Var};

use super::reformulation::{self, Step};
use super::rewriting;
use crate::plugin::monomials::{Bases, nodes};
use crate::plugin::part::Part;
use crate::plugin::state::Plugin;
use crate::plugin::statistics::Account;
use crate::plugin::techniques::is_signomial;
use crate::signomial::{self, Interval};

/// A divisor keeps its unit if it can be below this share of its range.
const MIN_SHARE: f64 = 1e-5;

pub fn include(part: Part) -> Result<()> {
    reformulation::include(part, Step::Late(add))
}

/// Returns the number of variables added.
fn add(plugin: &Plugin, account: &Account) -> Result<u32> {
    let scip = plugin.scip;
    let mut constraints = scip.nonlinear_constraints();
    constraints.retain(|constraint| constraint.is_ordinary());
    let roots: Vec<Expr> = constraints.iter().map(|constraint| constraint.expr()).collect();
    let is_sum = |expr: &Expr| matches!(expr.kind(), ExprKind::Sum { .. });
    let sums = nodes(roots.iter().copied()).into_iter().filter(is_sum);
    let (mut bases, mut monomials) = (Bases::default(), Vec::new());
    for sum in sums.chain(roots.iter().copied().filter(|root| !is_sum(root))) {
        monomials.extend(bases.read(scip, sum).monomials);
    }
    if !monomials.iter().any(|monomial| is_signomial(&monomial.to_term())) {
        return Ok(0);
    }

    let vars: Vec<Option<Var>> = bases.exprs.iter().map(|&base| continuous_var(base)).collect();
    // SCIP takes what is below 1e-9 for zero. A larger unit would bring that to where a pole matters.
    let divisors = divisors(&roots);
    let bounds = |var: &Option<Var>| {
        let bounds = Interval::from(scip.global_bounds((*var)?));
        let is_near_pole = bounds.clamp(0.0).abs() < MIN_SHARE * bounds.magnitude().min(1e5);
        (!(is_near_pole && divisors.contains(&(*var)?))).then_some(bounds)
    };
    let units = signomial::units(&monomials, &vars.iter().map(bounds).collect::<Vec<_>>());
    let mut stand_ins = FxHashMap::default();
    for (var, unit) in vars.into_iter().zip(units).filter(|&(_, unit)| unit != 1.0) {
        let Some(var) = var.filter(|var| !stand_ins.contains_key(var)) else { continue };
        let new = scip.add_multiple(var, unit)?;
        plugin.with_audit(|audit| {
            audit.multiples.push((new, var, unit));
            Ok(())
        })?;
        stand_ins.insert(var, scip.product(unit, &[scip.variable(new)?])?);
        account.count(true);
    }
    if stand_ins.is_empty() {
        return Ok(0);
    }

    let stand_in = |expr: Expr| continuous_var(expr).and_then(|var| stand_ins.get(&var));
    let mut bodies = Vec::new();
    for constraint in constraints {
        let below = nodes([constraint.expr()]);
        if below.iter().any(|&expr| stand_in(expr).is_some()) {
            let body = rewriting::copy(scip, &below, |expr, _| stand_in(expr).cloned().map(Ok))?;
            bodies.push((constraint, body));
        }
    }
    rewriting::replace(plugin, account, &bodies)?;
    plugin.note_reformulation()?;
    Ok(stand_ins.len() as u32)
}

/// The variables in a divisor or in the argument of a logarithm.
fn divisors(roots: &[Expr]) -> FxHashSet<Var> {
    let has_pole =
        |expr: &Expr| matches!(expr.kind(), ExprKind::Power { exponent: ..0.0 } | ExprKind::Log);
    let poles = nodes(roots.iter().copied()).into_iter().filter(has_pole);
    nodes(poles).into_iter().filter_map(continuous_var).collect()
}

fn continuous_var(expr: Expr) -> Option<Var> {
    match expr.kind() {
        ExprKind::Var(var) if var.is_active() && !var.is_integral() => Some(var),
        _ => None,
    }
}
