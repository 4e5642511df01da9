//! `--start`.

use serde_json::Value;

use crate::common::{Folder, assert_close, budget_optimum};

/// No heuristic runs and no node is solved, so a solution can only be the start's.
const AT_ONCE: &str = "--setting scip --time-limit 0";

fn solve_from(start: &str, line: &str) -> Value {
    let folder = Folder::new();
    folder.write("start.sol", start);
    folder.solve(&format!("{line} --start start.sol"))
}

#[test]
fn a_feasible_start_is_the_first_solution() {
    assert!(Folder::new().solve(&format!("budget.nl {AT_ONCE}"))["solution"].is_null());
    let result = solve_from("x0 1\nx1 2\n", &format!("budget.nl {AT_ONCE}"));
    assert_close(&result["primal_bound"], 2f64.powf(1.2));
    assert_eq!(result["solution"]["x1"], 2.0);
}

#[test]
fn a_written_solution_is_a_start_although_it_leaves_out_zeros() {
    let folder = Folder::new();
    let first = folder.solve("endless.lp --node-limit 20 --write-solution best.sol");
    let again = folder.solve(&format!("endless.lp {AT_ONCE} --start best.sol"));
    assert_eq!(again["solution"], first["solution"]);
    assert!(again["solution"].is_object());
}

#[test]
fn a_partial_start_is_completed() {
    let line = "budget.nl --setting scip --node-limit 0 --param heuristics/trivial/freq=-1";
    let result = solve_from("x0 4\nx1 unknown\n", line);
    let x = result["solution"]["x0"].as_f64().unwrap();
    assert!((3.5..=4.5).contains(&x), "{result}");
}

#[test]
fn a_poor_start_never_changes_the_optimum() {
    for start in ["x0 5\nx1 5\n", "x0 -1\nx1 1e30\n", "x1 4\n", "x0 1\nx1 1\nnlobjvar 99\n"] {
        for setting in ["auto", "scip"] {
            let result = solve_from(start, &format!("budget.nl --setting {setting}"));
            assert_eq!(result["status"], "optimal", "{start}");
            assert_close(&result["primal_bound"], budget_optimum());
        }
    }
}

#[test]
fn names_that_the_model_lacks_are_reported() {
    let result = solve_from("x0 1\nwidht 2\n", "budget.nl");
    assert!(result["warnings"][0].as_str().unwrap().contains("lacks: widht."), "{result}");
    let folder = Folder::new();
    folder.write("other.sol", "width 1\n");
    let run = folder.run("budget.nl --quiet --start other.sol");
    run.expect_error(2, &["other.sol", "width", "x0 and x1"]);
}
