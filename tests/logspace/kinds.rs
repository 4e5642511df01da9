//! Models with functions, catalogues, many variables, and variables that nothing holds.

use serde_json::Value;

use crate::cip::cip;
use crate::common::{Folder, assert_close};
use crate::least_of_hollow;

fn folder_with(variables: &[impl AsRef<str>], rows: &[impl AsRef<str>]) -> Folder {
    let (folder, rows) = (Folder::new(), rows.iter().map(|row| row.as_ref().to_owned()));
    folder.write("m.cip", cip(variables, &rows.collect::<Vec<_>>()));
    folder
}

/// The search in log space must prove it, and pass at its own solution an audit that can fail.
#[track_caller]
fn assert_proved(folder: &Folder, optimum: f64) {
    let result = folder.solve("m.cip --time-limit 60 --write-solution m.sol");
    assert_eq!([&result["status"], &result["search"]], ["optimal", "logspace"], "{result}");
    assert_close(&result["primal_bound"], optimum);
    let audit = &folder.solve("m.cip --time-limit 60 --audit m.sol")["audit"];
    assert!(audit["checked"].as_u64() > Some(1) && audit["failed"] == 0, "{audit}");
    folder.run("m.cip --audit m.sol --param nlhdlr/espcuts/audit/sabotage=TRUE").expect_code(3);
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

#[test]
fn a_rocket_of_two_stages_has_the_mass_of_a_scan() {
    // A stage's tanks weigh 0.1 of its fuel, and its engine 50.
    let stage = |payload: f64, speed: f64| {
        let growth = speed.exp_m1();
        (payload + 50.0) * (1.0 + 1.1 * growth / (1.0 - 0.1 * growth))
    };
    let speeds = (6000..9000).map(|step| 2e-4 * f64::from(step));
    let optimum = least(speeds.map(|speed| stage(stage(1000.0, speed), 3.0 - speed)));
    let names = ["f", "g", "u", "v", "m"].map(|name| format!("continuous {name} 0 0 +inf"));
    let rows = [
        "(1050 +0.1*<f>)*exp(<u>) -1.1*<f> <= 1050",
        "1.1*<f> -<m> <= -1050",
        "(<m> +50 +0.1*<g>)*exp(<v>) -1.1*<g> -<m> <= 50",
        "<m> +1.1*<g> -<t> <= -50",
        "<u> +<v> >= 3",
    ];
    assert_proved(
        &folder_with(&[&names[..], &["continuous t 1 0 +inf".into()]].concat(), &rows),
        optimum,
    );
}

#[test]
fn more_than_ten_binaries_in_inline_catalogues_have_the_optimum_of_enumeration() {
    let sizes = [0.4, 0.7, 1.1, 1.6, 2.5];
    let mut variables = vec!["continuous t 1 0 +inf".to_owned()];
    variables.extend((0..15).map(|k| format!("binary b{k} 0 0 1")));
    let sum = |bar: usize, weights: [f64; 5]| {
        let terms = weights.iter().enumerate().map(|(k, c)| format!("+{c}*<b{}>", 5 * bar + k));
        terms.collect::<Vec<_>>().join(" ")
    };
    let [x, y, z] = [0, 1, 2].map(|bar| format!("({})", sum(bar, sizes)));
    let mut rows = [0, 1, 2].map(|bar| sum(bar, [1.0; 5]) + " == 1").to_vec();
    rows.push(format!("2*{x}^1.5 +{y}*{z} +{z} -<t> <= 0"));
    rows.push(format!("{x}^(-2)*{y}^(-1) +({y} +{z})^(-1) <= 1"));

    let designs = (0..125).map(|k| [k / 25, k / 5 % 5, k % 5].map(|k| sizes[k]));
    let feasible = designs.filter(|[x, y, z]| 1.0 / (x * x * y) + 1.0 / (y + z) <= 1.0);
    let optimum = least(feasible.map(|[x, y, z]| 2.0 * x.powf(1.5) + y * z + z));
    assert_proved(&folder_with(&variables, &rows), optimum);
}

/// Each link of the chain adds x + 4/x to the time.
fn chain(links: usize) -> Folder {
    let own = |j| {
        [
            format!("continuous x{j} 0 0 +inf"),
            format!("continuous t{j} {} 0 +inf", u8::from(j + 1 == links)),
        ]
    };
    let row = |j: usize| {
        let before = if j > 0 { format!("+<t{}>", j - 1) } else { String::new() };
        format!("<x{j}> +4*<x{j}>^(-1) {before} -<t{j}> <= 0")
    };
    folder_with(
        &(0..links).flat_map(own).collect::<Vec<_>>(),
        &(0..links).map(row).collect::<Vec<_>>(),
    )
}

#[test]
fn a_large_geometric_program_is_proved_or_meets_the_memory_limit() {
    let folder = chain(3000);
    let optimum = (0..3000).map(|j| format!("x{j} 2\nt{j} {}\n", 4 * (j + 1)));
    folder.write("m.sol", optimum.collect::<String>());
    let result = folder.solve("m.cip --time-limit 120 --audit m.sol");
    assert_eq!((&result["status"], &result["nodes"]), (&"optimal".into(), &1.into()));
    assert_close(&result["primal_bound"], 12_000.0);
    assert!(result["audit"]["checked"].as_u64() > Some(0), "{}", result["audit"]);
    folder.run("m.cip --audit m.sol --param nlhdlr/espcuts/audit/sabotage=TRUE").expect_code(3);
    assert_eq!(folder.solve("m.cip --time-limit 120 --memory-limit 10")["status"], "memory_limit");
}

/// The factor x must make up for a coefficient c, which costs a little.
fn with_endless_factor(exponent: f64) -> Value {
    let names = ["x", "y", "c", "q"].map(|name| format!("continuous {name} 0 0 +inf"));
    let hollow = "1.8*<y>^2 -2.1*<y>^1.5 -1.3*<y> +4*<y>^(-0.7)";
    let rows =
        [&format!("{hollow} +0.05*<c>^{exponent} -<t> <= 0"), "<c>*<x> >= 1", "<q>*<c>^(-3) == 1"];
    let variables = [&names[..], &["continuous t 1 0 +inf".into()]].concat();
    folder_with(&variables, &rows).solve("m.cip --time-limit 60")
}

#[test]
fn variables_that_nothing_holds_are_named_and_as_moderate_as_the_gap_allows() {
    for (exponent, most) in [(0.5, 1e7), (0.2, 1e20)] {
        let result = with_endless_factor(exponent);
        assert_close(&result["primal_bound"], least_of_hollow());
        assert!(result["solution"]["x"].as_f64().unwrap() < most, "{result}");
        assert!(result["warnings"].to_string().contains("Nothing holds x, c and q"), "{result}");
    }
}

#[test]
fn a_point_at_the_end_of_an_inner_expressions_numbers_is_not_called_optimal() {
    let solve = |objective: &str, range: &str| {
        let variables =
            [&format!("continuous x 0 {range}"), "continuous y 0 1 2", "continuous t 1 -inf +inf"];
        folder_with(&variables, &[format!("{objective} -<t> <= 0")]).solve("m.cip --time-limit 60")
    };
    for (objective, range, least) in [
        ("log(exp(-<x>)) +<y>", "0 800", -799.0),
        ("log(exp(<x>) +exp(<y>)) -1.5*<x>", "0 2000", -1000.0),
        ("1e-5*log(<x>*<y>) +<x> +10", "0 1", f64::NEG_INFINITY),
        ("log(<x>^50*<y>) +<y>", "1e-8 1", 1.0 + 50.0 * 1e-8_f64.ln()),
    ] {
        let result = solve(objective, range);
        match result["status"].as_str() {
            Some("optimal") => assert_close(&result["primal_bound"], least),
            status => {
                assert_eq!((status, &result["dual_bound"]), (Some("unverified"), &Value::Null))
            }
        }
    }
    assert_eq!(solve("<x>*log(<x>) +30*<x> +<y>", "0 1")["status"], "optimal");
}
