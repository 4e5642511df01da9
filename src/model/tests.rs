use super::*;

/// A model of random nodes over three variables, with a row for each of its last nodes.
fn random_model(random: &mut fastrand::Rng) -> Model {
    let boxes = [(0.0, 4.0), (-3.0, 3.0), (0.5, 6.0), (-4.0, 0.0), (1e3, 1e5), (1e-6, 1e-4)];
    let mut model = Model::with_bounds(&[(); 3].map(|()| random.choice(boxes).unwrap()));
    for variable in &mut model.variables {
        variable.is_integer = variable.bounds.upper.fract() == 0.0 && random.bool();
        variable.bounds.lower =
            if variable.is_integer { variable.bounds.lower.ceil() } else { variable.bounds.lower };
        variable.cost = random.f64() - 0.5;
    }
    for _ in 0..6 {
        let [a, b] = [(); 2].map(|()| random.usize(..model.nodes.len()));
        let number: f64 = random.choice([-2.0, -1.0, -0.5, 0.5, 1.5, 2.0, 3.0]).unwrap();
        let functions =
            [Function::Log, Function::Entropy, Function::Abs, Function::SignedPower(1.5)];
        model.add(match random.u8(..8) {
            0 | 1 => Node::Sum { constant: number.floor(), terms: vec![(1.0, a), (number, b)] },
            2 | 3 => Node::Product { coefficient: number, factors: vec![a, b] },
            4 | 5 => Node::Power { base: a, exponent: number },
            6 if a < 3 && model.variables[a].bounds.magnitude() < 9.0 => {
                Node::Call(random.choice([Function::Exp, Function::Sin, Function::Cos]).unwrap(), a)
            }
            _ => Node::Call(random.choice(functions).unwrap(), a),
        });
    }
    let row = |body| Row { name: format!("c{body}"), body, sides: Interval::at_least(1.0) };
    model.rows = (6..9).map(row).collect();
    model
}

fn random_point(model: &Model, random: &mut fastrand::Rng) -> Vec<f64> {
    let value = |variable: &Variable| {
        let x = variable.bounds.lower + random.f64() * variable.bounds.width();
        if variable.is_integer { x.round() } else { x }
    };
    model.variables.iter().map(value).collect()
}

/// Calls `check` with random models and points at which all their nodes are defined.
fn for_defined_points(mut check: impl FnMut(&Model, &[f64], &[f64])) {
    let mut count = 0;
    for seed in 0..1500 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let model = random_model(random);
        for _ in 0..5 {
            let point = random_point(&model, random);
            let values = model.evaluate(&point);
            if values.iter().all(|value| value.abs() < 1e60) {
                check(&model, &point, &values);
                count += 1;
            }
        }
    }
    assert!(count > 2000, "{count}");
}

#[test]
fn ranges_and_requirements_keep_every_defined_point() {
    let mut required = 0;
    for_defined_points(|model, _, values| {
        for (range, &value) in model.ranges().into_iter().zip(values) {
            assert!(range.widen(1e-9, 0.0).contains(value), "{model:?}");
        }
        for (node, requirement) in model.requirements() {
            required += 1;
            let holds = match requirement {
                Requirement::Within(allowed) => allowed.widen(1e-9, 0.0).contains(values[node]),
                Requirement::Beyond(distance) => values[node].abs() >= distance * (1.0 - 1e-9),
                Requirement::Open => values[node] != 0.0,
            };
            assert!(holds, "{requirement:?} at {node} of {model:?}");
        }
    });
    assert!(required > 1000, "{required}");
}

#[test]
fn a_rescaled_copy_has_the_same_solutions_and_objective() {
    for_defined_points(|model, point, values| {
        let units = Units::of(model);
        for copy in
            [model.rescaled(&units), Some(model.with_rows_scaled(&units))].into_iter().flatten()
        {
            let scaled = copy.to_copy(point);
            assert_eq!(copy.to_original(&scaled), point);
            assert_eq!(copy.model.objective(&scaled) * copy.objective, model.objective(point));
            let scaled_values = copy.model.evaluate(&scaled);
            let largest = values.iter().fold(1.0, |largest, value| value.abs().max(largest));
            for (row, scaled_row) in model.rows.iter().zip(&copy.model.rows) {
                let value = scaled_values[scaled_row.body] / scaled_row.sides.lower;
                assert!((value - values[row.body]).abs() <= 1e-7 * largest, "{model:?}");
            }
        }
    });
}

#[test]
fn hessians_agree_with_differences() {
    let (mut agreed, mut compared) = (0, 0);
    for_defined_points(|model, point, values| {
        let slopes = |values: &[f64]| model.slopes([(2.0, 8), (-0.5, 7)].into_iter(), values);
        let (here, mut matrix) = (slopes(values), [[0.0; 3]; 3]);
        let hessian = model.hessian(&here, values, |_| true, usize::MAX).unwrap();
        for (i, j, entry) in hessian.products.iter().flat_map(|&product| hessian.entries(product)) {
            matrix[i.min(j)][i.max(j)] += entry;
        }
        for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
            let at = |share: f64| {
                let mut moved = point.to_vec();
                moved[j] *= 1.0 + share;
                slopes(&model.evaluate(&moved)).by_node[i]
            };
            let expected = (at(1e-6) - at(-1e-6)) / 2e-6;
            let found = matrix[i.min(j)][i.max(j)] * point[j];
            if expected.abs() > 1e-4 * here.sizes[i] && found.is_finite() {
                compared += 1;
                agreed += usize::from((found - expected).abs() <= 1e-3 * expected.abs());
            }
        }
    });
    assert!(compared > 1000 && agreed * 100 >= compared * 99, "{agreed} of {compared}");
}

#[test]
fn gradients_agree_with_differences() {
    let (mut agreed, mut compared) = (0, 0);
    for_defined_points(|model, point, values| {
        for (j, slope) in model.gradient(8, values) {
            let at = |share: f64| {
                let mut moved = point.to_vec();
                moved[j] *= 1.0 + share;
                model.evaluate(&moved)[8]
            };
            let (expected, found) = ((at(1e-6) - at(-1e-6)) / 2e-6, slope * point[j]);
            if expected.abs() > 1e-4 * values[8].abs() {
                compared += 1;
                agreed += usize::from((found - expected).abs() <= 1e-3 * expected.abs());
            }
        }
    });
    // A few points are on a kink.
    assert!(compared > 2000 && agreed * 100 >= compared * 99, "{agreed} of {compared}");
}

/// b·h³/12 ≥ 2e-7 and h ≤ 5b, with lengths in units of `metre`.
fn beam(metre: f64) -> Model {
    let mut model = Model::with_bounds(&[(0.0, f64::INFINITY); 2]);
    model.add_row(&[(1.0 / 12.0, &[(0, 1.0), (1, 3.0)])], Interval::at_least(2e-7 * metre.powi(4)));
    model.add_row(&[(1.0, &[(1, 1.0)]), (-5.0, &[(0, 1.0)])], Interval::at_most(0.0));
    model
}

#[test]
fn sizes_move_with_the_units() {
    for metre in [1e-6, 1.0, 1e3, 1e9] {
        let height = Units::of(&beam(metre)).nodes[1] / metre;
        assert!((0.02..0.2).contains(&height), "{metre}: {height}");
    }
    let extremes = |model: Model| model.extremes(&Units::of(&model));
    assert_eq!([1e3, 1.0].map(beam).map(extremes), [Extremes::None, Extremes::Suspected]);
}

#[test]
fn a_faint_weight_on_the_inverse_of_a_small_size_is_extreme() {
    let extremes = |metre: f64| {
        let mut model = Model::with_bounds(&[(0.015 * metre, 0.08 * metre); 2]);
        let weight = 2e-5 * metre * metre;
        model.add_row(&[(weight, &[(0, -2.0)]), (weight, &[(1, -2.0)])], Interval::at_most(0.05));
        model.extremes(&Units::of(&model))
    };
    assert_eq!([1.0, 100.0].map(extremes), [Extremes::Certain, Extremes::None]);
}

#[test]
fn a_tiny_row_is_checked_relative_to_its_size() {
    let model = beam(1.0);
    let violation = |point: [f64; 2]| model.violation(&point, &Units::of(&model));
    assert_eq!(violation([0.001, 0.001]).flaw, Some(Flaw::Sides { row: 0 }));
    assert!(!violation([0.001, 0.001]).is_within(1e-6));
    assert!(violation([0.02, 0.06]).is_within(1e-6));
}

#[test]
fn tolerances_do_not_turn_zero_over_zero_into_a_value() {
    let mut model = Model::with_bounds(&[(0.0, 5.0), (0.0, 5.0)]);
    model.add_row(&[(1.0, &[(0, 1.0), (1, -1.0)])], Interval::at_most(0.5));
    model.add_row(&[(1.0, &[(0, 1.0)]), (-1.0, &[(1, 1.0)])], Interval::at_least(0.0));
    let violation = |point: [f64; 2]| model.violation(&point, &Units::of(&model));
    assert_eq!(violation([0.0, 0.0]).flaw, Some(Flaw::Domain { row: 0 }));
    assert_eq!(violation([1e-9, -1e-9]).flaw, Some(Flaw::Domain { row: 0 }));
    assert!(!violation([0.0, 1e-9]).is_within(1e-6));
}

#[test]
fn polishing_meets_large_equations_to_the_last_digits() {
    let mut model = Model::with_bounds(&[(1.0, 1e6); 3]);
    model.add_row(&[(1.0, &[(0, 2.0)]), (-3.0, &[(1, 1.0), (2, 1.0)])], Interval::point(0.0));
    model.add_row(&[(1.0, &[(0, 1.0), (1, 1.0)])], Interval::at_least(3e8));
    let (units, point) = (Units::of(&model), [3e4 * (1.0 - 1e-6), 1e4, 3e4 * (1.0 + 1e-6)]);
    assert!(!model.holds_to_rounding(&point, &units, 1e-6));
    assert!(model.holds_to_rounding(&model.polished(&point, &units), &units, 1e-6));
}

#[test]
fn a_huge_value_runs_away_only_if_more_would_help() {
    let mut model = Model::with_bounds(&[(0.0, f64::INFINITY); 2]);
    model.variables[1].cost = -1.0;
    model.add_row(&[(1.0, &[(1, 1.0)]), (-1.0, &[(0, 0.3)])], Interval::at_most(0.0));
    let runaway = |point: [f64; 2]| model.runaway(&point, &Units::of(&model));
    assert_eq!(runaway([1e10, 1e3]), Some(Runaway { variable: 0, is_growing: true }));
    assert_eq!(runaway([1e3, 1e3_f64.powf(0.3)]), None);
}

#[test]
fn scaling_a_tiny_row_alone_makes_a_weight_infinite() {
    let mut model = Model::with_bounds(&[(3e-25, 5e-25)]);
    model.rows.push(Row { name: "c".into(), body: 0, sides: Interval::at_least(4e-25) });
    let units = Units::of(&model);
    assert!(model.with_rows_scaled(&units).has_infinite_weight());
    assert!(!model.rescaled(&units).unwrap().has_infinite_weight());
}
