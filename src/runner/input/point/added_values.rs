//! Completes a user's point with the variables that rewriting added to the model.

use crate::model::Model;
use crate::runner::input::rewrite::ADDED_PREFIX;
use std::collections::{BTreeMap, HashMap};

/// Gives each added variable that `point` lacks the value of the expression that it stands for.
/// The user's variables that it lacks count as `missing`; what a NaN reaches stays left out.
pub fn fill_added_values(model: &Model, point: &mut HashMap<String, f64>, missing: f64) {
    let name = |j: usize| &model.variables[j].name;
    let given = |j| point.get(name(j)).copied().unwrap_or(missing);
    let mut coordinates: Vec<f64> = (0..model.variables.len()).map(given).collect();
    let is_open = |j| !point.contains_key(name(j));
    let found = set_added_values(model, &mut coordinates, is_open, |_| f64::NAN);
    point.extend(found.into_iter().map(|j| (name(j).clone(), coordinates[j])));
}

/// Sets each added variable that is open to the value of its expression, or to `fallback` if that
/// has none. Returns the former.
pub fn set_added_values(
    model: &Model,
    coordinates: &mut [f64],
    is_open: impl Fn(usize) -> bool,
    fallback: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let number = |variable: usize| {
        model.variables[variable].name.strip_prefix(ADDED_PREFIX)?.parse::<u32>().ok()
    };
    // Each row is an operand less its variable, and the operand has only earlier added ones.
    let mut rows_of: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row in model.rows.iter().filter(|row| row.name.starts_with(ADDED_PREFIX)) {
        let added = model.variables_of(row.body).into_iter().filter_map(|j| Some((number(j)?, j)));
        if let Some(last) = added.max() {
            rows_of.entry(last).or_default().push(row);
        }
    }
    let (mut values, mut found) = (vec![0.0; model.nodes.len()], Vec::new());
    for ((_, variable), rows) in rows_of.into_iter().filter(|&((_, j), _)| is_open(j)) {
        coordinates[variable] = 0.0;
        let (mut least, mut most, mut is_defined) = (f64::NEG_INFINITY, f64::INFINITY, true);
        for row in rows {
            for node in model.below(row.body) {
                values[node] = model.nodes[node].value(coordinates, &values);
            }
            is_defined &= values[row.body].is_finite();
            least = least.max(values[row.body] - row.sides.upper);
            most = most.min(values[row.body] - row.sides.lower);
        }
        let value = if least.is_finite() { least } else { most };
        coordinates[variable] = if is_defined { value } else { fallback(variable) };
        found.extend(is_defined.then_some(variable));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Interval;
    use crate::runner::input::rewrite::{row_name, variable_name};

    #[test]
    fn a_minimum_of_a_maximum_follows_from_the_users_values() {
        // Variable 3 is max(x², y), and variable 2 is min(2 · that, 10y).
        let mut model = Model::with_bounds(&[(0.0, 99.0); 4]);
        let (below, above) = (Interval::at_most(0.0), Interval::at_least(0.0));
        let rows = [
            (2.0, 3, 1.0, 2, above),
            (10.0, 1, 1.0, 2, above),
            (1.0, 0, 2.0, 3, below),
            (1.0, 1, 1.0, 3, below),
        ];
        for (index, (weight, base, exponent, added, sides)) in rows.into_iter().enumerate() {
            model.add_row(&[(weight, &[(base, exponent)]), (-1.0, &[(added, 1.0)])], sides);
            model.rows[index].name = row_name(index);
        }
        let names = ["x".into(), "y".into(), variable_name(1), variable_name(0)];
        model.variables.iter_mut().zip(&names).for_each(|(it, name)| it.name.clone_from(name));
        for (y, missing, expected) in [
            (Some(2.0), f64::NAN, [Some(18.0), Some(9.0)]),
            (None, 0.0, [Some(0.0), Some(9.0)]),
            (None, f64::NAN, [None, None]),
        ] {
            let mut point = HashMap::from([("x".to_owned(), 3.0)]);
            point.extend(y.map(|y| ("y".to_owned(), y)));
            fill_added_values(&model, &mut point, missing);
            assert_eq!([2, 3].map(|j| point.get(&names[j]).copied()), expected);
        }
    }
}
