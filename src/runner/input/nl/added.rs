//! Keeps the user's names and AMPL's answer right when variables and rows are put before theirs.

use super::super::rewrite;
use super::header::Header;

#[derive(Debug)]
pub struct Added {
    pub variables: usize,
    pub rows: usize,
    /// Of the model as written.
    pub(super) header: Header,
}

impl Added {
    /// The lines of the `.col` or `.row` file. Beyond the `given` names come SCIP's defaults.
    pub fn names(&self, extension: &str, given: Vec<String>) -> Vec<String> {
        let header = &self.header;
        let missing = |count| given.len() as u32..count;
        let (added, defaults): (Vec<_>, Vec<_>) = if extension == "col" {
            let default = |index| format!("{}{index}", header.type_letter(index));
            let added = (0..self.variables as u32).map(rewrite::variable_name);
            (added.collect(), missing(header.variables).map(default).collect())
        } else {
            let kind = |index| if index < header.nonlinear_constraints { "nlc" } else { "lc" };
            let defaults = missing(header.constraints).map(|it| format!("{}{it}", kind(it)));
            ((0..self.rows).map(rewrite::row_name).collect(), defaults.collect())
        };
        [added, given, defaults].concat()
    }

    /// SCIP's `.sol` file without what was added. `None` if it is not whole.
    pub fn removed_from_solution(&self, text: &str) -> Option<String> {
        let (message, rest) = text.split_once("\nOptions\n")?;
        let lines: Vec<&str> = rest.split_inclusive('\n').collect();
        let count = |line: usize| lines.get(line)?.trim().parse::<usize>().ok();
        let start = count(0)? + 1;
        let (duals, primals) = (count(start + 1)?, count(start + 3)?);
        let (dual_values, rest) = lines.get(start + 4..)?.split_at_checked(duals)?;
        let (primal_values, ending) = rest.split_at_checked(primals)?;
        let dual_values = dual_values.get(self.rows..).unwrap_or_default();
        let primal_values = primal_values.get(self.variables..).unwrap_or_default();
        let Header { constraints, variables, .. } = self.header;
        Some(format!(
            "{message}\nOptions\n{}{constraints}\n{}\n{variables}\n{}\n{}",
            lines[..start].concat(),
            dual_values.len(),
            primal_values.len(),
            [dual_values, primal_values, ending].concat().concat(),
        ))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_answer_for_ampl_loses_what_was_added() {
        let model = include_str!("../../../../tests/input/model.nl")
            .replace("O0 0\n", "O0 0\no12\n2\no16\nv0\n");
        let added = super::super::write_rewritten(model.as_bytes(), &mut Vec::new()).unwrap();
        let answer = |body: &str| format!("optimal\n\nOptions\n3\n1\n1\n0\n{body}objno 0 0\n");
        for (by_scip, restored) in [
            ("4\n0\n4\n4\n9\n2\n1.5\n1\n", "2\n0\n3\n3\n2\n1.5\n1\n"),
            ("4\n0\n4\n0\n", "2\n0\n3\n0\n"),
        ] {
            assert_eq!(added.removed_from_solution(&answer(by_scip)), Some(answer(restored)));
        }
        assert_eq!(added.removed_from_solution(&answer("4\n0\n4\n4\n")), None);
    }
}
