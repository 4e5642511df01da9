use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use super::*;
use crate::cuts::testing::{Random, assert_keeps};
use crate::signomial::{Function, Interval, Operation};

fn dot(row: &[f64], point: &[f64]) -> f64 {
    row.iter().zip(point).map(|(a, x)| a * x).sum()
}

fn sparse_row(random: &mut Random, length: usize) -> Vec<f64> {
    (0..length).map(|_| random.pick(&[0.0, 1.0]) * random.uniform(-2.0, 2.0)).collect()
}

#[test]
fn proven_bounds_match_an_lp_solver() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let bounds: Vec<_> = (0..random.count(2, 9))
            .map(|_| Interval::new(-1.0, random.uniform(0.0, 5.0)))
            .collect();
        let (inner, start) = (random.point(&bounds), random.point(&bounds));
        let mut problem = ProblemVariables::new();
        let x: Vec<_> =
            bounds.iter().map(|b| problem.add(variable().min(b.lower).max(b.upper))).collect();
        let mut model = problem.minimise(x[0]).using(microlp);
        let mut simplex = Simplex::new(&bounds, &start);
        for _ in 0..random.count(1, 12) {
            let row = sparse_row(&mut random, bounds.len());
            let rhs = dot(&row, &inner) + random.uniform(0.01, 1.0);
            model =
                model.with(row.iter().zip(&x).map(|(a, x)| *a * *x).sum::<Expression>().leq(rhs));
            let form = simplex.add_row(row.into_iter().enumerate(), Interval::at_most(rhs), 0.0);
            assert!(form.is_none_or(|form| simplex.repair(form)), "seed {seed}");
        }
        let (form, expected) = (simplex.variable(0).unwrap(), model.solve().unwrap().value(x[0]));
        let proven = simplex.minimize(form, 1.0, f64::NEG_INFINITY).unwrap();
        assert!(
            proven <= expected + 1e-9 && proven >= expected - 1e-6,
            "seed {seed}: {proven}, {expected}"
        );

        let beyond = simplex.add_row([(0, 1.0)], Interval::at_most(expected - 0.01), 0.0).unwrap();
        assert!(!simplex.repair(beyond), "seed {seed}");
    }
}

fn random_function(random: &mut Random) -> (Function, Vec<Interval>) {
    let arity = random.count(1, 3);
    match random.count(0, 12) {
        10 => (Function::Abs, vec![random.bounds(1.0)]),
        11 => (Function::SignedPower(random.pick(&[1.852, 2.0])), vec![random.bounds(1.0)]),
        12 => {
            let bounds = random.bounds(1.0).scale(random.pick(&[1.0, 4.0]));
            (if random.pick(&[true, false]) { Function::Sin } else { Function::Cos }, vec![bounds])
        }
        0 => (
            Function::Exp,
            vec![Interval::new(random.uniform(-9.0, 0.0), random.uniform(0.0, 9.0))],
        ),
        1 => (Function::Log, vec![random.bounds(0.5)]),
        2 => (Function::Entropy, vec![random.bounds(0.5)]),
        3 => {
            let linear =
                Function::Linear { constant: 1.5, coefficients: sparse_row(random, arity) };
            (linear, (0..arity).map(|_| random.bounds(1.0)).collect())
        }
        kind => {
            let mut term = random.term(if kind == 4 { 2 } else { arity });
            term.exponents.iter_mut().filter(|_| kind == 4).for_each(|a| *a = 1.0);
            let bounds = term.exponents.iter().map(|&a| random.bounds(a)).collect();
            (Function::Term(term), bounds)
        }
    }
}

#[test]
fn ranges_and_outlines_keep_the_graph() {
    let mut planes = 0;
    for seed in 0..5000 {
        let mut random = Random::new(seed);
        let (function, mut bounds) = random_function(&mut random);
        let (range, mut cuts) = (envelope::range(&function, &bounds), Vec::new());
        envelope::outline(&function, &bounds, |cut| cuts.push(cut));
        let arity = bounds.len();
        bounds.push(range);
        let sample = crate::cuts::Sample { bounds: &bounds, point: &random.point(&bounds) };
        cuts.extend(envelope::deepest(&function, random.side(), sample));
        cuts.extend(envelope::facet(&function, random.side(), sample));
        for _ in 0..30 {
            let mut point = random.point(&bounds[..arity]);
            point.push(function.value(&point));
            if point[arity].is_finite() {
                assert!(
                    range.contains(point[arity]),
                    "seed {seed}: {function:?} {bounds:?} {point:?}"
                );
                cuts.iter().for_each(|cut| assert_keeps(cut, &point, (seed, &function, &bounds)));
            }
        }
        planes += cuts.len();
    }
    assert!(planes > 5000);
}

#[test]
fn a_preimage_keeps_the_arguments_of_its_results() {
    let mut narrowed = 0;
    for seed in 0..20_000 {
        let mut random = Random::new(seed);
        let (function, bounds) = random_function(&mut random);
        let (point, other) = (random.point(&bounds), random.point(&bounds));
        let values = [function.value(&point), function.value(&other)];
        for j in (0..bounds.len()).filter(|_| values.iter().all(|value| value.is_finite())) {
            let found =
                preimage::preimage(&function, &bounds, j, Interval::between(values[0], values[1]));
            assert!(
                found.widen(1e-14, 1e-14).contains(point[j]),
                "seed {seed}: {function:?} {bounds:?} {point:?}"
            );
            narrowed += usize::from(!found.covers(bounds[j]));
        }
    }
    assert!(narrowed > 4000, "{narrowed}");
}

/// Operations on three variables, rows around a planted solution, and the last result to minimize.
struct Program {
    operations: Vec<Operation>,
    bounds: Vec<Interval>,
    rows: Vec<(Vec<f64>, f64)>,
    solutions: Vec<Vec<f64>>,
}

impl Program {
    fn new(random: &mut Random) -> Self {
        let mut bounds: Vec<_> = (0..3)
            .map(|_| Interval::new(random.uniform(0.2, 1.0), random.uniform(1.5, 4.0)))
            .collect();
        let mut operations = Vec::new();
        for result in 3..8 {
            let arguments = random.pick(&[&[0][..], &[1], &[0, 1], &[1, 2], &[0, 1, 2]]).to_vec();
            let function = Function::Term(random.term(arguments.len()));
            bounds.push(envelope::range(
                &function,
                &arguments.iter().map(|&j| bounds[j]).collect::<Vec<_>>(),
            ));
            operations.push(Operation { result, arguments, function });
        }
        let lifted = |_| {
            let mut point = random.point(&bounds[..3]);
            for Operation { arguments, function, .. } in &operations {
                point
                    .push(function.value(&arguments.iter().map(|&j| point[j]).collect::<Vec<_>>()));
            }
            point
        };
        let mut solutions: Vec<Vec<f64>> = (0..400).map(lifted).collect();
        let rows = (0..4).map(|_| sparse_row(random, 8)).map(|row| (dot(&row, &solutions[0]), row));
        let rows: Vec<_> = rows.map(|(rhs, row)| (row, rhs)).collect();
        solutions.retain(|point| rows.iter().all(|(row, rhs)| dot(row, point) <= *rhs));
        Self { operations, bounds, rows, solutions }
    }

    fn relaxation(&self, work_limit: u64) -> Relaxation<'_> {
        let mut simplex = Simplex::new(&self.bounds, &self.solutions[0]);
        simplex.work_limit = work_limit;
        for (row, rhs) in &self.rows {
            simplex.add_row(row.iter().copied().enumerate(), Interval::at_most(*rhs), 1e-9);
        }
        let objective = simplex.add_row([(7, 1.0)], Interval::ENTIRE, 0.0);
        Relaxation::new(simplex, self.bounds.clone(), objective, &self.operations, 1e-9)
    }
}

#[test]
fn tightening_keeps_every_solution_however_early_it_stops() {
    let mut total = 0.0;
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let program = Program::new(&mut random);
        let mut relaxation = program.relaxation(random.pick(&[u64::MAX, u64::MAX, 20_000]));
        total += tighten(&mut relaxation, &[(0, false), (1, false), (2, false)]).unwrap();
        for solution in &program.solutions {
            assert!(
                relaxation.bounds().iter().zip(solution).all(|(b, &x)| b.contains(x)),
                "seed {seed}"
            );
        }
    }
    assert!(total > 40.0, "{total}");
}

#[test]
fn a_childs_bound_is_below_its_solutions() {
    let mut informed = 0;
    for seed in 0..400 {
        let program = Program::new(&mut Random::new(seed));
        let split = |variable: usize| {
            let at = program.bounds[variable].middle();
            Candidate { variable, children: [Interval::at_most(at), Interval::at_least(at)] }
        };
        let candidates = [0, 1, 2].map(split);
        let choice =
            choose(&mut program.relaxation(u64::MAX), &candidates, f64::INFINITY).unwrap().unwrap();
        let Candidate { variable, children } = candidates[choice.candidate];
        for (child, bound) in children.iter().zip(choice.bounds) {
            let mut inside =
                program.solutions.iter().filter(|solution| child.contains(solution[variable]));
            assert!(inside.all(|solution| bound <= solution[7]), "seed {seed}");
        }
        informed += usize::from(choice.gain > 0.01);
    }
    assert!(informed > 200, "{informed}");
}
