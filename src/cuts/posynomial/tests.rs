use super::*;
use crate::cuts::testing::{Random, check_blocks};

#[test]
fn no_cut_removes_a_solution() {
    let mut violated = 0;
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let bounds = (0..random.count(2, 4)).map(|_| random.positive_bounds()).collect();
        let (signs, rhs) = random.pick(&[
            ([1.0, 1.0, 1.0], 20.0),
            ([1.0, 1.0, -1.0], 0.0),
            ([1.0, -1.0, -1.0], 0.0),
        ]);
        let mut graph = random.graph(bounds, &[1.0, -1.0, 2.0, 0.5, -1.3], &signs, rhs);
        let blocks = blocks(&mut graph);
        // The row's own block comes after those of its logarithms.
        violated += check_blocks(&mut random, &graph, &blocks[blocks.len().saturating_sub(1)..]);
    }
    assert!(violated > 300);
}
