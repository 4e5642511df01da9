//! The neighbourhoods, and what else acts only in a long root.

use crate::cip::cip;
use crate::common::Folder;

const SPINS: usize = 90;

/// A cut in a ring with chords of weight ±1, as a minimization, and its value at a planted point.
/// One weight in five is against that point, which makes the root long.
fn spin_glass(folder: &Folder) -> f64 {
    let mut random = fastrand::Rng::with_seed(3);
    let planted: Vec<bool> = (0..SPINS).map(|_| random.bool()).collect();
    let (mut body, mut value) = (String::new(), 0.0);
    for (i, j) in (0..SPINS).flat_map(|i| [1, 5, 17, 29].map(|step| (i, (i + step) % SPINS))) {
        let is_cut = planted[i] != planted[j];
        let weight = if is_cut != (random.usize(..5) == 0) { -1.0 } else { 1.0 };
        body += &format!("{weight:+}*(<x{i}> + <x{j}> - 2*<x{i}>*<x{j}>) ");
        value += weight * f64::from(is_cut);
    }
    let variables = (0..SPINS).map(|i| format!("binary x{i} 0 0 1"));
    let variables: Vec<_> = variables.chain(["continuous t 1 -inf +inf".into()]).collect();
    folder.write("m.cip", cip(&variables, &[body + "- <t> <= 0"]));
    let ones = planted.iter().enumerate().map(|(i, &x)| format!("x{i} {}\n", u8::from(x)));
    folder.write("m.sol", ones.collect::<String>() + &format!("t {value}\n"));
    value
}

#[test]
fn they_match_a_planted_point_in_the_root() {
    let folder = Folder::new();
    let planted = spin_glass(&folder);
    let only_ours = "emphasis: heuristics off\nheuristics/espcuts_neighbourhoods/freq = 1\n";
    folder.write("test.set", format!("{only_ours}nlhdlr/espcuts/tree = FALSE\n"));
    let solve = |more: &str| {
        let options = "--node-limit 1 --param separating/maxroundsroot=15";
        let result = folder.solve(&format!("m.cip --params test.set {options} {more}"));
        result["primal_bound"].as_f64().unwrap_or(f64::INFINITY)
    };
    assert!(solve("") <= planted + 1e-4);
    assert!(solve("--param nlhdlr/espcuts/neighbourhoods=FALSE") > planted + 1.0);
}

#[test]
fn a_tree_that_joins_in_the_middle_of_the_root_is_audited() {
    let folder = Folder::new();
    spin_glass(&folder);
    let run = |more: &str| {
        // The terminal's rows depend on the clock, and the whole log's do not.
        let options = "--node-limit 4 --param separating/maxroundsroot=40 --log -";
        folder.run(&format!("m.cip --audit m.sol {options} {more}"))
    };
    let rows_before_tree = |more: &str| {
        let run = run(more).expect_code(0);
        run.stdout.split_once("a search of its own (tree)").unwrap().0.matches("s|").count()
    };
    assert!(rows_before_tree("") < rows_before_tree("--param nlhdlr/espcuts/tree/early=FALSE"));
    let sabotaged = run("--param nlhdlr/espcuts/audit/sabotage=TRUE").expect_code(3);
    assert!(sabotaged.stderr.contains("tree: "), "{}", sabotaged.stderr);
}
