use std::rc::Rc;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use super::basis::Basis;
use super::{Dual, Infeasible, Row, Task, cone};
use crate::model::Interval;

/// Rows that an inner point of the box satisfies, a few of them equations and one twice.
fn random_lp(seed: u64) -> (Vec<Interval>, Vec<Rc<Row>>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let size = random.usize(2..if seed.is_multiple_of(4) { 90 } else { 12 });
    let bounds: Vec<_> = (0..size).map(|_| Interval::new(-1.0, 5.0 * random.f64())).collect();
    let inner: Vec<f64> = bounds.iter().map(|b| b.lower + random.f64() * b.width()).collect();
    let mut rows = Vec::new();
    for index in 0..random.usize(1..2 * size) {
        let terms =
            (0..random.usize(2..7)).map(|_| (random.usize(..size), 4.0 * random.f64() - 2.0));
        let mut row = Row::new(terms.collect::<Vec<_>>(), Interval::ENTIRE, 0.0);
        let value = row.value(&inner);
        row.sides = match index % 5 {
            4 => Interval::point(value),
            _ => Interval::at_most(value + 0.01 + 0.3 * random.f64()),
        };
        rows.push(row);
    }
    rows.push(rows[0].clone());
    (bounds, rows.into_iter().map(Rc::new).collect())
}

fn least_by_another_solver(form: &[(usize, f64)], bounds: &[Interval], rows: &[Rc<Row>]) -> f64 {
    let mut problem = ProblemVariables::new();
    let x: Vec<_> =
        bounds.iter().map(|b| problem.add(variable().min(b.lower).max(b.upper))).collect();
    let sum = |terms: &[(usize, f64)]| terms.iter().map(|&(j, a)| a * x[j]).sum::<Expression>();
    let mut model = problem.minimise(sum(form)).using(microlp);
    for row in rows {
        let (body, side) = (sum(&row.terms), row.sides.upper);
        model = model.with(if row.sides.width() == 0.0 { body.eq(side) } else { body.leq(side) });
    }
    model.solve().unwrap().eval(sum(form))
}

/// Solves each LP with the dense inverse and with sparse factors, and passes it on with its optimum.
fn for_each_solved(check: impl Fn(&mut Dual, Task, &[Rc<Row>], f64)) {
    for (seed, most_dense) in (0..120).flat_map(|seed| [(seed, 0), (seed, usize::MAX)]) {
        let (bounds, rows) = random_lp(seed);
        let costs = (0..bounds.len()).map(|j| (j, (j as f64 + 1.0).sin()));
        let mut objective = Row::new(costs, Interval::ENTIRE, 0.0);
        let optimum = least_by_another_solver(&objective.terms, &bounds, &rows);
        objective.sides.upper = optimum + 0.3;
        let basis = Basis::with_limit(&bounds, most_dense);
        let mut dual = Dual::on(basis, &bounds, rows.iter().cloned(), 0.0);
        let task = Task { objective: &objective, bounds: &bounds };
        dual.start(task, 0.01);
        let proven = dual.solve(task, u64::MAX).unwrap();
        assert!(proven <= optimum + 1e-8 && proven >= optimum - 1e-6, "seed {seed}: {proven}");
        check(&mut dual, task, &rows, optimum);
    }
}

#[test]
fn proven_bounds_match_an_lp_solver() {
    for_each_solved(|dual, task, _, optimum| {
        let terms = task.objective.terms.iter().copied();
        dual.rows.add(Rc::new(Row::new(terms, Interval::at_most(optimum - 0.01), 0.0)));
        assert_eq!(dual.solve(task, u64::MAX), Err(Infeasible));
    });
}

#[test]
fn a_saved_basis_is_optimal_again_after_another_solve() {
    for_each_solved(|dual, task, _, optimum| {
        let saved = dual.basis.save();
        let other =
            Row::new(task.objective.terms.iter().map(|&(j, a)| (j, -a)), Interval::ENTIRE, 0.0);
        dual.start(Task { objective: &other, ..task }, 0.01);
        dual.solve(Task { objective: &other, ..task }, u64::MAX).unwrap();
        dual.restore(&saved, &[]);
        dual.start(task, 0.01);
        assert!((task.objective.value(&dual.point) - optimum).abs() < 1e-6);
    });
}

#[test]
fn an_unfinished_solve_gives_a_true_bound() {
    for_each_solved(|_, task, rows, optimum| {
        let rows = rows.iter().map(|row| Rc::new(Row::new(row.terms.clone(), row.sides, 0.0)));
        let mut dual = Dual::new(task.bounds, rows, 0.0);
        dual.start(task, 0.01);
        assert!(dual.solve(task, 0).unwrap() <= optimum + 1e-8);
    });
}

#[test]
fn ranges_from_the_basis_and_from_primal_steps_hold_below_the_cutoff() {
    let (narrowed, exact) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_each_solved(|dual, task, rows, _| {
        let cutoff = Rc::new(task.objective.clone());
        let rows = [rows, std::slice::from_ref(&cutoff)].concat();
        let least = |j, sign| least_by_another_solver(&[(j, sign)], task.bounds, &rows);
        let mut found = Vec::new();
        cone::narrow(dual, task, &[0, 1], &mut found);
        for &(j, range) in found.iter().take(4) {
            assert!(range.lower <= least(j, 1.0) + 1e-7 && range.upper >= -least(j, -1.0) - 1e-7);
            narrowed.set(narrowed.get() + 1);
        }
        dual.rows.add(cutoff);
        dual.prepare_primal();
        for (j, sign) in [(0, 1.0), (1, -1.0)] {
            let proven = dual.least((j, sign), task.bounds, f64::NEG_INFINITY);
            let shortfall = least(j, sign) - proven.map_or(f64::NEG_INFINITY, |it| it.exact);
            assert!(shortfall >= -1e-7, "{shortfall}");
            exact.set(exact.get() + usize::from(shortfall < 1e-3));
        }
    });
    assert!(narrowed.get() > 500 && exact.get() > 450, "{narrowed:?} {exact:?}");
}

/// Minimizes x with x ≥ 1. The second row has a variable without bounds, and a multiplier by mistake.
#[test]
fn a_stray_multiplier_on_an_unbounded_variable_spoils_no_bound() {
    let bounds = [Interval::new(0.0, 9.0), Interval::ENTIRE];
    let rows = [&[(0, 1.0)][..], &[(0, 1.0), (1, 1.0)]]
        .map(|terms| Row::new(terms.iter().copied(), Interval::at_least(1.0), 0.0));
    for stray in [1e-18, 0.1] {
        let (form, rows) = ([(0, 1.0)].into_iter(), rows.iter().zip([1.0, stray]));
        let mut proof = super::proof::Proof::new(2);
        let plain = proof.lower_bound(form.clone(), rows.clone(), &bounds, &mut 0).exact;
        let sturdy = proof.sturdy_bound(form, rows, &bounds, &mut 0).exact;
        assert!(plain == f64::NEG_INFINITY && (1.0 - 1e-9..=1.0).contains(&sturdy), "{sturdy}");
    }
}
