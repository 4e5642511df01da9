use super::*;
use crate::cuts::testing::Random;

fn random_set(random: &mut Random) -> Option<(Term, Vec<Interval>, Vec<f64>, FreeSet)> {
    let arity = random.count(2, 4);
    let (term, side) = (random.term(arity), random.side());
    let (bounds, point) = random.violation(&term, side);
    let set = FreeSet::new(&term, side, Sample { bounds: &bounds, point: &point })?;
    Some((term, bounds, point, set))
}

fn is_inside(set: &FreeSet, ray: &[f64], step: f64) -> bool {
    let line = set.along(ray);
    set.u.iter().zip(&line.rates).all(|(u, rate)| u + step * rate >= 0.0)
        && line.depth(step).0 >= 0.0
}

#[test]
fn steps_agree_with_bisection_and_round_down() {
    let mut finite = 0;
    for seed in 0..8000 {
        let mut random = Random::new(seed);
        let Some((_, _, point, set)) = random_set(&mut random) else { continue };
        let ray: Vec<f64> = point
            .iter()
            .map(|x| random.pick(&[0.0, 1.0, *x]) * random.uniform(-1.0, 1.0))
            .collect();
        let step = set.step(&ray);
        if step.is_infinite() {
            assert!([1.0, 1e3, 1e6].iter().all(|&far| is_inside(&set, &ray, far)), "seed {seed}");
        } else if !is_inside(&set, &ray, 1e12) {
            let (mut inside, mut outside) = (0.0, 1e12);
            for _ in 0..200 {
                let middle = 0.5 * (inside + outside);
                *(if is_inside(&set, &ray, middle) { &mut inside } else { &mut outside }) = middle;
            }
            assert!(
                step <= outside && step >= 0.999 * inside,
                "seed {seed}: {step} against {inside}"
            );
            finite += 1;
        }
    }
    assert!(finite > 1500);
}

/// A point of the graph that is Σ sₖ·rayₖ away from the apex must have Σ sₖ/stepₖ ≥ 1.
#[test]
fn no_cut_removes_a_point_of_the_graph() {
    let mut checked = 0;
    for seed in 0..4000 {
        let mut random = Random::new(seed);
        let Some((term, bounds, apex, set)) = random_set(&mut random) else { continue };
        for _ in 0..10 {
            let Some(solution) = random.graph_point(&term, &bounds, set.valid_on()) else {
                continue;
            };
            let first: Vec<f64> = solution
                .iter()
                .zip(&apex)
                .map(|(x, a)| (x - a) * random.uniform(0.0, 1.0))
                .collect();
            let second: Vec<f64> =
                solution.iter().zip(&apex).zip(&first).map(|((x, a), r)| x - a - r).collect();
            let sum = 1.0 / set.step(&first) + 1.0 / set.step(&second);
            assert!(sum >= 1.0 - 1e-9, "seed {seed}: {term:?} from {apex:?} to {solution:?}");
            checked += 1;
        }
    }
    assert!(checked > 10_000);
}
