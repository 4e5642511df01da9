//! What a user is told at a limit, about an infeasible model, and about a wide gap.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::models::{STRUT, cip};

fn warnings(result: &Value) -> String {
    result["warnings"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect()
}

#[test]
fn a_limit_names_the_nonlinear_variables_without_a_bound() {
    let folder = Folder::new();
    let variables = ["span 0 1 +inf", "chord 0 1 2", "cost 1 -inf +inf"];
    let row = "c: <span>^1.5*<chord> - 9*<span>*<chord>^0.5 + sin(5*<span>) - <cost> <= 0";
    folder.write("m.cip", cip(&variables, &[row]));
    let text =
        folder.run("m.cip --node-limit 1 --setting scip -q --json r.json").expect_code(0).stdout;
    let result = folder.read_json("r.json");
    assert_eq!(result["status"], "node_limit");
    assert!(warnings(&result).contains("without a finite bound weaken the dual bound: span."));
    assert!(text.contains(result["warnings"][0].as_str().unwrap()), "{text}");
    assert!(warnings(&folder.solve("endless.lp --node-limit 1")).contains("60 integer variables"));
}

#[test]
fn a_bound_that_is_written_as_a_constraint_counts() {
    let folder = Folder::new();
    let variables = ["span 0 -inf +inf", "chord 0 1 2", "cost 1 -inf +inf"];
    let row = "c: <span>^1.5*<chord> - 9*<span>*<chord>^0.5 + sin(5*<span>) - <cost> <= 0";
    folder.write("m.cip", cip(&variables, &[row, "low: <span> >= 1", "high: 0.01*<span> <= 1"]));
    let text = warnings(&folder.solve("m.cip --node-limit 1 --setting scip"));
    assert!(text.contains("Tighter bounds help most on those in many terms: span"), "{text}");
}

#[test]
fn a_limit_in_log_space_names_the_constraints_that_are_not_convex() {
    let result = crate::common::solve(STRUT, &["--node-limit", "0"]);
    assert!(warnings(&result).contains("log space: shape."), "{result}");
}

#[test]
fn a_conflict_is_named_among_many_constraints() {
    // The area needs x + y ≥ 8, and the rows between have nothing to do with it.
    let mut rows = vec!["area: <x>*<y> >= 16".to_owned()];
    rows.extend((1..20).map(|n| format!("other{n}: <x>^0.5*<z> + <y> <= {}", 100 + n)));
    rows.insert(12, "fence: <x> + <y> <= 7".into());
    let rows: Vec<_> = rows.iter().map(String::as_str).collect();
    let folder = Folder::new();
    folder.write("m.cip", cip(&["x 1 0 +inf", "y 0 0 +inf", "z 0 1 2"], &rows));
    for setting in ["auto", "scip"] {
        let result = folder.solve(&format!("m.cip --setting {setting}"));
        assert_eq!(result["status"], "infeasible");
        assert_eq!(result["conflict"], json!(["area", "fence"]));
        assert!(warnings(&result).ends_with("conflict: area and fence."), "{result}");
    }
}

#[test]
fn a_conflict_with_a_special_constraint_is_not_guessed() {
    let folder = Folder::new();
    let rows = "Subject to\n a: x >= 1\n b: y >= 1\nSOS\n s: S1:: x:1 y:2\nEnd\n";
    folder.write("m.lp", format!("Minimize\n x + y\n{rows}"));
    let result = folder.solve("m.lp --setting scip");
    assert_eq!(result["status"], "infeasible");
    assert!(result["conflict"].is_null() && warnings(&result).is_empty(), "{result}");
}

#[test]
fn a_gap_that_was_meant_in_percent_gets_a_warning() {
    let folder = Folder::new();
    let line = "budget.nl --setting disable --quiet --json r.json --gap";
    let text = folder.run(&format!("{line} 5")).expect_code(0).stdout;
    assert!(text.contains("status        within the gap limit") && !text.contains("optimal"));
    let result = folder.read_json("r.json");
    assert_eq!(result["status"], "optimal");
    assert!(warnings(&result).contains("500%") && warnings(&result).contains("--gap 5%"));
    assert!(!folder.run(&format!("{line} 5%")).expect_code(0).stdout.contains("warning"));
}

/// Only a sum on the greater side shows the conflict, and its three rows lie far apart.
#[test]
fn a_conflict_of_a_signomial_program_is_named_in_a_long_chain() {
    let variables: Vec<_> = (0..150).map(|k| format!("u{k} 1 0 +inf")).collect();
    let mut rows: Vec<_> = (3..150)
        .map(|k| format!("step{k}: <u{}>^0.5*<u{k}>^(-1) + <u{k}>^(-2) <= 1", k - 1))
        .collect();
    rows.insert(0, "supply: <u0>^2 + <u1>*<u2> >= 30".into());
    rows.insert(70, "rotor: <u0> <= 4".into());
    rows.push("site: <u1> + <u2> <= 7".into());
    let [variables, rows] =
        [&variables, &rows].map(|it| Vec::from_iter(it.iter().map(String::as_str)));
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables[..], &rows[..]));
    assert_eq!(folder.solve("m.cip --explain")["conflict"], json!(["supply", "rotor", "site"]));
}

#[test]
fn on_request_a_long_conflict_is_named_too() {
    let variables: Vec<_> = (0..25).map(|k| format!("u{k} 1 1 +inf")).collect();
    let mut rows: Vec<_> =
        (1..25).map(|k| format!("step{k}: <u{k}>*<u{}>^(-1) >= 1.1", k - 1)).collect();
    rows.extend(["top: <u24> <= 5", "other: <u3>*<u4> <= 1000"].map(String::from));
    let [variables, rows] =
        [&variables, &rows].map(|it| Vec::from_iter(it.iter().map(String::as_str)));
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables[..], &rows[..]));
    let result = folder.solve("m.cip --explain");
    // 1.1¹⁶ < 5 < 1.1¹⁷
    let steps = (8..25).map(|k| format!("step{k}"));
    assert_eq!(result["conflict"], json!(Vec::from_iter(steps.chain(["top".into()]))));

    folder.write("m.cip", folder.read("m.cip").replace("<= 5", "<= 9.5"));
    assert!(folder.solve("m.cip")["conflict"].is_null());
    let result = folder.solve("m.cip --explain");
    assert_eq!(result["conflict"].as_array().unwrap().len(), 25);
    assert!(warnings(&result).ends_with("step20 and 5 more."), "{result}");
}

#[test]
fn an_objective_beyond_scips_infinity_is_named_as_the_cause() {
    let folder = Folder::new();
    folder.write(
        "m.cip",
        cip(&["x 0 10 +inf", "t 1 -inf +inf"], &["c: <x>^30 + <x>^(-1) - <t> <= 0"]),
    );
    let result = folder.solve("m.cip --time-limit 60");
    assert_eq!(result["status"], "unverified");
    assert!(warnings(&result).contains("size is at least 1.0e30"), "{result}");
}
