use super::*;
use crate::cuts::testing::{Random, check_term_family, envelope_by_lp};

#[test]
fn no_cut_removes_a_point_of_the_graph() {
    assert!(check_term_family(cut, 8000, 7) > 1500);
}

#[test]
fn a_cut_needs_no_allocation() {
    let mut found = 0;
    for seed in 0..2000 {
        let random = &mut Random::new(seed);
        let (term, side) = (random.term(2 + seed as usize % 10), random.side());
        let mut bounds: Vec<_> = term.exponents.iter().map(|&a| random.bounds(a)).collect();
        bounds.push(term.range(&bounds));
        let point = random.point(&bounds);
        let sample = Sample { bounds: &bounds, point: &point };
        let allocations = allocation_counter::measure(|| {
            found += usize::from(cut(&term, side, sample).is_some());
        });
        assert_eq!(allocations.count_total, 0, "seed {seed}");
    }
    assert!(found > 100, "{found}");
}

/// The corners of the unit cube with the values of a random ψ_β, and a point inside.
fn random_cube(random: &mut Random, dimension: usize) -> (Vec<(Vec<f64>, f64)>, Vec<f64>) {
    let axis =
        |_| (random.pick(&[0.0, 0.3, 2.0]), random.uniform(0.5, 5.0), random.uniform(0.05, 1.0));
    let axes: Vec<_> = (0..dimension).map(axis).collect();
    let norm: f64 = axes.iter().map(|axis| axis.2).sum();
    let corner = |bits: usize| {
        let corner: Vec<f64> = (0..dimension).map(|j| (bits >> j & 1) as f64).collect();
        let powers =
            axes.iter().zip(&corner).map(|(&(l, width, a), w)| (l + w * width).powf(a / norm));
        let value = powers.product();
        (corner, value)
    };
    (
        (0..1 << dimension).map(corner).collect(),
        random.point(&vec![Interval::new(0.0, 1.0); dimension]),
    )
}

fn facet_value(corners: &[(Vec<f64>, f64)], point: &[f64]) -> f64 {
    let values: Vec<f64> = corners.iter().map(|corner| corner.1).collect();
    let facet = envelope_facet(&values, point).unwrap();
    facet.constant + facet.slopes.iter().zip(point).map(|(a, w)| a * w).sum::<f64>()
}

#[test]
fn facets_solve_the_vertex_lp() {
    for seed in 0..300 {
        let (corners, point) = random_cube(&mut Random::new(seed), 1 + seed as usize % 7);
        let (found, expected) = (facet_value(&corners, &point), envelope_by_lp(&corners, &point));
        assert!((found - expected).abs() < 1e-7, "seed {seed}: {found} against {expected}");
    }
}

/// The affine function through the points as a constant and slopes, if they are independent.
fn plane_through(points: &[&(Vec<f64>, f64)]) -> Option<Vec<f64>> {
    let mut rows: Vec<Vec<f64>> =
        points.iter().map(|(q, f)| [&[1.0], &q[..], &[*f]].concat()).collect();
    for k in 0..rows.len() {
        let pivot = (k..rows.len()).find(|&i| rows[i][k].abs() > 1e-9)?;
        rows.swap(k, pivot);
        let pivot: Vec<f64> = rows[k].iter().map(|entry| entry / rows[k][k]).collect();
        for row in &mut rows {
            let factor = row[k];
            row.iter_mut().zip(&pivot).for_each(|(entry, step)| *entry -= factor * step);
        }
        rows[k] = pivot;
    }
    Some(rows.iter().map(|row| row[row.len() - 1]).collect())
}

/// The paper enumerates the planes through h + 1 corners, and keeps those below all corners.
#[test]
fn facets_match_the_papers_enumeration() {
    for seed in 0..24 {
        let dimension = 1 + seed as usize % 4;
        let (corners, point) = random_cube(&mut Random::new(seed), dimension);
        let at = |plane: &[f64], q: &[f64]| {
            plane[0] + plane[1..].iter().zip(q).map(|(a, w)| a * w).sum::<f64>()
        };
        let subsets =
            (0u32..1 << corners.len()).filter(|set| set.count_ones() as usize == dimension + 1);
        let planes = subsets.filter_map(|set| {
            plane_through(
                &corners
                    .iter()
                    .enumerate()
                    .filter(|(i, _)| set >> i & 1 == 1)
                    .map(|c| c.1)
                    .collect::<Vec<_>>(),
            )
        });
        let facets = planes.filter(|plane| corners.iter().all(|(q, f)| at(plane, q) <= f + 1e-9));
        let expected = facets.map(|plane| at(&plane, &point)).fold(f64::MIN, f64::max);
        assert!((facet_value(&corners, &point) - expected).abs() < 1e-7, "seed {seed}");
    }
}

#[test]
fn shapes_are_recognised() {
    let shape = |exponents: &[f64], side| {
        let term = Term { coefficient: 1.0, exponents: exponents.into() };
        Dcc::new(&term, side, &[Interval::new(1.0, 2.0); 3]).unwrap().shape()
    };
    assert_eq!(shape(&[2.0, -1.0], Side::Below), Shape::Convex);
    assert_eq!(shape(&[-1.0, -0.5], Side::Below), Shape::Convex);
    assert_eq!(shape(&[0.3, 0.5], Side::Above), Shape::Convex);
    assert_eq!(shape(&[0.3, 0.5], Side::Below), Shape::ReverseConvex);
    assert_eq!(shape(&[2.0, -1.0], Side::Above), Shape::ReverseConvex);
    assert_eq!(shape(&[1.5, 2.0], Side::Above), Shape::General);
}

#[test]
fn a_convex_side_needs_no_bounds() {
    let term = Term { coefficient: 1.0, exponents: [2.0, -1.0][..].into() };
    let sample = Sample { bounds: &[Interval::NONNEGATIVE; 3], point: &[2.0, 1.0, 0.0] };
    let cut = cut(&term, Side::Below, sample).unwrap();
    assert!(cut.valid_on.iter().all(|bounds| bounds.covers(Interval::NONNEGATIVE)));
    // The tangent of x²/y at (2, 1) is 4x − 4y.
    let scaled: Vec<f64> = cut.coefficients.iter().map(|a| -a / cut.coefficients[2]).collect();
    assert!(
        (scaled[0] - 4.0).abs() < 1e-9 && (scaled[1] + 4.0).abs() < 1e-9 && cut.rhs.abs() < 1e-9
    );
}
