//! Gives a user's point the values that follow from the model.

use std::collections::{HashMap, HashSet};

use super::added_values::fill_added_values;
use crate::model::Model;
use crate::runner::input::internal;

/// The values in the model's order; NaN for a name that is missing.
pub fn in_order(model: &Model, values: &HashMap<String, f64>) -> Vec<f64> {
    model.variables.iter().map(|it| values.get(&it.name).copied().unwrap_or(f64::NAN)).collect()
}

/// Adds the variables that the user does not know, to a point whose missing values are zeros.
pub fn add_internal_values(model: &Model, values: &mut HashMap<String, f64>) {
    fill_added_values(model, values, 0.0);
    let mut given = in_order(model, values);
    for (x, variable) in given.iter_mut().zip(&model.variables) {
        if x.is_nan() && internal::is_users(variable) {
            *x = 0.0;
        }
    }
    let (point, _) = complete(model, &given);
    for (variable, value) in model.variables.iter().zip(point) {
        if !internal::is_users(variable) && value != 0.0 {
            values.entry(variable.name.clone()).or_insert(value);
        }
    }
}

/// Fills in the values that are NaN, and tells whether any of them was a guess.
///
/// A fixed variable has its value. One that stands for the objective follows from its row. Any
/// other is guessed to be zero.
pub fn complete(model: &Model, given: &[f64]) -> (Vec<f64>, bool) {
    let mut is_open: Vec<bool> = given.iter().map(|x| x.is_nan()).collect();
    let mut point: Vec<f64> = given.iter().map(|&x| if x.is_nan() { 0.0 } else { x }).collect();
    for (j, variable) in model.variables.iter().enumerate() {
        if is_open[j] && variable.bounds.width() == 0.0 {
            (point[j], is_open[j]) = (variable.bounds.lower, false);
        }
    }
    let (values, is_nonlinear) = (model.evaluate(&point), model.is_nonlinear());
    let mut uses: Vec<Vec<(usize, f64)>> = vec![Vec::new(); point.len()];
    for (row, declared) in model.rows.iter().enumerate() {
        model.for_each_summand(declared.body, |weight, node| {
            if is_open.get(node) == Some(&true) && !is_nonlinear[node] {
                uses[node].push((row, weight));
            }
        });
    }
    let mut used_rows = HashSet::new();
    for (j, variable) in model.variables.iter().enumerate().filter(|(_, it)| it.cost != 0.0) {
        let &[(row, weight)] = &uses[j][..] else { continue };
        let (sides, rest) = (model.rows[row].sides, values[model.rows[row].body]);
        let side =
            if model.sense() * variable.cost * weight > 0.0 { sides.lower } else { sides.upper };
        let value = (side - rest) / weight;
        if value.is_finite() && !variable.is_integer && used_rows.insert(row) {
            (point[j], is_open[j]) = (variable.bounds.clamp(value), false);
        }
    }
    (point, is_open.contains(&true))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signomial::Interval;

    #[test]
    fn the_objective_and_fixed_variables_are_no_guesses() {
        let free = (f64::NEG_INFINITY, f64::INFINITY);
        let mut model = Model::with_bounds(&[(0.0, 9.0), (2.0, 2.0), free]);
        model.add_row(&[(1.0, &[(0, 2.0), (1, 1.0)]), (-2.0, &[(2, 1.0)])], Interval::at_most(4.0));
        model.variables[2].cost = 1.0;
        assert_eq!(complete(&model, &[3.0, f64::NAN, f64::NAN]), (vec![3.0, 2.0, 7.0], false));
        assert_eq!(complete(&model, &[f64::NAN, 2.0, 5.0]), (vec![0.0, 2.0, 5.0], true));
    }
}
