use std::rc::Rc;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use super::{Dual, Infeasible, Row, Task};
use crate::model::Interval;

#[test]
fn proven_bounds_match_an_lp_solver() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let bounds: Vec<_> =
            (0..random.usize(2..10)).map(|_| Interval::new(-1.0, 5.0 * random.f64())).collect();
        let inner: Vec<f64> = bounds.iter().map(|b| b.lower + random.f64() * b.width()).collect();
        let mut problem = ProblemVariables::new();
        let x: Vec<_> =
            bounds.iter().map(|b| problem.add(variable().min(b.lower).max(b.upper))).collect();
        let (mut model, mut rows) = (problem.minimise(x[0]).using(microlp), Vec::new());
        for _ in 0..random.usize(1..13) {
            let entry = |j| (j, f64::from(random.bool()) * (4.0 * random.f64() - 2.0));
            let mut row = Row::new((0..bounds.len()).map(entry), Interval::ENTIRE, 0.0);
            row.sides.upper = row.value(&inner) + 0.01 + random.f64();
            let sum: Expression = row.terms.iter().map(|&(j, a)| a * x[j]).sum();
            model = model.with(sum.leq(row.sides.upper));
            rows.push(Rc::new(row));
        }
        let expected = model.solve().unwrap().value(x[0]);
        let objective = Row::new([(0, 1.0)], Interval::ENTIRE, 0.0);
        let (task, mut dual) =
            (Task { objective: &objective, bounds: &bounds }, Dual::new(&bounds, 0.0));
        dual.start(task, 0.01);
        let proven = dual.solve(task, &[&rows]).unwrap();
        assert!(proven <= expected + 1e-9 && proven >= expected - 1e-6, "seed {seed}: {proven}");

        rows.push(Rc::new(Row::new([(0, 1.0)], Interval::at_most(expected - 0.01), 0.0)));
        assert_eq!(dual.solve(task, &[&rows]), Err(Infeasible), "seed {seed}");
    }
}
