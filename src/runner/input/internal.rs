//! Tells the user's variables and constraints from those that a reader added.

use std::collections::HashSet;

use scip_wrapper::Solution;

use super::ADDED_PREFIX;
use crate::model::{Model, Row, Variable};

/// SCIP's readers minimize a free variable in place of a nonlinear objective.
const OBJECTIVE_VARIABLES: [&str; 4] = ["nlobjvar", "nonlinobjvar", "quadobjvar", "qmatrixvar"];
const OBJECTIVE_ROWS: [&str; 4] = ["objcons", "nonlinobj", "quadobj", "qmatrix"];
/// They keep the objective's constant in a fixed variable.
const OBJECTIVE_CONSTANTS: [&str; 3] = ["objconst", "objconstant", "objconstvar"];
/// The slack of an indicator constraint, the result of a logical operator, and our operands.
const PREFIXES: [&str; 3] = ["indslack_", "_logic", ADDED_PREFIX];

pub fn is_users(variable: &Variable) -> bool {
    let Variable { name, bounds, .. } = variable;
    let is_constant = OBJECTIVE_CONSTANTS.contains(&name.as_str()) && bounds.width() == 0.0;
    !is_objective(variable) && !is_constant && !is_added(name)
}

pub fn is_objective(Variable { name, bounds, cost, .. }: &Variable) -> bool {
    let is_free = bounds.lower.is_infinite() && bounds.upper.is_infinite();
    OBJECTIVE_VARIABLES.contains(&name.as_str()) && is_free && *cost != 0.0
}

pub fn is_users_row(row: &Row) -> bool {
    !is_added(&row.name) && !OBJECTIVE_ROWS.contains(&row.name.as_str())
}

/// Whether a variable or a row of this name is part of how an operator is stated.
pub fn is_added(name: &str) -> bool {
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

pub fn name_of(row: &Row) -> &str {
    if OBJECTIVE_ROWS.contains(&row.name.as_str()) { "the objective's domain" } else { &row.name }
}

pub fn users_values(model: &Model, solution: &Solution) -> Vec<(String, f64)> {
    let internal = model.variables.iter().filter(|variable| !is_users(variable));
    let internal: HashSet<&str> = internal.map(|variable| variable.name.as_str()).collect();
    let all = solution.values.iter().map(|(name, value)| (String::from_utf8_lossy(name), *value));
    let users = all.filter(|(name, _)| !internal.contains(name.as_ref()));
    users.map(|(name, value)| (name.into(), value + 0.0)).collect()
}
