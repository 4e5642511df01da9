//! The final check on the model as written.

use serde_json::{Value, json};

use crate::common::{Folder, assert_close};
use crate::models::{cip, convert, falsely_infeasible, shaft};

fn warns_of(result: &Value, words: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|it| it.as_str().unwrap().contains(words))
}

#[test]
fn a_sound_result_has_its_violation_and_no_warning() {
    for setting in ["auto", "scip", "disable"] {
        let result = Folder::new().solve(&format!("budget.nl --setting {setting}"));
        assert_eq!((&result["status"], &result["warnings"]), (&json!("optimal"), &json!([])));
        let (x, y) = (&result["solution"]["x0"], &result["solution"]["x1"]);
        let (x, y) = (x.as_f64().unwrap(), y.as_f64().unwrap());
        assert_close(&result["primal_bound"], x.powf(0.8) * y.powf(1.2));
        assert_eq!(result["solution"].as_object().unwrap().len(), 2, "{result}");
        let excess = (x + y - 5.0) / (x + y);
        assert!((0.9 * excess..1e-5).contains(&result["violation"].as_f64().unwrap()), "{result}");
        assert!(setting == "auto" || result["search"] == "scip");
        assert_eq!(result["techniques"] == json!({}), setting != "auto", "{result}");
    }
}

#[test]
fn a_point_that_fails_is_offered_nowhere() {
    let folder = Folder::new();
    folder.write("shaft.cip", shaft());
    for setting in ["scip", "disable"] {
        let line = format!("shaft.cip --setting {setting} --json r.json --write-solution r.sol")
            + " --statistics";
        let text = folder.run(&line).expect_code(0).stdout;
        assert!(text.contains("status        unverified") && !text.contains("optimal"), "{text}");
        assert!(
            text.contains("[unverified]")
                && text.contains("warning       The best point violates the constraint stiffness")
        );
        let result = folder.read_json("r.json");
        assert_eq!(result["status"], "unverified");
        assert!(["primal_bound", "gap", "solution"].iter().all(|key| result[key].is_null()));
        assert!(result["dual_bound"].as_f64().unwrap() <= 0.02, "{result}");
        assert!(result["violation"].as_f64().unwrap() > 0.1 && warns_of(&result, "stiffness"));
        assert_eq!(folder.read("r.sol"), "no solution available\n");
    }
    convert(&folder, "shaft.cip", "shaft.nl");
    let log = folder.run("shaft -AMPL setting=scip").expect_code(0).stdout;
    assert!(log.contains("[unverified]") && !log.contains("optimal"), "{log}");
    let answer = folder.read("shaft.sol");
    // One variable and no value.
    assert!(answer.starts_with("unverified") && answer.ends_with("\n1\n0\nobjno 0 490\n"));
}

#[test]
fn a_coefficient_that_scip_takes_for_zero_counts() {
    let folder = Folder::new();
    let rows = "Subject to\n leak: 1e-10 x + y <= 1\nBounds\n x <= 1e11\n y >= 0.5\nEnd\n";
    folder.write("m.lp", format!("Maximize\n x\n{rows}"));
    let result = folder.solve("m.lp --setting scip");
    assert!(result["status"] == "unverified" && warns_of(&result, "leak"), "{result}");
}

#[test]
fn a_false_proof_of_infeasibility_is_caught_and_names_no_conflict() {
    let folder = Folder::new();
    folder.write("m.cip", falsely_infeasible());
    let result = folder.solve("m.cip --setting scip");
    assert!(result["status"] == "unverified" && warns_of(&result, "finds a point"), "{result}");
    assert!(result["conflict"].is_null() && result["dual_bound"].is_null());
}

#[test]
fn a_variable_that_grows_huge_is_no_optimum() {
    let folder = Folder::new();
    let variables = ["size 0 0 +inf", "y 0 0 3", "t -1 -inf +inf"];
    folder.write("open.cip", cip(&variables, &["gain: <size>^0.25*<y>^0.5 - <t> >= 0"]));
    for setting in ["scip", "auto"] {
        let result = folder.solve(&format!("open.cip --setting {setting} --time-limit 20"));
        assert!(result["dual_bound"].is_null(), "{result}");
        let is_named = result["status"] == "unverified" && warns_of(&result, "size");
        assert!(is_named || result["status"] == "unbounded", "{result}");
    }
}

#[test]
fn a_negative_base_with_a_variable_exponent_is_undecided() {
    // At x = -2 and n = 3 the power is -8, which SCIP's exp(n·log x) does not see.
    let folder = Folder::new();
    for upper in ["-1", "2"] {
        let variables = [&format!("x 0 -2 {upper}"), "n 0 1 3 integer", "t 1 -100 100"];
        folder.write("m.cip", cip(&variables, &["power: exp(log(<x>)*<n>) - <t> <= 0"]));
        let result = folder.solve("m.cip --setting scip");
        assert_eq!(result["status"], "unverified");
        assert!(result["dual_bound"].is_null() && warns_of(&result, "power"), "{result}");
    }
}

#[test]
fn constraints_that_only_scip_knows_pass_when_they_hold() {
    let folder = Folder::new();
    let rows = "c: x + y <= 3\n on: b = 1 -> x <= 1\nBounds\n y <= 1.5\nBinary\n b\n";
    let model =
        format!("Maximize\n 2 x + y + 5 b\nSubject to\n {rows}SOS\n s: S1:: x:1 y:2\nEnd\n");
    folder.write("m.lp", model);
    let result = folder.solve("m.lp");
    assert_eq!((&result["status"], &result["warnings"]), (&json!("optimal"), &json!([])));
    assert_eq!(result["solution"], json!({"x": 1.0, "y": 0.0, "b": 1.0}));
}

#[test]
fn a_minimum_that_rounding_has_made_zero_is_not_optimal() {
    // min(x^1.5, 2) + 1/x approaches 2, and (a + b − |a − b|)/2 is zero at x = 1e19.
    let x = r#"<variable idx="0"/>"#;
    let objective = format!(
        r#"<plus><min><power>{x}<number value="1.5"/></power><number value="2"/></min>
        <divide><number value="1"/>{x}</divide></plus>"#
    );
    let folder = Folder::new();
    folder.write(
        "m.osil",
        format!(
            r#"<osil><instanceData><variables numberOfVariables="1"><var name="x" lb="1.2"/></variables>
            <objectives><obj maxOrMin="min"/></objectives>
            <nonlinearExpressions numberOfNonlinearExpressions="1"><nl idx="-1">{objective}</nl>
            </nonlinearExpressions></instanceData></osil>"#
        ),
    );
    let result = folder.run("m.osil --time-limit 20 --quiet --json -").expect_code(0).json();
    assert!(
        result["status"] != "optimal" || result["primal_bound"].as_f64() >= Some(1.99),
        "{result}"
    );
}

#[test]
fn a_logarithm_of_a_difference_that_cancels_is_not_optimal() {
    for (argument, lower) in [("<x>-2", 0), ("1-2/<x>", 0), ("<x>^2-2", 0), ("<x>-<y>", 1)] {
        let (folder, x) = (Folder::new(), format!("x 0 {lower} 3"));
        let row = format!("c: log({argument}) + <y> - <t> <= 0");
        folder.write("m.cip", cip(&[&x, "y 0 1 3", "t 1 -inf +inf"], &[&row]));
        let result = folder.solve("m.cip --time-limit 20");
        assert!(result["status"] != "optimal" && result["dual_bound"].is_null(), "{result}");
    }
    let folder = Folder::new();
    folder.write("m.cip", cip(&["x 0 2.001 3", "t 1 -inf +inf"], &["c: log(<x>-2) - <t> <= 0"]));
    let result = folder.solve("m.cip");
    assert_eq!(result["status"], "optimal");
    assert!((result["primal_bound"].as_f64().unwrap() - 0.001_f64.ln()).abs() < 2e-3, "{result}");
}

#[test]
fn an_objective_that_passes_1e20_within_the_bounds_is_neither_unbounded_nor_optimal() {
    let picks = ["a 0 0 1 integer", "b 0 0 1 integer", "c 0 0 1 integer", "t -1 -inf +inf"];
    let size = "(<a> + 3*<b> + 5*<c>)";
    let leap = format!("gain: <t> - exp(exp({size})/3) <= 0");
    for model in [
        cip(&["n 0 0 80 integer", "t -1 -inf +inf"], &["gain: <t> - exp(<n>) <= 0"]),
        cip(&["x 0 0 7", "t -1 -inf +inf"], &["gain: <t> - exp(exp(<x>)) <= 0"]),
        cip(&picks, &["one: <a> + <b> + <c> == 1", &leap]),
    ] {
        let folder = Folder::new();
        folder.write("m.cip", &model);
        let result = folder.solve("m.cip --time-limit 20");
        assert!(
            result["status"] == "unverified" && result["dual_bound"].is_null(),
            "{model}{result}"
        );
    }
}
