//! Random programs against dense sampling, and against a planted point in other units.

use fastrand::Rng;

use super::{seeds, solve_and_check};
use crate::model::{Interval, Model};
use crate::search::{Ending, Referee};

type Signomial = Vec<(f64, Vec<(usize, f64)>)>;

fn value(sum: &Signomial, point: &[f64]) -> f64 {
    let power = |&(j, a): &(usize, f64)| {
        if point[j] == 0.0 && a < 0.0 { f64::NAN } else { point[j].powf(a) }
    };
    sum.iter().map(|(c, powers)| c * powers.iter().map(power).product::<f64>()).sum()
}

fn signomial(rng: &mut Rng, bounds: &[(f64, f64)]) -> Signomial {
    let term = |rng: &mut Rng| {
        let mut powers = Vec::new();
        for (j, bounds) in bounds.iter().enumerate() {
            let exponents = [1.0, 1.0, 2.0, 3.0, -1.0, -2.0, 0.5, 1.5, -0.7, 0.04];
            if rng.bool() {
                powers.push((j, exponents[rng.usize(..if bounds.0 < 0.0 { 5 } else { 10 })]));
            }
        }
        ((0.2 + 3.0 * rng.f64()) * if rng.u8(..5) < 3 { 1.0 } else { -1.0 }, powers)
    };
    (0..rng.usize(2..5)).map(|_| term(rng)).collect()
}

/// The last variable is the objective's, as readers write it.
fn model(bounds: &[(f64, f64)], objective: &Signomial, rows: &[(Signomial, Interval)]) -> Model {
    let mut model = Model::with_bounds(&[bounds, &[Interval::ENTIRE.into()]].concat());
    model.variables[bounds.len()].cost = 1.0;
    let own = [objective.clone(), vec![(-1.0, vec![(bounds.len(), 1.0)])]].concat();
    for (sum, sides) in rows.iter().chain([&(own, Interval::at_most(0.0))]) {
        model.add_row(&sum.iter().map(|(c, powers)| (*c, &powers[..])).collect::<Vec<_>>(), *sides);
    }
    model
}

#[test]
fn no_sample_beats_a_bound() {
    let (mut taken, mut decided, mut at_zero, mut infeasible, mut audits) = (0, 0, 0, 0, 0);
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let kinds =
            [(0.0, 4.0), (0.0, 4.0), (0.0, f64::INFINITY), (0.3, 6.0), (-3.0, 2.0), (-4.0, -0.5)];
        let bounds: Vec<(f64, f64)> = (0..rng.usize(2..4)).map(|_| kinds[rng.usize(..6)]).collect();
        let integers: Vec<bool> =
            bounds.iter().map(|b| b.1.is_finite() && rng.u8(..4) == 0).collect();
        let objective = signomial(&mut rng, &bounds);
        let side = |rng: &mut Rng| Interval::at_most([0.0, 0.0, 2.0, -1.0][rng.usize(..4)]);
        let rows: Vec<_> =
            (0..rng.usize(0..3)).map(|_| (signomial(&mut rng, &bounds), side(&mut rng))).collect();
        let mut model = model(&bounds, &objective, &rows);
        model
            .variables
            .iter_mut()
            .zip(&integers)
            .for_each(|(variable, &is)| variable.is_integer = is);

        let mut best: Option<Vec<f64>> = None;
        for _ in 0..4000 {
            let sample = |(&(lower, upper), &is_integer): (&(f64, f64), &bool)| {
                let x = match rng.u8(..8) {
                    0 => 0.0,
                    1 => [lower, upper.min(1e3)][rng.usize(..2)],
                    2 => (14.0 * rng.f64() - 7.0).exp(),
                    _ => lower + (upper.min(8.0) - lower) * rng.f64(),
                };
                if is_integer {
                    x.round().clamp(lower.ceil(), upper.floor())
                } else {
                    x.clamp(lower, upper)
                }
            };
            let mut point: Vec<f64> = bounds.iter().zip(&integers).map(sample).collect();
            point.push(value(&objective, &point));
            let is_better = point[bounds.len()]
                < best.as_ref().map_or(f64::INFINITY, |best| best[bounds.len()]);
            if is_better && rows.iter().all(|(sum, sides)| sides.contains(value(sum, &point))) {
                best = Some(point);
            }
        }

        let Some((ending, keeper)) = solve_and_check(seed, &model, best) else { continue };
        let is_open = ending == Ending::Paused && keeper.nodes_left() == 0;
        let has_solution = keeper.cutoff().is_finite();
        taken += 1;
        decided += u64::from(!is_open);
        at_zero += u64::from(has_solution && keeper.point()[..bounds.len()].contains(&0.0));
        infeasible += u64::from(ending == Ending::Exhausted && !has_solution);
        audits += keeper.audits.get().0;
    }
    println!(
        "{taken} taken, {decided} decided, {at_zero} at zero, {infeasible} infeasible, {audits} audits"
    );
    assert!(taken * 10 >= seeds().end * 9 && decided * 10 >= taken * 9);
    assert!(at_zero * 20 >= taken && infeasible * 20 >= taken && audits * 2 >= taken);
}

#[test]
fn equations_through_a_planted_point_have_one_optimum_in_all_units() {
    let mut compared = 0;
    for seed in seeds().take(seeds().end as usize / 2) {
        let mut rng = Rng::with_seed(seed);
        let bounds = vec![(0.2, 5.0); rng.usize(3..5)];
        let mut planted: Vec<f64> = bounds.iter().map(|_| 0.3 + 3.0 * rng.f64()).collect();
        let objective = signomial(&mut rng, &bounds);
        let row = |index| {
            let sum = signomial(&mut rng, &bounds);
            let side = value(&sum, &planted);
            (sum, if index == 0 { Interval::point(side) } else { Interval::at_most(side + 0.1) })
        };
        let rows: Vec<_> = (0..3).map(row).collect();
        planted.push(value(&objective, &planted));
        let natural = model(&bounds, &objective, &rows);

        let units: Vec<f64> = bounds.iter().map(|_| 10.0_f64.powi(rng.i32(-6..7))).collect();
        let convert = |sum: &Signomial| -> Signomial {
            sum.iter().map(|term| (value(&vec![term.clone()], &units), term.1.clone())).collect()
        };
        let bounds: Vec<_> =
            bounds.iter().zip(&units).map(|(b, unit)| (b.0 / unit, b.1 / unit)).collect();
        let rows: Vec<_> = rows.iter().map(|(sum, sides)| (convert(sum), *sides)).collect();
        let other = model(&bounds, &convert(&objective), &rows);
        let moved =
            planted.iter().zip(units.iter().chain([&1.0])).map(|(x, unit)| x / unit).collect();

        let results = [(&natural, planted), (&other, moved)]
            .map(|(m, point)| solve_and_check(seed, m, Some(point)));
        let [Some((_, first)), Some((_, second))] = results else { continue };
        let margin = 1e-5 * first.cutoff().abs() + 1e-7;
        assert!(
            first.bound() <= second.cutoff() + margin && second.bound() <= first.cutoff() + margin,
            "program {seed}"
        );
        compared += u64::from((first.cutoff() - second.cutoff()).abs() <= 20.0 * margin);
    }
    assert!(compared * 20 >= seeds().end * 9, "{compared} agree");
}
