//! One small model for each way in which an answer has gone wrong, with the value by hand.

use serde_json::Value;

use crate::cip::cip;
use crate::common::Folder;

const SCIPS_TREE: &str = "--param nlhdlr/espcuts/logspace=FALSE";

fn solve(variables: &[&str], rows: &[&str], options: &str) -> Value {
    let (folder, rows) = (Folder::new(), rows.iter().map(|row| row.to_string()));
    folder.write("m.cip", cip(variables, &rows.collect::<Vec<_>>()));
    folder.solve(&format!("m.cip --node-limit 20000 {options}"))
}

fn is_optimum(result: &Value, optimum: f64) -> bool {
    let is_close = |value: f64| (value - optimum).abs() <= 3e-4 * optimum.abs();
    result["status"] == "optimal" && result["primal_bound"].as_f64().is_some_and(is_close)
}

/// Both with the log-space search and without it.
#[track_caller]
fn expect(variables: &[&str], rows: &[&str], optimum: f64) {
    for options in ["", SCIPS_TREE] {
        let result = solve(variables, rows, options);
        assert!(is_optimum(&result, optimum), "{options}: {optimum} is right, not {result}");
    }
}

/// As [`expect`], and the technique is what makes it so.
#[track_caller]
fn expect_from(technique: &str, variables: &[&str], rows: &[&str], optimum: f64) {
    expect(variables, rows, optimum);
    // A better first solution can hide a fault.
    let off = ["slack", technique].map(|key| format!("--param nlhdlr/espcuts/{key}=FALSE"));
    let off = format!("{SCIPS_TREE} {}", off.join(" "));
    assert!(!is_optimum(&solve(variables, rows, &off), optimum), "{technique} is not needed");
}

#[test]
fn a_divisor_from_zero_is_not_fixed_there() {
    expect_from("domains", &["continuous a 0 0 7", "continuous b 1 2 9"], &["<b>/<a> >= 3"], 2.0);
}

#[test]
fn a_root_is_not_fixed_outside_its_domain() {
    let variables = ["continuous p 1 -4 8", "continuous w 1 2 3", "continuous t 1 -inf +inf"];
    expect(&variables, &["<w>*(<p> - 1)^1.5 - <t> <= 0"], 3.0);
}

#[test]
fn a_root_of_a_square_stays_positive() {
    let variables = ["continuous x 1 -5 5", "continuous y 0 0 0"];
    expect_from("domains", &variables, &["(<x>^2 + <y>^2)^(-0.5) >= 4"], -0.25);
    expect_from("domains", &variables, &["((<x> - 1)^(-2))^0.5 >= 4"], 0.75);
}

#[test]
fn a_cancelled_divisor_keeps_its_pole() {
    let variables = ["integer n 1 0 5", "continuous y 1 0 9"];
    expect(&variables, &["<n>*<y>/<n> >= 2"], 3.0);
    let variables = ["integer m 0 -9 9", "integer n 0 -9 9", "continuous t 1 0 +inf"];
    expect(&variables, &["<m>/<n> == -3", "<m>^2 + <n>^2 - <t> <= 0"], 10.0);
}

#[test]
fn a_whole_divisor_across_zero_bounds_its_power() {
    let variables =
        ["integer m 0 -1 1", "integer n 0 -6 -1", "integer k 0 -5 0", "continuous t 1 -inf +inf"];
    let row = "<n>*((<n> + <k>)^2 - 1)^(-1)*(<m> + <k>)^(-2) + 2*<k>^4 - <t> <= 0";
    expect(&variables, &[row], -2.0 / 3.0);
}

#[test]
fn a_switched_off_divisor_is_no_solution() {
    let variables = ["continuous flow 1 0 10", "integer open 5 0 1", "continuous load 1 0 10"];
    let rows = ["<flow> - 10*<open> <= 0", "<load>/<flow> <= 2"];
    let result = solve(&variables, &rows, SCIPS_TREE);
    let value = result["primal_bound"].as_f64();
    assert!(value.is_some_and(|value| value > 4.999), "{result}");
}

#[test]
fn a_limit_at_a_pole_is_approached() {
    let variables = ["continuous x 3 0 1", "continuous t 1 -inf +inf"];
    expect(&variables, &["1 - <x>*log(<x>) - <t> <= 0"], 1.0);
}

#[test]
fn a_row_of_tiny_values_is_held() {
    // A rod's second moment of area, in metres.
    let variables = ["continuous r 1 0.001 0.1"];
    expect_from("units", &variables, &["0.785398*<r>^4 >= 1.2566368e-7"], 0.02);
}

#[test]
fn tiny_and_huge_values_need_no_bounds() {
    let variables = ["continuous x 1 0 +inf", "continuous y 0 0 +inf"];
    for unit in [1e-12, 1e12] {
        let rows = [
            format!("{0:e}*<x> + {0:e}*<y> >= 5", 1.0 / unit),
            format!("{:e}*<y> <= 1", 1.0 / unit),
        ];
        expect(&variables, &[&rows[0], &rows[1]], 4.0 * unit);
        let rows = [format!("<x> + <y> >= {:e}", 5.0 * unit), format!("<y> <= {unit:e}")];
        expect(&variables, &[&rows[0], &rows[1]], 4.0 * unit);
    }
}

#[test]
fn the_listed_solution_is_the_best_however_little_it_gains() {
    let variables = ["continuous x 1 0 +inf", "continuous y 0 0 +inf"];
    let result = solve(&variables, &["<x> + <y> >= 3e-12", "<y> <= 1e-12"], "");
    assert!((result["solution"]["x"].as_f64().unwrap() - 2e-12).abs() < 1e-16, "{result}");
}

#[test]
fn a_tiny_exponential_is_a_unit_too() {
    // An Arrhenius rate: 1e13·exp(−12000/T) ≥ 2 from T = 12000/ln(5e12).
    let rows = ["1e13*exp(-12000/<T>) >= 2"];
    expect(&["continuous T 1 300 500"], &rows, 12000.0 / 5e12_f64.ln());
}

#[test]
fn terms_that_only_look_alike_are_not_symmetric() {
    let variables = ["continuous u 0 0 9", "continuous v 0 0 9", "continuous t 1 -inf +inf"];
    for (a, b) in [(5, 1), (1, 5)] {
        let objective = format!("{a}*<u>^0.5 + {b}*<v>^0.5 + <u> + <v> - <t> <= 0");
        expect(&variables, &[&objective, "<u> + <v> >= 4"], 6.0);
        let without_presolving = format!("{SCIPS_TREE} --param presolving/maxrounds=0");
        assert!(is_optimum(
            &solve(&variables, &[&objective, "<u> + <v> >= 4"], &without_presolving),
            6.0
        ));
    }
}

#[test]
fn a_variable_in_a_convex_term_is_not_confined_to_its_bounds() {
    let variables = ["integer m 0 -4 4", "integer n 0 -2 6", "continuous t 1 -inf +inf"];
    let row = "(<m>*<n>)^2 - 2*log(<n> - 2)*(0.5 + <m>) - <t> <= 0";
    expect_from("reductions", &variables, &[row], -(4.0_f64.ln()));
}

#[test]
fn a_quotient_is_not_bounded_by_its_value_at_the_pole() {
    let variables = ["integer n 0 0 6", "continuous t 1 -inf +inf"];
    expect(&variables, &["<n>/(<n> - 3) - <t> <= 0"], -2.0);
}

#[test]
fn a_copy_without_denominators_replaces_no_constraint() {
    let variables = ["continuous p 1 0 50", "continuous q -1 1e-6 5", "continuous r -1 0 5"];
    let rows = ["<p>/<q> - <r> <= 0", "-2 <= <p> - <q>*<r> <= 2"];
    // With p = 0, the product q·r is at most 2.
    expect(&variables, &rows, -5.4);
}

#[test]
fn a_copy_without_denominators_keeps_the_tolerance() {
    let variables = ["integer m 1 201 900", "integer n 1 100 3000"];
    expect(&variables, &["<m>/<n> == 0.2857143"], 202.0 + 707.0);
}

#[test]
fn a_divisor_is_not_scaled_into_its_pole() {
    let variables = ["continuous d 0 2e-5 1e6", "continuous w 0 0 1e6", "continuous t 1 0 +inf"];
    let rows = [
        "1e-20*<d>^2*<w>^2 + 1e-15*<d>^3 + 1e-15*<w>^3 >= 1",
        "1e-6*<w> + 1e-15*<d>^3 - 1e-4/<d> - <t> <= -9",
    ];
    expect(&variables, &rows, 4.1);
}

#[test]
fn a_model_that_is_infeasible_without_bounds_is_still_called_so() {
    // With a cost on y, SCIP's presolving stops at a ray before it meets the conflict.
    for (cost, status) in [(0, "infeasible"), (1, "infeasible_or_unbounded")] {
        let variables = ["continuous x 1 -inf +inf", &format!("continuous y {cost} -inf +inf")];
        let result = solve(&variables, &["<x>^2 + exp(<y>) <= 1", "<x>^2 >= 4"], "");
        assert_eq!(result["status"], status, "{result}");
    }
}

#[test]
fn the_safeguards_leave_an_ordinary_model_alone() {
    let variables = ["continuous x -1 1 4", "continuous y -1 1 4"];
    let result = solve(&variables, &["<x>^1.5*<y>^0.5 + sin(<y>) <= 6"], "");
    assert_eq!(result["status"], "optimal");
    for safeguard in ["units", "domains", "symmetry", "reductions"] {
        assert!(result["techniques"][safeguard].is_null(), "{result}");
    }
}

/// Three pipes from a catalogue, from a start that is the second best design.
#[test]
fn a_size_from_a_catalogue_is_not_fixed_by_rounding() {
    const SIZES: [f64; 5] = [48.3, 77.0, 160.0, 289.0, 560.0];
    let (prices, losses) = ([18.0, 34.0, 34.0], [6.8e12, 5.9e12, 4.3e12]);
    let total = |weights: [f64; 3], exponent: f64, design: [usize; 3]| -> f64 {
        weights.iter().zip(design).map(|(weight, k)| weight * SIZES[k].powf(exponent)).sum()
    };
    let designs = (0..125).map(|code| [code / 25, code / 5 % 5, code % 5]);
    let feasible = designs.filter(|&design| total(losses, -4.87, design) <= 55.0);
    let optimum = feasible.map(|design| total(prices, 1.5, design)).fold(f64::MAX, f64::min);

    let choices = (0..15).map(|code| format!("binary b{}{} 0 0 1", code / 5, code % 5));
    let others = (0..3).map(|i| format!("continuous x{i} 0 0.5 50000"));
    let variables: Vec<_> =
        choices.chain(others).chain(["continuous t 1 -inf +inf".into()]).collect();
    let sum = |weights: [f64; 3], exponent: f64| -> String {
        (0..3).map(|i| format!("+{}*<x{i}>^({exponent}) ", weights[i])).collect()
    };
    let rows = [sum(prices, 1.5) + "-<t> <= 0", sum(losses, -4.87) + "<= 55"];
    let catalogue = |i| {
        let ones: String = (0..5).map(|k| format!("+<b{i}{k}> ")).collect();
        let sizes: String = (0..5).map(|k| format!("-{}<b{i}{k}> ", SIZES[k])).collect();
        format!("  [linear] <one{i}>: {ones}== 1;\n  [linear] <size{i}>: <x{i}> {sizes}== 0;\n")
    };
    let folder = Folder::new();
    let linear: String = (0..3).map(catalogue).collect();
    folder.write("m.cip", cip(&variables, &rows).replace("END", &(linear + "END")));
    let cost = total(prices, 1.5, [3, 3, 4]) * (1.0 + 1e-12);
    folder.write("m.sol", format!("b03 1\nb13 1\nb24 1\nx0 289\nx1 289\nx2 560\nt {cost}\n"));

    let is_right = |options: &str| {
        is_optimum(&folder.solve(&format!("m.cip --start m.sol {options}")), optimum)
    };
    assert!(is_right("") && is_right(SCIPS_TREE));
    assert!(!is_right(&format!("{SCIPS_TREE} --param nlhdlr/espcuts/aggregations=FALSE")));
}

/// The largest load on two tubes. The divisors' ranges hold zero, so nothing lowers the bound of x.
#[test]
fn a_huge_bound_does_not_drown_the_objective() {
    let load = |(y, w, z): (f64, f64, f64)| {
        let section = |d: f64| d.powi(4) - (d - 0.3 * z).powi(4);
        (900.0 / (1000.0 / section(y) + 3000.0 / section(w))).powf(1.0 / 1.85)
    };
    let sizes = (0..400).map(|i| (3 + i % 10, 3 + i / 10 % 10, 1 + i / 100));
    let allowed = sizes.filter(|(y, w, z)| z * (y + w) <= 25);
    let best = allowed.map(|(y, w, z)| load((y.into(), w.into(), z.into()))).fold(0.0, f64::max);
    let rows = [
        "<x>^1.85*(1000*(<y>^4 - (<y> - 0.3*<z>)^4)^(-1) + 3000*(<w>^4 - (<w> - 0.3*<z>)^4)^(-1)) <= 900",
        "<z>*(<y> + <w>) <= 25",
    ];
    for bound in ["6.573106e18", "1.24028e19"] {
        let x = format!("continuous x -0.7 0 {bound}");
        let variables = [&x, "integer y 0 3 12", "integer w 0 3 12", "integer z 0 1 4"];
        expect_from("cancellation", &variables, &rows, -0.7 * best);
        // SCIP's tree propagates between its nodes too.
        let alone =
            ["tree", "localsearch"].map(|key| format!("--param nlhdlr/espcuts/{key}=FALSE"));
        let result = solve(&variables, &rows, &format!("{SCIPS_TREE} {}", alone.join(" ")));
        assert!(is_optimum(&result, -0.7 * best), "{result}");
    }
}

/// Without `rowbasis`, SoPlex writes outside an array here.
#[test]
fn an_lp_that_overflows_at_a_pole_costs_no_solve() {
    let variables = ["continuous x0 0 0 2", "continuous x1 0 -3 3", "continuous t 1 -1000 +inf"];
    let rows = [
        "(-1 + (1 + <x0>))^(-1) + <x0>^(-1)*<x1>^2*(-1 + <x0>) - 3*log(<x0>) - <t> <= 0",
        "-3*<x0>^1.5 - <x0>^0.5*<x0>^1.5 + (<x1>*<x1>)^(-1) <= -0.6601776523096408",
    ];
    // The objective falls with |x1| and with x0, so x1 is 3 and the second row binds.
    let x = (0..60).fold(0.4_f64, |x, _| ((0.66017765 + 1.0 / 9.0 - x * x) / 3.0).powf(2.0 / 3.0));
    let result = solve(&variables, &rows, "");
    assert!(is_optimum(&result, 9.0 - 8.0 / x - 3.0 * x.ln()), "{result}");
    assert_eq!(result["techniques"]["rowbasis"], 1);
}

#[test]
fn a_large_model_gets_another_ordering_unless_the_user_has_options_for_ipopt() {
    let variables: Vec<String> = (0..3100).map(|j| format!("continuous x{j} 1 0 2")).collect();
    let rows: Vec<String> = (1..3100).map(|j| format!("<x{j}>*<x{}> >= 1", j - 1)).collect();
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables, &rows));
    folder.write("own.opt", "mumps_pivot_order 0\n");
    let count = |more: &str| {
        let options = format!("--node-limit 0 {SCIPS_TREE}");
        folder.solve(&format!("m.cip {options} {more}"))["techniques"]["ordering"].as_u64()
    };
    assert_eq!(count(""), Some(1));
    assert_eq!(count("--param nlpi/ipopt/optfile=own.opt"), None);
}

/// A start that is 0.9 µm off a catalogue's size meets SCIP's tolerance, and is 0.04% too good.
#[test]
fn a_size_in_metres_gains_nothing_by_the_tolerance() {
    let variables =
        ["binary a 0 0 1", "binary b 0 0 1", "continuous d 0 0.008 0.02", "continuous t 1 0 +inf"];
    let rows = ["<a> + <b> == 1", "<d> - 0.009*<a> - 0.012*<b> == 0", "(100*<d>)^4 - <t> <= 0"];
    let folder = Folder::new();
    folder.write("m.cip", cip(&variables, &rows.map(String::from)));
    folder.write("m.sol", format!("a 1\nb 0\nd 0.0089991\nt {}\n", 0.89991_f64.powi(4)));
    let value = |options: &str| {
        folder.solve(&format!("m.cip --start m.sol {options}"))["primal_bound"].as_f64().unwrap()
    };
    for options in ["", SCIPS_TREE] {
        assert!((value(options) / 0.9_f64.powi(4) - 1.0).abs() < 2e-5, "{}", value(options));
    }
    let alone = folder.run("m.cip --start m.sol --setting scip --quiet --json -").json();
    assert_eq!(alone["status"], "unverified");
}

#[test]
fn an_absolute_value_whose_argument_has_no_lower_bound_keeps_its_positive_side() {
    // A maximum as the readers write it. Its second operand has a pole, and so no range.
    let (a, b) = ("(3.5*<x> + <y>)", "log(1 - <x>/<y>)");
    let rows = ["<x> - <y> <= 0", &format!("<t> - 0.5*({a} + {b} + abs({a} - {b})) <= 0")];
    for most in 3..6 {
        let [x, y] = ["x", "y"].map(|name| format!("integer {name} 0 -3 {most}"));
        let (variables, best) =
            ([&*x, &*y, "continuous t -1 -inf +inf"], 4.5 * f64::from(most) - 3.5);
        for options in ["", "--param nlhdlr/espcuts/tree=FALSE"] {
            let result = solve(&variables, &rows, options);
            assert!(is_optimum(&result, -best), "{result}");
        }
        let unguarded = solve(&variables, &rows, "--param nlhdlr/espcuts/absolute=FALSE");
        assert!(most > 3 || !is_optimum(&unguarded, -best), "the safeguard is not needed");
    }
}

/// With SCIP's own cuts, the root finds a solution just before it branches, and that solution
/// without its slack rules out a child.
#[test]
fn a_solution_loses_its_slack_only_once_scip_knows_of_a_branching() {
    let variables = ["integer x 0 -1e19 1e17", "integer y 0 1 5", "continuous t -1 -inf +inf"];
    let row = "abs(<x>*<y> - 3.5) + abs(<x>*<y> - 3.5) - 0.5*<x>^2 - 2*<y> - <t> >= 0";
    let result = solve(&variables, &[row], "--param nlhdlr/espcuts/hugeranges=FALSE");
    assert!(result["techniques"]["slack"].as_u64() > Some(0), "{result}");
    assert!(result["primal_bound"].as_f64() >= Some(-47.001), "{result}");
}

/// The best is x = 3 and y = 4, as x = 4 gives 12 and a smaller y less.
#[test]
fn a_missing_bound_does_not_hide_a_huge_one() {
    let variables = ["integer x 0 -1e12 +inf", "integer y 0 1 4", "continuous t -1 -inf +inf"];
    let row = "3*<x> + abs(3.5*<x> + <y>) - <x>^2 - 0.5*<y> - <t> >= 0";
    expect(&variables, &[row], -12.5);
    let unguarded = solve(&variables, &[row], "--param nlhdlr/espcuts/hugeranges=FALSE");
    assert!(!is_optimum(&unguarded, -12.5), "the safeguard is not needed");
}

/// The best is x = −1 and y = 4. Only a solution's value bounds t from below, and so x.
#[test]
fn a_solution_still_narrows_a_huge_range() {
    let variables = ["integer x 0 -inf 1e12", "integer y 0 1 4", "continuous t -1 -inf +inf"];
    expect(&variables, &["abs(<x>*<y> - 3) - 0.5*<x>^4 - 0.5*<y> - <t> >= 0"], -4.5);
}
