//! The plugin as the runner drives it: settings, threads and the audit.

use serde_json::Value;

use crate::common::{Folder, assert_close, budget_optimum};
use crate::models::{STRUT, falsely_infeasible};

fn cuts(result: &Value, family: &str) -> u64 {
    result["cuts"][family].as_u64().unwrap()
}

#[test]
fn each_setting_finds_the_optimum_with_its_own_cuts() {
    let folder = Folder::new();
    for setting in ["disable", "oc", "ic", "oic", "scip", "auto"] {
        let result = folder.solve(&format!("budget.nl --setting {setting}"));
        assert_eq!(result["setting"], setting);
        assert_close(&result["primal_bound"], budget_optimum());
        match setting {
            "disable" | "scip" => assert_eq!((cuts(&result, "oc"), cuts(&result, "ic")), (0, 0)),
            "oc" => assert!(cuts(&result, "oc") > 0 && cuts(&result, "ic") == 0, "{result}"),
            "ic" => assert!(cuts(&result, "ic") > 0 && cuts(&result, "oc") == 0, "{result}"),
            "auto" => assert_eq!(result["search"], "logspace"),
            _ => assert!(result["terms"].as_u64() > Some(0), "{result}"),
        }
    }
}

#[test]
fn the_setting_parameter_applies_before_the_others() {
    let folder = Folder::new();
    let script = folder.write("script", "set save all.set\nquit\n");
    let line =
        "--shell --param nlhdlr/signomial/enabled=TRUE --param nlhdlr/espcuts/setting=disable";
    let stdin = std::fs::File::open(script).unwrap();
    crate::common::Run::of(folder.command(line).stdin(stdin)).expect_code(0);
    assert!(folder.read("all.set").contains("nlhdlr/signomial/enabled = TRUE"));

    let result = folder.solve("budget.nl --setting disable --param nlhdlr/espcuts/setting=oc");
    assert_eq!(result["setting"], "oc");
    assert!(cuts(&result, "oc") > 0);
    folder.run("budget.nl --param nlhdlr/espcuts/setting=best").expect_code(2);
}

#[test]
fn concurrent_copies_add_cuts() {
    let result = Folder::new().solve("budget.nl --setting oic --threads 2");
    assert_eq!(result["status"], "optimal");
    assert_close(&result["primal_bound"], budget_optimum());
    assert!(cuts(&result, "oc") > 0, "{result}");
}

#[test]
fn threads_go_to_the_log_space_search_where_it_takes_the_model() {
    let folder = Folder::new();
    folder.write("strut.cip", std::fs::read(STRUT).unwrap());
    let log = folder.run("strut.cip --threads 2 --json r.json").expect_code(0).stdout;
    assert!(!log.contains("concurrent") && log.contains("search        logspace"), "{log}");
    let (one, two) = (folder.solve("strut.cip"), folder.read_json("r.json"));
    assert!(two["status"] == "optimal" && two["search"] == "logspace", "{two}");
    assert_close(&two["primal_bound"], one["primal_bound"].as_f64().unwrap());
}

#[test]
fn the_audit_refuses_a_point_that_is_foreign_or_not_feasible() {
    let folder = Folder::new();
    for (point, words) in [("width 1\n", "width"), ("x0 4\nx1 4\n", "not feasible")] {
        folder.write("a.sol", point);
        folder.run("budget.nl --quiet --audit a.sol").expect_error(2, &["a.sol", words]);
    }
}

#[test]
fn the_audit_exits_3_on_a_result_that_its_point_contradicts() {
    let folder = Folder::new();
    folder.write("m.cip", falsely_infeasible());
    folder.write("a.sol", "x 1e9\ny 1\n");
    let run = folder.run("m.cip --setting scip --audit a.sol --quiet --json -").expect_code(3);
    assert!(run.json()["audit"]["failed"] == 1 && run.stderr.contains("audit failed"), "{run:?}");
}

#[test]
fn the_audit_passes_valid_cuts_and_exits_3_on_a_wrong_one() {
    let folder = Folder::new();
    folder.run("budget.nl --setting disable --write-solution best.sol").expect_code(0);
    let line = "budget.nl --setting oic --audit best.sol";
    let passed = folder.solve(line);
    assert!(passed["audit"]["checked"].as_u64() > Some(0), "{passed}");
    assert_eq!(passed["audit"]["failed"], 0);

    let sabotage = "--param nlhdlr/espcuts/audit/sabotage=TRUE";
    let failed = folder.run(&format!("{line} {sabotage} --quiet --json -")).expect_code(3);
    assert!(failed.json()["audit"]["failed"].as_u64() > Some(0));
    assert!(failed.stderr.contains("the audit failed"));
}
