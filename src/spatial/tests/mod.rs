mod exchangers;
mod quadratic;
mod solutions;

use super::*;
use crate::cuts::testing::Random;
use crate::lp::Row;
use crate::model::Function::{Abs, Cos, Exp, Log, SignedPower, Sin};
use crate::model::Interval;
use crate::search::testing::Keeper;
use crate::search::{Referee, Search, Settings};
use crate::signomial::Function::Call;
use crate::signomial::{Function, Operation, Term};

const INPUTS: usize = 3;

/// Builds a program over three inputs, the last of them an integer.
struct Builder {
    random: Random,
    program: Program,
}

impl Builder {
    fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let signed = Interval::new(-random.uniform(0.0, 3.0), random.uniform(0.5, 3.0));
        let positive = Interval::new(random.pick(&[1e-3, 0.5]), random.uniform(1.0, 9.0));
        let program = Program {
            bounds: vec![signed, positive, Interval::new(1.0, 4.0)],
            is_integral: vec![false, false, true],
            tolerance: 1e-6,
            ..Program::default()
        };
        Self { random, program }
    }

    fn add(&mut self, function: Function, arguments: &[usize]) -> usize {
        let result = self.program.add_variable();
        self.program.operations.push(Operation { result, arguments: arguments.into(), function });
        result
    }

    fn term(&mut self, powers: &[(usize, f64)]) -> usize {
        let (arguments, exponents): (Vec<_>, Vec<_>) = powers.iter().copied().unzip();
        self.add(Function::Term(Term { coefficient: 1.0, exponents: exponents.into() }), &arguments)
    }

    fn sum(&mut self, arguments: &[usize], weights: &[f64]) -> usize {
        let coefficients = arguments.iter().map(|_| self.random.pick(weights)).collect();
        self.add(Function::Linear { constant: 0.0, coefficients }, arguments)
    }

    fn summand(&mut self) -> usize {
        let (a, b) =
            (self.random.pick(&[0.5, -1.0, 2.0, -0.7]), self.random.pick(&[1.0, 2.0, 3.0]));
        match self.random.count(0, 7) {
            0 => self.term(&[(0, b), (1, a)]),
            1 => self.term(&[(0, 1.0), (1, 1.0), (2, a)]),
            2 => self.term(&[(0, 1.0), (1, -1.0)]),
            3 => {
                let functions = [Call(Sin), Call(Cos), Call(Abs), Call(SignedPower(1.5))];
                let (function, inner) =
                    (functions[self.random.count(0, 3)].clone(), self.sum(&[0, 1], &[1.0, -2.0]));
                self.add(function, &[inner])
            }
            4 => self.add(Call(Exp), &[0]),
            5 => {
                let squares =
                    [self.term(&[(0, 2.0)]), self.term(&[(1, 2.0)]), self.term(&[(2, 2.0)])];
                let sum = self.sum(&squares, &[1.0, 0.3]);
                self.term(&[(sum, 0.5)])
            }
            kind => {
                let total = self.sum(&[1, 2], &[1.0, 2.5]);
                let mut share = self.term(&[(1, 1.0), (total, -1.0)]);
                if kind == 7 {
                    let inverse = self.term(&[(total, -1.0)]);
                    share = self.sum(&[share, inverse], &[1.0, 0.4]);
                }
                let (logarithm, factor) =
                    (self.add(Call(Log), &[share]), self.random.pick(&[0, 1, total]));
                self.term(&[(factor, 1.0), (logarithm, 1.0)])
            }
        }
    }

    /// Returns the body. The objective's variable is in it if there is one.
    fn constraint(&mut self, objective: Option<usize>) -> usize {
        let mut arguments: Vec<usize> = (0..3).map(|_| self.summand()).collect();
        let mut coefficients: Vec<f64> = (0..3).map(|_| self.random.uniform(-2.0, 2.0)).collect();
        arguments.extend(objective);
        coefficients.extend(objective.map(|_| -1.0));
        self.add(Function::Linear { constant: 0.0, coefficients }, &arguments)
    }
}

fn lifted(program: &Program, inputs: &[f64]) -> Vec<f64> {
    let mut point = inputs.to_vec();
    point.resize(program.bounds.len(), 0.0);
    for Operation { result, arguments, function } in &program.operations {
        point[*result] = function.value(&arguments.iter().map(|&j| point[j]).collect::<Vec<_>>());
    }
    point
}

/// A program with an objective and a constraint, and solutions of it by their inputs and objective.
fn planted(seed: u64) -> (Program, Vec<Vec<f64>>) {
    let mut builder = Builder::new(seed);
    let objective = builder.program.add_variable();
    let bodies = [builder.constraint(Some(objective)), builder.constraint(None)];
    let Builder { mut random, mut program } = builder;
    let mut sample = |_| {
        let mut inputs = random.point(&program.bounds[..INPUTS]);
        inputs[2] = inputs[2].round();
        inputs.push(lifted(&program, &inputs)[bodies[0]]);
        inputs
    };
    let mut solutions: Vec<Vec<f64>> = (0..300).map(&mut sample).collect();
    let level = lifted(&program, &solutions[0])[bodies[1]];
    let sides =
        if seed.is_multiple_of(3) { Interval::point(level) } else { Interval::at_most(level) };
    let row = Row::new(
        [(0, 1.0), (1, 1.0)],
        Interval::at_most(solutions[0][0] + solutions[0][1] + 1.0),
        1e-6,
    );
    solutions.retain(|x| {
        sides.contains(lifted(&program, x)[bodies[1]]) && row.sides.contains(row.value(x))
    });
    for (body, sides) in bodies.into_iter().zip([Interval::at_most(0.0), sides]) {
        program.constraints.push(Constraint { body, sides, is_redundant: false });
        program.bounds[body] = sides;
    }
    // A row gives the bound instead, or in one case of four nothing does.
    if seed.is_multiple_of(2) {
        program.bounds[1].upper = f64::INFINITY;
    }
    program.rows.extend((!seed.is_multiple_of(4)).then_some(row));
    program.objective = vec![(objective, 1.0)];
    (program, solutions)
}

/// Has the audit follow every sampled solution, and checks each point that the tree offers. Returns
/// the referee, and the best sampled value.
fn search(seed: u64, follows_solutions: bool, nodes: u64) -> (Keeper<'static>, f64) {
    let ((mut program, solutions), original) = (planted(seed), planted(seed).0);
    program.improve();
    program.solves_locally = seed % 2 == 1;
    // Results that were dropped have a fixed value of no meaning.
    let complete = |inputs: &Vec<f64>| {
        let point = lifted(&program, inputs).into_iter().zip(&program.bounds);
        point.map(|(x, bounds)| if bounds.width() == 0.0 { bounds.lower } else { x }).collect()
    };
    let solutions: Vec<Vec<f64>> = solutions.iter().map(complete).collect();
    let best = solutions.iter().map(|x| x[INPUTS]).fold(f64::INFINITY, f64::min);
    let keeper = Keeper::judging(move |point| {
        let (value, point) = (point[INPUTS], lifted(&original, &point[..=INPUTS]));
        let holds = |c: &Constraint| {
            c.sides.widen(1e-9, 2e-6 + 1e-12 * value.abs()).contains(point[c.body])
        };
        let is_solution = original.constraints.iter().all(holds) && point[2].fract() == 0.0;
        assert!(is_solution || !follows_solutions, "seed {seed}");
        follows_solutions.then(|| value - 1e-4 * value.abs().max(1.0))
    });
    keeper.value.set(if follows_solutions { f64::INFINITY } else { best + 0.3 });
    keeper.node_limit.set(nodes);
    let (cutoff, tree) = (keeper.cutoff(), Tree::new(program, solutions.clone()).unwrap());
    Search::new(tree, Settings::default()).run(&keeper, u64::MAX);
    for x in solutions.iter().filter(|x| x[INPUTS] < cutoff) {
        let holds = |&(j, range): &(usize, Interval)| range.widen(1e-9, 1e-9).contains(x[j]);
        assert!(keeper.ranges.borrow().iter().all(holds), "seed {seed}: the root's box");
    }
    assert!(keeper.bound() <= best + 1e-9, "seed {seed}: {} > {best}", keeper.bound());
    assert_eq!(keeper.audits.get().1, 0, "seed {seed}: a solution is lost");
    (keeper, best)
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ESPCUTS_RANDOM_PROGRAMS").map_or(36, |text| text.parse().unwrap())
}

#[test]
fn no_split_or_bound_loses_a_solution_below_the_cutoff() {
    let nodes: u64 = seeds().map(|seed| search(seed, false, 100).0.progress.get().nodes).sum();
    assert!(nodes > 10 * seeds().end, "{nodes}");
}

#[test]
fn the_search_ends_at_a_solution_as_good_as_any_sampled() {
    let mut solved = 0;
    for seed in seeds() {
        let (keeper, best) = search(seed, true, 400);
        if keeper.bound() >= keeper.cutoff() - 1e-9 {
            assert!(keeper.cutoff() <= best, "seed {seed}");
            solved += 1;
        }
    }
    assert!(4 * solved > 3 * seeds().end, "{solved}");
}

#[test]
fn improving_a_program_keeps_its_constraints_values() {
    let mut rewritten = 0;
    for seed in 0..400 {
        let ((original, solutions), mut improved) = (planted(seed), planted(seed).0);
        improved.improve();
        rewritten += usize::from(improved.bounds.len() > original.bounds.len());
        for inputs in &solutions {
            let (before, after) = (lifted(&original, inputs), lifted(&improved, inputs));
            let size = before.iter().fold(1.0, |size: f64, x| size.max(x.abs()));
            let is_kept = |c: &Constraint| (before[c.body] - after[c.body]).abs() < 1e-13 * size;
            assert!(original.constraints.iter().all(is_kept), "seed {seed}");
        }
    }
    assert!(rewritten > 100, "{rewritten}");
}
