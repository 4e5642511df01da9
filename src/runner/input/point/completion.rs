//! Gives a user's point the values that follow from the model.

use std::collections::HashMap;

use super::added_values::{fill_added_values, set_added_values};
use crate::model::{Model, Units};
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
    let (values, mut slacks) = (model.evaluate(&point), model.slacks());
    slacks.retain(|slack| is_open[slack.variable]);
    slacks.dedup_by_key(|slack| slack.row);
    for slack in slacks {
        if let Some(value) = slack.tight(model, values[model.rows[slack.row].body]) {
            (point[slack.variable], is_open[slack.variable]) = (value, false);
        }
    }
    (point, is_open.contains(&true))
}

/// A solution with each variable that stands for an expression at that expression's value, so that
/// its objective is the one that the user wrote. The user's variables stay.
pub fn with_exact_stand_ins(model: &Model, units: &Units, solution: &[f64]) -> Vec<f64> {
    let (mut point, mut slacks) = (solution.to_vec(), model.slacks());
    set_added_values(model, &mut point, |_| true, |j| solution[j]);
    slacks.retain(|slack| internal::is_objective(&model.variables[slack.variable]));
    slacks.dedup_by_key(|slack| slack.row);
    slacks.iter().for_each(|slack| point[slack.variable] = 0.0);
    let (values, _) = model.evaluate_near_poles(&point, units);
    for slack in slacks {
        let exact = slack.tight(model, values[model.rows[slack.row].body]);
        point[slack.variable] = exact.unwrap_or(solution[slack.variable]);
    }
    point
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Interval;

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
