//! Looks for good corners of a model's box, by moving one variable at a time to an end of its range.
//!
//! Steep signomials often have their optimum at or next to a corner, where a local solver's steps
//! fail on the size of the values. The result is only a suggestion, which the solver checks.

use super::{Interval, Model, Node, ROUNDING};

/// A new descent starts from the best point, with up to this many variables at random ends.
const KICKS: usize = 4;
const DESCENTS: usize = 30;

/// The best point found that satisfies every row, within about `work` evaluations of a node's child.
pub fn search(model: &Model, start: &[f64], work: usize) -> Option<Vec<f64>> {
    let mut walk = Walk::new(model, start)?;
    let (mut random, mut best) = (fastrand::Rng::with_seed(1), None::<([f64; 2], Vec<f64>)>);
    for _ in 0..DESCENTS {
        walk.descend(work);
        let (merit, point) = walk.result();
        if best.as_ref().is_none_or(|best| merit < best.0) {
            best = Some((merit, point));
        }
        if walk.work > work {
            break;
        }
        let mut point = best.as_ref()?.1.clone();
        for _ in 0..KICKS {
            let j = random.choice(&walk.movable).copied()?;
            let Interval { lower, upper } = model.variables[j].bounds;
            point[j] = if random.bool() { lower } else { upper };
        }
        walk.go_to(point);
    }
    best.filter(|(merit, _)| merit[0] == 0.0).map(|(_, point)| point)
}

struct Walk<'a> {
    model: &'a Model,
    parents: Vec<Vec<usize>>,
    /// For each node, the rows whose body it is.
    rows_at: Vec<Vec<usize>>,
    /// For each row, a continuous variable that it alone has, and linearly, with its coefficient.
    slacks: Vec<Option<(usize, f64)>>,
    movable: Vec<usize>,
    /// The slacks are zero in both.
    point: Vec<f64>,
    values: Vec<f64>,
    work: usize,
}

impl<'a> Walk<'a> {
    /// `None` if the model has an equation that a corner would meet by luck alone.
    fn new(model: &'a Model, start: &[f64]) -> Option<Self> {
        let (mut parents, mut rows_at) =
            (vec![Vec::new(); model.nodes.len()], vec![Vec::new(); model.nodes.len()]);
        for (index, node) in model.nodes.iter().enumerate() {
            node.children().for_each(|child| parents[child].push(index));
        }
        model.rows.iter().enumerate().for_each(|(index, row)| rows_at[row.body].push(index));
        let mut is_movable: Vec<bool> =
            model.variables.iter().map(|v| v.bounds.is_finite()).collect();
        let mut slacks = Vec::new();
        for row in &model.rows {
            let is_private = |node: usize| parents[node].len() + rows_at[node].len() == 1;
            let is_slack =
                |j: usize| model.variables.get(j).is_some_and(|v| !v.is_integer) && is_private(j);
            let slack = match &model.nodes[row.body] {
                Node::Sum { terms, .. } if is_private(row.body) => terms
                    .iter()
                    .rev()
                    .find(|&&(a, j)| a != 0.0 && is_slack(j))
                    .map(|&(a, j)| (j, a)),
                _ => None,
            };
            match slack {
                Some((j, _)) => is_movable[j] = false,
                None if row.sides.width() == 0.0 => return None,
                None => {}
            }
            slacks.push(slack);
        }
        let movable = (0..is_movable.len()).filter(|&j| is_movable[j]).collect();
        let (point, values) = (Vec::new(), Vec::new());
        let mut walk = Self { model, parents, rows_at, slacks, movable, point, values, work: 0 };
        let inside = model.variables.iter().zip(start).map(|(variable, &x)| {
            variable.bounds.clamp(if variable.is_integer { x.round() } else { x })
        });
        walk.go_to(inside.collect());
        Some(walk)
    }

    fn go_to(&mut self, point: Vec<f64>) {
        self.point = point;
        self.slacks.iter().flatten().for_each(|&(j, _)| self.point[j] = 0.0);
        self.values = self.model.evaluate(&self.point);
        self.work += 4 * self.values.len();
    }

    fn descend(&mut self, most_work: usize) {
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for index in 0..self.movable.len() {
                if self.work > most_work {
                    return;
                }
                has_moved |= self.improve(self.movable[index]);
            }
        }
    }

    /// Puts a variable at the best of its ends and its value. Returns whether it moved.
    fn improve(&mut self, variable: usize) -> bool {
        let mut above = std::collections::BTreeSet::from([variable]);
        let mut open = vec![variable];
        while let Some(node) = open.pop() {
            open.extend(self.parents[node].iter().filter(|&&parent| above.insert(parent)));
        }
        let (old, own) = (self.point[variable], &self.model.variables[variable]);
        let mut merit_at = |x: f64| {
            self.point[variable] = x;
            for &node in &above {
                self.values[node] = self.model.nodes[node].value(&self.point, &self.values);
                self.work += 4 + self.model.nodes[node].children().count();
            }
            self.merit(
                above.iter().flat_map(|&node| self.rows_at[node].iter().copied()),
                own.cost * x,
            )
        };
        let trials = [old, own.bounds.lower, own.bounds.upper].map(|x| (merit_at(x), x));
        let best = trials
            .into_iter()
            .fold(trials[0], |best, trial| if trial.0 < best.0 { trial } else { best });
        merit_at(best.1);
        best.1 != old
    }

    /// The violation of some rows, and then the cost with that of their slacks, to be minimized.
    fn merit(&self, rows: impl Iterator<Item = usize>, cost: f64) -> [f64; 2] {
        let mut merit = [0.0, self.model.sense() * cost];
        for index in rows {
            let (row, slack) = (&self.model.rows[index], self.slack_of(index));
            let value = self.values[row.body] + slack.map_or(0.0, |(_, a, x)| a * x);
            let allowed = row.sides.widen(0.0, ROUNDING * self.values[row.body].abs());
            merit[0] += if value.is_finite() {
                (value - allowed.clamp(value)).abs()
            } else {
                f64::INFINITY
            };
            merit[1] += slack
                .map_or(0.0, |(j, _, x)| self.model.sense() * self.model.variables[j].cost * x);
        }
        merit
    }

    /// A row's slack, its coefficient, and its best value.
    fn slack_of(&self, index: usize) -> Option<(usize, f64, f64)> {
        let ((j, coefficient), row) = (self.slacks[index]?, &self.model.rows[index]);
        let variable = &self.model.variables[j];
        let cost = self.model.sense() * variable.cost;
        Some((
            j,
            coefficient,
            best_slack(self.values[row.body], row.sides, coefficient, cost, variable.bounds),
        ))
    }

    fn result(&self) -> ([f64; 2], Vec<f64>) {
        let mut point = self.point.clone();
        let merit = self.merit(0..self.slacks.len(), self.model.objective(&point));
        (0..self.slacks.len())
            .filter_map(|row| self.slack_of(row))
            .for_each(|(j, _, x)| point[j] = x);
        (merit, point)
    }
}

/// The cheapest finite x within `bounds` that brings `rest + coefficient * x` nearest to `sides`.
pub fn best_slack(
    rest: f64,
    sides: Interval,
    coefficient: f64,
    cost: f64,
    bounds: Interval,
) -> f64 {
    let room = sides.plus(Interval::point(-rest));
    // The solver may add the summands up in another order.
    let inner = room.widen(0.0, -ROUNDING * rest.abs());
    let room = if inner.is_empty() { room } else { inner }.scale(1.0 / coefficient);
    let nearest = |wish: f64| bounds.clamp(room.clamp(wish));
    Some(nearest(-cost * f64::INFINITY))
        .filter(|x| cost != 0.0 && x.is_finite())
        .unwrap_or(nearest(0.0))
}

#[cfg(test)]
mod tests;
