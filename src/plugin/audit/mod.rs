//! Checks cuts, bounds and added constraints at a known solution, which none of them may remove.
//!
//! A result is derived from premises, such as a box or rows of the LP. It binds the solution only
//! if the solution meets them; otherwise the check takes a [witness](witness), or is skipped.

mod witness;

use std::collections::{HashMap, HashSet};

use scip_wrapper::plugin::{Expr, ExprKind, Var};
use scip_wrapper::{Error, Result, Scip};

use crate::model::{Interval, Model, Units};
use crate::plugin::problem::monomials::{all_nodes, nodes, summands};
use crate::plugin::problem::written::Written;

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

impl AuditReport {
    /// Records one check.
    pub fn note(&mut self, holds: bool, failure: impl FnOnce() -> String) {
        self.checked += 1;
        self.failed += u64::from(!holds);
        if !holds && self.failures.len() < MAX_LISTED_FAILURES {
            self.failures.push(failure());
        }
    }

    pub fn add(&mut self, other: Self) {
        self.checked += other.checked;
        self.skipped += other.skipped;
        self.failed += other.failed;
        self.failures.extend(other.failures);
        self.failures.truncate(MAX_LISTED_FAILURES);
    }
}

pub struct Audit {
    /// By the names of the user's variables; a missing one is zero.
    solution: HashMap<String, f64>,
    /// The solution in the variables of the current run.
    values: HashMap<Var, f64>,
    /// What each auxiliary variable of the current run stands for.
    expressions: HashMap<Var, Expr>,
    pub report: AuditReport,
}

impl Audit {
    /// Refuses a point that is no solution. Turns off the reductions that may remove solutions.
    pub fn start(scip: Scip, written: &Written, solution: HashMap<String, f64>) -> Result<Self> {
        let Written { model, units, .. } = written;
        let names: HashSet<&String> = model.variables.iter().map(|v| &v.name).collect();
        if let Some(foreign) = solution.keys().filter(|name| !names.contains(name)).min() {
            let cause = format!("the point has a variable {foreign}, which the model has not");
            return Err(Error::InvalidCall(cause));
        }
        let audit = Self::trusting(scip, solution)?;
        let violation = model.violation(&audit.point(model), units);
        match violation.flaw.filter(|_| !violation.is_within(scip.feasibility_tolerance())) {
            Some(flaw) => Err(Error::InvalidCall(format!(
                "the point is not feasible: it {}",
                model.describe(flaw)
            ))),
            None => Ok(audit),
        }
    }

    /// Starts with a point that is known to be a solution.
    pub fn trusting(scip: Scip, solution: HashMap<String, f64>) -> Result<Self> {
        scip.force_param("misc/allowstrongdualreds", "FALSE")?;
        scip.force_param("misc/allowweakdualreds", "FALSE")?;
        scip.force_param("misc/usesymmetry", "0")?;
        Ok(Self {
            solution,
            values: HashMap::new(),
            expressions: HashMap::new(),
            report: AuditReport::default(),
        })
    }

    /// The report, with a last check: the dual bound, which is infinite for "infeasible", must not
    /// pass the solution's value. A solution can gain more than the tolerance from using it.
    pub fn conclude(&self, scip: Scip, model: &Model) -> AuditReport {
        let mut report = self.report.clone();
        let (point, sense) = (self.point(model), model.sense());
        let value = model.objective(&point);
        if scip.has_begun_solving() && sense * value < sense * scip.objective_limit() {
            let terms = model.variables.iter().zip(&point).map(|(v, x)| (v.cost * x).abs());
            let size = terms.fold(value.abs(), f64::max);
            let margin = 100.0 * TOLERANCE * size + TOLERANCE * Units::of(model).objective.min(1.0);
            let (margin, bound) = (margin + model.gain_by_excess(&point), scip.dual_bound());
            report.note(sense * (bound - value) <= margin, || match bound.is_finite() {
                true => format!("result: the dual bound {bound:e} excludes the value {value:e}"),
                false => "result: the model is called infeasible, but has this solution".into(),
            });
        }
        report
    }

    /// The solution in the order of the model's variables.
    pub fn point(&self, model: &Model) -> Vec<f64> {
        let value = |name| self.solution.get(name).copied().unwrap_or(0.0);
        model.variables.iter().map(|variable| value(&variable.name)).collect()
    }

    pub fn forget_variables(&mut self) {
        self.expressions.clear();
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
        Ok(())
    }

    /// Sets each auxiliary variable from its expression, and each logarithm from its variable.
    pub fn learn_auxiliaries(
        &mut self,
        scip: Scip,
        logarithms: impl Iterator<Item = (Var, Var)>,
    ) -> Result<()> {
        self.learn_variables(scip)?;
        let all = all_nodes(scip);
        self.expressions = all.iter().filter_map(|&expr| Some((expr.variable()?, expr))).collect();
        for (expr, value) in self.evaluate(scip, all) {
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
        self.expressions.contains_key(&var)
    }

    pub fn value(&self, var: Var) -> Option<f64> {
        self.values.get(&var).copied()
    }

    /// The sum of the terms at the solution, and the size of the largest.
    pub fn activity(&self, terms: impl IntoIterator<Item = (Var, f64)>) -> Option<(f64, f64)> {
        activity(terms, |var| self.value(var))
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
        let sizes = summands(expr)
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
        let Interval { lower, upper } = allowed;
        self.report.note(allowed.widen(0.0, TOLERANCE * size.max(1.0)).contains(value), || {
            format!("{} is {value:e} at the solution, outside [{lower:e}, {upper:e}]", claim())
        });
    }
}

/// The sum of the terms at some values, and the size of the largest.
pub fn activity(
    terms: impl IntoIterator<Item = (Var, f64)>,
    value: impl Fn(Var) -> Option<f64>,
) -> Option<(f64, f64)> {
    terms.into_iter().try_fold((0.0, 0.0_f64), |(sum, size), (var, coefficient)| {
        let summand = coefficient * value(var)?;
        Some((sum + summand, size.max(summand.abs())))
    })
}

/// A solution may miss a bound or a constraint's side by SCIP's tolerance.
fn into_bounds(scip: Scip, var: Var, value: f64) -> f64 {
    let inside = Interval::from(scip.global_bounds(var)).clamp(value);
    if (inside - value).abs() <= 0.1 * TOLERANCE { inside } else { value }
}
