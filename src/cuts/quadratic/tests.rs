use super::*;
use crate::cuts::testing::{Random, assert_keeps};
use crate::signomial::Term;

/// The root of an expanded sum of squares of affine forms, which one square in five spoils.
fn expanded_norm(random: &mut Random, n: usize) -> Vec<Operation> {
    let mut matrix = vec![vec![0.0; n + 1]; n + 1];
    for _ in 0..random.count(1, 4) {
        let form: Vec<f64> = (0..=n).map(|_| random.pick(&[0.0, 1.0, -1.0, 0.3, -7.0])).collect();
        let sign = random.pick(&[1.0, 1.0, 1.0, 1.0, -0.01]);
        for (row, a) in matrix.iter_mut().zip(&form) {
            row.iter_mut().zip(&form).for_each(|(entry, b)| *entry += sign * a * b);
        }
    }
    let term =
        |exponents: &[f64]| Function::Term(Term { coefficient: 1.0, exponents: exponents.into() });
    let (mut operations, mut summands) = (Vec::new(), Vec::new());
    for (i, row) in matrix[..n].iter().enumerate() {
        summands.push((i, 2.0 * row[n]));
        for (j, entry) in row[..=i].iter().enumerate() {
            let result = n + operations.len();
            let (arguments, function) =
                if i == j { (vec![i], term(&[2.0])) } else { (vec![i, j], term(&[1.0, 1.0])) };
            summands.push((result, entry * arguments.len() as f64));
            operations.push(Operation { result, arguments, function });
        }
    }
    let (sum, (arguments, coefficients)) = (n + operations.len(), summands.into_iter().unzip());
    let function = Function::Linear { constant: matrix[n][n], coefficients };
    operations.push(Operation { result: sum, arguments, function });
    operations.push(Operation { result: sum + 1, arguments: vec![sum], function: term(&[0.5]) });
    operations
}

#[test]
fn cuts_keep_the_graph_and_touch_it() {
    let (mut cuts, mut touching) = (0, 0);
    for seed in 0..1500 {
        let mut random = Random::new(seed);
        let n = random.count(1, 4);
        let operations = expanded_norm(&mut random, n);
        let mut bounds: Vec<Interval> = (0..n).map(|_| random.bounds(1.0)).collect();
        let mut lifted = || {
            let mut point = random.point(&bounds[..n]);
            for Operation { arguments, function, .. } in &operations {
                point
                    .push(function.value(&arguments.iter().map(|&j| point[j]).collect::<Vec<_>>()));
            }
            point
        };
        let points: Vec<Vec<f64>> = (0..30).map(|_| lifted()).collect();
        bounds.resize(points[0].len(), Interval::ENTIRE);
        for block in blocks(&operations) {
            let part =
                |point: &[f64]| block.variables.iter().map(|&j| point[j]).collect::<Vec<_>>();
            let own: Vec<Interval> = block.variables.iter().map(|&j| bounds[j]).collect();
            let Some(cut) = (block.separate)(Sample { bounds: &own, point: &part(&points[0]) })
            else {
                continue;
            };
            for point in
                points.iter().map(|point| part(point)).filter(|p| p.iter().all(|x| x.is_finite()))
            {
                assert_keeps(&cut, &point, seed);
            }
            cuts += 1;
            touching += usize::from(cut.violation(&part(&points[0])) > -1e-4);
        }
    }
    assert!(cuts > 1000 && 2 * touching > cuts, "{cuts} {touching}");
}
