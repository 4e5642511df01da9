//! What the terminal and `--log` get.

use crate::common::Folder;
use crate::models::{STRUT, cip};

/// SoPlex warns on standard error each time that SCIP passes this on.
const TOO_TIGHT: &str = "--setting scip --param numerics/lpfeastolfactor=1e-6 --node-limit 50";

fn rows(log: &str) -> Vec<&str> {
    log.lines().filter(|line| line.contains("s|") && !line.contains("dualbound")).collect()
}

fn primal_bound(row: &str) -> &str {
    row.split('|').nth_back(2).unwrap().trim()
}

#[test]
fn a_few_lines_describe_the_model_before_the_solve() {
    let folder = Folder::new();
    for (line, words) in [
        ("budget.nl --setting oc", "a signomial program with 2 variables and 1 constraint\n"),
        ("endless.lp --node-limit 1", "linear program with 74 variables (60 integer) and 7"),
    ] {
        let text = folder.run(line).expect_code(0).stdout;
        let (before, _) = text.split_once("presolving:").unwrap();
        assert!(before.contains(words), "{text}");
        assert!(before.contains("search        SCIP's branch and bound\n"), "{text}");
    }
}

#[test]
fn the_terminal_gets_the_rows_that_matter_and_the_file_all() {
    let folder = Folder::new();
    folder.write("run.log", "an earlier run");
    let shown = folder.run("endless.lp --node-limit 5000 --log run.log").expect_code(0).stdout;
    let whole = folder.read("run.log");
    assert!(!whole.contains("an earlier run") && !whole.contains("SCIP Status"));
    assert!(whole.contains("found         a") && whole.contains("status        node_limit"));
    let (shown, whole) = (rows(&shown), rows(&whole));
    assert!(whole.len() > 50 && shown.len() + 25 < whole.len(), "{shown:#?}");
    assert!(shown.iter().all(|row| whole.contains(row)) && shown.last() == whole.last());
    for pair in whole.windows(2).filter(|pair| primal_bound(pair[0]) != primal_bound(pair[1])) {
        assert!(shown.contains(&pair[1]), "{}", pair[1]);
    }
    for flags in ["--log -", "--param display/freq=99"] {
        let all = folder.run(&format!("endless.lp --node-limit 5000 {flags}")).expect_code(0);
        assert!(rows(&all.stdout).len() > 50);
    }
}

#[test]
fn warnings_flood_no_terminal_and_the_file_keeps_them() {
    let folder = Folder::new();
    let quiet = folder.run(&format!("budget.nl {TOO_TIGHT} --quiet --log run.log")).expect_code(0);
    assert!(quiet.stdout.starts_with("model ") && quiet.stderr.is_empty(), "{quiet:?}");
    let whole = folder.read("run.log");
    assert!(whole.matches("without GMP").count() > 3 && whole.contains("presolving:"), "{whole}");

    let errors = folder.run(&format!("budget.nl {TOO_TIGHT}")).expect_code(0).stderr;
    assert!((1..=3).contains(&errors.matches("without GMP").count()), "{errors}");
    assert!(errors.contains("repeated messages"), "{errors}");
}

#[test]
fn concurrent_copies_are_quiet_beside_a_log() {
    let folder = Folder::new();
    let run = folder.run("budget.nl --setting oc --threads 2 --quiet --log run.log").expect_code(0);
    assert!(run.stdout.starts_with("model ") && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn the_log_of_an_ampl_solve_has_no_copy_of_the_answer() {
    let folder = Folder::new();
    folder.run("budget -AMPL --log run.log").expect_code(0);
    let log = folder.read("run.log");
    assert!(log.contains("SCIP Status") && !log.contains("objno"), "{log}");
}

#[test]
fn a_log_has_one_result_and_nothing_that_misleads() {
    let folder = Folder::new();
    let row = "c: <x>^(-1) + <y>*<x> - <y>^2 - <t> <= 0";
    folder.write("pole.cip", cip(&["x 0 0 +inf", "y 0 0 2", "t 1 0 +inf"], &[row]));
    let strut = std::path::absolute(STRUT).unwrap();
    folder.write("strut.cip", std::fs::read(strut).unwrap());
    for line in [
        "strut.cip",
        "strut.cip --time-limit 0",
        "strut.cip --node-limit 1",
        "pole.cip --setting scip --node-limit 9",
    ] {
        let shown =
            folder.run(&format!("{line} --log run.log --json r.json")).expect_code(0).stdout;
        for log in [shown, folder.read("run.log")] {
            assert_eq!(log.to_lowercase().matches("dual bound  ").count(), 1, "{log}");
            for noise in ["Changing", "Expression:", "was interrupted", "-2.000000e-09", "-2e-9"] {
                assert!(!log.contains(noise), "{log}");
            }
        }
    }
    let shown = folder.run("strut.cip --statistics").expect_code(0).stdout;
    assert!(shown.contains("problem is solved [optimal solution found]"), "{shown}");
}

#[test]
fn a_start_that_is_no_solution_is_one_line() {
    let folder = Folder::new();
    folder.write("m.cip", cip(&["x 1 0 9", "y 1 0 9"], &["area: <x>*<y> >= 4"]));
    for (start, missed) in [("x 1\ny 1\n", "area"), ("x 1\ny 10\n", "the bounds of y")] {
        folder.write("start.sol", start);
        let log = folder.run("m.cip --start start.sol").expect_code(0).stdout;
        assert!(log.contains(&format!("not a solution yet: it misses {missed}\n")), "{log}");
        assert!(!log.contains("violation:") && !log.contains("infeasible"), "{log}");
    }
}

#[test]
fn a_bound_that_is_only_a_margin_is_zero() {
    let folder = Folder::new();
    let variables = ["x 0 0 3", "y 0 0 3", "nlobjvar 1 -inf +inf"];
    folder.write("m.cip", cip(&variables, &["objcons: <x>+<y>-<nlobjvar> <= 0"]));
    let log = folder.run("m.cip").expect_code(0).stdout;
    assert!(log.contains("primal bound  0.0\ndual bound    0.0\n"), "{log}");
}
