use crate::cip::cip;
use crate::common::Folder;
use crate::{SLOW_ROOT, TECHNIQUES, switches};

/// A model with work for every technique, and a solution of it.
fn folder_with_model() -> Folder {
    let variables =
        ["x 1 0.5 9", "y -1 0.5 9", "z 1 0.5 9", "w -2 0.5 9"].map(|v| format!("continuous {v}"));
    let rows = [
        "<x>^1.5*<y>^0.7*<z>^(-1) + 2*<x>^(-1)*<w>*<z>^(-1) <= 3",
        "<x>*<y>*<w> + <z> == 9",
        "<x>^2*<y> - <x>*<y>^2 + <y>^3 + <w> <= 24",
        "(<x>^2 + <y>)*(<y>^2 + <z>)*(<w>^2 + <x>) >= 20",
        "(<x>*<w> - <z>)^2 <= 30",
    ];
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables.each_ref().map(String::as_str), &rows.map(String::from)));
    folder.write("m.sol", "x 1\ny 3\nz 3\nw 2\n");
    folder
}

fn audit(folder: &Folder, technique: &str, more: &str) -> crate::common::Run {
    folder.write("test.set", switches(&[technique]) + SLOW_ROOT + more + "limits/nodes = 40\n");
    folder.run("m.cip --setting disable --params test.set --audit m.sol --quiet --json r.json")
}

#[test]
fn every_technique_is_audited_and_passes() {
    let folder = folder_with_model();
    for technique in TECHNIQUES.into_iter().filter(|&key| key != "factored") {
        audit(&folder, technique, "").expect_code(0);
        assert!(folder.read_json("r.json")["audit"]["checked"] != 0, "{technique}");
    }
}

#[test]
fn a_wrong_result_of_any_technique_exits_with_3() {
    let folder = folder_with_model();
    for technique in TECHNIQUES.into_iter().filter(|&key| key != "factored") {
        let run =
            audit(&folder, technique, "nlhdlr/espcuts/audit/sabotage = TRUE\n").expect_code(3);
        assert!(run.stderr.contains(&format!("{technique}: ")), "{technique}: {}", run.stderr);
    }
}

/// Only an `.nl` file keeps its products nested.
#[test]
fn merged_products_are_audited() {
    let square_plus = |a: u8, b: u8| format!("o0\no5\nv{a}\nn2\nv{b}\n");
    let body = format!("o2\no2\n{}{}o0\nv0\nv1\n", square_plus(0, 1), square_plus(1, 0));
    let header = "g3 1 1 0\n2 1 1 0 0\n1 0\n0 0\n2 0 0\n0 0 0 1\n0 0 0 0 0\n2 2\n0 0\n0 0 0 0 0\n";
    let tail = "O0 0\nn0\nr\n2 8\nb\n0 1 3\n0 1 3\nk1\n1\nJ0 2\n0 0\n1 0\nG0 2\n0 1\n1 1\n";
    let folder = Folder::new();
    folder.write("m.nl", format!("{header}C0\n{body}{tail}"));
    folder.solve("m.nl --write-solution m.sol");
    assert!(folder.solve("m.nl --audit m.sol")["audit"]["checked"] != 0);
    let run =
        folder.run("m.nl --audit m.sol --param nlhdlr/espcuts/audit/sabotage=TRUE").expect_code(3);
    assert!(run.stderr.contains("factored: "), "{}", run.stderr);
}

#[test]
fn sabotage_does_nothing_outside_an_audit() {
    let folder = folder_with_model();
    let honest = folder.solve("m.cip");
    let sabotaged = folder.solve("m.cip --param nlhdlr/espcuts/audit/sabotage=TRUE");
    assert_eq!(honest["dual_bound"], sabotaged["dual_bound"]);
}

/// The phase of least energy by van der Waals's equation, in which no variable has a bound. Only the
/// cube's growth bounds the volume.
#[test]
fn a_bound_by_growth_proves_an_equation_of_state_and_is_audited() {
    let variables =
        ["continuous v 0 -inf +inf", "continuous a 0 0.2 0.6", "continuous t 1 -inf +inf"];
    let rows = [
        "0.1*(<v> - 0.1)^(-1) - log(<v> - 0.1) - 2*<a>*<v>^(-1) + 9*<a> - <t> <= 0",
        "<v>^3 - 1.1*<v>^2 + <a>*<v> - 0.1*<a> == 0",
    ];
    let attraction = |v: f64| v * v * (1.1 - v) / (v - 0.1);
    let energy = |v: f64| 0.1 / (v - 0.1) - (v - 0.1).ln() + (9.0 - 2.0 / v) * attraction(v);
    let volumes = (1..1_000_000).map(|step| 0.1 + 1e-6 * f64::from(step));
    let allowed = volumes.filter(|&v| (0.2..=0.6).contains(&attraction(v)));
    let v = allowed.min_by(|&v, &w| energy(v).total_cmp(&energy(w))).unwrap();
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables, &rows.map(String::from)));
    folder.write("m.sol", format!("v {v}\na {}\nt {}\n", attraction(v), energy(v) + 1e-12));
    let command = "m.cip --audit m.sol --node-limit 500 --param nlhdlr/espcuts/logspace=FALSE";
    let result = folder.solve(command);
    assert!(result["status"] == "optimal" && result["techniques"]["growth"].is_u64(), "{result}");
    assert!((result["primal_bound"].as_f64().unwrap() - energy(v)).abs() < 3e-4, "{result}");
    let sabotage = "--param nlhdlr/espcuts/audit/sabotage=TRUE";
    let run = folder.run(&format!("{command} --param nlhdlr/espcuts/domains=FALSE {sabotage}"));
    assert!(run.stderr.contains("growth: "), "{}", run.stderr);
}

#[test]
fn the_box_that_the_tree_gives_to_scip_is_audited() {
    let run = audit(&folder_with_model(), "tree", "nlhdlr/espcuts/audit/sabotage = TRUE\n");
    assert!(run.stderr.contains("tree: the variable"), "{}", run.stderr);
}

/// The least t is 0, and the rows are tiny by nature. The audited point gains by missing one.
#[test]
fn a_solution_that_uses_the_tolerance_refutes_no_true_bound() {
    let folder = Folder::new();
    let rows = ["0.0001*<x>^1.5 - <t> <= 0.0001", "-0.0001*<x>^1.5 - <t> <= -0.0001"];
    let variables = ["continuous x 0 0.5 2", "continuous t 1 -inf +inf"];
    folder.write("m.cip", cip(&variables, &rows.map(String::from)));
    folder.write("m.sol", "x 1\nt -5e-9\n");
    assert_eq!(folder.solve("m.cip --audit m.sol")["audit"]["failed"], 0);
}
