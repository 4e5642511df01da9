use super::*;
use crate::cuts::testing::Random;
use crate::model::{Row, Variable};

const SIZE: usize = 8;

/// The least or the largest value of a steep signomial over a box, with the first two variables' sum limited.
fn steep_model(random: &mut Random) -> (Model, usize) {
    let variable = |bounds, cost| Variable { name: String::new(), bounds, is_integer: false, cost };
    let mut variables = vec![variable(Interval::new(0.1, 10.0), 0.0); SIZE];
    variables.push(variable(Interval::ENTIRE, 1.0));
    let (mut model, mut terms) = (Model::new(variables), Vec::new());
    for _ in 0..12 {
        let mut power = |_| {
            let (base, exponent) = (random.count(0, SIZE - 1), random.uniform(-5.0, 5.0));
            model.add(Node::Power { base, exponent })
        };
        let factors = (0..4).map(&mut power).collect();
        terms.push((
            random.uniform(-1.0, 1.0),
            model.add(Node::Product { coefficient: 1.0, factors }),
        ));
    }
    let signomial = model.add(Node::Sum { constant: 0.0, terms });
    model.is_maximized = random.pick(&[true, false]);
    let sides = Interval::at_most(0.0).scale(model.sense());
    for (terms, sides) in
        [([(1.0, signomial), (-1.0, SIZE)], sides), ([(1.0, 0), (1.0, 1)], Interval::at_most(11.0))]
    {
        let body = model.add(Node::Sum { constant: 0.0, terms: terms.into() });
        model.rows.push(Row { name: String::new(), body, sides });
    }
    (model, signomial)
}

#[test]
fn the_point_is_feasible_and_mostly_as_good_as_the_best_corner() {
    let mut hits = 0;
    for seed in 0..40 {
        let (model, signomial) = steep_model(&mut Random::new(seed));
        let point = search(&model, &[5.0; SIZE + 1], 1_000_000).unwrap();
        let values = model.evaluate(&point);
        assert!(model.rows.iter().all(|row| row.sides.contains(values[row.body])), "seed {seed}");
        let corner =
            |bits: usize| (0..=SIZE).map(|j| [0.1, 10.0][bits >> j & 1]).collect::<Vec<_>>();
        let corners = (0..1 << SIZE).filter(|bits| bits & 3 != 3);
        let costs = corners.map(|bits| model.sense() * model.evaluate(&corner(bits))[signomial]);
        let best = costs.fold(f64::INFINITY, f64::min);
        hits += usize::from(model.sense() * point[SIZE] <= best + 1e-9 * best.abs());
    }
    assert!(hits >= 36, "{hits}");
}

#[test]
fn an_equation_without_a_slack_is_left_alone() {
    let (mut model, _) = steep_model(&mut Random::new(0));
    model.rows[1].sides = Interval::point(10.1);
    assert_eq!(search(&model, &[5.0; SIZE + 1], 1_000_000), None);
}
