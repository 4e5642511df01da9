//! The audit can fail: on a wrong point, on a wrong result, and on each safeguard's claims.

use crate::cip::cip;
use crate::common::Folder;

const SABOTAGE: &str = "--param nlhdlr/espcuts/audit/sabotage=TRUE";
const SCIPS_TREE: &str = "--quiet --param nlhdlr/espcuts/logspace=FALSE";

fn folder(variables: &[&str], row: &str, point: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.cip", cip(variables, &[row.into()]));
    folder.write("m.sol", point);
    folder
}

#[test]
fn a_point_that_is_no_solution_exits_with_2() {
    let variables = ["continuous x 1 0 4", "continuous y 1 0 4"];
    for (point, cause) in [("x 1\ny 1\n", "violates the constraint c0"), ("x 2\ny 2\nz 1\n", " z")]
    {
        let run = folder(&variables, "<x>^1.5*<y> >= 2", point).run("m.cip --quiet --audit m.sol");
        assert!(run.expect_code(2).stderr.contains(cause), "{cause}");
    }
}

/// To SCIP alone, the only solution is zero.
#[test]
fn a_result_that_contradicts_the_point_exits_with_3() {
    let variables = ["continuous r 1 0 1e-5"];
    let folder = folder(&variables, "1e18*<r>^2 == 0.0004", "r 2e-11\n");
    let run = folder.run("m.cip --quiet --audit m.sol --setting scip").expect_code(3);
    assert!(run.stderr.contains("result: "), "{}", run.stderr);
    folder.run("m.cip --quiet --audit m.sol").expect_code(0);
}

#[test]
fn the_constraints_of_domains_are_audited() {
    let variables = ["integer n 1 -3 3", "continuous p 1 -4 4"];
    let folder = folder(&variables, "<p>^0.5 + 1/<n> <= 1", "n -1\np 1\n");
    folder.run(&format!("m.cip {SCIPS_TREE} --audit m.sol")).expect_code(0);
    let run = folder.run(&format!("m.cip {SCIPS_TREE} --audit m.sol {SABOTAGE}")).expect_code(3);
    assert!(run.stderr.contains("domains: "), "{}", run.stderr);
}

#[test]
fn a_moved_exponent_and_the_bound_on_a_power_are_audited() {
    let models = [
        ("continuous x 1 -5 5", "(<x>^2 + 1)^(-0.5) >= 0.5", "x -1\n", "the constraint c0"),
        ("integer x 1 -3 3", "<x>^(-1) + <x> <= 3", "x -1\n", "the constraint espcuts_domain"),
    ];
    for (variable, row, point, claim) in models {
        let (folder, line) =
            (folder(&[variable], row, point), format!("m.cip {SCIPS_TREE} --audit m.sol"));
        folder.run(&line).expect_code(0);
        let run = folder.run(&format!("{line} {SABOTAGE}")).expect_code(3);
        assert!(run.stderr.contains(&format!("domains: {claim}")), "{}", run.stderr);
    }
}

/// SCIP cancels the divisor, and without `domains` meets the point where it is zero.
#[test]
fn a_node_that_is_pruned_at_a_pole_is_audited() {
    let variables = ["integer n 1 0 5", "continuous y 1 0 9"];
    let folder = folder(&variables, "<n>*<y>/<n> >= 2", "n 1\ny 2\n");
    let line = format!("m.cip {SCIPS_TREE} --audit m.sol --param nlhdlr/espcuts/domains=FALSE");
    folder.run(&line).expect_code(0);
    let run = folder.run(&format!("{line} {SABOTAGE}")).expect_code(3);
    assert!(run.stderr.contains("verification: "), "{}", run.stderr);
}

#[test]
fn the_line_above_an_absolute_value_is_audited() {
    let variables = ["continuous x 0.5 -inf 3", "continuous y 0 -2 2", "continuous t -1 -inf 4"];
    let row = "<t> - abs(<x> + <y>^3) + <x>^2 <= 0";
    let folder = folder(&variables, row, "x 1\ny 1\nt 1\n");
    let line = "m.cip --audit m.sol --param nlhdlr/espcuts/tree=FALSE";
    let result = folder.solve(line);
    assert!(result["cuts"]["absolute"].as_u64() > Some(0), "{result}");
    let run = folder.run(&format!("{line} --quiet {SABOTAGE}")).expect_code(3);
    assert!(run.stderr.contains("absolute: "), "{}", run.stderr);
}

#[test]
fn a_bound_by_the_objective_is_audited() {
    let variables = ["integer x 0 -inf 1e12", "integer y 0 1 4", "continuous t -1 -inf +inf"];
    let row = "abs(<x>*<y> - 3) - 0.5*<x>^4 - 0.5*<y> - <t> >= 0";
    let folder = folder(&variables, row, "x -1\ny 4\nt 4.5\n");
    let line = "m.cip --quiet --audit m.sol --node-limit 50";
    folder.run(line).expect_code(0);
    let run = folder.run(&format!("{line} {SABOTAGE}")).expect_code(3);
    assert!(run.stderr.contains("cancellation: "), "{}", run.stderr);
}

#[test]
fn a_rescaled_copy_is_audited() {
    let variables = ["continuous x 1e5 1e-5 9e-5", "continuous y 1e5 1e-5 9e-5"];
    let folder = folder(&variables, "<x>^1.5*<y>^2 - 1e-12*<x> >= 1e-16", "x 8e-5\ny 8e-5\n");
    let result = folder.solve("m.cip --audit m.sol --param nlhdlr/espcuts/logspace=FALSE");
    assert!(result["techniques"]["units"] != 0 && result["audit"]["checked"].as_u64() > Some(1));
    folder.run(&format!("m.cip {SCIPS_TREE} --audit m.sol {SABOTAGE}")).expect_code(3);
}

#[test]
fn most_cuts_in_a_tree_are_checked() {
    let variables = ["continuous x 1 0.5 9", "continuous y -1 0.5 9", "continuous z -1 0.5 9"];
    let row = "<x>^1.5*<y>^0.7*<z>^(-1) + <x>^(-1)*<y>^1.2*<z>^1.4 - 3*<x>^0.5*<z>^0.8 == -1";
    let folder = folder(&variables, row, "x 1\ny 1\nz 1\n");
    let audit = &folder.solve("m.cip --audit m.sol --setting oc --gap 1e-6")["audit"];
    let [checked, skipped] = ["checked", "skipped"].map(|key| audit[key].as_u64().unwrap());
    assert!(checked > 50 && checked > 3 * skipped, "{audit}");
}
