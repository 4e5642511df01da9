//! How good the objective can get within the variables' bounds.
//!
//! Valid because each summand is taken at the best end of its range, and a slack variable at the
//! best value that the range of the rest of its row allows.

use super::domains::Domain;
use super::{Interval, Model};

impl Model {
    /// No solution's objective is below this, after negating it if the model maximizes. `None` if
    /// the bounds set it no limit, and minus infinity if that limit overflows.
    pub fn least_objective(&self) -> Option<f64> {
        let stated = self.stated_bounds(|_| true);
        let slacks = self.slacks();
        let of_rows = slacks.chunk_by(|a, b| a.row == b.row);
        let slacks: Vec<_> = of_rows.filter(|own| own.len() == 1).flatten().collect();

        let mut others = stated.clone();
        slacks.iter().for_each(|slack| others[slack.variable] = Interval::point(0.0));
        let (ranges, mut bounds) = (self.ranges_in(&others), stated);
        for slack in &slacks {
            let (row, own) = (&self.rows[slack.row], &mut bounds[slack.variable]);
            let room = row.sides.plus(ranges[row.body].scale(-1.0));
            *own = own.intersect(room.scale(slack.weight.recip()));
        }
        let (mut least, mut is_limited) = (self.sense() * self.offset, true);
        for (j, variable) in self.variables.iter().enumerate().filter(|it| it.1.cost != 0.0) {
            let own = bounds[j].scale(self.sense() * variable.cost).lower;
            let overflows = || {
                let slack = slacks.iter().find(|slack| slack.variable == j);
                slack.is_some_and(|slack| {
                    slack.tight(self, 0.0).is_some()
                        && self.is_finite_in(self.rows[slack.row].body, &ranges)
                })
            };
            is_limited = is_limited && (own.is_finite() || overflows());
            least += own;
        }
        is_limited.then_some(least)
    }

    /// Whether a node is continuous on a finite box, and so bounded however large it gets.
    fn is_finite_in(&self, root: usize, ranges: &[Interval]) -> bool {
        self.below(root).into_iter().all(|node| match self.nodes[node].domain() {
            Some((argument, domain)) if domain != Domain::Nonnegative => {
                !ranges[argument].contains(0.0)
            }
            _ => node >= self.variables.len() || ranges[node].is_finite(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::Tree::{self, X};

    #[test]
    fn no_point_beats_it() {
        let (mut random, mut checked) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let bounds = [(-2.0, 3.0), (0.5, 4.0), (0.0, 1.0)];
            let model = Model::minimizing(Tree::random(&mut random, 3), &bounds);
            let Some(least) = model.least_objective() else { continue };
            for _ in 0..20 {
                let [x, y, z] = bounds.map(|(low, high)| low + (high - low) * random.f64());
                let value = model.evaluate(&[x, y, z, 0.0])[model.rows[0].body];
                assert!(value.is_nan() || value >= least - 1e-9 * least.abs(), "{model:?}");
                checked += usize::from(value.is_finite() && least.is_finite());
            }
        }
        assert!(checked > 10_000, "{checked}");
    }

    #[test]
    fn an_overflow_is_a_limit_and_a_pole_or_a_missing_bound_is_none() {
        let least = |objective, bounds| Model::minimizing(objective, &[bounds]).least_objective();
        assert_eq!(least(X(0).pow(3.0) * -1.0, (0.0, 2.0)), Some(-8.0));
        assert_eq!(least(X(0).exp() * -1.0, (0.0, 1e3)), Some(f64::NEG_INFINITY));
        assert_eq!(least(X(0).log(), (0.0, 2.0)), None);
        assert_eq!(least(X(0).exp() * -1.0, (0.0, f64::INFINITY)), None);
    }
}
