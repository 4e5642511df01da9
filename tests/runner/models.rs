//! Small models in SCIP's own format, and as `.nl`.

use crate::common::{Folder, Run};

pub const STRUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/strut.cip");

/// Coefficients over 21 decades, on which SoPlex fails after SCIP has found solutions.
pub const ILL_SCALED_LP: &str = "Minimize
 obj: - u - v - x - y - z
Subject to
 c0: + 4e0 u - 9e8 v + 9e2 x - 8e1 y + 5e5 z <= 1
 c1: - 1e11 u - 5e2 v + 2e-7 x - 5e-2 y + 6e-5 z <= 1
 c2: + 9e0 u - 1e3 v - 9e4 x - 3e13 y + 1e3 z <= 0
 c3: + 3e-6 u + 6e-8 v + 7e0 x - 4e-2 y - 8e11 z <= 1
 c4: - 9e6 u - 8e-6 v + 8e4 x - 6e-5 y + 1e9 z <= 1
Bounds
 u <= 1e11
 v <= 1e5
 x <= 1e11
 y <= 1e2
 z <= 1e7
End
";

/// Minimizes. A variable is "name cost lower upper", with "integer" after it if need be, and a row
/// is "name: expression <= side".
pub fn cip(variables: &[&str], rows: &[&str]) -> String {
    let mut text = String::from("STATISTICS\n  Problem name : m\nOBJECTIVE\n  Sense : minimize\n");
    text += "VARIABLES\n";
    for variable in variables {
        let words: Vec<_> = variable.split(' ').chain(["continuous"]).collect();
        let [name, cost, lower, upper, kind, ..] = words[..] else { panic!("{variable}") };
        text += &format!("  [{kind}] <{name}>: obj={cost}, original bounds=[{lower},{upper}]\n");
    }
    text += "CONSTRAINTS\n";
    for (name, row) in rows.iter().map(|row| row.split_once(": ").unwrap()) {
        text += &format!("  [nonlinear] <{name}>: {row};\n");
    }
    text + "END\n"
}

/// Has SCIP's shell write the model `from` as `to`.
pub fn convert(folder: &Folder, from: &str, to: &str) {
    let script = folder.write("script", format!("read {from}\nwrite problem {to}\nquit\n"));
    Run::of(folder.command("--shell").stdin(std::fs::File::open(script).unwrap())).expect_code(0);
}

/// A shaft in metres. SCIP's tolerance swallows its stiffness, whose least diameter is 0.02.
pub fn shaft() -> String {
    cip(&["d 1 0.001 0.1"], &["stiffness: 0.05*<d>^4 >= 8e-9"])
}

/// The optimum is at x = 1e9 and y = 1, but SCIP takes the coefficient for zero.
pub fn falsely_infeasible() -> String {
    cip(&["x 1 1 1e11", "y 0 1 2"], &["c: 1e-27*<x>^3/<y> == 1"])
}
