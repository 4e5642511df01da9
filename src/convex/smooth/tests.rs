use super::*;
use crate::model::testing::Tree::{self, Number, X};
use crate::model::{Function, Interval};

const INF: f64 = f64::INFINITY;
const FREE: (f64, f64) = (-INF, INF);
const POSITIVE: (f64, f64) = (0.0, INF);

fn answer(model: &Model) -> Answer {
    solve(model, &Units::of(model), &Effort::new(&|_| false))
}

/// The point, after checking that it is feasible and that the gap is closed.
#[track_caller]
fn optimum(model: &Model) -> Vec<f64> {
    let Answer { point, bound } = answer(model);
    let point = point.unwrap_or_else(|| panic!("no point, and the bound {bound}"));
    let cost = model.sense() * model.objective(&point);
    assert!((cost - bound).abs() <= (1e-8 * cost.abs()).max(1e-9), "{cost} and {bound}");
    assert!(model.holds_to_rounding(&point, &Units::of(model), 1e-9));
    point
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let size = expected.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-6 * size);
    assert!(
        is_near,
        "{:?} for {:?}",
        &found[..found.len().min(9)],
        &expected[..expected.len().min(9)]
    );
}

fn total(count: usize) -> Tree {
    Tree::sum((0..count).map(X))
}

/// A model that shares out a demand, and its optimum by bisection on the demand's price.
fn allocation(kind: usize, count: usize, unit: f64, money: f64, seed: u64) -> (Model, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut draw = || 1.0 + 8.0 * random.f64();
    let data: Vec<_> = (0..count).map(|_| (draw(), unit * draw())).collect();
    let demand = 0.8 * data.iter().map(|pair| pair.1).sum::<f64>();
    let term = |(j, &(a, c)): (usize, &(f64, f64))| match kind {
        0 => (X(j) / unit).pow(2.5) * a,
        1 => X(j).pow(3.0) * a,
        2 => X(j) / (Number(c) - X(j)),
        3 => X(j) * (a / unit) * ((X(j) / c).pow(4.0) * 0.15 + 1.0),
        4 => (X(j) * (a / c) + 1.0).log() * -1.0,
        _ => X(j) / unit * (X(j) / c).log(),
    };
    let share = |price: f64, (a, c): (f64, f64)| match kind {
        0 => unit * (price / a).powf(1.0 / 1.5),
        1 => unit * (price / a).sqrt(),
        2 => (c - (c * unit / price).sqrt()).max(0.0),
        3 => c * ((price / a - 1.0).max(0.0) / 0.75).powf(0.25),
        4 => (price * unit - c / a).max(0.0),
        _ => c * price,
    };
    let shares = |price: f64| Vec::from_iter(data.iter().map(|&pair| share(price, pair)));
    let mut prices = Interval::new(0.0, 1e6);
    for _ in 0..100 {
        let is_short = shares(prices.middle()).iter().sum::<f64>() < demand;
        *(if is_short { &mut prices.lower } else { &mut prices.upper }) = prices.middle();
    }
    let sum = Tree::sum(data.iter().enumerate().map(term));
    let objective = if kind == 1 { sum.pow(1.0 / 3.0) / unit } else { sum } * money;
    let bounds = Vec::from_iter(data.iter().map(|&(_, c)| (0.0, if kind == 2 { c } else { INF })));
    let sides = if kind < 2 { Interval::at_least(demand) } else { Interval::point(demand) };
    (Model::minimizing(objective, &bounds).subject_to(total(count), sides), shares(prices.lower))
}

#[test]
fn allocations_agree_with_bisection_in_any_units() {
    let units = [(1.0, 1.0), (1e3, 1e6), (1e-5, 1.0), (1e7, 1e-6), (1e-3, 1e9)];
    for (seed, (unit, money)) in (0..).zip(units) {
        for (kind, count) in (0..6).flat_map(|kind| [2, 14, 30].map(|count| (kind, count))) {
            println!("kind {kind} with {count} variables in {unit} and {money}");
            let (model, expected) = allocation(kind, count, unit, money, seed);
            assert_near(&optimum(&model), &expected);
        }
    }
}

#[test]
fn thousands_of_variables_stay_sparse_even_under_a_norm() {
    for kind in [1, 2] {
        let (model, expected) = allocation(kind, 2000, 100.0, 1.0, 7);
        assert_near(&optimum(&model), &expected);
    }
}

#[test]
fn closed_forms() {
    let (at_most, equal) = (Interval::at_most, Interval::point);
    let distance = |a: f64, b: f64| ((X(0) - a).pow(2.0) + (X(1) - b).pow(2.0) + 0.5).pow(0.5);
    let softplus = |z: Tree| (z.exp() + 1.0).log();
    let miss = |t: f64, y: f64| (X(0) + X(1) * t - y).pow(2.0);
    let variance = X(0) * X(0) * 2.0 + X(0) * X(1) * -2.0 + X(1) * X(1) * 4.0;
    let (free, positive) =
        (|f| Model::minimizing(f, &[FREE; 2]), |f| Model::minimizing(f, &[POSITIVE; 2]));
    let cases = [
        (positive(Number(9e6) / X(0) + X(0) + X(1).pow(-2.0) + X(1) * 2e3), [3e3, 0.1]),
        (positive(variance.clone()).subject_to(total(2), equal(8.0)), [5.0, 3.0]),
        (free(variance.pow(0.5)).subject_to(total(2), equal(8.0)), [5.0, 3.0]),
        (
            positive(X(0).pow(0.3) * X(1).pow(0.7) * -1.0).subject_to(total(2), at_most(1e3)),
            [300.0, 700.0],
        ),
        (positive(X(0).pow(-1.0) / X(1) + total(2)), [1.0, 1.0]),
        (positive((X(0) + 2.0).pow(2.0) / X(1) + X(1)), [0.0, 2.0]),
        (free(distance(0.0, 0.0) + distance(4.0, 6.0)), [2.0, 3.0]),
        (
            free((X(0).exp() + (X(1) - 2.0).exp()).log()).subject_to(total(2), equal(4.0)),
            [1.0, 3.0],
        ),
        (
            free(softplus(X(0)) + softplus(X(0) * -1.0) * 3.0 + miss(1.0, 0.0)),
            [3_f64.ln(), -3_f64.ln()],
        ),
        (free(miss(0.0, 1.0) + miss(1.0, 3.0) + miss(2.0, 5.0)), [1.0, 2.0]),
        (free(miss(0.0, 1e3) + miss(1.0, 4e3) + miss(2.0, 1e3)), [2e3, 0.0]),
        (
            free(X(0) * 3.0 + X(1) * 4.0).subject_to(X(0).pow(2.0) + X(1).pow(2.0), at_most(25.0)),
            [-3.0, -4.0],
        ),
        (
            positive(total(2))
                .subject_to(X(0).log() + X(1).log() * 2.0, Interval::at_least(4_f64.ln())),
            [1.0, 2.0],
        ),
        (free((X(0).log() + X(1).log() + (Number(3.0) - total(2)).log()) * -1.0), [1.0, 1.0]),
        (positive(X(0).pow(1.5) + (X(1) - 1.0).pow(2.0)), [0.0, 1.0]),
    ];
    for (index, (model, expected)) in cases.iter().enumerate() {
        println!("case {index}");
        assert_near(&optimum(model), expected);
    }
}

/// Flows across a grid, whose balances depend on each other.
fn network(side: usize, demand: f64, draw: &mut dyn FnMut() -> f64) -> Model {
    let across = (0..side * side).filter(|v| (v + 1) % side > 0).map(|v| (v, v + 1));
    let arcs = Vec::from_iter(across.chain((side..side * side).map(|v| (v - side, v))));
    let mut delay =
        |j| X(j) * (2.0 + draw()) * ((X(j) / (demand * (0.3 + 0.2 * draw()))).pow(4.0) + 1.0);
    let model =
        Model::minimizing(Tree::sum((0..arcs.len()).map(&mut delay)), &vec![POSITIVE; arcs.len()]);
    (0..side * side).fold(model, |model, v| {
        let signs = arcs.iter().map(|arc| f64::from(arc.0 == v) - f64::from(arc.1 == v));
        let flows = signs.zip((0..).map(X)).filter(|flow| flow.0 != 0.0).collect();
        let supply = f64::from(v == 0) - f64::from(v + 1 == side * side);
        model.subject_to(Tree::Sum(flows), Interval::point(demand * supply))
    })
}

#[test]
fn coupled_models_close_their_gaps_repeatably() {
    const N: usize = 10;
    for (seed, unit) in (0..).zip([1.0, 1e4, 1e-3, 30.0]) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut draw = || 2.0 * random.f64() - 1.0;
        let network = network(5, unit, &mut draw);
        let mut affine =
            || Tree::Sum(Vec::from_iter((0..N).map(|j| (draw() / unit, X(j))))) + draw();
        let mut sum = |count, term: fn(Tree) -> Tree| Tree::sum((0..count).map(|_| term(affine())));
        let free = |objective| Model::minimizing(objective, &[FREE; N]);
        let mut models = vec![
            network,
            free(sum(30, |z| z.pow(2.0))),
            free(sum(60, |z| (z.exp() + 1.0).log())),
            free(sum(60, Tree::exp).log()),
            Model::minimizing(sum(12, |z| z.clone() * z), &[POSITIVE; N])
                .subject_to(total(N), Interval::point(unit)),
        ];
        for row in [|z: Tree| z.pow(2.0), |z: Tree| z.pow(4.0), Tree::exp] {
            let objective = free(sum(1, |z| z));
            models.push((0..12).fold(objective, |model, _| {
                model.subject_to(sum(6, row), Interval::at_most(20.0))
            }));
        }
        for (index, model) in models.iter().enumerate() {
            println!("case {index} in {unit}");
            assert_eq!(Some(optimum(model)), answer(model).point);
        }
    }
}

#[test]
fn a_maximum_by_an_equation_counts_its_offset() {
    for bounds in [FREE, (-50.0, INF)] {
        let mut model = Model::minimizing(X(0).pow(0.5) * 4.0 - X(0), &[POSITIVE]);
        (model.is_maximized, model.offset) = (true, 10.0);
        (model.rows[0].sides, model.variables[1].bounds) = (Interval::point(0.0), bounds.into());
        assert_near(&optimum(&model), &[4.0, 4.0]);
        assert_near(&[answer(&model).bound], &[-14.0]);
    }
}

#[test]
fn what_has_no_optimum_gives_no_point() {
    let valley = || (X(0) - X(1)).pow(2.0);
    let cases = [
        (Number(1.0) / X(0) + 1.0, POSITIVE, 1.0),
        (valley() + X(0).pow(-1.0), POSITIVE, 0.0),
        (X(0).exp() + (X(1) - 1.0).pow(2.0), FREE, 0.0),
        ((X(0).pow(2.0) + 1.0).pow(0.5) - X(0) + 1e3, FREE, 1e3),
        (valley() - X(0).log(), POSITIVE, -INF),
        (valley() - X(0) * 1e-3, FREE, -INF),
    ];
    for (tree, bounds, infimum) in cases {
        let found = answer(&Model::minimizing(tree.clone(), &[bounds; 2]));
        assert!(found.point.is_none() && found.bound <= infimum, "{tree:?}: {found:?}");
    }
    let disc = Model::minimizing(X(0), &[FREE; 2])
        .subject_to(X(0).pow(2.0) + X(1).pow(2.0), Interval::at_most(1.0));
    assert_eq!(answer(&disc.subject_to(total(2), Interval::at_least(2.0))).point, None);
    let kink = answer(&Model::minimizing((X(0) - 1.0).call(Function::Abs) + X(0) * 0.5, &[FREE]));
    assert!(kink.bound <= 0.5, "{kink:?}");
}

#[test]
fn a_stopped_solve_ends_promptly_with_a_valid_bound() {
    let (model, _) = allocation(2, 500, 1.0, 1.0, 3);
    let (units, best, mut finite) = (Units::of(&model), model.objective(&optimum(&model)), 0);
    for polls in 1..8 {
        let asked = std::cell::Cell::new(0);
        let must_stop = |_| asked.replace(asked.get() + 1) >= polls;
        let effort = Effort::new(&must_stop);
        let found = solve(&model, &units, &effort);
        assert!(effort.is_stopped() && found.point.is_none() && found.bound <= best);
        assert!(effort.work() < 2_500_000 * (polls + 2));
        finite += usize::from(found.bound.is_finite());
    }
    assert!(finite >= 3);
}

#[test]
fn a_dense_hessian_is_refused_cheaply() {
    let sum = || total(3000) + 1.0;
    let model = Model::minimizing(sum() * sum().log(), &[POSITIVE; 3000]);
    let effort = Effort::new(&|_| false);
    assert!(model.is_convex());
    assert_eq!(solve(&model, &Units::of(&model), &effort).point, None);
    assert!(effort.work() < 20_000_000);
}

#[test]
fn no_bound_is_above_a_sampled_solution() {
    let boxes = [(0.0, 3.0), (-2.0, 2.0), (0.5, 4.0), (-3.0, 0.0), POSITIVE, FREE];
    let (mut random, mut solved, mut closed) = (fastrand::Rng::with_seed(2), 0, 0);
    while solved < 600 {
        let bounds = [6, 4, 6].map(|choices| boxes[random.usize(..choices)]);
        let trees = [3, 2, 2].map(|depth| Tree::random(&mut random, depth));
        let model = Model::minimizing(trees[0].clone() - trees[1].clone(), &bounds)
            .subject_to(trees[2].clone() - X(1), Interval::at_most(2.0));
        let (units, effort) = (Units::of(&model), Effort::new(&|_| false));
        let Some(program) = Program::of(&model, &units, &effort) else { continue };
        let found = solve(&model, &units, &effort);
        let (mut best, mut highest) = (INF, found.bound);
        for round in 0..60 {
            let mut draw = |(j, range): (usize, &Interval)| match &found.point {
                Some(point) if round % 2 == 0 => {
                    range.clamp(point[j] + 0.01 * (random.f64() - 0.5))
                }
                _ => range.clamp(10.0 * random.f64() - 5.0),
            };
            let point = Vec::from_iter(program.bounds.iter().enumerate().map(&mut draw));
            let Some(values) = program.evaluate(&point) else { continue };
            let multipliers =
                Vec::from_iter(program.limits.iter().map(|_| 3.0 * random.f64() - 1.0));
            highest = highest.max(proof::bound(&program, &values, &multipliers, true));
            if values[model.rows[1].body] <= 2.0 {
                best = best.min(values[model.rows[0].body]);
            }
        }
        assert!(highest <= best + 1e-13, "{highest} > {best}: {trees:?} on {bounds:?}");
        let gap = |point: Vec<f64>| (point[3] - found.bound) / point[3].abs().max(0.1);
        closed +=
            usize::from(best < INF && found.point.clone().is_some_and(|point| gap(point) <= 1e-8));
        solved += usize::from(best < INF);
    }
    assert!(closed >= 500, "{closed}");
}
