use super::*;
use crate::cuts::testing::{Random, check_blocks};

#[test]
fn no_cut_removes_a_solution() {
    let mut violated = 0;
    for seed in 0..5000 {
        let mut random = Random::new(seed);
        let bounds = (0..random.count(2, 4)).map(|_| random.bounds(0.5)).collect();
        let rhs = random.uniform(-5.0, 20.0);
        let mut graph = random.graph(bounds, &[1.0, -1.0, 2.0, 0.5, 0.2], &[1.0, 1.0, -1.0], rhs);
        let blocks = blocks(&mut graph);
        violated += check_blocks(&mut random, &graph, &blocks);
    }
    assert!(violated > 150, "{violated}");
}
