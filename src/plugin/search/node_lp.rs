//! Copies the LP of the current node into a [`Relaxation`], and hands what it proves back to SCIP.

use scip_wrapper::Result;
use scip_wrapper::plugin::{BasisStatus, Effect, Lp, Point, Var};

use crate::lookahead::{Infeasible, Relaxation, Simplex};
use crate::plugin::audit::Audit;
use crate::plugin::state::Plugin;
use crate::plugin::statistics::Account;
use crate::plugin::structure::Structure;
use crate::signomial::Interval;

/// A bound that leaves less than this share of a range is applied however small the range is.
const LARGE_CHANGE: f64 = 0.8;

pub struct NodeLp<'a> {
    pub relaxation: Relaxation<'a>,
    /// The structure's variables, then the LP's other columns.
    pub vars: Vec<Var>,
    /// What SCIP's objective adds to the relaxation's.
    pub objective_offset: f64,
    /// The relaxation's objective value from which solutions are of no interest.
    pub cutoff: f64,
    /// The relaxation's objective at the audit's solution, if that is in the relaxation.
    pub audited_objective: Option<f64>,
}

impl<'a> NodeLp<'a> {
    /// `None` if the LP has too many columns.
    pub fn copy(
        plugin: &Plugin,
        structure: &'a Structure,
        lp: &Lp,
        work_limit: u64,
    ) -> Option<Self> {
        let scip = plugin.scip;
        let mut vars = structure.vars.clone();
        let mut variable_of = vec![usize::MAX; lp.columns.len()];
        for (variable, var) in vars.iter().enumerate() {
            var.column().into_iter().for_each(|column| variable_of[column] = variable);
        }
        let mut basic = vec![false; vars.len()];
        for (column, variable) in lp.columns.iter().zip(&mut variable_of) {
            if *variable == usize::MAX {
                *variable = vars.len();
                vars.push(column.var());
                basic.push(false);
            }
            basic[*variable] = column.status() == BasisStatus::Basic;
        }
        let at = plugin.snapshot(&vars, Point::LP);
        let unfixed = at.bounds.iter().filter(|bounds| bounds.width() > 0.0).count();
        if unfixed == 0 || unfixed > plugin.limits.get().lookahead_columns as usize {
            return None;
        }

        let mut simplex = Simplex::new(&at.bounds, &at.point);
        simplex.work_limit = work_limit;
        let (basic, tolerance) = (simplex.of_unfixed(basic), scip.feasibility_tolerance());
        let mut terms = Vec::new();
        for row in &lp.rows {
            // The relaxation makes its own cuts for this box, which outdo the slack ones of larger boxes.
            if row.is_local() && row.status() == BasisStatus::Basic {
                continue;
            }
            terms.clear();
            // A row with a column outside the LP is left out.
            if row
                .entries()
                .all(|(column, a)| column.map(|j| terms.push((variable_of[j], a))).is_some())
                && let Some(form) =
                    simplex.add_row(terms.iter().copied(), row.sides(scip).into(), tolerance)
                && row.status() != BasisStatus::Basic
            {
                simplex.activate(form, &basic);
            }
        }
        let audit = plugin.audit.borrow();
        let audited_objective =
            audit.as_ref().and_then(|audit| audited_objective(plugin, audit, &vars, lp));
        let objective_offset = lp.loose_objective();
        // The audit turns off SCIP's use of the cutoff. Here it is used, but kept above the solution.
        let cutoff = match scip.may_use_cutoff() || audit.is_some() {
            true => (scip.cutoff() - objective_offset)
                .max(audited_objective.unwrap_or(f64::NEG_INFINITY)),
            false => f64::INFINITY,
        };
        let costs = lp.columns.iter().zip(&variable_of).map(|(column, &j)| (j, column.objective()));
        let objective = simplex.add_row(costs, Interval::at_most(cutoff), 1e-9);
        let relaxation = Relaxation::new(
            simplex,
            at.bounds.into_vec(),
            objective,
            &structure.graph.operations,
            tolerance,
        );
        Some(Self { relaxation, vars, objective_offset, cutoff, audited_objective })
    }

    /// The share of the gap between the LP and the cutoff that the relaxation now closes.
    pub fn closed_gap(&mut self, lp: &Lp) -> std::result::Result<f64, Infeasible> {
        // Measuring may take a little more work than was allowed.
        self.relaxation.simplex.work_limit = self.relaxation.simplex.work * 5 / 4;
        self.relaxation.renew()?;
        let (before, after) =
            (lp.objective() - self.objective_offset, self.relaxation.objective_bound()?);
        let gap = if self.cutoff.is_finite() {
            self.cutoff - before
        } else {
            before.abs().max(after.abs())
        };
        Ok(Some((after - before) / gap)
            .filter(|share| *share > 0.0)
            .map_or(0.0, |share| share.min(1.0)))
    }

    /// Hands SCIP bounds that hold for every solution of interest in the node.
    pub fn tighten(
        &self,
        plugin: &Plugin,
        account: &Account,
        variable: usize,
        bounds: Interval,
    ) -> Result<Effect> {
        let var = self.vars[variable];
        let bounds = if plugin.is_sabotaged() { Interval::at_least(1e9) } else { bounds };
        plugin.with_audit(|audit| {
            let value = self.audited_objective.and(audit.activity([(var, 1.0)]));
            audit.check(value, bounds, || {
                format!("{}: the variable {}", account.technique.key, var.name())
            });
            Ok(())
        })?;

        let old = Interval::from(plugin.scip.local_bounds(var));
        let is_large = old.intersect(bounds).width() < LARGE_CHANGE * old.width();
        let effect = plugin.scip.tighten(var, bounds.into(), is_large)?;
        account.count(effect > Effect::DidNotFind);
        Ok(effect)
    }

    /// Audits a lower bound on the relaxation's objective, for solutions with `variable` in `domain`.
    pub fn audit_bound(
        &self,
        plugin: &Plugin,
        account: &Account,
        variable: usize,
        domain: Interval,
        bound: f64,
    ) -> Result<()> {
        let bound = if plugin.is_sabotaged() { f64::INFINITY } else { bound };
        plugin.with_audit(|audit| {
            let value =
                self.audited_objective.filter(|_| audit.is_in([(self.vars[variable], domain)]));
            let claim = || format!("{}: the objective of a node", account.technique.key);
            audit.check(value.map(|value| (value, value.abs())), Interval::at_least(bound), claim);
            Ok(())
        })
    }

    /// Tells SCIP that the node has no solution of interest.
    pub fn prune(&self, plugin: &Plugin, account: &Account) -> Result<Effect> {
        self.audit_bound(plugin, account, 0, Interval::ENTIRE, f64::INFINITY)?;
        account.count(true);
        Ok(Effect::Cutoff)
    }
}

/// The LP's objective at the audit's solution, if that is within the node's bounds and rows.
fn audited_objective(plugin: &Plugin, audit: &Audit, vars: &[Var], lp: &Lp) -> Option<f64> {
    let tolerance = plugin.scip.feasibility_tolerance();
    let in_box = audit.is_in(vars.iter().copied().zip(plugin.local_box(vars)));
    let in_rows = lp.rows.iter().all(|row| {
        let terms: Option<Vec<_>> =
            row.entries().map(|(j, a)| Some((lp.columns[j?].var(), a))).collect();
        let sides = Interval::from(row.sides(plugin.scip)).widen(0.0, tolerance);
        terms.is_none_or(|terms| {
            audit.activity(terms).is_some_and(|(activity, _)| sides.contains(activity))
        })
    });
    let objective =
        audit.activity(lp.columns.iter().map(|column| (column.var(), column.objective())))?;
    (in_box && in_rows).then_some(objective.0)
}
