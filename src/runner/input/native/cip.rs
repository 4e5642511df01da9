//! SCIP's own format. Its reader wants headings at the margin and nothing after a ';', and skips
//! what it does not understand in the objective.

use super::super::error::quote;
use super::cip_constraint::{self, name_length};
use super::{Syntax, cut_off, number};
use std::collections::HashSet;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    #[default]
    Start,
    Statistics,
    Objective,
    Variables,
    Fixed,
    Constraints,
    End,
}

const HEADINGS: [(&str, Section); 6] = [
    ("STATISTICS", Section::Statistics),
    ("OBJECTIVE", Section::Objective),
    ("VARIABLES", Section::Variables),
    ("FIXED", Section::Fixed),
    ("CONSTRAINTS", Section::Constraints),
    ("END", Section::End),
];

#[derive(Default)]
pub struct Cip {
    section: Section,
    variables: HashSet<String>,
    /// The constraint so far, which may span lines.
    statement: String,
    /// Lines read but not written. Empty ones make up for them where SCIP allows that.
    owed_lines: usize,
}

impl Syntax for Cip {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        self.owed_lines += 1;
        let line = without_comment(line).trim();
        if line.is_empty() {
            return Ok(());
        }
        if let Some((heading, section)) = self.heading(line) {
            return self.enter(heading, section, clean);
        }
        match self.section {
            Section::Start | Section::Statistics | Section::End if line.starts_with('[') => {
                return Err("SCIP would skip this line, which is outside its section".into());
            }
            Section::Start | Section::End => {}
            Section::Statistics => self.write(&["  ", line], clean),
            Section::Objective => {
                check_objective(line)?;
                self.write(&["  ", line], clean);
            }
            Section::Variables | Section::Fixed => {
                let variable = self.variable(line)?;
                self.write(&["  ", &variable], clean);
            }
            Section::Constraints => self.constraints(line, clean)?,
        }
        Ok(())
    }

    fn finish(&mut self, _: &mut String) -> Result<(), String> {
        if self.section == Section::End { Ok(()) } else { Err(cut_off("END")) }
    }
}

impl Cip {
    fn write(&mut self, parts: &[&str], clean: &mut String) {
        clean.extend(parts.iter().copied().chain(["\n"]));
        self.owed_lines = self.owed_lines.saturating_sub(1);
    }

    fn heading(&self, line: &str) -> Option<(&'static str, Section)> {
        let word = line.trim_end_matches([':', ';']).trim_end();
        let is_named = |heading: &str| {
            word.eq_ignore_ascii_case(heading)
                || line.starts_with(heading) && self.section != Section::Statistics
        };
        HEADINGS.into_iter().find(|entry| self.section != Section::End && is_named(entry.0))
    }

    fn enter(&mut self, heading: &str, section: Section, clean: &mut String) -> Result<(), String> {
        if !self.statement.is_empty() {
            return Err(format!("the constraint {} lacks its ';'", quote(&self.statement)));
        }
        if section <= self.section {
            return Err(format!("{heading} comes twice, or after a section that must follow it"));
        }
        // SCIP needs the first two, even if they are empty.
        for (needed, earlier) in &HEADINGS[..2] {
            if self.section < *earlier && *earlier < section {
                self.write(&[needed], clean);
            }
        }
        self.section = section;
        self.write(&[heading], clean);
        Ok(())
    }

    /// The line with the spacing that SCIP needs.
    fn variable(&mut self, line: &str) -> Result<String, String> {
        let parts = || {
            let (head, rest) = line.split_at(line.find('>')? + 1);
            let (objective, rest) = rest.split_once('=')?.1.split_once("bounds")?;
            let (objective, kind) = objective.rsplit_once(',')?;
            let (bounds, tail) = rest.split_once('[')?.1.split_once(']')?;
            let is_kind = ["original", "global", "local", "lazy"].contains(&kind.trim());
            is_kind.then_some((head, objective.trim(), kind.trim(), bounds, tail))
        };
        let is_last = |tail: &str| tail.trim_start().starts_with(',') || ["", ";"].contains(&tail);
        let Some((head, objective, kind, bounds, tail)) = parts().filter(|it| is_last(it.4)) else {
            let form = "[continuous] <x>: obj=1, original bounds=[0,10]";
            return Err(format!("expected one variable like '{form}', found {}", quote(line)));
        };
        let Some((lower, upper)) = bounds.split_once(',').filter(|it| !it.1.contains(',')) else {
            let bounds = quote(bounds);
            return Err(format!("the bounds {bounds} are not two numbers with decimal points"));
        };
        let (lower, upper) = (lower.trim(), upper.trim());
        // SCIP's exact mode writes fractions, and its reader refuses them in the other.
        let is_value = |text: &str| text.splitn(2, '/').all(number::is_whole);
        if let Some(wrong) = [objective, lower, upper].into_iter().find(|text| !is_value(text)) {
            return Err(number::not_a_number(wrong));
        }
        let name = head.split_once('<').map_or(head, |(_, name)| name.trim_end_matches('>'));
        if !self.variables.insert(name.to_owned()) {
            return Err(format!("there are two variables named {}", quote(name)));
        }
        Ok(format!("{head}: obj={objective}, {kind} bounds=[{lower},{upper}]{tail}"))
    }

    fn constraints(&mut self, mut line: &str, clean: &mut String) -> Result<(), String> {
        while let Some(end) = find_outside_names(line, b';') {
            self.statement.push_str(&line[..end]);
            let statement = std::mem::take(&mut self.statement);
            if !statement.trim().is_empty() {
                let constraint = cip_constraint::clean(statement.trim())?;
                clean.extend(std::iter::repeat_n('\n', self.owed_lines.saturating_sub(1)));
                self.owed_lines = 0;
                self.write(&["  ", &constraint, ";"], clean);
            }
            line = &line[end + 1..];
        }
        if !line.trim().is_empty() {
            self.statement.extend([line, " "]);
        }
        Ok(())
    }
}

fn check_objective(line: &str) -> Result<(), String> {
    let (key, value) = line.split_once(':').unwrap_or_default();
    let value = value.trim().to_ascii_lowercase();
    match key.trim().to_ascii_lowercase().as_str() {
        "sense" if value.starts_with("min") || value.starts_with("max") => Ok(()),
        "offset" | "scale" if number::is_whole(&value) => Ok(()),
        "offset" | "scale" => Err(number::not_a_number(&value)),
        _ => Err(format!("expected 'Sense : minimize' or 'maximize', found {}", quote(line))),
    }
}

fn without_comment(line: &str) -> &str {
    let comment = line.contains('#').then(|| find_outside_names(line, b'#')).flatten();
    let line = &line[..comment.unwrap_or(line.len())];
    if line.trim_start().starts_with("//") { "" } else { line }
}

fn find_outside_names(line: &str, wanted: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        at += line.as_bytes()[at..].iter().position(|&byte| byte == wanted || byte == b'<')?;
        if line.as_bytes()[at] == wanted {
            return Some(at);
        }
        at += name_length(&line[at..]).max(1);
    }
}
