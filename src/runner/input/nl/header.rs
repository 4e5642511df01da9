//! The ten lines of counts that start an `.nl` file.

use super::super::error::{Flaw, quote};
use super::super::{format, limits};
use super::tokens::{Text, Tokens};
use std::io::Read;

pub const LINES: usize = 10;

#[derive(Clone, Copy, Debug)]
pub enum Encoding {
    Text,
    Binary { big_endian: bool },
}

#[derive(Debug)]
pub struct Header {
    /// The first line after its letter.
    pub options: Vec<u8>,
    /// The other lines, as they stand.
    pub counts: Vec<Vec<u64>>,
    pub encoding: Encoding,
    pub variables: u32,
    pub constraints: u32,
    pub objectives: u32,
    pub logical_constraints: u32,
    /// These come first among the constraints.
    pub nonlinear_constraints: u32,
    /// These come first among the variables, and only they may stand in expressions.
    pub nonlinear_variables: u32,
    pub jacobian_entries: u32,
    pub gradient_entries: u32,
    pub defined_variables: u32,
    /// The counts have the pattern that SCIP's own writer gives them.
    pub may_be_by_scip: bool,
    /// For the variables nonlinear in both, in constraints and in objectives: where the group ends,
    /// and how many at its end are integer.
    groups: [(u32, u32); 3],
    /// The last variables are so many binary and then so many integer ones.
    linear_discrete: (u32, u32),
}

impl Header {
    pub fn read(text: &mut Text<impl Read>) -> Result<Self, Flaw> {
        let (binary, options) = read_first_line(text)?;
        let mut lines = Vec::new();

        let [variables, constraints, objectives, _, _, logical_constraints] =
            counts(text, &mut lines, 3)?;
        within(text, variables, "variables", limits::ITEMS)?;
        within(text, constraints, "constraints", limits::ITEMS)?;
        within(text, logical_constraints, "logical constraints", limits::ITEMS)?;
        if objectives > 1 {
            return Err(text.flaw(format!("the model has {objectives} objectives; SCIP takes one")));
        }

        let [nonlinear_constraints, nonlinear_objectives] = counts(text, &mut lines, 2)?;
        among(text, nonlinear_constraints, "nonlinear", constraints, "constraints")?;
        let [_, _] = counts(text, &mut lines, 2)?;

        let [in_constraints, in_objectives, in_both] = counts(text, &mut lines, 2)?;
        let nonlinear_variables = in_constraints.max(in_objectives);
        among(text, nonlinear_variables.max(in_both), "nonlinear", variables, "variables")?;

        let [_, _, arithmetic] = counts_or(text, &mut lines, 2, 1)?;
        let encoding = match (binary, arithmetic) {
            (false, 0..=5) => Encoding::Text,
            (true, 1 | 2) => Encoding::Binary { big_endian: arithmetic == 2 },
            _ => return Err(text.flaw(format!("SCIP cannot read number format {arithmetic}"))),
        };

        let discrete: [u64; 5] = counts(text, &mut lines, 2)?;
        among(text, sum(&discrete), "discrete", variables, "variables")?;
        let classified = sum(&discrete[..2]) + nonlinear_variables;
        among(text, classified, "nonlinear or discrete", variables, "variables")?;

        let [jacobian_entries, gradient_entries] = counts(text, &mut lines, 2)?;
        within(text, jacobian_entries.max(gradient_entries), "coefficients", limits::TERMS)?;
        let [_, _] = counts(text, &mut lines, 2)?;

        let defined_variables = sum(&counts::<5>(text, &mut lines, 5)?);
        within(text, defined_variables, "defined variables", limits::ITEMS)?;

        // Each count is within a limit by now.
        let groups =
            [(in_both, discrete[2]), (in_constraints, discrete[3]), (in_objectives, discrete[4])];
        Ok(Self {
            options,
            counts: lines,
            encoding,
            variables: variables as u32,
            constraints: constraints as u32,
            objectives: objectives as u32,
            logical_constraints: logical_constraints as u32,
            nonlinear_constraints: nonlinear_constraints as u32,
            nonlinear_variables: nonlinear_variables as u32,
            jacobian_entries: jacobian_entries as u32,
            gradient_entries: gradient_entries as u32,
            defined_variables: defined_variables as u32,
            may_be_by_scip: in_constraints == in_objectives
                && [in_both, nonlinear_objectives, defined_variables] == [0; 3],
            groups: groups.map(|(end, integers)| (end as u32, integers as u32)),
            linear_discrete: (discrete[0] as u32, discrete[1] as u32),
        })
    }

    /// How SCIP's default name for a variable starts.
    pub fn type_letter(&self, variable: u32) -> char {
        let (binaries, integers) = self.linear_discrete;
        match self.variables - variable {
            from_end if from_end <= integers || self.is_integer(variable) => 'i',
            from_end if from_end <= integers + binaries => 'b',
            _ => 'x',
        }
    }

    /// For a nonlinear variable.
    pub fn is_integer(&self, variable: u32) -> bool {
        let group = self.groups.iter().find(|(end, _)| variable < *end);
        group.is_some_and(|(end, integers)| variable + integers >= *end)
    }
}

/// Whether the body is binary, and the options.
fn read_first_line(text: &mut Text<impl Read>) -> Result<(bool, Vec<u8>), Flaw> {
    let line = text.header_line(true)?.ok_or_else(format::empty)?;
    match line {
        [kind @ (b'g' | b'b')]
        | [kind @ (b'g' | b'b'), b'0'..=b'9']
        | [kind @ (b'g' | b'b'), b'0'..=b'9', b' ' | b'\t', ..] => {
            Ok((*kind == b'b', line[1..].to_vec()))
        }
        _ => {
            let cause = format!("an .nl file starts like 'g3 1 1 0', not {}", quote(line));
            Err(text.flaw(cause))
        }
    }
}

fn counts<const N: usize>(
    text: &mut Text<impl Read>,
    lines: &mut Vec<Vec<u64>>,
    required: usize,
) -> Result<[u64; N], Flaw> {
    counts_or(text, lines, required, 0)
}

/// The first `N` counts of the next line, of which older writers give only the `required` ones.
/// All of them are added to `lines`.
fn counts_or<const N: usize>(
    text: &mut Text<impl Read>,
    lines: &mut Vec<Vec<u64>>,
    required: usize,
    default: u64,
) -> Result<[u64; N], Flaw> {
    let Some(line) = text.header_line(false)? else {
        return Err(text.flaw("the file ends inside its header; it is cut off"));
    };
    let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let numbers = words.map(|word| {
        let digits = str::from_utf8(word).ok().filter(|_| word.iter().all(u8::is_ascii_digit))?;
        Some(digits.parse().unwrap_or(u64::MAX))
    });
    match numbers.collect::<Option<Vec<u64>>>() {
        Some(numbers) if numbers.len() >= required => {
            let first = std::array::from_fn(|i| numbers.get(i).copied().unwrap_or(default));
            lines.push(numbers);
            Ok(first)
        }
        _ => {
            let cause = format!("expected {required} or more counts, found {}", quote(line));
            Err(text.flaw(cause))
        }
    }
}

fn sum(counts: &[u64]) -> u64 {
    counts.iter().fold(0, |sum, &count| sum.saturating_add(count))
}

fn within(text: &impl Tokens, count: u64, what: &str, limit: u32) -> Result<(), Flaw> {
    match count > u64::from(limit) {
        true => Err(text.flaw(format!("the header {}", limits::too_many(count, what, limit)))),
        false => Ok(()),
    }
}

fn among(text: &impl Tokens, part: u64, kind: &str, all: u64, what: &str) -> Result<(), Flaw> {
    match part > all {
        true => Err(text.flaw(format!("the header has {part} {kind} {what}, but {all} in all"))),
        false => Ok(()),
    }
}
