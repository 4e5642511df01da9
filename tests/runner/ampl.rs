//! The AMPL protocol. `tests/runner_pyomo.py` drives it from the real Pyomo.

use crate::common::{BUDGET_NL, Folder, Run, budget_optimum};

#[test]
fn the_answer_is_written_beside_the_stub() {
    for stub in ["sub/a.b", "sub/a.b.nl"] {
        let folder = Folder::new();
        folder.write("sub/a.b.nl", BUDGET_NL);
        let log = folder.run(&format!("{stub} -AMPL")).expect_code(0).stdout;
        let answer = folder.read("sub/a.b.sol");
        let lines: Vec<_> = answer.split("suffix").next().unwrap().lines().collect();
        let ["optimal solution found", "", "Options", .., dual, x, y, "objno 0 0"] = lines[..]
        else {
            panic!("{answer}");
        };
        let near = |text: &str, value: f64| (text.parse::<f64>().unwrap() - value).abs() < 0.05;
        // The output grows with the square of the budget.
        assert!(near(x, 2.0) && near(y, 3.0) && near(dual, 0.4 * budget_optimum()), "{answer}");
        assert!(log.lines().nth_back(5).unwrap().starts_with("SCIP Status        : "), "{log}");
        assert_eq!(log.matches("SCIP Status").count(), 1);
    }
}

#[test]
fn options_come_from_the_environment_the_file_and_the_arguments() {
    let folder = Folder::new();
    let status = |line: &str, variable: &str| {
        Run::of(folder.command(line).env("scip_options", variable)).expect_code(0);
        folder.read("budget.sol").lines().next().unwrap().to_owned()
    };
    assert_eq!(status("budget -AMPL", "limits/time 0"), "time limit reached");
    folder.write("scip.set", "limits/time = 1e20\nlimits/gap = 0.5\nno/such/name = 1\n");
    assert_eq!(status("budget -AMPL --setting disable", "limits/time=0"), "gap limit reached");
    assert_eq!(status("budget -AMPL limits/gap=0", ""), "optimal solution found");
}

#[test]
fn the_options_of_scips_front_end_work() {
    let folder = Folder::new();
    let run = folder.run("budget -AMPL display/statistics=TRUE display/logfile=run.log");
    assert!(run.expect_code(0).stdout.contains("B&B Tree"));
    assert!(folder.read("run.log").contains("SCIP Status"));
}

#[test]
fn a_failure_before_the_solve_writes_no_answer() {
    let folder = Folder::new();
    folder.run("missing -AMPL").expect_error(2, &["missing.nl"]);
    folder.run("budget -AMPL limits/time=soon").expect_error(2, &["limits/time"]);
    assert!(!folder.path("missing.sol").exists() && !folder.path("budget.sol").exists());
}

#[test]
fn a_value_may_hold_spaces_in_each_callers_spelling() {
    let folder = Folder::new();
    for word in ["logfile=plain a b.log", "display/logfile=\"as JuMP.log\""] {
        Run::of(folder.command("budget -AMPL").args([word, "limits/time=60"])).expect_code(0);
    }
    folder.write("scip.set", "display/logfile = as Pyomo.log\n");
    folder.run("budget -AMPL").expect_code(0);
    for log in ["plain a b.log", "as JuMP.log", "as Pyomo.log"] {
        assert!(folder.read(log).contains("SCIP Status"));
    }
    folder.write("scip.set", "limits/time = 1 000\n");
    folder.run("budget -AMPL").expect_error(2, &["scip.set: line 1", "limits/time"]);
}

/// In the shape of JuMP's files: min 1/x + y + 7 + 2b, with √4 ≤ 3, 1 ≤ x + 0.5 ≤ 4.5, y − x + 2 = 5
/// and b − 0.5 ≥ 0, for x ≥ 2 and a binary b. Each variable starts at zero.
const BY_JUMP: &str = "g3 1 1 0\n 3 4 1 1 1 0\n 1 1\n 0 0\n 0 2 0\n 0 0 0 1\n 1 0 0 0 0\n 4 3\n 0 0\n \
    0 0 0 0 0\nC0\no39\nn4\nC1\nn0.5\nC2\nn2\nC3\nn-0.5\nO0 0\no54\n3\no3\nn1\nv0\nv1\nn7\n\
    x3\n0 0\n1 0\n2 0\nr\n1 3\n0 1 4.5\n4 5\n2 0\nb\n2 2\n3\n0 0 1\nk2\n2\n3\n\
    J0 0\nJ1 1\n0 1\nJ2 2\n0 -1\n1 1\nJ3 1\n2 1\nG0 3\n0 0\n1 0\n2 2\n";

#[test]
fn jumps_constants_in_linear_rows_are_read_and_each_dual_is_in_its_place() {
    let folder = Folder::new();
    folder.write("m.nl", BY_JUMP);
    let run = folder.run("m.nl -AMPL").expect_code(0);
    assert_eq!(run.stderr, "");
    let answer = folder.read("m.sol");
    let (values, suffixes) = answer.split_once("objno 0 0\n").unwrap();
    let numbers =
        |text: &str| -> Vec<f64> { text.split_whitespace().flat_map(str::parse).collect() };
    let assert_near = |found: &[f64], expected: &[f64]| {
        let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3);
        assert!(is_near && found.len() == expected.len(), "{answer}");
    };
    assert_near(&numbers(values)[4..], &[4.0, 4.0, 3.0, 3.0, 0.0, 0.0, 1.0, 0.0, 2.0, 5.0, 1.0]);
    let lower = suffixes.split_once("lower_bound_duals\n").unwrap().1;
    assert_near(&numbers(lower), &[0.0, 0.75, 1.0, 0.0, 2.0, 2.0]);

    folder.run("m.nl -AMPL duals=0").expect_code(0);
    assert!(!folder.read("m.sol").contains("suffix"));
    let result = folder.run("m.nl --duals --quiet --json -").expect_code(0).json();
    assert_near(&[result["duals"]["variables"]["x0"].as_f64().unwrap()], &[0.75]);
}
