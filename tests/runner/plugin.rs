//! The plugin as the runner drives it: settings, threads and the audit.

use serde_json::Value;

use crate::common::{Folder, assert_close, budget_optimum};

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
