//! Small models in SCIP's own format, and as `.nl`.

use crate::common::{Folder, Run};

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
