use super::*;
use crate::cuts::testing::Random;

#[test]
fn an_inequality_keeps_its_sign() {
    let mut compared = 0;
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let (exponents, kind): (&[f64], _) =
            random.pick(&[(&[1.0, -1.0, -1.0, -2.0][..], 1.0), (&[1.0, -0.5, -1.0][..], 0.5)]);
        let bounds: Vec<_> = (0..3).map(|_| random.bounds(kind)).collect();
        let body =
            random.graph(bounds.clone(), exponents, &[1.0, -1.0], 1.0).inequalities().remove(0);
        let Some(cleared) = clear(&body, 0.0, &bounds) else { continue };
        assert!(complexity(&cleared) <= complexity(&body));
        for _ in 0..20 {
            let point = random.point(&bounds);
            let size: f64 = body.terms.iter().map(|monomial| monomial.value(&point).abs()).sum();
            if body.value(&point).abs() > 1e-9 * size {
                assert!(body.value(&point) * cleared.value(&point) >= 0.0, "seed {seed}");
                compared += 1;
            }
        }
    }
    assert!(compared > 10_000);
}

#[test]
fn the_tolerance_is_multiplied_too_and_a_variable_of_either_sign_is_not() {
    let monomial =
        |coefficient, powers: &[(usize, f64)]| Monomial { coefficient, powers: powers.into() };
    let body =
        Signomial { terms: vec![monomial(1.0, &[(0, 1.0), (1, -1.0)]), monomial(-2.0, &[])] };
    let expected =
        Signomial { terms: vec![monomial(1.0, &[(0, 1.0)]), monomial(-2.25, &[(1, 1.0)])] };
    assert_eq!(clear(&body, 0.25, &[Interval::NONNEGATIVE; 2]), Some(expected));
    assert_eq!(clear(&body, 0.25, &[Interval::ENTIRE; 2]), None);
}
