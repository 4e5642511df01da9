//! Takes out of SCIP's log what would mislead its reader.

use std::borrow::Cow;

use crate::plugin::SAFE_DISTANCE;

/// SCIP's note on a divisor that can be zero, which the safeguards decide on their own, and an
/// interruption that the result names by its cause.
const NOISE: [&str; 5] = [
    "Changing lower bound for child of ",
    "Changing upper bound for child of ",
    "Check your model formulation or use option expr/",
    "Expression: ",
    "presolving was interrupted",
];

/// The result names the limit too.
const LP_AT_LIMIT: &str = "hit time limit in LP";

/// JuMP starts every variable at zero. SCIP does not end this line.
pub const UNUSABLE_START: &str =
    "WARNING: Objective function could not be evaluated in initial point. Domain error.";

/// A search in logarithms ends a variable's range near 1e-300, and means zero by that.
const ALL_BUT_ZERO: f64 = 1e-100;

/// SCIP widens each side of a constraint by this much before it derives a bound.
const SIDES_MARGIN: f64 = 1e-9;

/// What follows SCIP's print of the constraint that a starting point misses.
const START_IS_REFUSED: &str = "solutions given by solution candidate storage are infeasible";

/// Zero, if a dual bound stands for that. `sense` is one if the model minimizes, else minus one.
pub fn bound(value: f64, sense: f64) -> f64 {
    let is_margin = [SAFE_DISTANCE, SIDES_MARGIN].contains(&(-sense * value));
    if value.abs() < ALL_BUT_ZERO || is_margin { 0.0 } else { value }
}

#[derive(Default)]
pub(super) struct Tidy {
    /// A long line comes in parts.
    is_in_noise: bool,
    /// That of the dual bound, in the table of progress.
    column: Option<usize>,
    pub is_maximized: bool,
    has_begun_presolving: bool,
    /// What the starting point misses.
    missed: Option<String>,
}

impl Tidy {
    /// The line to show, if any.
    pub fn take<'a>(&mut self, line: &'a str) -> Option<Cow<'a, str>> {
        self.has_begun_presolving |= line.starts_with("presolving");
        let is_noise = self.is_in_noise
            || NOISE.iter().any(|start| line.starts_with(start))
            || line.contains(LP_AT_LIMIT)
            || self.is_about_start(line);
        if is_noise {
            self.is_in_noise = !line.ends_with('\n');
            return None;
        } else if line.contains(START_IS_REFUSED) {
            let cause = self.missed.take().map(|name| format!(": it misses {name}"));
            let cause = cause.unwrap_or_default();
            return Some(format!("the starting point is not a solution yet{cause}\n").into());
        }
        let mut cells: Vec<&str> = line.split('|').collect();
        self.column = cells.iter().position(|cell| cell.trim() == "dualbound").or(self.column);
        let sense = if self.is_maximized { -1.0 } else { 1.0 };
        let is_zero =
            |cell: &&mut &str| cell.trim().parse().is_ok_and(|it| bound(it, sense) == 0.0);
        let Some(cell) = self.column.and_then(|column| cells.get_mut(column)).filter(is_zero)
        else {
            return Some(line.into());
        };
        *cell = " 0.000000e+00 ";
        Some(cells.join("|").into())
    }

    /// SCIP tells of a starting point that is no solution as if the solve had failed.
    fn is_about_start(&mut self, line: &str) -> bool {
        if self.has_begun_presolving {
            return false;
        }
        let printed =
            line.strip_prefix("  [").and_then(|it| it.split_once("] <")?.1.split_once(">:"));
        let bounded = line.strip_prefix("solution violates original bounds of variable <");
        let bounded = bounded.and_then(|it| it.split_once("> ["));
        let missed = printed.map(|(name, _)| name.into());
        let missed = missed.or(bounded.map(|(name, _)| format!("the bounds of {name}")));
        let is_cause = missed.is_some();
        self.missed = self.missed.take().or(missed);
        is_cause || line == ";\n" || line.starts_with("violation: ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bound_that_means_zero_becomes_zero() {
        let mut tidy = Tidy::default();
        tidy.take("time|  dualbound   | primalbound \n");
        for (cell, shown) in [
            ("-2.000000e-09 ", " 0.000000e+00 "),
            ("-1.000000e-09 ", " 0.000000e+00 "),
            ("1.000000e-298 ", " 0.000000e+00 "),
            (" 2.000000e-09 ", " 2.000000e-09 "),
            ("      --      ", "      --      "),
        ] {
            let row = |cell| format!("1.0s|{cell}|-2.000000e-09\n");
            assert_eq!(tidy.take(&row(cell)).unwrap(), row(shown));
        }
        assert!(tidy.take("Expression: (<x>+").is_none() && tidy.take("<y>)^(-1)\n").is_none());
        assert!(tidy.take("presolving:\n").is_some());
    }
}
