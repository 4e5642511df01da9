use crate::common::{Folder, assert_close};
use crate::{NO_HEURISTICS, instance};

/// The root alone, with too few cuts for its LP point to be feasible.
fn root_solution(model: &str, more: &str) -> serde_json::Value {
    let folder = Folder::new();
    folder.write("m.cip", model);
    let only_ours = "heuristics/espcuts_localsearch/freq = 1
separating/maxroundsroot = 0
propagating/obbt/freq = -1
constraints/nonlinear/linearizeheursol = o
nlhdlr/espcuts/logspace = FALSE
";
    folder.write("test.set", format!("{NO_HEURISTICS}{only_ours}{more}"));
    let run = folder.run("m.cip --params test.set --node-limit 1 --json r.json").expect_code(0);
    let is_ours = run.stdout.lines().any(|line| line.starts_with('x') && line.contains('|'));
    if is_ours { folder.read_json("r.json")["primal_bound"].clone() } else { ().into() }
}

fn read(model: &str) -> String {
    std::fs::read_to_string(instance(model)).unwrap()
}

#[test]
fn a_local_solve_finds_the_optimum_of_a_continuous_model() {
    assert_close(&root_solution(&read("quotient.cip"), ""), 7.0);
    assert!(root_solution(&read("quotient.cip"), "nlhdlr/espcuts/localsearch = FALSE\n").is_null());
}

#[test]
fn a_dive_fixes_the_integers_and_the_local_solve_sets_the_rest() {
    // At zero the gradient vanishes, and a local solve stays there.
    let model = read("integer.cip").replace("[0,9]", "[1,9]");
    let value = root_solution(&model, "").as_f64().unwrap();
    let at = |n: f64| n * n * (8.0 - n).powf(1.5);
    assert!((1..8).any(|n| (at(n.into()) - value).abs() < 1e-3), "{value}");
}

#[test]
fn it_does_nothing_without_a_nonlinear_solver() {
    assert!(root_solution(&read("quotient.cip"), "nlp/disable = TRUE\n").is_null());
}
