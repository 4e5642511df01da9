//! Notices a point that is the best only because the numbers inside an expression end there.
//!
//! No search goes beyond the range of floating-point numbers, and SCIP's keeps a divisor or a
//! logarithm's argument above 1e-9. The variables themselves may be of ordinary size.

use super::check::floor;
use super::{Function, Model, Node, Row, Units};

/// Values beyond these are at the end of the range, or of SCIP's.
const HUGE: f64 = 1e250;
const TINY: f64 = 1e-8;

/// A variable is tried at these multiples of its value.
const STEPS: [f64; 2] = [0.9, 1.1];
/// A shorter share of a value could be lost in rounding.
const LEAST_STEP: f64 = 1e-15;
/// A row moves if it does so by this share of its terms.
const NOTICEABLE: f64 = 2e-4;
const MAX_SUSPECTS: usize = 20;
/// A sum that is this many times smaller than a summand has lost more digits than a tolerance forgives.
const DROWNED: f64 = 1e10;

impl Model {
    /// A variable of such an expression, and the expression's value.
    pub fn brink(&self, point: &[f64], units: &Units) -> Option<(usize, f64)> {
        let values = self.evaluate_leniently(point, units);
        let is_within = |node: usize, least: f64, most: f64| {
            least < values[node].abs() && values[node].abs() < most
        };
        let overflowing = (0..values.len()).filter(|&node| is_within(node, HUGE, f64::INFINITY));
        let underflowing = self.pole_arguments().filter(|&node| is_within(node, 0.0, HUGE.recip()));
        let with_variables = |node| self.variables_of(node).into_iter().map(move |j| (j, node));
        let is_free = |&(j, _): &(usize, usize)| {
            !self.variables[j].is_integer && self.variables[j].bounds.width() > 0.0
        };
        let values_with = |j: usize, value: f64| {
            let mut moved = point.to_vec();
            moved[j] = self.variables[j].bounds.clamp(value);
            self.evaluate_leniently(&moved, units)
        };
        // A function that has long reached its limit is the same far from the end.
        let matters = |&(j, _): &(usize, usize)| {
            let after = values_with(j, point[j].abs().sqrt().copysign(point[j]));
            self.rows.iter().any(|row| {
                let change = (after[row.body] - values[row.body]).abs();
                change > NOTICEABLE * self.largest_term(row, &values).max(TINY)
            })
        };
        // A difference that has all but cancelled is crossed by any such step, and may be too small
        // for a nearer one. So a short step away from the pole is mirrored.
        let nearer = |j: usize, node: usize| {
            let slope = self.gradient(node, &values).into_iter().find(|it| it.0 == j)?.1;
            let away = values[node] / slope;
            let away = away.abs().max(LEAST_STEP * point[j].abs()).copysign(away);
            let has_room = self.variables[j].bounds.clamp(point[j] - away) != point[j];
            let far = values_with(j, point[j] + away);
            let mut near: Vec<f64> = values.iter().zip(far).map(|(x, far)| x - (far - x)).collect();
            near[node] = 0.0;
            has_room.then_some(near)
        };
        let gains = |&(j, node): &(usize, usize)| {
            let steps = STEPS.iter().map(|step| values_with(j, step * point[j]));
            steps.chain(nearer(j, node)).any(|after| {
                after[node].abs() < values[node].abs()
                    && self.sense() * self.variables[j].cost * (after[j] - values[j]) <= 0.0
                    && self.only_gains(&values, &after)
            })
        };
        let at_end = overflowing.chain(underflowing).flat_map(with_variables).filter(is_free);
        let found = at_end.take(MAX_SUSPECTS).find(matters).or_else(|| {
            let tiny = self.pole_arguments().filter(|&node| is_within(node, 0.0, TINY));
            tiny.flat_map(with_variables).filter(is_free).take(MAX_SUSPECTS).find(gains)
        });
        let found = found.or_else(|| self.drowning(&values, units));
        found.map(|(variable, node)| (variable, values[node]))
    }

    /// A minimum is read as (a + b − |a − b|)/2, which rounding makes zero once a is huge. Returns
    /// the largest variable of such an absolute value, and its node.
    fn drowning(&self, values: &[f64], units: &Units) -> Option<(usize, usize)> {
        let least = self.objective(values).abs().max(floor(units.objective));
        self.nodes.iter().zip(values).find_map(|(node, sum)| {
            let Node::Sum { terms, .. } = node else { return None };
            let &(_, child) = terms.iter().find(|&&(weight, child)| {
                matches!(self.nodes[child], Node::Call(Function::Abs, _))
                    && (weight * values[child]).abs() > DROWNED * sum.abs().max(least)
            })?;
            let size = |j: &usize| values[*j].abs();
            let largest =
                self.variables_of(child).into_iter().max_by(|a, b| size(a).total_cmp(&size(b)));
            Some((largest?, child))
        })
    }

    /// Whether a row that holds a variable with a cost gives way, and no row is missed by more.
    fn only_gains(&self, before: &[f64], after: &[f64]) -> bool {
        let mut gains = false;
        for row in &self.rows {
            let (old, new) = (before[row.body], after[row.body]);
            let size = self.largest_term(row, before);
            let miss = |value: f64| (value - row.sides.clamp(value)).abs();
            let side =
                self.side_that_holds_cost(row).filter(|it| (old - it.0).abs() <= 1e-6 * size);
            if side.is_some_and(|(_, sign)| sign * (old - new) > NOTICEABLE * size) {
                gains = true;
            } else if new.is_nan() || miss(new) > miss(old) + 1e-9 * size {
                return false;
            }
        }
        gains
    }

    /// That side, and 1 if it is the upper one or else −1.
    fn side_that_holds_cost(&self, row: &Row) -> Option<(f64, f64)> {
        let mut pull = 0.0;
        self.for_each_summand(row.body, |weight, node| {
            let cost = self.variables.get(node).map_or(0.0, |variable| variable.cost);
            pull = if cost == 0.0 { pull } else { -self.sense() * cost * weight };
        });
        (pull != 0.0)
            .then(|| if pull > 0.0 { (row.sides.upper, 1.0) } else { (row.sides.lower, -1.0) })
    }
}
