//! The searches that are after solutions.

use super::quadratic::{INPUTS, quadratic};
use super::{lifted, planted};
use crate::lp::Row;
use crate::model::Interval;
use crate::search::Referee;
use crate::search::testing::Keeper;
use crate::spatial::completion::Completion;
use crate::spatial::descent::{Descent, Goal};
use crate::spatial::network::Network;
use crate::spatial::{Neighbourhoods, Points};

#[test]
fn a_descent_mostly_ends_at_a_solution_that_no_sample_near_it_beats() {
    let (mut found, mut optimal) = (0, 0);
    for seed in 0..200 {
        let (program, solutions) = planted(seed);
        let (network, whole) = (Network::new(program.clone()), solutions[0][2]);
        let objective = Row::new(program.objective.clone(), Interval::ENTIRE, 0.0);
        let mut bounds = network.bounds.clone();
        (bounds[1].upper, bounds[2]) = (9.0, Interval::point(whole));
        let start = lifted(&program, &[0.3, 1.0, whole, 0.0]);
        let goal = Goal { cutoff: f64::INFINITY, tolerance: 1e-8, work: u64::MAX };
        let completion = Completion::new(&network, &program.objective);
        let Some(point) =
            Descent::new(&network, &objective, &bounds, &start).run(&completion, goal)
        else {
            continue;
        };
        let point = lifted(&program, &point[..4]);
        let margin = 1e-6 + 1e-12 * point[3].abs();
        assert!(
            program.constraints.iter().all(|c| c.sides.widen(0.0, margin).contains(point[c.body]))
        );
        assert!(program.rows.iter().all(|row| row.value(&point) <= row.sides.upper + margin));
        let is_near =
            |x: &&Vec<f64>| x[2] == whole && (x[0] - point[0]).hypot(x[1] - point[1]) < 0.3;
        let least = point[3] - 1e-2 * point[3].abs();
        found += 1;
        optimal += usize::from(solutions.iter().filter(is_near).all(|x| x[3] >= least));
    }
    assert!(found > 150 && 10 * optimal > 9 * found, "{found} {optimal}");
}

#[test]
fn neighbourhoods_lead_to_what_enumeration_finds_from_the_worst_solution_or_from_none() {
    for seed in 0..60 {
        let (program, solutions) = quadratic(seed, seed % 3 > 0);
        let body = program.objective[0].0;
        let keeper = Keeper::judging(|x| {
            let holds = |row: &Row| row.sides.widen(0.0, 1e-6).contains(row.value(x));
            let is_whole = (0..INPUTS).all(|j| !program.is_integral[j] || x[j].fract() == 0.0);
            (program.rows.iter().all(holds) && is_whole)
                .then(|| lifted(&program, &x[..INPUTS])[body])
        });
        let worst = solutions.iter().max_by(|a, b| a[body].total_cmp(&b[body])).unwrap();
        if seed % 2 == 0 {
            keeper.offer(worst, None);
        }
        let guide: Vec<f64> = program.bounds[..INPUTS].iter().map(|range| range.middle()).collect();
        let mut neighbourhoods = Neighbourhoods::new(program.clone());
        for _ in 0..12 {
            let best = keeper.best.borrow().clone().map(|best| best.0[..INPUTS].to_vec());
            keeper.progress.take();
            neighbourhoods.search(
                Points { guide: &guide, best: best.as_deref() },
                &keeper,
                3_000_000,
            );
        }
        let least = solutions.iter().map(|x| x[body]).fold(f64::INFINITY, f64::min);
        assert!(keeper.cutoff() <= least + 1e-3, "seed {seed}: {} > {least}", keeper.cutoff());
    }
}
