//! What most likely held back a solve that ended at a limit.

use crate::model::{Model, Node, Requirement, Row, Units};
use crate::runner::input::internal;
use crate::runner::messages::words;

/// A range is wide if it is this many times its variable's size at the solution, or by nature.
const WIDE: f64 = 1e3;
/// Fewer integers than this are soon enumerated.
const MANY_INTEGERS: usize = 10;

/// Where a solve stood at its limit.
pub struct Stall<'a> {
    pub model: &'a Model,
    pub units: &'a Units,
    pub best: Option<&'a [f64]>,
    /// For each variable, whether the search has found no finite range for it.
    pub is_still_unbounded: &'a [bool],
    pub is_in_log_space: bool,
}

impl Stall<'_> {
    /// The likeliest cause first.
    pub fn sentences(&self) -> Vec<String> {
        let nonlinear = self.nonlinear_variables();
        let cause = match self.is_in_log_space {
            true => self.nonconvex_rows().or_else(|| self.integers(1)).or_else(|| {
                Some("The log-space search most likely needs only a higher limit.".into())
            }),
            false => (self.unbounded(&nonlinear))
                .or_else(|| self.poles())
                .or_else(|| self.wide(&nonlinear))
                .or_else(|| self.integers(if nonlinear.is_empty() { 1 } else { MANY_INTEGERS }))
                .or_else(|| self.busiest(&nonlinear)),
        };
        let start = "No solution was found. A starting point may help, even a partial one.";
        cause.into_iter().chain(self.best.is_none().then(|| start.into())).collect()
    }

    fn nonlinear_variables(&self) -> Vec<usize> {
        let (is_nonlinear, variables) = (self.model.is_nonlinear(), &self.model.variables);
        let can_move = |&j: &usize| variables[j].bounds.width() > 0.0;
        let is_named = |&j: &usize| is_nonlinear[j] && internal::is_users(&variables[j]);
        (0..variables.len()).filter(is_named).filter(can_move).collect()
    }

    fn users_variables_below(&self, roots: impl Iterator<Item = usize>) -> Vec<usize> {
        let all = self.model.variables_below(&roots.collect::<Vec<_>>()).into_iter();
        all.filter(|&j| internal::is_users(&self.model.variables[j])).collect()
    }

    /// `None` without any.
    fn names(&self, variables: impl IntoIterator<Item = usize>) -> Option<String> {
        let names: Vec<_> = variables.into_iter().map(|j| &self.model.variables[j].name).collect();
        (!names.is_empty()).then(|| words::list(&names))
    }

    fn unbounded_among(&self, variables: &[usize]) -> Option<String> {
        let is_unbounded = |&j: &usize| !self.model.variables[j].bounds.is_finite();
        let mut unbounded: Vec<_> = variables.iter().copied().filter(is_unbounded).collect();
        unbounded.sort_by_key(|&j| !self.is_still_unbounded[j]);
        self.names(unbounded)
    }

    fn unbounded(&self, nonlinear: &[usize]) -> Option<String> {
        let names = self.unbounded_among(nonlinear)?;
        Some(format!(
            "Nonlinear variables without a finite bound weaken the dual bound: {names}. Give them \
             the tightest bounds that you know."
        ))
    }

    fn poles(&self) -> Option<String> {
        let requirements = self.model.requirements().into_iter();
        let poles = requirements.filter(|(_, it)| *it == Requirement::Open);
        let names = self.names(self.users_variables_below(poles.map(|it| it.0)))?;
        Some(format!(
            "A divisor or the argument of a logarithm can reach zero within the bounds of {names}. \
             Bounds that keep it away from zero strengthen the dual bound."
        ))
    }

    fn wide(&self, nonlinear: &[usize]) -> Option<String> {
        let spread = |j: usize| {
            let at_best = self.best.map(|point| point[j].abs()).filter(|&size| size > 1e-6);
            self.model.variables[j].bounds.width() / at_best.unwrap_or(self.units.nodes[j])
        };
        let mut wide: Vec<_> = nonlinear.iter().copied().filter(|&j| spread(j) >= WIDE).collect();
        wide.sort_by(|&a, &b| spread(b).total_cmp(&spread(a)));
        let names = self.names(wide)?;
        Some(format!(
            "Nonlinear variables with very wide bounds weaken the dual bound: {names}. Give them \
             the tightest bounds that you know."
        ))
    }

    fn integers(&self, at_least: usize) -> Option<String> {
        let free = self.model.variables.iter().filter(|it| it.bounds.width() > 0.0);
        let count = free.filter(|it| it.is_integer && internal::is_users(it)).count();
        let integers = words::count(count, "integer variable");
        (count >= at_least).then(|| format!("The time most likely went into the {integers}."))
    }

    fn busiest(&self, nonlinear: &[usize]) -> Option<String> {
        let mut parents = vec![0; self.model.nodes.len()];
        self.model.nodes.iter().flat_map(|it| it.children()).for_each(|node| parents[node] += 1);
        let mut busiest = nonlinear.to_vec();
        busiest.sort_by_key(|&j| std::cmp::Reverse(parents[j]));
        let names = self.names(busiest)?;
        Some(format!(
            "The search had to divide the ranges of the nonlinear variables. Tighter bounds help \
             most on those in many terms: {names}."
        ))
    }

    fn nonconvex_rows(&self) -> Option<String> {
        let is_named = |row: &&Row| internal::is_users_row(row) && self.has_sum_on_larger_side(row);
        let rows: Vec<_> = self.model.rows.iter().filter(is_named).collect();
        let names: Vec<_> = rows.iter().map(|row| &row.name).collect();
        let variables = self.users_variables_below(rows.iter().map(|row| row.body));
        let advice = self.unbounded_among(&variables).map(|names| {
            format!(" Their variables without a finite bound are {names}: bounds on these help.")
        });
        (!names.is_empty()).then(|| {
            format!(
                "The search had to branch on the constraints with a sum on their larger side, \
                 which are not convex in log space: {}.{}",
                words::list(&names),
                advice.unwrap_or_default()
            )
        })
    }

    /// Goes by the signs of the row's own summands, as a reader of the model would.
    fn has_sum_on_larger_side(&self, row: &Row) -> bool {
        let (mut positive, mut negative) = (0, 0);
        let constant = self.model.for_each_summand(row.body, |weight, node| {
            let own = match self.model.nodes[node] {
                Node::Product { coefficient, .. } => coefficient,
                _ => 1.0,
            };
            *(if weight * own > 0.0 { &mut positive } else { &mut negative }) += 1;
        });
        let (lower, upper) = (row.sides.lower - constant, row.sides.upper - constant);
        (lower.is_finite() && positive + i32::from(lower < 0.0) > 1)
            || (upper.is_finite() && negative + i32::from(upper > 0.0) > 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Interval;

    /// x0·x1 + 1/x1 + x2 ≥ 3 at the point (1, 1, 1).
    fn cause(bounds: [(f64, f64); 2], is_in_log_space: bool) -> String {
        let mut model = Model::with_bounds(&[bounds[0], bounds[1], (0.0, f64::INFINITY)]);
        model.add_row(&[(1.0, &[(0, 1.0)]), (1.0, &[(1, 1.0)])], Interval::at_most(9.0));
        let terms: [(f64, &[_]); 3] =
            [(1.0, &[(0, 1.0), (1, 1.0)]), (1.0, &[(1, -1.0)]), (1.0, &[(2, 1.0)])];
        model.add_row(&terms, Interval::at_least(3.0));
        let (units, best) = (&Units::of(&model), Some(&[1.0; 3][..]));
        let is_still_unbounded = &[false, true, true];
        Stall { model: &model, units, best, is_still_unbounded, is_in_log_space }
            .sentences()
            .concat()
    }

    #[test]
    fn the_likeliest_cause_is_named() {
        let (open, tight) = ((0.0, f64::INFINITY), (0.5, 2.0));
        for (bounds, words) in [
            ([open, open], "finite bound weaken the dual bound: x1 and x0."),
            ([open, tight], "finite bound weaken the dual bound: x0."),
            ([tight, (0.0, 2.0)], "reach zero within the bounds of x1."),
            ([(0.0, 1e6), tight], "wide bounds weaken the dual bound: x0."),
            ([tight, tight], "in many terms: x1 and x0."),
        ] {
            assert!(cause(bounds, false).contains(words), "{}", cause(bounds, false));
        }
        let text = cause([open, tight], true);
        assert!(text.contains("log space: c1.") && text.contains("are x2 and x0:"), "{text}");
    }
}
