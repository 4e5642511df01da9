use super::*;
use crate::cuts::testing::Random;

fn monomial(coefficient: f64, exponents: &[f64]) -> Monomial {
    Monomial { coefficient, powers: exponents.iter().copied().enumerate().collect() }
}

#[test]
fn large_variables_get_a_unit_of_their_size() {
    let bounds = [Some(Interval::new(500.0, 2000.0)), Some(Interval::new(0.5, 2.0))];
    assert_eq!(units(&[monomial(1e-9, &[3.0, 1.0])], &bounds), [1024.0, 1.0]);
}

#[test]
fn moderate_powers_and_wide_bounds_alone_change_nothing() {
    for bounds in [Interval::new(2.0, 9.0), Interval::new(0.0, 1e9), Interval::ENTIRE] {
        assert_eq!(units(&[monomial(3.0, &[2.0, 1.0])], &[Some(bounds); 2]), [1.0; 2]);
    }
}

#[test]
fn a_change_of_unit_loses_no_point() {
    let mut changed = 0;
    for seed in 0..3000 {
        let random = &mut Random::new(seed);
        let arity = random.count(1, 4);
        let term = random.term(arity);
        let monomials = [monomial(10f64.powf(random.uniform(-15.0, 15.0)), &term.exponents)];
        let bounds = term.exponents.iter().map(|&exponent| {
            let bounds = random.bounds(exponent).scale(10f64.powf(random.uniform(-8.0, 8.0)));
            (random.count(0, 5) > 0).then_some(bounds)
        });
        let bounds: Vec<_> = bounds.collect();
        for (unit, bounds) in units(&monomials, &bounds).into_iter().zip(bounds) {
            assert!(unit.log2().abs() <= MAX_DIGITS && (bounds.is_some() || unit == 1.0));
            let Some(bounds) = bounds else { continue };
            let x = bounds.lower + random.uniform(0.0, 0.99) * bounds.width();
            assert!(unit * (x / unit) == x, "seed {seed}");
            assert!(bounds.scale(1.0 / unit).contains(x / unit), "seed {seed}");
            changed += usize::from(unit != 1.0);
        }
    }
    assert!(changed > 1000, "{changed}");
}
