//! Checks cuts, bounds and added constraints at a known solution, which none of them may remove.
//!
//! A result is derived from premises, such as a box or rows of the LP. It binds the solution only
//! if the solution meets them; otherwise the check counts as skipped.

use std::collections::HashMap;

use scip_wrapper::plugin::{Expr, ExprKind, Var};
use scip_wrapper::{Result, Scip};

use super::monomials::{all_nodes, nodes};
use crate::model::Model;
use crate::signomial::Interval;

/// Results hold within this share of their largest summand, or of one.
const TOLERANCE: f64 = 1e-6;
const MAX_LISTED_FAILURES: usize = 10;

#[derive(Clone, Debug, Default)]
pub struct AuditReport {
    pub checked: u64,
    pub skipped: u64,
    pub failed: u64,
    /// The first failures.
    pub failures: Vec<String>,
}

pub struct Audit {
    /// By the names of the user's variables; a missing one is zero.
    solution: HashMap<String, f64>,
    /// The solution in the variables of the current run.
    values: HashMap<Var, f64>,
    /// Variables that the plugin added in this solve, each as another one over a unit.
    pub multiples: Vec<(Var, Var, f64)>,
    pub report: AuditReport,
}

impl Audit {
    /// Turns off the reductions that may remove feasible solutions.
    pub fn start(scip: Scip, solution: HashMap<String, f64>) -> Result<Self> {
        scip.set_param("misc/allowstrongdualreds", "FALSE")?;
        scip.set_param("misc/allowweakdualreds", "FALSE")?;
        scip.set_param("misc/usesymmetry", "0")?;
        Ok(Self {
            solution,
            values: HashMap::new(),
            multiples: Vec::new(),
            report: AuditReport::default(),
        })
    }

    /// The solution in the order of the model's variables.
    pub fn point(&self, model: &Model) -> Vec<f64> {
        let value = |name| self.solution.get(name).copied().unwrap_or(0.0);
        model.variables.iter().map(|variable| value(&variable.name)).collect()
    }

    pub fn forget_variables(&mut self) {
        self.values.clear();
    }

    /// Carries the solution over to the active variables. It has none if presolving removed it,
    /// which a restart does once a better solution is known.
    pub fn learn_variables(&mut self, scip: Scip) -> Result<()> {
        self.values.clear();
        for original in scip.original_vars() {
            let given = self.solution.get(&original.name()).copied().unwrap_or(0.0);
            let Some((active, scale, offset)) = scip.in_active_terms(original)? else { continue };
            let implied = match scale {
                0.0 => offset,
                _ => {
                    offset
                        + scale
                            * *self.values.entry(active).or_insert_with(|| {
                                into_bounds(scip, active, (given - offset) / scale)
                            })
                }
            };
            if (implied - given).abs() > 100.0 * TOLERANCE * given.abs().max(1.0) {
                self.values.clear();
                break;
            }
        }
        for &(new, of, unit) in &self.multiples {
            self.values.extend(self.values.get(&of).map(|value| (new, value / unit)));
        }
        Ok(())
    }

    /// Sets each auxiliary variable from its expression, and each logarithm from its variable.
    pub fn learn_auxiliaries(
        &mut self,
        scip: Scip,
        logarithms: impl Iterator<Item = (Var, Var)>,
    ) -> Result<()> {
        self.learn_variables(scip)?;
        for (expr, value) in self.evaluate(scip, all_nodes(scip)) {
            self.values.extend(expr.variable().map(|var| (var, into_bounds(scip, var, value))));
        }
        for (logarithm, of) in logarithms {
            self.values.extend(
                self.value(of).filter(|&value| value > 0.0).map(|value| (logarithm, value.ln())),
            );
        }
        Ok(())
    }

    pub fn knows(&self, var: Var) -> bool {
        self.values.contains_key(&var)
    }

    pub fn value(&self, var: Var) -> Option<f64> {
        self.values.get(&var).copied()
    }

    /// The sum of the terms at the solution, and the size of the largest.
    pub fn activity(&self, terms: impl IntoIterator<Item = (Var, f64)>) -> Option<(f64, f64)> {
        terms.into_iter().try_fold((0.0, 0.0_f64), |(sum, size), (var, coefficient)| {
            let summand = coefficient * self.value(var)?;
            Some((sum + summand, size.max(summand.abs())))
        })
    }

    /// Whether the solution is in the box, up to rounding.
    pub fn is_in(&self, bounds: impl IntoIterator<Item = (Var, Interval)>) -> bool {
        let holds = |(var, bounds): (Var, Interval)| {
            self.value(var).is_some_and(|x| bounds.widen(1e-9, 1e-9).contains(x))
        };
        bounds.into_iter().all(holds)
    }

    /// The values of the nodes, which come children first, wherever they are defined.
    fn evaluate(&self, scip: Scip, nodes: Vec<Expr>) -> HashMap<Expr, f64> {
        let mut values = HashMap::new();
        for expr in nodes {
            let arguments: Option<Vec<f64>> =
                expr.children().iter().map(|c| values.get(c).copied()).collect();
            let value = match expr.kind() {
                ExprKind::Var(var) => self.value(var),
                _ => arguments.and_then(|mut arguments| scip.apply(expr, &mut arguments)),
            };
            values.extend(value.map(|value| (expr, value)));
        }
        values
    }

    /// The value of an expression at the solution, and the size of its largest summand.
    pub fn value_of(&self, scip: Scip, expr: Expr) -> Option<(f64, f64)> {
        let values = self.evaluate(scip, nodes([expr]));
        let sizes = super::monomials::summands(expr)
            .1
            .into_iter()
            .map(|(weight, child)| Some((weight * values.get(&child)?).abs()));
        Some((*values.get(&expr)?, sizes.flatten().fold(0.0, f64::max)))
    }

    /// Records that `claim` says a quantity is in `allowed`. The quantity's value and size at the
    /// solution are `None` where the claim does not bind the solution.
    pub fn check(
        &mut self,
        found: Option<(f64, f64)>,
        allowed: Interval,
        claim: impl FnOnce() -> String,
    ) {
        let Some((value, size)) = found else {
            self.report.skipped += 1;
            return;
        };
        self.report.checked += 1;
        if !allowed.widen(0.0, TOLERANCE * size.max(1.0)).contains(value) {
            self.report.failed += 1;
            if self.report.failures.len() < MAX_LISTED_FAILURES {
                let Interval { lower, upper } = allowed;
                self.report.failures.push(format!(
                    "{} is {value:e} at the solution, outside [{lower:e}, {upper:e}]",
                    claim()
                ));
            }
        }
    }
}

/// A solution may miss a bound or a constraint's side by SCIP's tolerance.
fn into_bounds(scip: Scip, var: Var, value: f64) -> f64 {
    let inside = Interval::from(scip.global_bounds(var)).clamp(value);
    if (inside - value).abs() <= 0.1 * TOLERANCE { inside } else { value }
}
