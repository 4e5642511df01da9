//! A stand-in for the audit's solution, for a cut whose box does not hold that solution.
//!
//! A cut that rests on the expression graph alone must keep every point of that graph in its box,
//! feasible for the model or not. One is made near the LP's point, where the cut is tightest.

use std::collections::HashMap;

use scip_wrapper::Scip;
use scip_wrapper::plugin::{Expr, Point, Var};

use super::Audit;
use crate::model::Interval;
use crate::plugin::problem::monomials::nodes;

/// How far the tries lie from the LP's point, towards the middle of the box.
const SHARES: [f64; 4] = [0.0, 0.1, 0.5, 1.0];

impl Audit {
    /// Values in the box at which each variable above others of them equals its expression.
    pub fn witness(&self, scip: Scip, bounds: &[(Var, Interval)]) -> Option<HashMap<Var, f64>> {
        let start = |var: Var, bounds: Interval, share: f64| {
            let near = bounds.clamp(scip.value(Point::LP, var).clamp(-1e9, 1e9));
            let middle =
                if bounds.is_finite() { bounds.middle() } else { bounds.clamp(near + 1.0) };
            let value = near + share * (middle - near);
            if var.is_integral() { value.round() } else { value }
        };
        SHARES.into_iter().find_map(|share| {
            let free = bounds.iter().map(|&(var, bounds)| (var, start(var, bounds, share)));
            let values = self.complete(scip, free.collect())?;
            bounds.iter().all(|(var, bounds)| bounds.contains(values[var])).then_some(values)
        })
    }

    /// Replaces each value that follows from others. `None` outside a domain.
    fn complete(&self, scip: Scip, mut values: HashMap<Var, f64>) -> Option<HashMap<Var, f64>> {
        let roots = values.keys().filter_map(|var| self.expressions.get(var).copied());
        let mut known: HashMap<Expr, f64> = HashMap::new();
        for expr in nodes(roots) {
            let arguments = expr.children().iter().map(|child| known.get(child).copied());
            let arguments = arguments.collect::<Option<Vec<f64>>>().filter(|all| !all.is_empty());
            let derived = match arguments {
                Some(mut arguments) => Some(scip.apply(expr, &mut arguments)?),
                None => None,
            };
            match expr.variable().and_then(|var| values.get_mut(&var)) {
                Some(value) => {
                    *value = derived.unwrap_or(*value);
                    known.insert(expr, *value);
                }
                None => known.extend(derived.map(|value| (expr, value))),
            }
        }
        Some(values)
    }
}
