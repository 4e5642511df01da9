//! Keeps SCIP from handling a symmetry that the model does not have.
//!
//! When SCIP 10 draws a sum for its symmetry detection, it marks the variables among the terms as
//! done, and then skips their first occurrence below another term. So 3√x + 2√y + x + y looks
//! symmetric. SCIP looks for no symmetry while strong dual reductions are off, and they are off for
//! just that moment if any sum has a term that also stands below another of its terms.

use rustc_hash::FxHashSet;

use scip_wrapper::plugin::{Expr, ExprKind};
use scip_wrapper::{Result, Scip};

use crate::plugin::instance::overrides::STRONG_DUAL_REDUCTIONS;
use crate::plugin::instance::{Account, Part, Plugin};
use crate::plugin::problem::monomials::{all_nodes, nodes};
use crate::plugin::reformulate::step::{self, Step};

const METHODS: &str = "misc/usesymmetry";

/// Just above and just below both priorities of SCIP's symmetry handling.
const BEFORE: (i32, i32) = (-9_999_999, -999_999);
const AFTER: (i32, i32) = (-10_000_001, -1_000_001);

/// Nested sums are searched this many times over at most. Beyond that, one counts as found.
const MAX_PASSES: usize = 20;

pub fn include(part: Part) -> Result<()> {
    let (scip, name, help) = (part.plugin.scip, part.name(), part.help());
    let (before, after) = (part.clone(), part.plugin.clone());
    scip.include_presolve_step(
        &format!("{name}_begin"),
        help,
        BEFORE,
        Box::new(move || guard(&before)),
    )?;
    let release = move || match after.is_held.get() {
        true => Ok(()),
        false => after.overrides.withdraw(scip, STRONG_DUAL_REDUCTIONS),
    };
    scip.include_presolve_step(&format!("{name}_end"), help, AFTER, Box::new(release))?;
    step::include(part, Step::Early(guard_early))
}

fn guard(part: &Part) -> Result<()> {
    let (plugin, account) = (&*part.plugin, part.account());
    let scip = plugin.scip;
    if part.is_on()
        && !plugin.is_held.get()
        && scip.param::<i32>(METHODS)? != 0
        && account.call(|| has_repeated_term(scip))
    {
        account.count(plugin.overrides.set(scip, STRONG_DUAL_REDUCTIONS, "FALSE")?);
    }
    Ok(())
}

/// Presolving begins. The user may have SCIP look for symmetry right now.
fn guard_early(plugin: &Plugin, account: &Account) -> Result<()> {
    let scip = plugin.scip;
    scip.sort_propagators();
    if scip.param("propagating/symmetry/symtiming").is_ok_and(|timing: i32| timing == 0)
        && has_repeated_term(scip)
    {
        account.count(plugin.overrides.set(scip, STRONG_DUAL_REDUCTIONS, "FALSE")?);
    }
    Ok(())
}

fn has_repeated_term(scip: Scip) -> bool {
    let all = all_nodes(scip);
    let mut work_left = MAX_PASSES * all.len();
    let mut sums = all.iter().filter(|expr| matches!(expr.kind(), ExprKind::Sum { .. }));
    let repeats_child = |expr: &Expr| {
        expr.children().iter().collect::<FxHashSet<_>>().len() < expr.children().len()
    };
    // Only an expression that was never simplified has that, on which the detection can crash.
    all.iter().filter(|expr| expr.children().len() > 1).any(repeats_child)
        || sums.any(|sum| {
            let terms: FxHashSet<Expr> = sum.children().iter().copied().collect();
            let below = nodes(sum.children().iter().flat_map(|term| term.children().to_vec()));
            work_left = work_left.saturating_sub(below.len());
            work_left == 0 || below.iter().any(|expr| terms.contains(expr))
        })
}
