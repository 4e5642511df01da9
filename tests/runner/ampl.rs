//! The AMPL protocol. `tests/runner_pyomo.py` drives it from the real Pyomo.

use crate::common::{BUDGET_NL, Folder, Run};

#[test]
fn the_answer_is_written_beside_the_stub() {
    for stub in ["sub/a.b", "sub/a.b.nl"] {
        let folder = Folder::new();
        folder.write("sub/a.b.nl", BUDGET_NL);
        let log = folder.run(&format!("{stub} -AMPL")).expect_code(0).stdout;
        let answer = folder.read("sub/a.b.sol");
        let lines: Vec<_> = answer.lines().collect();
        let ["optimal solution found", "", "Options", .., x, y, "objno 0 0"] = lines[..] else {
            panic!("{answer}");
        };
        let near = |text: &str, value: f64| (text.parse::<f64>().unwrap() - value).abs() < 0.05;
        assert!(near(x, 2.0) && near(y, 3.0), "{answer}");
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
