use crate::common::{Folder, solve};
use crate::instance;

fn in_scips_tree(name: &str, arguments: &[&str]) -> serde_json::Value {
    solve(instance(name), &[arguments, &["--param", "nlhdlr/espcuts/logspace=FALSE"]].concat())
}

#[test]
fn the_statistics_have_a_row_for_each_technique() {
    let run = Folder::new().run("budget.nl --setting oic --statistics").expect_code(0);
    let table: Vec<&str> =
        run.stdout.lines().skip_while(|line| !line.starts_with("espcuts   ")).skip(1).collect();
    let rows = table.iter().take_while(|line| line.starts_with(' '));
    let names: Vec<&str> = rows.map(|row| row.split(':').next().unwrap().trim()).collect();
    assert_eq!(names[..4], ["terms", "hull", "multilinear", "oc"]);
    let manual = include_str!("../../docs/parameters.md");
    let switches = manual.lines().skip_while(|line| !line.starts_with("| `hull`"));
    let switches = switches.map_while(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(names[1..], switches.collect::<Vec<_>>());
    let oc: Vec<f64> = table[3].split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert!(
        matches!(oc[..], [calls, found, applied, _] if calls >= found && found >= applied && applied > 0.0),
        "{oc:?}"
    );
}

#[test]
fn a_switch_applies_after_the_setting() {
    let result = solve(
        instance("production.nl"),
        &["--setting", "oic", "--param", "nlhdlr/espcuts/oc=FALSE"],
    );
    assert!(result["cuts"]["oc"] == 0 && result["cuts"]["ic"] != 0);
    let result = in_scips_tree("production.nl", &["--param", "nlhdlr/espcuts/maxfactors=2"]);
    assert_eq!(result["terms"], 0);
}

/// The valley has a term only if its square is expanded, which is SCIP's default.
#[test]
fn a_general_parameter_that_the_user_set_is_left_alone() {
    assert_eq!(in_scips_tree("valley.cip", &[])["terms"], 0);
    assert_eq!(
        in_scips_tree("valley.cip", &["--param", "expr/pow/expandmaxexponent=2"])["terms"],
        1
    );
}

#[test]
fn a_settings_file_of_the_first_release_is_read_whole() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plugin/format-1.set");
    let result = solve(instance("production.nl"), &["--params", file]);
    assert!(result["cuts"]["oc"] != 0 && result["cuts"]["ic"] != 0 && result["cuts"]["hull"] == 0);
}

#[test]
fn a_settings_file_with_the_parameters_of_retired_parts_is_read_whole() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plugin/all-parts.set");
    for name in ["production.nl", "strut.cip"] {
        let (stored, plain) =
            (solve(instance(name), &["--params", file]), solve(instance(name), &[]));
        assert_eq!(stored["status"], "optimal");
        assert_eq!(stored["warnings"], plain["warnings"]);
        assert_eq!(stored["nodes"], plain["nodes"]);
    }
}
