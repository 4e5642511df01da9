use crate::model::testing::Tree::{self, Number, X};
use crate::model::{Interval, Model};

const INF: f64 = f64::INFINITY;
const FREE: (f64, f64) = (-INF, INF);
const POSITIVE: (f64, f64) = (0.0, INF);

fn is_convex(tree: &Tree, bounds: (f64, f64)) -> bool {
    Model::minimizing(tree.clone(), &[bounds; 3]).is_convex()
}

fn form(cross: f64) -> Tree {
    X(0) * X(0) + X(0) * X(1) * cross + X(1).pow(2.0)
}

#[test]
fn recognises_first_course_functions() {
    let cases = [
        (Number(3.0) / X(0) + X(0) * 2.0, POSITIVE),
        (Number(1.0) / X(0).pow(1.5) / X(1), POSITIVE),
        ((X(0).pow(3.0) * 2.0 + X(1).pow(3.0)).pow(1.0 / 3.0), POSITIVE),
        (X(0) / (Number(4.0) - X(0)), (0.0, 4.0)),
        (X(0) * 3.0 * ((X(0) / 988.0).pow(4.0) * 0.15 + 1.0), POSITIVE),
        ((X(0) * 2.0 + 1.0).log() * -1.0, POSITIVE),
        (X(0) * (X(0) / 0.3).log(), FREE),
        ((Number(1.0) - X(0)) * (Number(1.0) - X(0)).log(), (0.0, 1.0)),
        (X(0).pow(0.1) * X(1).pow(0.2) * X(2).pow(0.7) * -1.0, POSITIVE),
        ((X(0) - X(1)).pow(2.0) / X(2), POSITIVE),
        (((X(0) - 1.0).pow(2.0) + (X(1) - X(2)).pow(2.0) + 0.1).pow(0.5), FREE),
        ((X(0).exp() + (X(1) - X(2)).exp() * 2.0).log(), FREE),
        ((Number(1.0) / ((X(0) - X(1)).exp() + 1.0)).log() * -1.0, FREE),
        (X(0) * (X(0) * 2.0 - 7.0), FREE),
        (form(-2.0), FREE),
        (form(1.0).pow(0.5), FREE),
    ];
    for (tree, bounds) in cases {
        assert!(is_convex(&tree, bounds), "{tree:?}");
        assert!(!is_convex(&(tree.clone() * -1.0), bounds), "{tree:?}");
    }
}

#[test]
fn refuses_near_misses() {
    let cases = [
        (X(0) / (Number(4.0) - X(0)), (0.0, 4.1)),
        (X(0).pow(-2.0), FREE),
        (X(0).pow(3.0), FREE),
        (X(0).pow(2.0).pow(0.5) * -1.0 + X(1).exp(), FREE),
        ((X(0).pow(3.0) + X(1).pow(3.0)).pow(0.333), POSITIVE),
        (X(0).pow(0.5) * X(1).pow(0.501) * -1.0, POSITIVE),
        (X(0).pow(1.99) / X(1), POSITIVE),
        (form(2.0001), FREE),
        ((form(1.0) - 1.0).pow(0.5), FREE),
        ((X(0).pow(2.0) - 1.0).pow(0.5) * 0.0 + X(0).pow(2.0), FREE),
        (X(0) / X(0) + X(0).pow(2.0), FREE),
        (X(0) * 2.0 + X(1) / 3.0, FREE),
    ];
    for (tree, bounds) in cases {
        assert!(!is_convex(&tree, bounds), "{tree:?}");
    }
}

#[test]
fn an_equation_needs_a_variable_that_makes_one_side_bind() {
    let accepts = |change: fn(Model) -> Model| {
        let mut model = Model::minimizing(X(0).pow(2.0), &[FREE]);
        model.rows[0].sides = Interval::point(0.0);
        change(model).is_convex()
    };
    fn from(lower: f64, mut model: Model) -> Model {
        model.variables[1].bounds.lower = lower;
        model
    }
    assert!(accepts(|model| model));
    assert!(accepts(|model| from(0.0, model)));
    assert!(!accepts(|model| from(1.0, model)));
    assert!(!accepts(|model| model.subject_to(X(0) + X(1), Interval::at_least(1.0))));
    assert!(!accepts(|model| Model { is_maximized: true, ..model }));
    assert!(!accepts(|model| Model { is_complete: false, ..model }));
    assert!(!accepts(|mut model| {
        model.variables[0].is_integer = true;
        model
    }));
}

#[test]
fn whatever_is_accepted_is_convex_between_sampled_points() {
    let boxes = [(0.0, 3.0), (-2.0, 2.0), (0.5, 4.0), (-3.0, 0.0), (0.0, 0.5)];
    let (mut random, mut accepted, mut compared) = (fastrand::Rng::with_seed(1), 0, 0);
    for round in 0..40_000 {
        let bounds = [(); 3].map(|()| random.choice(boxes).unwrap());
        let tree = Tree::random(&mut random, 2 + round % 3) * [1.0, -1.0][round % 2];
        let model = Model::minimizing(tree.clone(), &bounds);
        let Some(convex) = model.as_convex() else { continue };
        accepted += 1;
        let value = |x: [f64; 3]| model.evaluate(&[x[0], x[1], x[2], 0.0])[model.rows[0].body];
        for _ in 0..30 {
            let [a, b] = [(); 2].map(|()| bounds.map(|(l, u)| l + (u - l) * random.f64()));
            let (ends, middle) = ([a, b].map(value), value([0, 1, 2].map(|j| 0.5 * (a[j] + b[j]))));
            if ends.iter().all(|end| end.is_finite()) {
                compared += 1;
                let allowed = 1e-9 * (1.0 + ends[0].abs() + ends[1].abs());
                assert!(middle <= 0.5 * (ends[0] + ends[1]) + allowed, "{tree:?} on {bounds:?}");
                assert!(
                    model
                        .variables_of(model.rows[0].body)
                        .iter()
                        .all(|&j| j == 3 || convex.bounds[j].contains(a[j]))
                );
            }
        }
    }
    assert!(
        (4000..20_000).contains(&accepted) && compared > 20 * accepted,
        "{accepted}, {compared}"
    );
}
