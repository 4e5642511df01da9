//! A model that is convex in its own variables.

use crate::cip::cip;
use crate::common::{Folder, assert_close};

const WEIGHTS: [f64; 8] = [1.0, 2.0, 3.5, 5.0, 0.4, 7.0, 1.3, 9.0];
const CAPACITY: f64 = 4.0;
const LOAD: f64 = 26.0;

/// Parallel queues share a load. Lagrange's condition makes each spare capacity ∝ √weight.
fn queues() -> (Folder, f64) {
    let mut variables: Vec<_> = (0..8).map(|j| format!("continuous x{j} 0 0 3.99")).collect();
    variables.push("continuous t 1 -inf +inf".into());
    let delay: String = (0..8).map(|j| format!("+{}/({CAPACITY} - <x{j}>) ", WEIGHTS[j])).collect();
    let load: String = (0..8).map(|j| format!("+<x{j}> ")).collect();
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables, &[delay + "-<t> <= 0", format!("{load}== {LOAD}")]));
    let roots: f64 = WEIGHTS.iter().map(|weight| weight.sqrt()).sum();
    (folder, roots * roots / (8.0 * CAPACITY - LOAD))
}

#[test]
fn it_is_solved_without_branching() {
    let (folder, optimum) = queues();
    let result = folder.solve("m.cip");
    assert_eq!([&result["status"], &result["search"]], ["optimal", "scip"]);
    assert!(result["techniques"]["convex"].is_u64() && result["nodes"].as_u64() <= Some(2));
    assert_close(&result["primal_bound"], optimum);
    assert_close(&result["dual_bound"], optimum);

    let without = folder.solve("m.cip --param nlhdlr/espcuts/convex=FALSE --node-limit 50");
    assert!(without["techniques"]["convex"].is_null());
}

#[test]
fn its_bound_is_audited() {
    let (folder, _) = queues();
    folder.solve("m.cip --write-solution m.sol");
    assert_eq!(folder.solve("m.cip --audit m.sol")["audit"]["failed"], 0);
    let run =
        folder.run("m.cip --audit m.sol --param nlhdlr/espcuts/audit/sabotage=TRUE").expect_code(3);
    assert!(run.stderr.contains("convex: "), "{}", run.stderr);
}
