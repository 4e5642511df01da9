//! Logarithmic means, in the expanded form in which SCIP has them.

use super::{Builder, lifted};
use crate::cuts::testing::Random;
use crate::lp::Row;
use crate::model::Function::Log;
use crate::model::Interval;
use crate::signomial::Function::{Call, Linear};
use crate::spatial::completion::Completion;
use crate::spatial::descent::{Descent, Goal};
use crate::spatial::network::Network;
use crate::spatial::{Constraint, Program};

const DUTY: f64 = 500.0;

/// The least area with area·mean = duty. The inputs are the two differences, their mean and the area.
fn exchanger(seed: u64) -> (Program, [usize; 2]) {
    let mut builder = Builder::new(seed);
    let ends = [builder.random.uniform(20.0, 50.0), builder.random.uniform(60.0, 300.0)];
    let bounds = [(10.0, ends[0]), (10.0, ends[1]), (1.0, 400.0), (0.0, 1e3)];
    builder.program.bounds = bounds.map(Interval::from).to_vec();
    builder.program.is_integral = vec![false; 4];
    let ratio = builder.term(&[(0, 1.0), (1, -1.0)]);
    let logarithm = builder.add(Call(Log), &[ratio]);
    builder.program.bounds[logarithm] = Interval::new(-4.0, 2.0);
    let [a, b] = [0, 1].map(|j| builder.term(&[(j, 1.0), (logarithm, -1.0)]));
    let coefficients = [1.0, -1.0, -1.0].into_iter().collect();
    let bodies = [
        builder.add(Linear { constant: 0.0, coefficients }, &[a, b, 2]),
        builder.term(&[(2, 1.0), (3, 1.0)]),
    ];
    let mut program = builder.program;
    program.objective = vec![(3, 1.0)];
    for (body, side) in bodies.into_iter().zip([0.0, DUTY]) {
        let sides = Interval::point(side);
        program.bounds[body] = sides;
        program.constraints.push(Constraint { body, sides, is_redundant: false });
    }
    (program, bodies)
}

#[test]
fn a_joint_quotient_has_the_value_of_its_parts() {
    for seed in 0..100 {
        let (program, bodies) = exchanger(seed);
        let mut improved = program.clone();
        improved.improve();
        assert!(improved.bounds.len() > program.bounds.len());
        let mut random = Random::new(seed);
        let inputs: Vec<f64> =
            program.bounds[..4].iter().map(|it| random.uniform(it.lower, it.upper)).collect();
        let [before, after] = [program, improved].map(|it| lifted(&it, &inputs)[bodies[0]]);
        assert!((before - after).abs() < 1e-8, "seed {seed}: {before} {after}");
    }
}

#[test]
fn a_descent_leaves_equal_differences_and_finds_the_least_area() {
    for seed in 0..50 {
        let mut program = exchanger(seed).0;
        let [a, b] = [0, 1].map(|j| program.bounds[j].upper);
        program.improve();
        let (network, mut start) = (Network::new(program.clone()), vec![0.0; program.bounds.len()]);
        start[..4].copy_from_slice(&[10.0, 10.0, 400.0, 0.0]);
        let objective = Row::new(program.objective.clone(), Interval::ENTIRE, 0.0);
        let goal = Goal { cutoff: f64::INFINITY, tolerance: 1e-8, work: u64::MAX };
        let found = Descent::new(&network, &objective, &network.bounds, &start)
            .run(&Completion::new(&network, &program.objective), goal);
        let least = DUTY * (a / b).ln() / (a - b);
        assert!(found.is_some_and(|x| (x[3] / least - 1.0).abs() < 1e-3), "seed {seed}");
    }
}
