use fastrand::Rng;

use super::Factors;

fn factored(size: usize, positive: usize, entries: &[(u32, u32, f64)]) -> Factors {
    let pairs: Vec<_> = entries.iter().map(|&(i, j, _)| (i, j)).collect();
    let mut factors = Factors::new(size, positive, &pairs).unwrap();
    for &(i, j, value) in entries {
        let slot = factors.slot(i, j) as usize;
        factors.values[slot] += value;
    }
    factors.factor();
    factors
}

#[test]
fn sparse_banded_and_dense_systems_give_back_a_planted_solution() {
    let mut widths = Vec::new();
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let size = [1, 2, 9, 70, 300][seed as usize % 5];
        let (positive, band) = (rng.u32(0..=size), rng.u32(1..=size));
        let (mut entries, mut sums) = (Vec::new(), vec![1.0; size as usize]);
        for _ in 0..size * rng.u32(1..8) {
            let i = rng.u32(..size);
            let j = (i + rng.u32(1..=band)) % size;
            [i, j].into_iter().for_each(|k| sums[k as usize] += 1.0);
            entries.extend((i != j).then(|| (i, j, 2.0 * rng.f64() - 1.0)));
        }
        let sign = |j: u32| if j < positive { 1.0 } else { -1.0 };
        entries.extend((0..size).map(|j| (j, j, sign(j) * sums[j as usize])));

        let planted: Vec<f64> = (0..size).map(|_| rng.f64()).collect();
        let mut right = vec![0.0; planted.len()];
        for &(i, j, value) in &entries {
            right[i as usize] += value * planted[j as usize];
            right[j as usize] += if i == j { 0.0 } else { value * planted[i as usize] };
        }
        let mut factors = factored(size as usize, positive as usize, &entries);
        factors.solve(&mut right);
        assert!(right.iter().zip(&planted).all(|(a, b)| (a - b).abs() < 1e-12), "{seed}");
        widths.extend(factors.structure.supernodes.iter().map(|node| node.width));
    }
    assert!(
        [1..2, 2..4, 4..64, 64..65].iter().all(|kind| widths.iter().any(|it| kind.contains(it)))
    );
}

#[test]
fn a_lost_pivot_leaves_the_solution_moderate_in_any_scale() {
    for scale in [1e-30, 1.0, 1e30] {
        let mut right = [2.0 * scale; 2];
        factored(2, 2, &[(0, 0, scale), (0, 1, scale), (1, 1, scale)]).solve(&mut right);
        assert!((right[0] + right[1] - 2.0).abs() < 1e-12 && right[0].abs() < 3.0, "{right:?}");
    }
}
