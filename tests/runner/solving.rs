//! Results, limits and the order of parameters.

use serde_json::Value;

use crate::common::{Folder, assert_close, budget_optimum};
use crate::models::{STRUT, cip};

#[test]
fn json_has_every_key_of_the_first_release() {
    let first: Value = serde_json::from_str(include_str!("result-v1.json")).unwrap();
    let result = Folder::new().solve("budget.nl --setting oic");
    for (key, value) in first.as_object().unwrap() {
        if key != "peak_memory_mb" || cfg!(target_os = "linux") {
            assert_eq!(
                std::mem::discriminant(&result[key]),
                std::mem::discriminant(value),
                "{key}"
            );
        }
    }
    for key in ["format_version", "instance", "setting", "sense", "status"] {
        assert_eq!(result[key], first[key]);
    }
    assert_close(&result["primal_bound"], budget_optimum());
    assert_close(&result["dual_bound"], budget_optimum());
    assert!(result["root_dual_bound"].as_f64() >= result["dual_bound"].as_f64());
    assert!(result["gap"].as_f64().unwrap() <= 1e-4);
    assert!(result["cuts"]["oc"].is_u64() && result["cuts"]["ic"].is_u64());
    assert_eq!(result["version"], env!("CARGO_PKG_VERSION"));
}

#[test]
fn the_log_comes_before_the_summary_unless_quiet() {
    let folder = Folder::new();
    let text = folder.run("budget.nl").expect_code(0).stdout;
    assert!(text.find("dualbound").unwrap() < text.find("status        optimal").unwrap());
    let quiet = folder.run("budget.nl --quiet").expect_code(0).stdout;
    assert!(quiet.starts_with("model         budget") && !quiet.contains("SCIP"), "{quiet}");
    let statistics = folder.run("budget.nl --quiet --statistics").expect_code(0).stdout;
    assert!(statistics.contains("B&B Tree") && !statistics.contains("presolving:"));
}

#[test]
fn json_on_standard_output_stays_clean() {
    for flags in ["", "--statistics", "--threads 2", "--param display/verblevel=5"] {
        let run = Folder::new().run(&format!("budget.nl --json - {flags}")).expect_code(0);
        assert_eq!(run.json()["status"], "optimal");
        assert!(run.stderr.contains("status        optimal"));
    }
}

#[test]
fn the_solution_file_holds_the_optimum() {
    let folder = Folder::new();
    folder.write("budget.col", "width\nheight\n");
    folder.run("budget.nl --gap 1e-7 --write-solution best.sol").expect_code(0);
    let text = folder.read("best.sol");
    let value = |name: &str| -> f64 {
        text.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim().parse().unwrap()
    };
    assert_close(&value("objective value:").into(), budget_optimum());
    assert!((value("width") - 2.0).abs() < 1e-2 && (value("height") - 3.0).abs() < 1e-2, "{text}");
}

#[test]
fn the_summary_lists_the_first_variables_in_the_files_order_and_the_json_all() {
    let folder = Folder::new();
    let kind = |j| if j % 2 == 0 { "" } else { " integer" };
    let variables: Vec<_> = (0..25).map(|j| format!("v{j} 1 {j} 99{}", kind(j))).collect();
    folder.write("m.cip", cip(&variables.iter().map(String::as_str).collect::<Vec<_>>(), &[]));
    let text = folder.run("m.cip --quiet --json r.json").expect_code(0).stdout;
    let listed: String = (0..20).map(|j| format!("  {:10}  {j}\n", format!("v{j}"))).collect();
    assert!(text.contains(&format!("solution\n{listed}  and 5 more: --json")), "{text}");
    let result = folder.read_json("r.json");
    assert!((0..25).all(|j| result["solution"][format!("v{j}")] == f64::from(j)), "{result}");
}

#[test]
fn no_variable_of_a_readers_own_appears() {
    let folder = Folder::new();
    let rows = "Subject to\n c: x + y >= 2\nEnd\n";
    folder.write("m.pip", format!("Minimize\n obj: x^2 + y^2 + 3\n{rows}"));
    folder.write("m.lp", format!("Minimize\n obj: [ x^2 + y^2 ] / 2\n{rows}"));
    let largest = "<max><variable idx=\"0\"/><variable idx=\"1\"/></max>";
    folder.write(
        "m.osil",
        format!(
            r#"<osil><instanceData><variables numberOfVariables="2">
            <var name="x" lb="1" ub="2"/><var name="y" lb="1" ub="3"/></variables>
            <objectives numberOfObjectives="1">
            <obj maxOrMin="min" constant="3" numberOfObjCoef="0"/></objectives>
            <nonlinearExpressions numberOfNonlinearExpressions="1"><nl idx="-1"><max>{largest}
            <square><variable idx="0"/></square><number value="0.5"/></max></nl>
            </nonlinearExpressions></instanceData></osil>"#
        ),
    );
    for model in ["m.pip", "m.lp", "m.osil"] {
        let result = folder.solve(&format!("{model} --write-solution best.sol"));
        assert!(!folder.read("best.sol").contains("espcuts"));
        let names: Vec<_> = result["solution"].as_object().unwrap().keys().collect();
        assert_eq!(names, ["x", "y"], "{model}");
        // Nor does the user have to give them values.
        folder.write("own.sol", "x 1.5\ny 1\n");
        assert_eq!(folder.solve(&format!("{model} --audit own.sol"))["audit"]["failed"], 0);
        let started = folder.solve(&format!("{model} --start own.sol --time-limit 0"));
        assert_eq!(started["solution"]["x"], 1.5, "{model}");
    }
}

/// Derived in `instances/README.md`.
#[test]
fn the_strut_has_its_known_optimum() {
    use std::f64::consts::PI;
    let wall =
        (50e3 * 64.0 * 9.0 / (PI.powi(3) * 70e9 * (60f64.powi(4) - 58f64.powi(4)))).powf(0.25);
    let result = crate::common::solve(STRUT, &["--time-limit", "60"]);
    assert_eq!(result["status"], "optimal");
    for value in [&result["primal_bound"], &result["dual_bound"], &result["solution"]["mass"]] {
        assert_close(value, 2700.0 * 3.0 * PI * 59.0 * wall * wall);
    }
    assert_close(&result["solution"]["outer"], 60.0 * wall);
}

#[test]
fn infinite_bounds_are_null() {
    let folder = Folder::new();
    folder.write("none.lp", "Minimize\n x\nSubject to\n x + y <= -1\nEnd\n");
    folder.write("open.lp", "Maximize\n x\nSubject to\n x - y <= 1\nEnd\n");
    let infeasible = folder.solve("none.lp --write-solution none.sol");
    assert_eq!(infeasible["status"], "infeasible");
    assert_eq!(infeasible["sense"], "min");
    assert!(infeasible["primal_bound"].is_null() && infeasible["dual_bound"].is_null());
    assert_eq!(folder.read("none.sol"), "no solution available\n");
    let unbounded = folder.solve("open.lp");
    assert_eq!(unbounded["status"], "unbounded");
    assert!(unbounded["dual_bound"].is_null());
}

#[test]
fn each_limit_ends_the_solve_with_its_status() {
    let folder = Folder::new();
    for (flags, status) in [
        ("--time-limit 0", "time_limit"),
        ("--time-limit 0.2", "time_limit"),
        ("--time-limit 0.2 --threads 2", "time_limit"),
        ("--node-limit 7", "node_limit"),
        ("--node-limit 7 --time-limit inf --memory-limit 1e30", "node_limit"),
        ("--memory-limit 0.1", "memory_limit"),
        ("--param limits/solutions=1", "solution_limit"),
    ] {
        let result = folder.solve(&format!("endless.lp {flags}"));
        assert_eq!(result["status"], status, "{flags}");
        assert!(status != "node_limit" || result["nodes"] == 7);
    }
}

#[test]
fn a_wider_gap_stops_sooner_and_counts_as_optimal() {
    let result = Folder::new().solve("budget.nl --setting disable --gap 0.5");
    assert_eq!(result["status"], "optimal");
    assert!((1e-4..=0.5).contains(&result["gap"].as_f64().unwrap()), "{result}");
}

#[test]
fn flags_override_the_file_and_param_overrides_both() {
    let folder = Folder::new();
    folder.write("few.set", "# A comment\nlimits/totalnodes = 3\n");
    let nodes =
        |flags| folder.solve(&format!("endless.lp {flags} --params few.set"))["nodes"].clone();
    assert_eq!(nodes(""), 3);
    assert_eq!(nodes("--node-limit 4"), 4);
    assert_eq!(nodes("--param limits/totalnodes=5 --node-limit 4"), 5);
}

#[test]
fn the_shell_starts_with_the_flags_applied() {
    let folder = Folder::new();
    let script = folder.write(
        "script",
        "read budget.nl\noptimize\nwrite solution s.sol\nset diffsave s.set\nquit\n",
    );
    let mut command = folder.command("--shell --seed 7");
    crate::common::Run::of(command.stdin(std::fs::File::open(script).unwrap())).expect_code(0);
    assert!(folder.read("s.set").contains("randomization/randomseedshift = 7"));
    assert!(folder.read("s.sol").contains("6.50"));
}
