//! Slack variables: continuous ones that have a cost, and stand in exactly one row, linearly.
//!
//! Readers put a nonlinear objective in such a variable. A solution may leave room in its row, and
//! then counts for worse than it is.

use super::Model;
use crate::model::corners::best_slack;

/// A gain below this share of the objective is not worth another solution.
const NOTICEABLE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slack {
    pub variable: usize,
    pub row: usize,
    /// The variable's coefficient in the row.
    pub weight: f64,
}

impl Slack {
    /// The value that meets the side against which the cost presses, if the row's other summands
    /// come to `rest`.
    pub fn tight(self, model: &Model, rest: f64) -> Option<f64> {
        let (variable, sides) = (&model.variables[self.variable], model.rows[self.row].sides);
        let is_lowered = model.sense() * variable.cost * self.weight > 0.0;
        let value = (if is_lowered { sides.lower } else { sides.upper } - rest) / self.weight;
        value.is_finite().then(|| variable.bounds.clamp(value))
    }
}

impl Model {
    /// In the order of the rows. The constraints that an incomplete model lacks do not count.
    pub fn slacks(&self) -> Vec<Slack> {
        let (mut slacks, mut nonlinear) = (Vec::<Slack>::new(), Vec::new());
        let mut place = vec![None::<usize>; self.variables.len()];
        let mut is_elsewhere = vec![false; self.variables.len()];
        for (row, declared) in self.rows.iter().enumerate() {
            self.for_each_summand(declared.body, |weight, node| match self.variables.get(node) {
                None => nonlinear.push(node),
                Some(variable) if variable.cost == 0.0 || variable.is_integer => {}
                Some(_) => match place[node] {
                    Some(at) if slacks[at].row == row => slacks[at].weight += weight,
                    Some(_) => is_elsewhere[node] = true,
                    None => {
                        place[node] = Some(slacks.len());
                        slacks.push(Slack { variable: node, row, weight });
                    }
                },
            });
        }
        self.variables_below(&nonlinear).into_iter().for_each(|j| is_elsewhere[j] = true);
        slacks.retain(|slack| slack.weight != 0.0 && !is_elsewhere[slack.variable]);
        slacks
    }

    /// The point with each slack variable at the best value that its row and bounds allow. `None`
    /// if that gains nothing noticeable. It takes a few passes over the nodes.
    pub fn without_slack(&self, point: &[f64]) -> Option<Vec<f64>> {
        let slacks = Some(self.slacks()).filter(|slacks| !slacks.is_empty())?;
        // Subtracting a huge slack from its row's value would cancel the digits of the rest.
        let mut moved = point.to_vec();
        slacks.iter().for_each(|slack| moved[slack.variable] = 0.0);
        let values = self.evaluate(&moved);
        for of_row in slacks.chunk_by(|a, b| a.row == b.row) {
            let row = &self.rows[of_row[0].row];
            let mut later = vec![0.0; of_row.len()];
            for (at, slack) in of_row.iter().enumerate().skip(1).rev() {
                later[at - 1] = later[at] + slack.weight * point[slack.variable];
            }
            let mut settled = values[row.body];
            for (&Slack { variable: j, weight, .. }, later) in of_row.iter().zip(later) {
                let (rest, cost) = (settled + later, self.sense() * self.variables[j].cost);
                let best = best_slack(rest, row.sides, weight, cost, self.variables[j].bounds);
                let is_better = rest.is_finite() && cost * best < cost * point[j];
                moved[j] = if is_better { best } else { point[j] };
                settled += weight * moved[j];
            }
        }
        let (old, new) = (self.objective(point), self.objective(&moved));
        (self.sense() * (old - new) > NOTICEABLE * new.abs()).then_some(moved)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Interval;

    /// Minimizes x1, or maximizes its negative, subject to x0² − 2·x1 ≤ 1.
    fn epigraph(is_maximized: bool) -> Model {
        let mut model = Model::with_bounds(&[(0.0, 9.0), (-1e30, 1e30), (0.0, 9.0)]);
        model.add_row(&[(1.0, &[(0, 2.0)]), (-2.0, &[(1, 1.0)])], Interval::at_most(1.0));
        model.is_maximized = is_maximized;
        model.variables[1].cost = model.sense();
        model
    }

    #[track_caller]
    fn assert_moves(model: &Model, from: [f64; 3], to: [f64; 3]) {
        let moved = model.without_slack(&from).unwrap();
        assert!(moved.iter().zip(to).all(|(x, y)| (x - y).abs() < 1e-12), "{moved:?}");
        let values = model.evaluate(&moved);
        assert!(model.rows.iter().all(|row| row.sides.contains(values[row.body])));
        assert_eq!(model.without_slack(&moved), None);
    }

    #[test]
    fn a_slack_moves_to_its_row_or_its_bound() {
        for mut model in [epigraph(false), epigraph(true)] {
            assert_moves(&model, [3.0, 1e19, 0.0], [3.0, 4.0, 0.0]);
            model.variables[1].bounds.lower = 5.0;
            assert_moves(&model, [3.0, 7.0, 0.0], [3.0, 5.0, 0.0]);
        }
    }

    #[test]
    fn two_slacks_use_the_room_in_their_row_once() {
        let mut model = epigraph(false);
        model.rows.clear();
        model.add_row(&[(1.0, &[(2, 1.0)]), (1.0, &[(1, 1.0)])], Interval::at_least(3.0));
        model.variables[2].cost = 1.0;
        assert_moves(&model, [0.0, 5.0, 4.0], [0.0, 3.0, 0.0]);
    }

    #[test]
    fn other_variables_stay() {
        let changes: [fn(&mut Model); 5] = [
            |model| model.variables[1].is_integer = true,
            |model| model.variables[1].cost = 0.0,
            |model| _ = model.add_row(&[(1.0, &[(1, 1.0)])], Interval::at_least(6.0)),
            |model| _ = model.add_row(&[(1.0, &[(1, 2.0)])], Interval::at_least(36.0)),
            |model| model.variables[1].bounds.lower = 7.0,
        ];
        for change in changes {
            let mut model = epigraph(false);
            change(&mut model);
            assert_eq!(model.without_slack(&[3.0, 7.0, 0.0]), None);
        }
    }

    #[test]
    fn a_row_that_is_tight_missed_or_undefined_gains_nothing() {
        for point in [[3.0, 4.0 + 1e-11, 0.0], [3.0, 4.0 - 1e-7, 0.0], [f64::NAN, 7.0, 0.0]] {
            assert_eq!(epigraph(false).without_slack(&point), None);
        }
    }
}
