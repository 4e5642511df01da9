use super::*;
use crate::cuts::testing::{Random, check_blocks};
use crate::signomial::Monomial;

#[test]
fn no_cut_removes_a_solution() {
    let mut violated = 0;
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let bounds = (0..random.count(1, 5)).map(|_| random.bounds(1.0)).collect();
        let mut graph = random.graph(bounds, &[1.0, 1.0, 2.0, 3.0], &[1.0, -1.0, 1.0, -1.0], 0.0);
        graph.sums[0].sides = None;
        let blocks = blocks(&mut graph);
        violated += check_blocks(&mut random, &graph, &blocks);
    }
    assert!(violated > 500);
}

/// x³ − 3x² + 3x is (x − 1)³ + 1, and barely moves on [0.9, 1.1], while its monomials do.
#[test]
fn cancellation_is_seen() {
    let monomial = |coefficient, a| Monomial { coefficient, powers: [(0, a)][..].into() };
    let body = Signomial { terms: vec![monomial(1.0, 3.0), monomial(-3.0, 2.0)] };
    let polynomial = Polynomial::new(body, vec![1.0, -3.0]).unwrap();
    let bounds = [Interval::new(0.9, 1.1), Interval::ENTIRE, Interval::ENTIRE];
    // The secant of x² allows 1.01 at x = 1.
    let point = [1.0, 1.0, 1.01];
    let cut = polynomial.cut(Side::Below, Sample { bounds: &bounds, point: &point }).unwrap();
    assert!(cut.violation(&point) > 0.029);
}
