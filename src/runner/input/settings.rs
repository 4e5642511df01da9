//! SCIP's `.set` files.

use super::error::{InputError, quote};
use super::lines::visit_lines;
use std::path::Path;

/// Word processors and mail programs curl straight quotes.
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// One `name = value` line of a settings file.
///
/// SCIP's `emphasis: heuristics off` has the name `emphasis` and the value `heuristics off`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// Counts from 1.
    pub line: usize,
    pub name: String,
    /// Without the quotes around a string.
    pub value: String,
    /// The line ends in `fix`.
    pub fixed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Scip,
    /// It puts no quotes around a text with spaces.
    Pyomo,
}

pub fn read_settings(path: &Path, dialect: Dialect) -> Result<Vec<Assignment>, InputError> {
    /// SCIP has about 3,000 parameters.
    const LIMIT: usize = 100_000;
    let mut assignments = Vec::new();
    visit_lines(path, |text, line| {
        let parsed = parse_line(text, line as usize).or_else(|error| {
            let quoted = with_quotes(text).filter(|_| dialect == Dialect::Pyomo);
            quoted.and_then(|text| parse_line(&text, line as usize).ok()).ok_or(error)
        });
        assignments.extend(parsed?);
        match assignments.len() > LIMIT {
            true => Err(format!("more than {LIMIT} settings, which is the limit")),
            false => Ok(()),
        }
    })
    .map_err(|flaw| flaw.in_file(path))?;
    Ok(assignments)
}

fn with_quotes(text: &str) -> Option<String> {
    let (name, value) = text.split_once('=').filter(|(_, value)| !value.contains(QUOTES))?;
    Some(format!("{name}= \"{}\"", value.trim()))
}

pub(super) fn parse_line(text: &str, line: usize) -> Result<Option<Assignment>, String> {
    let code = without_comment(text);
    if code.is_empty() {
        return Ok(None);
    }
    if let Some((name, value)) = code.split_once(':')
        && name.trim_end() == "emphasis"
    {
        let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
        return Ok(Some(Assignment { line, name: "emphasis".into(), value, fixed: false }));
    }
    let name = code.split_once('=').map(|(name, _)| name.trim_end());
    let Some(name) = name.filter(|name| !name.is_empty() && !name.contains(char::is_whitespace))
    else {
        return Err(format!("expected NAME = VALUE, found {}", quote(code)));
    };
    let right = text.split_once('=').map_or("", |(_, right)| right.trim_start());
    let (value, tail) = match right.strip_prefix(QUOTES) {
        Some(inner) => split_string(inner)
            .ok_or_else(|| format!("the value of {} lacks its closing quote", quote(name)))?,
        None => {
            let right = without_comment(right);
            if right.is_empty() {
                return Err(format!("{} has no value", quote(name)));
            }
            right.split_once(char::is_whitespace).unwrap_or((right, ""))
        }
    };
    let fixed = match without_comment(tail) {
        "" => false,
        "fix" => true,
        extra => return Err(format!("{} follows the value of {}", quote(extra), quote(name))),
    };
    Ok(Some(Assignment { line, name: name.into(), value: value.into(), fixed }))
}

/// SCIP has no escapes, so a string ends at the first quote after which the line can end.
fn split_string(text: &str) -> Option<(&str, &str)> {
    let splits = || text.match_indices(QUOTES).map(|(at, q)| (&text[..at], &text[at + q.len()..]));
    let can_end = |tail: &str| {
        let tail = tail.trim_start();
        let tail = tail.strip_prefix("fix").unwrap_or(tail).trim_start();
        tail.is_empty() || tail.starts_with('#')
    };
    splits().find(|(_, tail)| can_end(tail)).or_else(|| splits().next())
}

fn without_comment(text: &str) -> &str {
    text.split('#').next().unwrap_or_default().trim()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_mean_what_they_mean_to_scip() {
        for (text, name, value, fixed) in [
            ("limits/time=5", "limits/time", "5", false),
            ("limits/time\u{a0}=\t5 fix # a \"note\"", "limits/time", "5", true),
            ("a/b = \"x # y = z\" # \"note\"", "a/b", "x # y = z", false),
            ("a/b = \"say \"hi\" now\" fix", "a/b", "say \"hi\" now", true),
            ("a/b = “oic”", "a/b", "oic", false),
            ("a/b = \"\"", "a/b", "", false),
            ("emphasis:  heuristics\toff", "emphasis", "heuristics off", false),
        ] {
            let expected = Assignment { line: 1, name: name.into(), value: value.into(), fixed };
            assert_eq!(parse_line(text, 1), Ok(Some(expected)));
        }
        assert_eq!(parse_line("# a = 1", 1), Ok(None));
    }

    #[test]
    fn no_line_is_dropped_in_silence() {
        for text in ["limits/time 5", "= 5", "a =", "a = # 5", "a = 1 000", "a = \"x", "a # = 1"] {
            assert!(parse_line(text, 1).is_err(), "{text}");
        }
    }
}
