use super::Operator::*;
use super::*;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn equation(expression: Id) -> Row {
    Row { expression, lower: 0.0, upper: 0.0 }
}

/// The value as SCIP computes it, which knows only its own operators and fails on an overflow.
fn value(graph: &Graph, id: Id, point: &[f64], added: &[f64]) -> f64 {
    let at = |place: usize| value(graph, graph.operands(id)[place], point, added);
    let result = match graph.operator(id) {
        Number(value) => value,
        Variable(index) => point[index as usize],
        Added(index) => added[index as usize],
        Sum => at(0) + at(1),
        Minus => at(0) - at(1),
        Negate => -at(0),
        Product => at(0) * at(1),
        Divide => at(0) / at(1),
        Call(function) => function.value(at(0)),
        other => panic!("{other:?} is left"),
    };
    assert!(result.abs() < INFINITE);
    result
}

fn size(graph: &Graph, id: Id) -> usize {
    1 + graph.operands(id).iter().map(|&operand| size(graph, operand)).sum::<usize>()
}

#[test]
fn functions_keep_their_values_without_overflow() {
    let functions = [
        (Tanh, f64::tanh as fn(f64) -> f64, 1e9),
        (Sinh, f64::sinh, 40.0),
        (Cosh, f64::cosh, 40.0),
        (Tan, f64::tan, 99.0),
    ];
    for (operator, function, reach) in functions {
        for (lower, upper) in [(-3.0, 2.0), (-reach, 1.0), (-1.0, reach), (-reach, reach)] {
            let mut graph = Graph::default();
            let x = graph.add(Variable(0), &[]);
            let root = graph.add(operator, &[x]);
            rewrite(&mut graph, &[equation(root)], &[(lower, upper)]);
            for x in [lower, -0.7, 0.0, 1e-3, 0.9, upper] {
                let error = value(&graph, root, &[x], &[]) - function(x);
                assert!(error.abs() <= 1e-14 * function(x).abs().max(1.0), "{operator:?} {x}");
            }
        }
    }
}

#[test]
fn long_and_nested_extrema_are_exact_and_grow_linearly() {
    const COUNT: usize = 500;
    let point: Vec<f64> = (0..COUNT).map(|i| (i * i * 37 % 101) as f64 - 50.0).collect();
    for is_nested in [false, true] {
        let mut graph = Graph::default();
        let variables: Vec<Id> = (0..COUNT).map(|i| graph.add(Variable(i as u32), &[])).collect();
        let mut root = graph.add(Max, &variables);
        let mut expected = point.iter().copied().fold(f64::MIN, f64::max);
        for i in (0..COUNT).filter(|_| is_nested) {
            root = graph.add([Min, Max][i % 2], &[root, variables[i]]);
            expected = [f64::min, f64::max][i % 2](expected, point[i]);
        }
        let additions = rewrite(&mut graph, &[equation(root)], &[FREE; COUNT]);
        let mut added = Vec::new();
        for row in &additions.rows {
            assert_eq!((row.lower, row.upper), (0.0, 0.0));
            added.push(value(&graph, graph.operands(row.expression)[0], &point, &added));
        }
        assert_eq!(value(&graph, root, &point, &added), expected);
        let sizes = additions.rows.iter().map(|row| size(&graph, row.expression));
        assert!(sizes.sum::<usize>() + size(&graph, root) < 60 * COUNT);
    }
}

#[test]
fn only_an_extremum_that_is_pressed_becomes_a_variable() {
    for (operator, factor, maximize, variables) in [
        (Max, (0.0, 2.0), false, 1),
        (Max, (0.0, 2.0), true, 0),
        (Max, (-2.0, 0.0), true, 1),
        (Max, (-1.0, 2.0), false, 0),
        (Min, (1.0, 2.0), true, 1),
        (Min, (1.0, 2.0), false, 0),
    ] {
        let mut graph = Graph::default();
        let [x, y, z] = [0, 1, 2].map(|index| graph.add(Variable(index), &[]));
        let extremum = graph.add(operator, &[x, y]);
        let root = graph.add(Product, &[z, extremum]);
        let rows = [Row::objective(root, maximize)];
        assert_eq!(rewrite(&mut graph, &rows, &[FREE, FREE, factor]).variables(), variables);
    }
}

#[test]
fn two_minima_that_could_both_turn_negative_stay_exact() {
    let mut graph = Graph::default();
    let operands = [0, 1].map(|index| graph.add(Variable(index), &[]));
    let factors = [Min, Min].map(|operator| graph.add(operator, &operands));
    let rows = [Row::objective(graph.add(Product, &factors), true)];
    assert_eq!(rewrite(&mut graph, &rows, &[(1.0, 2.0); 2]).variables(), 0);
}

#[test]
fn a_huge_constant_cancels_no_digits() {
    for (constant, bounds) in [(1e30, FREE), (1e17, (0.0, 1.0))] {
        let mut graph = Graph::default();
        let operands = [graph.add(Variable(0), &[]), graph.number(constant)];
        let root = graph.add(Min, &operands);
        rewrite(&mut graph, &[equation(root)], &[bounds]);
        assert_eq!(value(&graph, root, &[0.3], &[]), 0.3);
    }
}

/// A seeded expression in two variables, and its value at `point`.
fn random_expression(
    graph: &mut Graph,
    random: &mut fastrand::Rng,
    depth: u32,
    point: [f64; 2],
) -> (Id, f64) {
    if depth == 0 {
        let (index, number) = (random.usize(..3), f64::from(random.i32(-6..6)) / 2.0);
        return match point.get(index) {
            Some(&value) => (graph.add(Variable(index as u32), &[]), value),
            None => (graph.number(number), number),
        };
    }
    let (a, x) = random_expression(graph, random, depth - 1, point);
    let shallower = random.u32(..depth.min(3));
    let (b, y) = random_expression(graph, random, shallower, point);
    let (operator, operands, value) = match random.u32(..10) {
        0 => (Sum, vec![a, b], x + y),
        1 => (Minus, vec![a, b], x - y),
        2 => (Product, vec![a, b], x * y),
        3 => (Tanh, vec![a], x.tanh()),
        4 => (Call(Abs), vec![a], x.abs()),
        5..=7 => (Max, vec![a, b], x.max(y)),
        _ => (Min, vec![a, b], x.min(y)),
    };
    (graph.add(operator, &operands), value)
}

#[test]
fn every_point_stays_feasible_and_no_added_variable_improves_on_it() {
    let (mut random, mut loosened) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..3000 {
        let point = [0, 1].map(|_| 6.0 * random.f64() - 3.0);
        let bounds = point.map(|x| (x - 2.0 * random.f64(), x + 2.0 * random.f64()));
        let mut graph = Graph::default();
        let (root, expected) = random_expression(&mut graph, &mut random, 8, point);
        let maximize = random.bool();
        let additions = rewrite(&mut graph, &[Row::objective(root, maximize)], &bounds);
        for slack in [0.0, 1.0] {
            let mut added = Vec::new();
            for (index, &(lower, upper)) in (0..).zip(&additions.bounds) {
                let (mut least, mut most) = FREE;
                for row in &additions.rows {
                    let &[operand, variable] = graph.operands(row.expression) else { panic!() };
                    if graph.operator(variable) == Added(index) {
                        let operand = value(&graph, operand, &point, &added);
                        least = least.max(operand - row.upper);
                        most = most.min(operand - row.lower);
                    }
                }
                let tight = if least.is_finite() { least } else { most };
                assert!(slack > 0.0 || (lower - 1e-9..=upper + 1e-9).contains(&tight));
                added.push((tight + slack * (4.0 * random.f64() - 2.0)).clamp(least, most));
            }
            let loss = (value(&graph, root, &point, &added) - expected)
                * [1.0, -1.0][usize::from(maximize)];
            assert!(loss > -1e-9 && (slack > 0.0 || loss < 1e-9), "{loss}");
            loosened += usize::from(loss > 1e-3);
        }
    }
    assert!(loosened > 100, "{loosened}");
}
