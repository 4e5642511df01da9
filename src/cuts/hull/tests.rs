use super::*;
use crate::cuts::testing::{Random, assert_keeps, check_term_family, envelope_by_lp};

#[test]
fn no_cut_removes_a_point_of_the_graph() {
    assert!(check_term_family(cut, 8000, 5) > 1500);
}

/// A fine grid finds the faces that random points miss, and its own hull is nearly the term's.
#[test]
fn cuts_reach_the_hull_of_a_grid_and_keep_the_grid() {
    let mut compared = 0;
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let (term, side) = (random.term(2), random.side());
        let axis = |a: f64| {
            if a == 2.0 || a == 3.0 { Interval::new(-1.0, 2.0) } else { Interval::new(0.5, 2.0) }
        };
        let bounds = [axis(term.exponents[0]), axis(term.exponents[1]), Interval::ENTIRE];
        let node = |j: usize, i: usize| bounds[j].lower + bounds[j].width() * i as f64 / 24.0;
        let grid = (0..625).map(|i| vec![node(0, i % 25), node(1, i / 25)]);
        let grid: Vec<_> = grid.map(|x| (x.clone(), side.sign() * term.value(&x))).collect();
        let (x, size) = (random.point(&bounds[..2]), term.range(&bounds).width());
        let hull = envelope_by_lp(&grid, &x);
        let point = [x[0], x[1], side.sign() * (hull - 0.1 * size)];
        let cut = cut(&term, side, Sample { bounds: &bounds, point: &point }).unwrap();
        assert!(cut.violation(&point) > 0.09 * size, "seed {seed}: {term:?} {side:?} {point:?}");
        grid.iter().for_each(|(x, f)| assert_keeps(&cut, &[x[0], x[1], side.sign() * f], seed));
        compared += usize::from(bounds[0].straddles_zero());
    }
    assert!(compared > 10);
}
