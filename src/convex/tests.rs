use fastrand::Rng;

use super::affine::{Affine, collect, log_sum_exp};
use super::effort::Effort;
use super::{Options, Problem, Proposal, Status, certificate, conic, interior};
use crate::model::Interval;

const OPTIONS: Options = Options { enough: 1e9, ..Options::within(1e-8) };

/// A problem with short and long rows, equations and a fixed variable, and a solution of it.
fn random(seed: u64) -> (Problem, Vec<f64>) {
    let mut rng = Rng::with_seed(seed);
    let count = [4, 12, 40][seed as usize % 3];
    let point: Vec<f64> = (0..count).map(|_| 20.0 * rng.f64() - 10.0).collect();
    let mut through = |length: usize, value: f64| {
        let terms = collect((0..length).map(|_| (rng.usize(..count), 4.0 * rng.f64() - 2.0)));
        let function = Affine { constant: 0.0, terms };
        function.clone().shifted(value - function.value(&point))
    };
    let bounds = |(j, &z): (usize, &f64)| {
        Interval::point(z).widen(0.0, [0.0, 700.0, 3.0, 30.0][j.min(1 + j % 3)])
    };
    let mut problem = Problem {
        cost: through(count, 0.0),
        bounds: point.iter().enumerate().map(bounds).collect(),
        start: vec![0.0; count],
        rows: Vec::new(),
        equations: vec![through(3, 0.0), through(count, 0.0)],
    };
    for row in 0..2 * count {
        let terms = if row == 0 { count } else { 1 + row % 4 };
        problem.rows.push((0..terms).map(|_| through(3, -(1.5 * terms as f64).ln())).collect());
    }
    (problem, point)
}

#[test]
fn both_solvers_agree_and_their_multipliers_prove_it() {
    let effort = Effort::new(&|_| false);
    for seed in 0..30 {
        let (problem, _) = random(seed);
        let own = interior::solve(&problem, OPTIONS, &effort);
        let other = conic::solve(&problem, OPTIONS, &effort).unwrap();
        let least = problem.cost.value(&other.point);
        assert_eq!([own.status, other.status], [Status::Solved; 2], "{seed}");
        assert!((problem.cost.value(&own.point) - least).abs() < 1e-4, "{seed}");
        assert!(problem.rows.iter().all(|row| log_sum_exp(row, &own.point) < 1e-4), "{seed}");
        for proposal in [own, other] {
            let bound = certificate::certify(&problem, proposal, OPTIONS, &effort).bound;
            assert!((bound - least).abs() < 1e-4, "{seed}: {bound} for {least}");
        }
    }
}

#[test]
fn no_multipliers_prove_too_much() {
    let effort = Effort::new(&|_| false);
    for seed in 0..60 {
        let (problem, _) = random(seed);
        let solved = interior::solve(&problem, OPTIONS, &effort);
        let (least, mut rng) = (problem.cost.value(&solved.point), Rng::with_seed(seed));
        for (noise, status) in
            [(1e-6, Status::Solved), (1e-2, Status::Failed), (10.0, Status::CutOff)]
        {
            let disturb = |weight: &f64| weight + noise * (weight.abs() + 0.01) * (rng.f64() - 0.5);
            let multipliers = solved.multipliers.iter().map(disturb).collect();
            let proposal = Proposal { status, multipliers, point: solved.point.clone() };
            assert!(
                certificate::certify(&problem, proposal, OPTIONS, &effort).bound <= least + 1e-6,
                "{seed}"
            );
        }
    }
}

#[test]
fn a_warm_start_saves_work_and_changes_no_bound() {
    let efforts = [(); 2].map(|()| Effort::new(&|_| false));
    for seed in 0..30 {
        let (mut problem, _) = random(seed);
        let before = interior::solve(&problem, OPTIONS, &Effort::new(&|_| false));
        problem.rows.iter_mut().flatten().for_each(|term| term.constant += 1e-3);
        let cold = problem.prove(OPTIONS, &efforts[0]);
        let warm = problem.prove(Options { warm: Some(before.warm(0.1)), ..OPTIONS }, &efforts[1]);
        assert!((cold.bound - warm.bound).abs() < 1e-4, "{seed}");
    }
    assert!(efforts[1].work() < efforts[0].work());
}

#[test]
fn a_point_that_is_to_be_inside_meets_each_row() {
    let effort = Effort::new(&|_| false);
    for seed in 0..30 {
        let problem = Problem { equations: Vec::new(), ..random(seed).0 };
        let inside = problem.try_to_prove(Options { is_inside: true, ..OPTIONS }, &effort);
        let point = &inside.proposal.point;
        assert!(problem.rows.iter().all(|row| log_sum_exp(row, point) < 0.0), "{seed}");
        assert!((0.0..1e-4).contains(&(problem.cost.value(point) - inside.bound)), "{seed}");
    }
}

#[test]
fn a_conflict_is_proved() {
    for seed in 0..15 {
        let (mut problem, _) = random(seed);
        let effort = Effort::new(&|_| false);
        let least = problem.prove(OPTIONS, &effort).bound;
        problem.rows.push(vec![problem.cost.clone().shifted(0.01 - least)]);
        assert_eq!(problem.prove(OPTIONS, &effort).bound, f64::INFINITY, "{seed}");
    }
}
