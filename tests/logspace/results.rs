use serde_json::Value;

use crate::cip::cip;
use crate::common::{Folder, assert_close};
use crate::{folder, hollows, least_of_hollow};

const SIZES: [&str; 3] =
    ["continuous x 0 0 +inf", "continuous y 0 0 +inf", "continuous t 1 -inf +inf"];

fn solve(variables: &[&str], rows: &[&str], flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("m.cip", cip(variables, &rows.iter().map(|&row| row.into()).collect::<Vec<_>>()));
    folder.solve(&format!("m.cip --time-limit 60 {flags}"))
}

#[test]
fn a_geometric_program_is_proved_in_any_units_and_with_presolving_off() {
    for unit in [1e-6, 1.0, 1e7] {
        for flags in ["--gap 0", "--param presolving/maxrounds=0"] {
            let cost = format!(
                "{:e}*<x>*<y> +{:e}*<x>^(-1) +{unit:e}*<y>^(-1) -<t> <= 0",
                1.0 / (unit * unit),
                8.0 * unit
            );
            let result = solve(&SIZES, &[&cost], flags);
            assert_eq!(
                [&result["status"], &result["search"]],
                ["optimal", "logspace"],
                "{unit} {flags}"
            );
            assert_close(&result["primal_bound"], 6.0);
            assert_close(&result["dual_bound"], 6.0);
        }
    }
}

#[test]
fn infeasible_and_unbounded_models_are_called_so() {
    let rows = ["<x>*<y>^2 -<t> <= 0", "<x>*<y> >= 4", "<x>^2 +<y>^2 <= 7.9"];
    assert_eq!(solve(&SIZES, &rows, "")["status"], "infeasible");
    assert_eq!(
        solve(&SIZES, &["-<x>^0.3*<y>^0.2 -<t> <= 0", "<y> <= 4"], "")["status"],
        "unbounded"
    );
}

#[test]
fn an_infimum_that_is_not_attained_is_not_called_optimal() {
    for objective in ["<y>*<x>^(-1)", "<y> +<y>^(-1) +<x>^(-1)"] {
        let result = solve(&SIZES, &[&format!("{objective} -<t> <= 0"), "<y> >= 0.5"], "");
        assert_ne!(result["status"], "optimal");
        assert!(result["warnings"].to_string().contains("variable x grows"), "{result}");
    }
}

#[test]
fn a_part_that_shrinks_to_nothing_leaves_the_optimum_proved() {
    let result = solve(&SIZES, &["<y> +4*<y>^(-1) +<x> -<t> <= 0", "<y>*<x>^(-1) >= 1"], "");
    assert_eq!(result["status"], "optimal");
    assert_close(&result["dual_bound"], 4.0);
}

#[test]
fn a_run_repeats_exactly_and_threads_find_the_same_optimum() {
    let folder = folder();
    for flags in ["", "--gap 0", "--threads 3"] {
        let [first, second] = [(); 2].map(|()| folder.solve(&format!("short.cip {flags}")));
        assert_eq!([&first["status"], &first["search"]], ["optimal", "logspace"], "{flags}");
        assert_close(&first["primal_bound"], 2.0 * least_of_hollow());
        assert!(first["nodes"].as_u64() > Some(10));
        for key in ["primal_bound", "dual_bound", "nodes", "solution"] {
            assert_eq!(first[key], second[key], "{key} {flags}");
        }
    }
}

#[test]
fn a_tiny_objective_is_not_optimal_before_it_is_proved() {
    let folder = Folder::new();
    folder.write("m.cip", hollows(2).replace("-<t>", "-1e12*<t>"));
    assert_eq!(folder.solve("m.cip --node-limit 3")["status"], "node_limit");
    let result = folder.solve("m.cip");
    assert!(result["status"] == "optimal" && result["nodes"].as_u64() > Some(10), "{result}");
    for bound in ["primal_bound", "dual_bound"] {
        assert_close(&(1e12 * result[bound].as_f64().unwrap()).into(), 2.0 * least_of_hollow());
    }
}

#[test]
fn a_model_that_suits_scips_tree_is_left_to_it() {
    // A convex quadratic function whose terms cancel at its optimum.
    let mut variables: Vec<String> = (0..6).map(|j| format!("continuous x{j} 0 0.5 9")).collect();
    variables.push(SIZES[2].into());
    let squares: String =
        (0..6).map(|j| format!("+(<x{j}> -0.3*<x{}> -1)^2 ", (j + 1) % 6)).collect();
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables, &[format!("{squares} +0.5 -<t> <= 0")]));
    let run = folder.run("m.cip --json r.json --param nlhdlr/espcuts/convex=FALSE").expect_code(0);
    let result = folder.read_json("r.json");
    assert!(run.stdout.contains("(logspace)"), "{}", run.stdout);
    assert_eq!([&result["status"], &result["search"]], ["optimal", "scip"]);
    assert_close(&result["primal_bound"], 0.5);
}

#[test]
fn a_mixed_model_is_solved_where_its_other_rows_are_slack() {
    let rows = |least: f64| {
        ["<x>*<y> +8*<x>^(-1) +<y>^(-1) -<t> <= 0".into(), format!("abs(<x> -4) >= {least}")]
    };
    let variables = ["continuous x 0 0.1 9", "continuous y 0 0.1 9", SIZES[2]];
    for (least, search, optimum) in
        [(-1.0, "logspace", 6.0), (3.0, "scip", 28.0_f64.sqrt() + 8.0 / 7.0)]
    {
        let result = solve(&variables, &rows(least).each_ref().map(String::as_str), "");
        assert_eq!([&result["status"], &result["search"]], ["optimal", search]);
        assert_close(&result["primal_bound"], optimum);
    }
}

#[test]
fn the_switch_and_the_other_settings_leave_the_model_to_scip() {
    let folder = folder();
    for flags in ["--param nlhdlr/espcuts/logspace=FALSE", "--setting oic"] {
        assert_eq!(folder.solve(&format!("short.cip --node-limit 1 {flags}"))["search"], "scip");
    }
}
