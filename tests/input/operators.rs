//! Operators and SOS2 weights that SCIP lacks give the optimum of the model as written.

use crate::forms::{NL, OPTIMUM, OSIL, binary};
use crate::{Desk, assert_optimum};
use serde_json::Value;

/// An expression in x, in both formats.
#[derive(Clone)]
struct Expression {
    nl: String,
    osil: String,
}

fn x() -> Expression {
    Expression { nl: "v0\n".into(), osil: "<variable idx=\"0\"/>".into() }
}

fn number(value: f64) -> Expression {
    Expression { nl: format!("n{value}\n"), osil: format!("<number value=\"{value}\"/>") }
}

fn apply(name: &str, operands: &[Expression]) -> Expression {
    let codes = [("minus", 1), ("times", 2), ("tanh", 37), ("tan", 38), ("sinh", 40), ("cosh", 45)];
    let mut nl = match codes.iter().find(|entry| entry.0 == name) {
        Some((_, code)) => format!("o{code}\n"),
        None => format!("o{}\n{}\n", if name == "min" { 11 } else { 12 }, operands.len()),
    };
    nl.extend(operands.iter().map(|operand| operand.nl.as_str()));
    let content: String = operands.iter().map(|operand| operand.osil.as_str()).collect();
    Expression { nl, osil: format!("<{name}>{content}</{name}>") }
}

fn minus(a: Expression, b: Expression) -> Expression {
    apply("minus", &[a, b])
}

fn times_x(factor: f64) -> Expression {
    apply("times", &[number(factor), x()])
}

#[track_caller]
fn assert_solves(sense: &str, objective: Expression, (lower, upper): (f64, f64), optimum: f64) {
    let nl = format!(
        "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\n\
         O0 {}\n{}b\n0 {lower} {upper}\nk0\nG0 1\n0 0\n",
        u8::from(sense == "max"),
        objective.nl
    );
    let osil = format!(
        "<osil><instanceData><variables numberOfVariables=\"1\">\
         <var name=\"x\" lb=\"{lower}\" ub=\"{upper}\"/></variables>\
         <objectives><obj maxOrMin=\"{sense}\"/></objectives>\
         <nonlinearExpressions numberOfNonlinearExpressions=\"1\"><nl idx=\"-1\">{}</nl>\
         </nonlinearExpressions></instanceData></osil>",
        objective.osil
    );
    let files = [("b.nl", binary(&nl, false)), ("t.nl", nl.into()), ("m.osil", osil.into())];
    for (file, bytes) in files {
        let result = Desk::with(file, bytes).solve(&[file, "--time-limit", "20"], file);
        assert_optimum(&result, optimum, file);
    }
}

#[test]
fn hyperbolic_functions_and_the_tangent() {
    let less_line = |name, slope| minus(apply(name, &[x()]), times_x(slope));
    let at = 2_f64.asinh();
    assert_solves("min", less_line("cosh", 2.0), (-5.0, 5.0), at.cosh() - 2.0 * at);
    let at = 2_f64.acosh();
    assert_solves("min", less_line("sinh", 2.0), (-1.0, 5.0), at.sinh() - 2.0 * at);
    assert_solves("min", less_line("tan", 2.0), (0.0, 1.5), 1.0 - std::f64::consts::FRAC_PI_2);
    let at = 0.5_f64.sqrt().atanh();
    for bounds in [(-1.0, 3.0), (0.0, 1e4)] {
        assert_solves("max", less_line("tanh", 0.5), bounds, at.tanh() - 0.5 * at);
    }
}

#[test]
fn tanh_of_a_huge_argument_does_not_overflow() {
    let objective = || minus(apply("tanh", &[x()]), times_x(1e-2));
    assert_solves("min", objective(), (-1000.0, 2000.0), -19.0);
    assert_solves("max", objective(), (-1000.0, 2000.0), 9.0);
}

#[test]
fn a_long_maximum_in_both_directions() {
    // The tangents of x² + 1 at the whole numbers.
    let tangent = |at: i32| minus(times_x(f64::from(2 * at)), number(f64::from(at * at - 1)));
    let envelope = |reach: i32| apply("max", &Vec::from_iter((-reach..=reach).map(tangent)));
    assert_solves("min", envelope(500), (-3.0, 7.0), 1.0);
    assert_solves("max", envelope(20), (-3.0, 7.0), 50.0);
}

#[test]
fn deeply_nested_minima_and_maxima() {
    // Each level clamps x further, down to [-2, 2].
    let clamped = (2..40).rev().fold(x(), |inner, reach| {
        let capped = apply("min", &[inner, number(reach.into())]);
        apply("max", &[capped, number((-reach).into())])
    });
    for (sense, optimum) in [("min", -3.0), ("max", 4.0)] {
        assert_solves(sense, minus(clamped.clone(), times_x(0.1)), (-60.0, 50.0), optimum);
    }
}

fn value_of(desk: &Desk, name: &str) -> f64 {
    let solution = String::from_utf8(desk.read("out")).unwrap();
    let mut words = solution.split_whitespace().skip_while(|word| *word != name);
    words.nth(1).expect(&solution).parse().unwrap()
}

#[test]
fn added_variables_leave_the_rest_of_the_model_and_its_names() {
    // min(xy, 2y) ≥ 2 and max(x², y) change nothing at the optimum.
    let nl = NL
        .replace("C0\nv3\n", "C0\no11\n2\nv3\no2\nn2\nv1\n")
        .replace("O0 0\n", "O0 0\no12\n2\no2\nn0.5\nv0\n");
    let row = "<times><variable idx=\"0\"/><variable idx=\"1\"/></times>";
    let by_rows = OSIL.replace(row, &format!("<min>{row}<variable idx=\"1\" coef=\"2\"/></min>"));
    let by_columns = by_rows
        .replace("<el mult=\"2\">0</el><el>3</el>", "<el mult=\"4\" incr=\"1\">0</el>")
        .replace(
            "<colIdx><el mult=\"3\" incr=\"1\">0</el></colIdx>",
            "<rowIdx><el mult=\"3\">1</el></rowIdx>",
        );
    for (desk, file, names) in [
        (Desk::with("m.nl", &nl), "m.nl", ["x0", "x1", "i2"]),
        (Desk::with("m.nl", binary(&nl, true)).and("m.col", "a\nb\n"), "m.nl", ["a", "b", "i2"]),
        (Desk::with("m.osil", by_rows), "m.osil", ["débit", "y", "n"]),
        (Desk::with("m.osil", by_columns), "m.osil", ["débit", "y", "n"]),
    ] {
        let result = desk.solve(&[file, "--write-solution", "out"], file);
        assert_optimum(&result, OPTIMUM, file);
        assert_eq!(result["solution"].as_object().unwrap().len(), names.len(), "{result}");
        assert_optimum(&desk.solve(&[file, "--audit", "out"], file), OPTIMUM, file);
        for (name, expected) in names.into_iter().zip([2.0, 1.5, 1.0]) {
            assert!((value_of(&desk, name) - expected).abs() < 1e-3, "{name}");
        }
    }
}

/// max 3a + b + 2c + 0.5d over the unit box, with all four in one SOS2 set.
fn solve_sos2(weights: &str) -> Value {
    let nl = format!(
        "g3 1 1 0\n 4 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 4\n 0 0\n 0 0 0 0 0\n\
         S0 4 sosno\n0 -1\n1 -1\n2 -1\n3 -1\n{weights}O0 1\nn0\nb\n0 0 1\n0 0 1\n0 0 1\n0 0 1\n\
         G0 4\n0 3\n1 1\n2 2\n3 0.5\n"
    );
    Desk::with("m.nl", nl).solve(&["m.nl"], weights)
}

#[test]
fn sos2_weights_may_be_any_numbers() {
    for (weights, optimum) in [
        ("S0 4 ref\n0 0\n1 1\n2 2\n3 3\n", 4.0),
        ("S0 3 ref\n1 2\n2 1\n3 3\n", 5.0),
        ("S4 4 ref\n0 0.1\n1 0.4\n2 0.3\n3 0.2\n", 3.5),
        ("S4 3 ref\n0 -1e12\n1 1e12\n3 2e12\n", 5.0),
    ] {
        assert_optimum(&solve_sos2(weights), optimum, weights);
    }
}

#[test]
fn a_huge_operand_does_not_drown_the_other() {
    // min(max(x, 2x), 5) is 2 at best. A stand-in for the maximum could grow to 1e18, and make it 0.
    let nested = apply("min", &[apply("max", &[x(), times_x(2.0)]), number(5.0)]);
    assert_solves("min", nested, (1.0, 1e19), 2.0);
}
