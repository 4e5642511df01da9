use crate::cuts::testing::{Random, assert_keeps};
use crate::model::Function::{Abs, Cos, Entropy, Exp, Log, SignedPower, Sin};
use crate::model::Interval;
use crate::signomial::Function::Call;
use crate::signomial::{Function, Side};
use crate::spatial::{envelope, preimage};

fn sparse_row(random: &mut Random, length: usize) -> Vec<f64> {
    (0..length).map(|_| random.pick(&[0.0, 1.0]) * random.uniform(-2.0, 2.0)).collect()
}

fn random_function(random: &mut Random) -> (Function, Vec<Interval>) {
    let arity = random.count(1, 3);
    match random.count(0, 12) {
        10 => (Call(Abs), vec![random.bounds(1.0)]),
        11 => (Call(SignedPower(random.pick(&[1.852, 2.0]))), vec![random.bounds(1.0)]),
        12 => {
            let bounds = random.bounds(1.0).scale(random.pick(&[1.0, 4.0]));
            (if random.pick(&[true, false]) { Call(Sin) } else { Call(Cos) }, vec![bounds])
        }
        0 => (Call(Exp), vec![Interval::new(random.uniform(-9.0, 0.0), random.uniform(0.0, 9.0))]),
        1 => (Call(Log), vec![random.bounds(0.5)]),
        2 => (Call(Entropy), vec![random.bounds(0.5)]),
        3 => {
            let linear =
                Function::Linear { constant: 1.5, coefficients: sparse_row(random, arity) };
            (linear, (0..arity).map(|_| random.bounds(1.0)).collect())
        }
        kind => {
            let mut term = random.term(if kind == 4 { 2 } else { arity });
            term.exponents.iter_mut().filter(|_| kind == 4).for_each(|a| *a = 1.0);
            let bounds = term.exponents.iter().map(|&a| random.bounds(a)).collect();
            (Function::Term(term), bounds)
        }
    }
}

#[test]
fn ranges_and_facets_keep_the_graph() {
    let mut planes = 0;
    for seed in 0..5000 {
        let mut random = Random::new(seed);
        let (function, mut bounds) = random_function(&mut random);
        let (range, mut cuts) = (envelope::range(&function, &bounds), Vec::new());
        let arity = bounds.len();
        bounds.push(range);
        let sample = crate::cuts::Sample { bounds: &bounds, point: &random.point(&bounds) };
        for side in [Side::Below, Side::Above] {
            cuts.extend(envelope::facet(&function, side, sample));
        }
        for _ in 0..30 {
            let mut point = random.point(&bounds[..arity]);
            point.push(function.value(&point));
            if point[arity].is_finite() {
                assert!(
                    range.contains(point[arity]),
                    "seed {seed}: {function:?} {bounds:?} {point:?}"
                );
                cuts.iter().for_each(|cut| assert_keeps(cut, &point, (seed, &function, &bounds)));
            }
        }
        planes += cuts.len();
    }
    assert!(planes > 5000);
}

#[test]
fn a_preimage_keeps_the_arguments_of_its_results() {
    let mut narrowed = 0;
    for seed in 0..20_000 {
        let mut random = Random::new(seed);
        let (function, bounds) = random_function(&mut random);
        let (point, other) = (random.point(&bounds), random.point(&bounds));
        let values = [function.value(&point), function.value(&other)];
        for j in (0..bounds.len()).filter(|_| values.iter().all(|value| value.is_finite())) {
            let found =
                preimage::preimage(&function, &bounds, j, Interval::between(values[0], values[1]));
            assert!(
                found.widen(1e-14, 1e-14).contains(point[j]),
                "seed {seed}: {function:?} {bounds:?} {point:?}"
            );
            narrowed += usize::from(!found.covers(bounds[j]));
        }
    }
    assert!(narrowed > 4000, "{narrowed}");
}
