//! The techniques that act in SCIP's tree, and the plugin's own tree.

use crate::cip::cip;
use crate::common::{Folder, Run, assert_close};
use crate::{NO_HEURISTICS, instance};

const IN_SCIPS_TREE: &str = "nlhdlr/espcuts/logspace = FALSE\n";

fn run(variables: &[&str], rows: &[&str], parameters: &str) -> (Run, serde_json::Value) {
    let folder = Folder::new();
    folder.write(
        "m.cip",
        cip(variables, &rows.iter().map(|row| row.to_string()).collect::<Vec<_>>()),
    );
    folder.write("test.set", format!("{IN_SCIPS_TREE}{parameters}"));
    let run = folder.run("m.cip --params test.set --statistics --json r.json").expect_code(0);
    (run, folder.read_json("r.json"))
}

/// A column of the statistics' row with this name.
fn statistic(run: &Run, name: &str, column: usize) -> f64 {
    let row =
        run.stdout.lines().find_map(|line| line.split_once(':').filter(|row| row.0.trim() == name));
    row.unwrap().1.split_whitespace().nth(column).unwrap().parse().unwrap()
}

#[test]
fn unbounded_variables_are_split_at_finite_points() {
    let variables =
        ["x 0 0", "y 0 0", "z 0 0", "t 1 -1e20"].map(|v| format!("continuous {v} 1e20"));
    for (volume, surface) in [(4.0, 12.0), (32.0, 48.0), (108.0, 108.0), (500.0, 300.0)] {
        let rows =
            ["<x>*<y> + 2*<y>*<z> + 2*<x>*<z> - <t> <= 0", &format!("<x>*<y>*<z> >= {volume}")];
        for tree in ["TRUE", "FALSE"] {
            let parameters = format!("nlhdlr/espcuts/tree = {tree}\nlimits/nodes = 300\n");
            let (_, result) = run(&variables.each_ref().map(String::as_str), &rows, &parameters);
            assert_close(&result["primal_bound"], surface);
            assert!(result["dual_bound"].as_f64().unwrap() <= surface + 1e-4);
        }
    }
}

/// The least length of a path from (0, 0) to (6, 0) through two discs, where a product must be large.
const PATH: ([&str; 5], [&str; 4]) = (
    [
        "continuous a 0 0 6",
        "continuous b 0 0 6",
        "continuous c 0 0 6",
        "continuous d 0 0 6",
        "continuous t 1 0 100",
    ],
    [
        "(<a>^2 + <b>^2)^0.5 + ((<a> - <c>)^2 + (<b> - <d>)^2)^0.5 + ((<c> - 6)^2 + <d>^2)^0.5 - <t> <= 0",
        "(<a> - 3)^2 + (<b> - 5)^2 <= 1",
        "(<c> - 3)^2 + (<d> - 6)^2 <= 4",
        "<a>*<b>*<c> + sin(<d>) >= 20",
    ],
);

#[test]
fn the_own_tree_ends_a_solve_at_scips_root() {
    let parameters = format!(
        "{NO_HEURISTICS}separating/maxroundsroot = 2\npropagating/obbt/freq = -1\nnlhdlr/espcuts/tree/effort = 100\n"
    );
    let (log, result) = run(&PATH.0, &PATH.1, &parameters);
    assert_eq!(result["status"], "optimal");
    assert_eq!(statistic(&log, "max depth", 0), 0.0, "SCIP has branched");
    assert_close(&result["primal_bound"], 10.0);
    assert!(statistic(&log, "tree", 1) > 0.0);
    let (log, result) = run(&PATH.0, &PATH.1, &(parameters + "limits/nodes = 1\n"));
    assert!(result["status"] != "optimal" && statistic(&log, "tree", 1) == 0.0);
}

#[test]
fn the_own_tree_raises_the_bound_of_all_open_nodes() {
    let folder = Folder::new();
    folder.write("m.cip", std::fs::read(instance("root.cip")).unwrap());
    let slow = "nlhdlr/espcuts/tree = TRUE\nnlhdlr/espcuts/tree/effort = 1e-4\nseparating/maxroundsroot = 1\npropagating/obbt/freq = -1\n";
    folder.write("test.set", format!("{NO_HEURISTICS}{slow}"));
    let solve = |more: &str| {
        folder.solve(&format!("m.cip --setting disable --params test.set --gap 1e-6 {more}"))
    };
    let (both, alone) = (solve(""), solve("--param nlhdlr/espcuts/tree=FALSE"));
    assert_close(&both["dual_bound"], 6.0 * 3f64.sqrt());
    let nodes = [both, alone].map(|result| result["nodes"].as_u64().unwrap());
    assert!(1 < nodes[0] && nodes[0] < nodes[1], "{nodes:?}");
}

#[test]
fn the_best_corner_is_found_at_the_root() {
    let variables = ["x 0 0.1 10", "y 0 0.1 10", "z 0 0.1 10", "t 1 -1e20 1e20"]
        .map(|v| format!("continuous {v}"));
    let rows = ["<x>^2*<y>^1.5 - <x>^2*<y>^(-1)*<z>^2 - 3*<y>*<z>^(-2) - <t> <= 0"];
    let only_ours =
        format!("{NO_HEURISTICS}heuristics/espcuts_corners/freq = 1\nlimits/solutions = 1\n");
    let (log, result) = run(&variables.each_ref().map(String::as_str), &rows, &only_ours);
    assert_close(&result["primal_bound"], 100.0 * 0.1f64.powf(1.5) - 1e5 - 0.003);
    assert_eq!(statistic(&log, "corners", 2), 1.0);
}

#[test]
fn scips_heuristics_come_back_while_there_is_no_solution() {
    let variables =
        ["binary b 1 0 1", "binary c 1 0 1", "continuous x -1 0.5 9", "continuous y 1 0.5 9"];
    let rows = [
        "<x>^1.5*<y>^0.7*<b> + <c>*<x>^2*<y> + <y>^2 == 7.3",
        "<x>*<y>^2 - <b>*<x>^2 + <c>*<y> == 3.1",
    ];
    let slow_root = "limits/nodes = 1
separating/maxroundsroot = 0
propagating/obbt/freq = -1
heuristics/subnlp/freq = -1
nlhdlr/espcuts/localsearch = FALSE
";
    let (log, _) = run(&variables, &rows, slow_root);
    assert!(statistic(&log, "mpec", 2) > 0.0, "{}", log.stdout);
}

#[test]
fn the_audit_sees_a_pruned_node_that_holds_the_solution() {
    let folder = Folder::new();
    folder.write("m.cip", std::fs::read(instance("root.cip")).unwrap());
    folder.solve("m.cip --setting disable --write-solution m.sol");
    let command = "m.cip --setting disable --audit m.sol --param nlhdlr/espcuts/tree=TRUE \
        --param separating/maxroundsroot=1 --param propagating/obbt/freq=-1";
    folder.run(command).expect_code(0);
    let run =
        folder.run(&format!("{command} --param nlhdlr/espcuts/audit/sabotage=TRUE")).expect_code(3);
    assert!(run.stderr.contains("tree: the objective"), "{}", run.stderr);
}

#[test]
fn a_choice_written_as_an_sos1_is_solved_in_the_own_tree() {
    let variables = ["a 1 0 1", "b 4 0 1", "c 11 0 1", "d 0 1 4", "q 2 0.1 9"]
        .map(|v| format!("continuous {v}"));
    let model = cip(&variables, &["<d>^1.5*<q>^2 >= 20".into()]).replace(
        "END",
        "  [linear] <one>: <a> + <b> + <c> == 1;
  [linear] <size>: <a> + 2<b> + 4<c> - <d> == 0;
  [SOS1] <choice>: <a> (1), <b> (2), <c> (3);
END",
    );
    let folder = Folder::new();
    folder.write("m.cip", model);
    folder.write(
        "test.set",
        format!("{NO_HEURISTICS}nlhdlr/espcuts/tree = TRUE\npresolving/maxrounds = 0\n"),
    );
    let result = folder.solve("m.cip --setting disable --params test.set");
    let cost = |(price, size): (f64, f64)| price + 2.0 * (20.0 / size.powf(1.5)).sqrt();
    let best = [(1.0, 1.0), (4.0, 2.0), (11.0, 4.0)].map(cost).into_iter().fold(f64::MAX, f64::min);
    assert_close(&result["dual_bound"], best);
    assert!(result["nodes"].as_u64() > Some(1));
    let run = folder.run("m.cip --setting disable --params test.set --statistics");
    assert_eq!(statistic(&run, "max depth", 0), 0.0, "SCIP has branched");
}

/// Drivers share parallel roads, each of which slows with the fourth power of its load. The LP has
/// coefficients from 1e-15 to 1e15, and SCIP's LP solver fails on it.
#[test]
fn a_failure_of_the_lp_solver_does_not_end_the_solve() {
    let roads: Vec<(f64, f64)> =
        (0..14).map(|i| (f64::from(10 + i * 7 % 16), f64::from(800 + i * 530 % 2100))).collect();
    let mut variables: Vec<_> = (0..14).map(|i| format!("continuous x{i} 0 0 1e20")).collect();
    variables.push("continuous t 1 -1e20 1e20".into());
    let time = |(i, (free, size))| format!("{free}*<x{i}>*(1 + 0.15*(<x{i}>/{size})^4)");
    let times: Vec<_> = roads.iter().copied().enumerate().map(time).collect();
    let flows: Vec<_> = (0..14).map(|i| format!("<x{i}>")).collect();
    let rows = [times.join(" + ") + " - <t> <= 0", flows.join(" + ") + " == 26000"];
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables, &rows));

    // At the optimum, one more driver costs the same on each road that is in use.
    let flow = |price: f64, (free, size): (f64, f64)| {
        size * ((price / free - 1.0).max(0.0) / 0.75).powf(0.25)
    };
    let (mut low, mut high) = (0.0, 1e3);
    for _ in 0..100 {
        let price = 0.5 * (low + high);
        let is_enough = roads.iter().map(|&road| flow(price, road)).sum::<f64>() >= 26000.0;
        *(if is_enough { &mut high } else { &mut low }) = price;
    }
    let cost = |&road: &(f64, f64)| {
        road.0 * flow(high, road) * (1.0 + 0.15 * (flow(high, road) / road.1).powi(4))
    };
    let optimum: f64 = roads.iter().map(cost).sum();

    let result =
        folder.solve("m.cip --param nlhdlr/espcuts/convex=FALSE --param limits/nodes=3000");
    assert!(result["error"].is_null(), "{result}");
    assert!(result["primal_bound"].as_f64().unwrap() >= optimum * (1.0 - 1e-6));
    assert!(result["dual_bound"].as_f64().unwrap() <= optimum * (1.0 + 1e-6));
}

/// SCIP turns each product of binaries into a constraint of another type.
#[test]
fn a_choice_of_four_among_twelve_is_solved_in_the_own_tree() {
    let weight = |i: usize, j: usize| ((i * 31 + j * 17 + i * j * 5) % 19) as f64 - 6.0;
    let pairs = || (0..12).flat_map(|i| (0..i).map(move |j| (i, j)));
    let value = |set: u32| {
        pairs().filter(|(i, j)| set >> i & set >> j & 1 == 1).map(|(i, j)| weight(i, j)).sum()
    };
    let best =
        (0..1 << 12).filter(|set: &u32| set.count_ones() == 4).map(value).fold(f64::MAX, f64::min);
    let mut variables: Vec<_> = (0..12).map(|i| format!("binary b{i} 0 0 1")).collect();
    variables.push("continuous t 1 -1e20 1e20".into());
    let products: Vec<_> =
        pairs().map(|(i, j)| format!("{:+}*<b{i}>*<b{j}>", weight(i, j))).collect();
    let all: Vec<_> = (0..12).map(|i| format!("<b{i}>")).collect();
    let folder = Folder::new();
    folder.write(
        "m.cip",
        cip(&variables, &[products.join(" ") + " - <t> <= 0", all.join(" + ") + " == 4"]),
    );
    let slow = "separating/maxroundsroot = 0\nconstraints/nonlinear/reformbinprodsfac = 999\n";
    folder.write("test.set", format!("{NO_HEURISTICS}{slow}"));
    let result = folder.solve("m.cip --params test.set --write-solution m.sol");
    assert_close(&result["dual_bound"], best);
    assert!(result["techniques"]["tree"].as_u64() > Some(0), "{result}");
    let audited = "m.cip --params test.set --audit m.sol";
    folder.run(audited).expect_code(0);
    let run = folder.run(&format!("{audited} --param nlhdlr/espcuts/audit/sabotage=TRUE"));
    assert!(run.stderr.contains("tree: the objective"), "{}", run.stderr);
}
