//! Quadratic programs with linear rows, on which products of rows and triangles have work.

use std::rc::Rc;

use super::lifted;
use crate::cuts::testing::Random;
use crate::lp::Row;
use crate::model::Interval;
use crate::search::testing::Keeper;
use crate::search::{Ending, Referee, Relaxation, Search, Settings};
use crate::signomial::{Function, Operation, Term};
use crate::spatial::bounding::{Bounding, Effort, Region};
use crate::spatial::triangles::Triangles;
use crate::spatial::{Constraint, Divided, Program, Tree, products, squeezing};

pub const INPUTS: usize = 6;

/// Minimizes a random form over small whole numbers, so all solutions can be listed. One product in
/// six is missing. With `are_whole` false, the program is the relaxation to the box.
pub fn quadratic(seed: u64, are_whole: bool) -> (Program, Vec<Vec<f64>>) {
    let mut random = Random::new(seed);
    let range = |_| {
        let lower = random.pick(&[0.0, 0.0, -1.0, 2.0]);
        Interval::new(lower, lower + random.pick(&[1.0, 2.0, 3.0]))
    };
    let bounds: Vec<Interval> = (0..INPUTS).map(range).collect();
    let mut program = Program {
        bounds,
        is_integral: vec![are_whole; INPUTS],
        tolerance: 1e-6,
        ..Program::default()
    };
    let planted: Vec<f64> = random.point(&program.bounds).iter().map(|x| x.round()).collect();
    for index in 0..3 {
        let terms = (index..index + 4).map(|j| (j, random.pick(&[1.0, 1.0, -1.0, 2.0])));
        let mut row = Row::new(terms.collect::<Vec<_>>(), Interval::ENTIRE, 1e-6);
        let value = row.value(&planted);
        row.sides = [
            Interval::point(value),
            Interval::at_most(value + 1.0),
            Interval::at_least(value - 1.0),
        ][index];
        program.rows.push(row);
    }
    let mut summands = Vec::new();
    for (x, y) in (0..INPUTS).flat_map(|x| (x..INPUTS).map(move |y| (x, y))) {
        if random.count(0, 5) > 0 {
            let (arguments, exponents) =
                if x == y { (vec![x], vec![2.0]) } else { (vec![x, y], vec![1.0; 2]) };
            let term = Term { coefficient: random.pick(&[1.0, -3.0]), exponents: exponents.into() };
            let result = program.add_variable();
            program.operations.push(Operation {
                result,
                arguments,
                function: Function::Term(term),
            });
            summands.push(result);
        }
    }
    let (body, coefficients) =
        (program.add_variable(), summands.iter().map(|_| random.uniform(-1.0, 1.0)));
    let function = Function::Linear { constant: 0.0, coefficients: coefficients.collect() };
    program.operations.push(Operation { result: body, arguments: summands, function });
    program.bounds[body] = Interval::new(-1e4, 1e4);
    program.constraints.push(Constraint { body, sides: program.bounds[body], is_redundant: false });
    program.objective = vec![(body, 1.0)];

    let inputs = |code: usize| {
        (0..INPUTS)
            .map(|j| program.bounds[j].lower + (code >> (2 * j) & 3) as f64)
            .collect::<Vec<_>>()
    };
    let is_solution = |x: &Vec<f64>| {
        (0..INPUTS).all(|j| program.bounds[j].contains(x[j]))
            && program.rows.iter().all(|row| row.sides.contains(row.value(x)))
    };
    let solutions = (0..1 << (2 * INPUTS)).map(inputs).filter(is_solution);
    let solutions = solutions.map(|x| lifted(&program, &x)).collect();
    (program, solutions)
}

#[test]
fn no_product_of_a_row_and_no_triangle_removes_a_solution() {
    let mut counts = [0; 3];
    for seed in 0..60 {
        let ((program, solutions), mut random) =
            (quadratic(seed, seed % 2 == 0), Random::new(seed));
        let rows: Vec<_> = program.rows.iter().cloned().map(Rc::new).collect();
        let partners =
            products::partners(&program.operations, &program.bounds, &program.is_integral);
        let (equations, products) = products::find(&rows, &partners, &program.bounds);
        let triangles = Triangles::new(&partners, |_, _| true);
        for _ in 0..20 {
            let mut bounds = program.bounds.clone();
            bounds[random.count(0, INPUTS - 1)].lower += 0.5;
            let mut point = lifted(&program, &random.point(&bounds[..INPUTS]));
            point[INPUTS..].iter_mut().for_each(|x| *x += random.uniform(-2.0, 2.0));
            let of_rows = products.iter().filter_map(|it| it.cut(&bounds, &point)).collect();
            let inside = solutions.iter().filter(|x| (0..INPUTS).all(|j| bounds[j].contains(x[j])));
            for (count, cuts) in
                counts.iter_mut().zip([equations.clone(), of_rows, triangles.cuts(&bounds, &point)])
            {
                for (cut, x) in cuts.iter().flat_map(|cut| inside.clone().map(move |x| (cut, x))) {
                    assert!(
                        cut.sides.widen(0.0, 1e-12).contains(cut.value(x)),
                        "seed {seed}: {cut:?}"
                    );
                    *count += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 10_000), "{counts:?}");
}

fn solve(relaxation: impl Relaxation, other_threads: usize, program: &Program) -> (f64, f64) {
    let keeper = Keeper::judging(|x| Some(lifted(program, &x[..INPUTS])[program.objective[0].0]));
    keeper.gap.set(1e-6);
    let mut search = Search::new(relaxation, Settings { other_threads, is_sabotaged: false });
    keeper.node_limit.set(3);
    search.run(&keeper, u64::MAX);
    assert!(keeper.progress.get().nodes <= 3);
    keeper.node_limit.set(20_000);
    while search.run(&keeper, 3_000_000) == Ending::Paused && !keeper.must_stop() {}
    assert!(keeper.audits.get().0 > 0 && keeper.audits.get().1 == 0, "a solution is lost");
    (keeper.bound(), keeper.cutoff())
}

#[test]
fn any_number_of_threads_finds_what_enumeration_finds() {
    for (seed, threads) in (0..45).zip([0, 2, 5].into_iter().cycle()) {
        let are_whole = seed % 4 > 0;
        let (program, solutions) = quadratic(seed, are_whole);
        let best =
            solutions.iter().map(|x| x[program.objective[0].0]).fold(f64::INFINITY, f64::min);
        let (bound, value) = match threads {
            0 => solve(Tree::new(program.clone(), solutions).unwrap(), 0, &program),
            _ => {
                solve(Divided::new(program.clone(), solutions, threads).unwrap(), threads, &program)
            }
        };
        assert!(
            bound <= best + 1e-9 && value - bound < 1e-4,
            "seed {seed}: {bound}, {value}, {best}"
        );
        assert!(!are_whole || (value - best).abs() < 1e-4, "seed {seed}: {value} is not {best}");
    }
}

#[test]
fn a_box_that_has_lost_its_basis_loses_no_solution() {
    for seed in 0..30 {
        let (program, solutions) = quadratic(seed, true);
        let body = program.objective[0].0;
        let best = solutions.iter().map(|x| x[body]).fold(f64::INFINITY, f64::min);
        let keeper = Keeper::judging(|_| None);
        keeper.value.set(best + 3.0);
        let mut search = Search::new(Tree::new(program, solutions).unwrap(), Settings::default());
        let (mut open, mut floor) = (Vec::new(), f64::INFINITY);
        loop {
            search.run(&keeper, 1);
            let (left, rest) = search.exchange(None);
            (_, floor) = (open.extend(left), floor.min(rest));
            let Some(mut next) = open.pop() else { break };
            next.node = search.relaxation().shelve(next.node);
            Tree::cool(&mut next.node);
            keeper.node_limit.set(u64::MAX);
            search.exchange(Some(next));
        }
        assert!(floor <= best + 1e-9 && keeper.audits.get().1 == 0, "seed {seed}");
    }
}

/// Together the rows say x ≥ 0.5, but within their tolerance x can be 0.4995.
#[test]
fn without_a_solution_a_squeeze_keeps_what_the_tolerance_allows() {
    let bounds = vec![Interval::new(0.0, 1.0); 3];
    let row =
        |sign: f64| Row::new([(0, 2e-3), (1, sign)], Interval::at_least(1e-3 + 0.5 * sign), 1e-6);
    let function = Function::Term(Term { coefficient: 1.0, exponents: [2.0][..].into() });
    let program = Program {
        operations: vec![Operation { result: 2, arguments: vec![0], function }],
        rows: vec![row(1.0), row(-1.0)],
        objective: vec![(0, -1.0)],
        is_integral: vec![false; 3],
        bounds: bounds.clone(),
        tolerance: 1e-6,
        ..Program::default()
    };
    let mut bounding = Bounding::new(program);
    let (basis, bound) = (bounding.dual.basis.save(), f64::NEG_INFINITY);
    let mut region = Region { bounds, basis, cuts: [].into(), bound };
    let effort = Effort { rounds: 1, patience: 0, is_thorough: false };
    let base = bounding.bound(&mut region, [], effort).unwrap();
    squeezing::run(&mut bounding, &mut region, base, effort).unwrap();
    assert!((0.49..=0.4995).contains(&region.bounds[0].lower), "{:?}", region.bounds);
}
