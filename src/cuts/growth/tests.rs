use super::*;
use crate::cuts::testing::Random;
use crate::signomial::Monomial;

#[test]
fn no_point_that_meets_the_inequality_is_outside_the_range() {
    let (mut bounded, mut met) = (0, 0);
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let exponents: &[f64] =
            random.pick(&[&[0.0, 1.0, 2.0, 3.0, 4.0, -1.0][..], &[0.0, 0.5, 1.0, 2.5, -1.5][..]]);
        let bounds = [Interval::ENTIRE, Interval::new(-1.0, 2.0), Interval::new(0.1, 7.0)];
        let mut monomial = |_| {
            let powers =
                [(0, random.pick(exponents)), (random.count(1, 2), random.pick(&[0.0, 1.0]))];
            let powers = powers.into_iter().filter(|power| power.1 != 0.0).collect();
            Monomial { coefficient: random.uniform(-3.0, 3.0), powers }
        };
        let body = Signomial { terms: (0..4).map(&mut monomial).collect() };
        let range = range(&body, 0, &bounds);
        bounded += usize::from(range.upper.is_finite()) + usize::from(range.lower.is_finite());
        for _ in 0..50 {
            let v = random.pick(&[1.0, -1.0]) * random.uniform(-4.0, 6.0).exp();
            let point = [vec![v], random.point(&bounds[1..])].concat();
            if body.value(&point) <= 0.0 {
                assert!(range.contains(v), "seed {seed}");
                met += 1;
            }
        }
    }
    assert!(bounded > 1000 && met > 30_000, "{bounded} {met}");
}
