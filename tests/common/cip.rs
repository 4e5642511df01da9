//! Writes models in SCIP's CIP format.

/// A minimization. A variable is "type name cost lower upper".
pub fn cip(variables: &[impl AsRef<str>], rows: &[String]) -> String {
    let mut text = String::from(
        "STATISTICS\n  Problem name : test\nOBJECTIVE\n  Sense : minimize\nVARIABLES\n",
    );
    for variable in variables {
        let words: Vec<&str> = variable.as_ref().split(' ').collect();
        let [kind, name, cost, lower, upper] = words[..] else { panic!("{words:?}") };
        text += &format!("  [{kind}] <{name}>: obj={cost}, original bounds=[{lower},{upper}]\n");
    }
    text += "CONSTRAINTS\n";
    for (i, row) in rows.iter().enumerate() {
        text += &format!("  [nonlinear] <c{i}>: {row};\n");
    }
    text + "END\n"
}
