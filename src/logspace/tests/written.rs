//! Small models whose answers are known.

use super::{keeper_of, search, solve};
use crate::logspace::{Plan, Points};
use crate::model::testing::Product;
use crate::model::{Function, Interval, Model, Node, Row, Runaway, Units};
use crate::search::testing::Keeper;
use crate::search::{Ending, Referee};

const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);
const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const X: (usize, f64) = (0, 1.0);
const Y: (usize, f64) = (1, 1.0);
const Z: (usize, f64) = (2, 1.0);

/// Minimizes the node that `objective` adds, through a last, free variable.
fn minimizing(bounds: &[(f64, f64)], objective: impl FnOnce(&mut Model) -> usize) -> Model {
    let mut model = Model::with_bounds(&[bounds, &[FREE]].concat());
    model.variables[bounds.len()].cost = 1.0;
    let terms = vec![(1.0, objective(&mut model)), (-1.0, bounds.len())];
    let body = model.add(Node::Sum { constant: 0.0, terms });
    model.rows.push(Row { name: "objective".into(), body, sides: Interval::at_most(0.0) });
    model
}

fn signomial(bounds: &[(f64, f64)], objective: &[Product]) -> Model {
    minimizing(bounds, |model| model.add_signomial(objective))
}

#[track_caller]
fn optimum(model: &Model, expected: f64) -> Keeper<'_> {
    let keeper = keeper_of(model);
    assert_eq!(solve(model, &keeper), Ending::Exhausted);
    assert!((keeper.cutoff() - expected).abs() <= 2e-6 * expected.abs(), "{}", keeper.cutoff());
    keeper
}

fn phrase(model: &Model) -> Option<String> {
    Plan::of(model, &Units::of(model)).map(|plan| plan.to_string())
}

/// (a + b ± |a − b|)/2, as readers write a maximum and a minimum.
fn extreme(model: &mut Model, sign: f64, a: usize, b: usize) -> usize {
    let difference = model.add(Node::Sum { constant: 0.0, terms: vec![(1.0, a), (-1.0, b)] });
    let distance = model.add(Node::Call(Function::Abs, difference));
    model.add(Node::Sum { constant: 0.0, terms: vec![(0.5, a), (0.5, b), (0.5 * sign, distance)] })
}

/// A program that needs branching.
fn hollow() -> Model {
    let powers = [0, 1].map(|j| [2.0, 1.5, 1.0, -0.7].map(|exponent| [(j, exponent)]));
    let terms = powers.iter().flat_map(|powers| [1.8, -2.1, -1.3, 4.0].into_iter().zip(powers));
    signomial(&[(0.3, 6.0); 2], &terms.map(|(c, power)| (c, &power[..])).collect::<Vec<Product>>())
}

#[test]
fn a_geometric_program_takes_one_node_at_any_scale() {
    for side in [1e-9, 1.0, 1e6] {
        let mut model =
            signomial(&[POSITIVE; 3], &[(1.0, &[X, Y]), (2.0, &[Y, Z]), (2.0, &[X, Z])]);
        model.add_row(&[(1.0, &[X, Y, Z])], Interval::at_least(32.0 * side * side * side));
        assert_eq!(optimum(&model, 48.0 * side * side).progress.get().nodes, 1);
    }
}

#[test]
fn quotients_products_and_powers_of_sums_stay_geometric() {
    // (x + y)·(1/x + 4/y)^1.5·(x·y)^0.25 depends on y/x alone, so a scan finds its least value.
    let model = minimizing(&[POSITIVE; 2], |model| {
        let first = model.add_signomial(&[(1.0, &[X]), (1.0, &[Y])]);
        let second = model.add_signomial(&[(1.0, &[(0, -1.0)]), (4.0, &[(1, -1.0)])]);
        let area = model.add_signomial(&[(1.0, &[X, Y])]);
        model.add_signomial(&[(1.0, &[(first, 1.0), (second, 1.5), (area, 0.25)])])
    });
    let at = |y: f64| (1.0 + y) * (1.0 + 4.0 / y).powf(1.5) * y.powf(0.25);
    optimum(
        &model,
        (1000..5000).map(|step| at(1e-3 * f64::from(step))).fold(f64::INFINITY, f64::min),
    );
    assert!(phrase(&model).unwrap().starts_with("a geometric program"));
}

#[test]
fn a_maximum_of_posynomials_and_a_minimum_of_monomials_are_geometric() {
    let mut model = minimizing(&[POSITIVE; 2], |model| {
        let a = model.add_signomial(&[(1.0, &[X]), (1.0, &[Y])]);
        let b = model.add_signomial(&[(8.0, &[(0, -1.0), (1, -1.0)]), (0.5, &[X]), (0.5, &[Y])]);
        let c = model.add_signomial(&[(0.1, &[(0, 2.0)])]);
        let inner = extreme(model, 1.0, a, b);
        extreme(model, 1.0, inner, c)
    });
    optimum(&model, 4.0);
    let body = extreme(&mut model, -1.0, 0, 1);
    model.rows.push(Row { name: "least".into(), body, sides: Interval::at_least(3.0) });
    optimum(&model, 6.0);
    assert!(phrase(&model).unwrap().starts_with("a geometric program"));
}

#[test]
fn a_maximum_that_is_to_be_large_only_relaxes() {
    let mut model = signomial(&[(1.0, 5.0); 2], &[(1.0, &[X, (1, 2.0)])]);
    let body = extreme(&mut model, 1.0, 0, 1);
    model.rows.push(Row { name: "most".into(), body, sides: Interval::at_least(3.0) });
    let keeper = keeper_of(&model);
    assert!(matches!(solve(&model, &keeper), Ending::Failed(_)));
    assert!((0.99..=3.0).contains(&keeper.bound()));
}

#[test]
fn zero_is_not_taken_for_a_limit_of_positive_points() {
    // x ≤ x·y allows any y at x = 0, and only y ≥ 1 elsewhere.
    let mut model = signomial(&[POSITIVE, (0.25, 3.0)], &[(1.0, &[X]), (1.0, &[(1, 2.0)])]);
    model.add_row(&[(1.0, &[X]), (-1.0, &[X, Y])], Interval::at_most(0.0));
    assert_eq!(optimum(&model, 0.0625).point()[0], 0.0);
}

#[test]
fn an_optimum_at_zero_is_given_as_zero() {
    for exponent in [0.01, 0.5, 1.0, 2.0] {
        let model =
            signomial(&[POSITIVE; 2], &[(1.0, &[(0, exponent)]), (1.0, &[Y]), (1.0, &[(1, -1.0)])]);
        let keeper = optimum(&model, 2.0);
        assert_eq!((keeper.point()[0], keeper.runaway()), (0.0, None), "{exponent}");
    }
    optimum(&signomial(&[POSITIVE; 2], &[(1.0, &[X, Y]), (1.0, &[(1, 0.5)])]), 0.0);
}

#[test]
fn an_infimum_that_is_not_attained_names_its_variable() {
    let model = signomial(&[(1.0, 2.0), POSITIVE], &[(1.0, &[X, (1, -1.0)])]);
    let keeper = keeper_of(&model);
    assert!(matches!(solve(&model, &keeper), Ending::Undecided(why) if why.contains("x1 grows")));
    assert!(keeper.bound() < 1e-100);

    let model = signomial(&[POSITIVE; 2], &[(1.0, &[X]), (1.0, &[(0, -1.0)]), (1.0, &[(1, -1.0)])]);
    assert_eq!(optimum(&model, 2.0).runaway(), Some(Runaway { variable: 1, is_growing: true }));
}

#[test]
fn only_a_ray_makes_a_model_unbounded() {
    let unbounded: [&[Product]; 3] = [
        &[(-1.0, &[(0, 0.3), (1, 0.2)])],
        &[(1.0, &[X]), (-1.0, &[(0, 1.5), Y])],
        &[(-1.0, &[(0, -1.0), Y])],
    ];
    for objective in unbounded {
        assert_eq!(
            {
                let model = signomial(&[POSITIVE, (0.0, 4.0)], objective);
                solve(&model, &keeper_of(&model))
            },
            Ending::Unbounded
        );
    }
    // The optimum is finite, but beyond what a solver's numbers hold.
    let mut model = signomial(&[POSITIVE], &[(-1.0, &[(0, 0.1)])]);
    model.add_row(&[(1.0, &[(0, 0.5)])], Interval::at_most(1e15));
    let keeper = keeper_of(&model);
    assert!(matches!(solve(&model, &keeper), Ending::Undecided(_)) && keeper.bound() <= -1e3);
}

#[test]
fn infeasible_takes_more_than_rounding() {
    for (budget, is_feasible) in [(3.9, false), (3.9999, false), (3.9999995, true), (4.0, true)] {
        let mut model = signomial(&[POSITIVE; 2], &[(1.0, &[(0, 2.0), Y])]);
        model.add_row(&[(1.0, &[X, Y])], Interval::at_least(4.0));
        model.add_row(&[(1.0, &[X]), (1.0, &[Y])], Interval::at_most(budget));
        let keeper = keeper_of(&model);
        keeper.gap.set(1e-4);
        assert!(matches!(solve(&model, &keeper), Ending::Exhausted | Ending::Paused), "{budget}");
        assert_eq!(keeper.cutoff().is_finite(), is_feasible, "{budget}");
    }
}

#[test]
fn integers_without_bounds_match_enumeration() {
    let mut model =
        signomial(&[POSITIVE; 2], &[(3.0, &[X]), (7.0, &[Y]), (5000.0, &[(0, -1.0), (1, -0.5)])]);
    model.variables[..2].iter_mut().for_each(|variable| variable.is_integer = true);
    let at = |n: u32| (f64::from(1 + n / 100), f64::from(1 + n % 100));
    let values = (0..10_000).map(at).map(|(x, y)| 3.0 * x + 7.0 * y + 5000.0 / (x * y.sqrt()));
    optimum(&model, values.fold(f64::INFINITY, f64::min));
}

#[test]
fn a_start_is_used_before_any_node() {
    // The two ends are local optima, and the natural size leads to the worse.
    let model = signomial(&[(1.0, 9.0)], &[(-1.0, &[(0, 2.0)]), (-80.0, &[(0, -1.0)])]);
    for (starts, expected) in [(vec![], 1.0), (vec![vec![8.0, f64::NAN]], 9.0)] {
        let keeper = keeper_of(&model);
        search(&model, Points { starts, ..Points::default() }, 0).unwrap().run(&keeper, u64::MAX);
        assert!((keeper.first.get().unwrap()[0] - expected).abs() < 1e-6);
        assert!((keeper.point()[0] - 9.0).abs() < 1e-6);
    }
}

#[test]
fn a_search_goes_on_after_a_limit_and_with_a_smaller_gap() {
    let model = hollow();
    let whole = keeper_of(&model);
    assert_eq!(solve(&model, &whole), Ending::Exhausted);
    assert!(whole.progress.get().nodes > 10);

    let keeper = keeper_of(&model);
    let mut search = search(&model, Points::default(), 0).unwrap();
    let mut run = |nodes, gap| {
        keeper.node_limit.set(nodes);
        keeper.gap.set(gap);
        search.run(&keeper, u64::MAX)
    };
    assert_eq!((run(3, 0.05), keeper.progress.get().nodes), (Ending::Paused, 3));
    assert_eq!(run(1000, 0.05), Ending::Paused);
    assert!(keeper.bound() < whole.bound());
    assert_eq!(run(1000, 0.0), Ending::Exhausted);
    assert!((keeper.cutoff() / whole.cutoff() - 1.0).abs() < 2e-6);
}

#[test]
fn each_count_of_threads_repeats_exactly_and_finds_the_optimum() {
    let model = hollow();
    let run = |threads| {
        let keeper = keeper_of(&model);
        let ending = search(&model, Points::default(), threads).unwrap().run(&keeper, u64::MAX);
        assert_eq!(ending, Ending::Exhausted);
        (keeper.cutoff(), keeper.point(), keeper.progress.get().nodes)
    };
    for threads in [1, 2, 5] {
        assert_eq!(run(threads), run(threads));
        assert!((run(threads).0 / run(1).0 - 1.0).abs() < 2e-6);
    }
}

#[test]
fn models_of_other_kinds_are_left_alone() {
    assert_eq!(phrase(&signomial(&[POSITIVE; 2], &[(1.0, &[X]), (2.0, &[Y])])), None);
    let mut incomplete = hollow();
    incomplete.is_complete = false;
    assert_eq!(phrase(&incomplete), None);
    let mut pole = minimizing(&[(1.0, 6.0)], |model| {
        let divisor = model.add_signomial(&[(1.0, &[X]), (-2.0, &[])]);
        model.add_signomial(&[(1.0, &[(divisor, -1.0)])])
    });
    assert!(phrase(&pole).is_some());
    pole.variables[0].is_integer = true;
    assert_eq!(phrase(&pole), None);
    let pairs: Vec<_> = (0..20).map(|j| [(j, 1.0), (j + 1, 1.0)]).collect();
    let products: Vec<Product> = pairs.iter().map(|pair| (1.0, &pair[..])).collect();
    assert_eq!(phrase(&signomial(&[(-1.0, 1.0); 21], &products)), None);
    assert!(phrase(&hollow()).unwrap().contains("the log-space search"));
}
