use super::*;
use crate::model::testing::Tree::{self, X};
use crate::model::{Function, Interval};

const INF: f64 = f64::INFINITY;

fn duals(model: &Model, point: &[f64]) -> Option<Duals> {
    at(model, &Units::of(model), point, &Effort::new(&|_| false), u64::MAX)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-5 * b.abs();
    assert!(found.iter().zip(expected).all(is_near), "{found:?}, not {expected:?}");
}

/// The most of Π xⱼ^aⱼ for a budget b is at pⱼxⱼ = b·aⱼ/Σa, and grows as b^Σa.
#[test]
fn a_budget_is_worth_its_derivative_in_any_units_and_from_a_rough_solution() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut draw = |decades: f64| 10_f64.powf(decades * (2.0 * random.f64() - 1.0));
        let goods: Vec<_> = (0..4).map(|_| (draw(0.4), draw(4.0), draw(0.005))).collect();
        let (budget, degree) = (draw(4.0), goods.iter().map(|it| it.0).sum::<f64>());
        let best = goods.iter().map(|(a, price, _)| budget * a / degree / price);
        let output = |x: &[f64]| x.iter().zip(&goods).map(|(x, it)| x.powf(it.0)).product::<f64>();
        let best: Vec<f64> = best.collect();
        let mut rough: Vec<f64> = best.iter().zip(&goods).map(|(x, it)| x * it.2).collect();
        let spent: f64 = rough.iter().zip(&goods).map(|(x, it)| x * it.1).sum();
        rough.iter_mut().for_each(|x| *x *= budget / spent);
        rough.push(-output(&rough));

        let product = Tree::Product(goods.iter().zip(0..).map(|(it, j)| X(j).pow(it.0)).collect());
        let cost = Tree::Sum(goods.iter().zip(0..).map(|(it, j)| (it.1, X(j))).collect());
        let model = Model::minimizing(product * -1.0, &[(0.0, INF); 4])
            .subject_to(cost.clone(), Interval::at_most(budget))
            .subject_to(cost, Interval::new(0.5 * budget, 2.0 * budget));
        let found = duals(&model, &rough).unwrap();
        assert_near(&found.rows, &[-1.0, -degree * output(&best) / budget, 0.0]);
        assert_near(&found.variables, &[0.0; 5]);
        assert_near(&found.point, &best);
    }
}

#[test]
fn bounds_equations_and_whole_variables_have_their_signs_in_either_sense() {
    for sense in [1.0, -1.0] {
        // With x·y = s, x ≥ l and n held, the cost is l + n·s/l + 3w.
        let bounds = [(4.0, INF), (0.0, INF), (1.0, 5.0), (0.0, 9.0)];
        let mut model = Model::minimizing(X(0) + X(2) * X(1) + X(3) * 3.0, &bounds)
            .subject_to(X(0) * X(1), Interval::point(2.0));
        (model.variables[2].is_integer, model.variables[4].cost) = (true, sense);
        model.is_maximized = sense < 0.0;
        let found = duals(&model, &[4.0, 0.5, 2.0, 0.0, 5.0]).unwrap();
        assert_near(&found.rows, &[-sense, 0.5 * sense]);
        assert_near(&found.variables, &[0.75, 0.0, 0.5, 3.0, 0.0].map(|it| sense * it));
    }
}

#[test]
fn repeated_rows_share_their_value() {
    let model = Model::minimizing(X(0).pow(2.0), &[(-INF, INF)])
        .subject_to(X(0), Interval::at_least(3.0))
        .subject_to(X(0) * 2.0, Interval::at_least(6.0));
    let rows = duals(&model, &[3.0, 9.0]).unwrap().rows;
    assert!(rows[1] > 0.0 && rows[2] > 0.0);
    assert_near(&[rows[1] + 2.0 * rows[2]], &[6.0]);
}

#[test]
fn a_kink_has_none() {
    let model = Model::minimizing((X(0) - 1.0).call(Function::Abs) + X(0) * 0.5, &[(0.0, 3.0)]);
    assert_eq!(duals(&model, &[1.0, 0.5]), None);
}

#[test]
fn a_tiny_product_of_small_sizes_is_no_noise() {
    for least in [1e-3, 1e-6, 1e-9, 1e-12] {
        let point = [least, 2.0 * least, 2.0 * least * least];
        let by_rows = Model::minimizing(X(0) * X(1), &[(0.0, INF); 2])
            .subject_to(X(0), Interval::at_least(least))
            .subject_to(X(1) - X(0) * 2.0, Interval::at_least(0.0));
        assert_near(&duals(&by_rows, &point).unwrap().rows, &[-1.0, 4.0 * least, least]);
        let by_bounds = Model::minimizing(X(0) * X(1), &[(least, INF), (2.0 * least, 1.0)]);
        assert_near(&duals(&by_bounds, &point).unwrap().variables, &[2.0 * least, least, 0.0]);
    }
}

#[test]
fn noise_around_zero_sets_no_scale() {
    let model = Model::minimizing(X(0) * 3.0 - X(1), &[(-INF, INF), (0.0, INF)])
        .subject_to(X(0) - X(1), Interval::at_least(0.0));
    let found = duals(&model, &[3e-13, 1e-19, 9e-13]).unwrap();
    assert_near(&found.rows, &[-1.0, 3.0]);
    assert_near(&found.variables, &[0.0, 2.0, 0.0]);
}
