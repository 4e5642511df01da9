use super::*;
use crate::cuts::testing::{Random, check_blocks};

#[test]
fn no_cut_removes_a_solution() {
    let mut violated = 0;
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let bounds = (0..random.count(2, 4)).map(|_| random.positive_bounds()).collect();
        let mut graph =
            random.graph(bounds, &[1.0, -1.0, 2.0, 0.5, -1.3], &[1.0, -1.0, 1.0], f64::INFINITY);
        let blocks = blocks(&mut graph);
        violated += check_blocks(&mut random, &graph, &blocks);
    }
    assert!(violated > 3000);
}

#[test]
fn a_variable_that_can_be_zero_has_no_logarithm() {
    let product = Monomial { coefficient: 1.0, powers: [(0, 1.0), (1, 2.0)][..].into() };
    let bounds = vec![Interval::new(0.0, 1.0), Interval::new(1.0, 2.0), Interval::new(0.0, 4.0)];
    let mut graph = Graph { bounds, monomials: vec![(2, product)], ..Graph::default() };
    assert!(blocks(&mut graph).is_empty() && graph.logarithms.is_empty());
}
