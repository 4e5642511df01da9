//! Random programs with exponentials, logarithms, sines and logarithmic means, against sampling.

use fastrand::Rng;

use super::{seeds, solve_and_check};
use crate::logspace::Plan;
use crate::model::testing::Tree::{self, X};
use crate::model::{Function, Interval, Model, Units};
use crate::search::{Ending, Referee};

const BOUNDS: [(f64, f64); 6] =
    [(0.0, 4.0), (0.0, 1.0), (0.3, 6.0), (0.0, f64::INFINITY), (-3.0, 2.0), (-4.0, -0.5)];

/// What engineers write, of the three variables in any order.
fn idiom(rng: &mut Rng, units: [f64; 3]) -> Tree {
    let mut order = [0, 1, 2];
    rng.shuffle(&mut order);
    let [x, y, z] = order.map(|j| Tree::Sum(vec![(units[j].recip(), X(j))]));
    let c = (0.2 + 2.0 * rng.f64()) * [1.0, 1.0, 1.0, 1e-3, 30.0, 1e3][rng.usize(..6)];
    let (x, y, z) = (|| x.clone(), || y.clone(), || z.clone());
    match rng.u8(..12) {
        0 => (x() / (y() * c + 0.1) + 1.0).log(),
        1 => (x() - y()) / (x() / y()).log(),
        2 => z() * (x().log() - (y() + c).log()) / (x() - y() - c),
        3 => (x() * c).exp() * y(),
        4 => (x().pow(-1.0) * -c).exp(),
        5 => (x() * c - y()).exp(),
        6 => x().log() * c + (y() + z()).log(),
        7 => (x() * c).call(Function::Entropy),
        8 => (x() * c + y()).call([Function::Sin, Function::Cos][rng.usize(..2)]),
        9 => (x() - c).call(Function::SignedPower(1.85)),
        10 => ((x().pow(2.0) + c).log() * y()).exp(),
        _ => x() * y().pow(2.0),
    }
}

fn sum_of_idioms(rng: &mut Rng, units: [f64; 3]) -> Tree {
    Tree::Sum((0..rng.usize(1..4)).map(|_| (4.0 * rng.f64() - 2.0, idiom(rng, units))).collect())
}

/// The best of many points. The first row has the objective.
fn best_sample(model: &Model, units: [f64; 3], rng: &mut Rng) -> Option<Vec<f64>> {
    let mut best: Option<Vec<f64>> = None;
    for _ in 0..3000 {
        let sample = |j: usize| {
            let bounds = model.variables[j].bounds;
            bounds.clamp(match (rng.u8(..8), &best) {
                (0, _) => units[j] * [0.0, -9.0, 9.0][rng.usize(..3)],
                (1, _) => units[j] * (10.0 * rng.f64() - 7.0).exp(),
                (2..5, Some(best)) => best[j] * (0.98 + 0.04 * rng.f64()),
                _ => bounds.lower + bounds.width().min(8.0 * units[j]) * rng.f64(),
            })
        };
        let mut point: Vec<f64> = (0..3).map(sample).chain([0.0]).collect();
        let values = model.evaluate(&point);
        point[3] = values[model.rows[0].body];
        if values.iter().all(|value| *value == 0.0 || (1e-250..1e12).contains(&value.abs()))
            && model.rows[1..].iter().all(|row| row.sides.contains(values[row.body]))
            && best.as_ref().is_none_or(|best| point[3] < best[3])
        {
            best = Some(point);
        }
    }
    best
}

/// Returns how many programs have curves, how many of those are proved, and the audit's checks.
fn check_all(count: u64, most_decades: i32, body: impl Fn(&mut Rng, [f64; 3]) -> Tree) -> [u64; 3] {
    let (mut curved, mut proved, mut audits) = (0, 0, 0);
    for seed in 0..count {
        let mut rng = Rng::with_seed(seed);
        let units = [(); 3].map(|()| 10.0_f64.powi(rng.i32(-most_decades..=most_decades)));
        let bounds = units.map(|unit| {
            let (lower, upper) = BOUNDS[rng.usize(..4).max(rng.usize(..6) * rng.usize(..2))];
            (unit * lower, unit * upper)
        });
        let mut model = Model::minimizing(body(&mut rng, units), &bounds);
        if rng.bool() {
            model =
                model.subject_to(body(&mut rng, units), Interval::at_most(2.0 * rng.f64() - 0.5));
        }
        let best = best_sample(&model, units, &mut rng);
        let Some((ending, keeper)) = solve_and_check(seed, &model, best) else { continue };
        if Plan::of(&model, &Units::of(&model)).is_some_and(|plan| plan.curves > 0) {
            curved += 1;
            proved += u64::from(
                ending == Ending::Exhausted
                    || keeper.cutoff() - keeper.bound() < 1e-3 * keeper.cutoff().abs(),
            );
            audits += keeper.audits.get().0;
        }
    }
    println!("{curved} with curves, {proved} proved, {audits} audits");
    [curved, proved, audits]
}

#[test]
fn no_sample_beats_a_bound_on_what_engineers_write() {
    // These take longer than the others.
    let count = seeds().end / 5;
    let [curved, proved, audits] = check_all(count, 4, sum_of_idioms);
    assert!(curved * 2 >= count && proved * 3 >= curved && audits >= curved);
}

#[test]
fn no_sample_beats_a_bound_on_any_expression() {
    let [curved, proved, _] = check_all(seeds().end, 0, |rng, _| Tree::random(rng, 3));
    assert!(curved * 5 >= seeds().end && proved * 3 >= curved);
}
