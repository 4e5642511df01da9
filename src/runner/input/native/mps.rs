//! The MPS format. SCIP reads as much of a value as is a number, skips spare fields and entries of
//! unknown rows, and guesses line by line whether the fields are in fixed columns.

use super::super::error::quote;
use super::{Syntax, cut_off, number};
use std::collections::HashSet;

/// SCIP splits a longer line in two.
const LINE_BYTES: usize = 1022;

const SECTIONS: [&str; 16] = [
    "NAME",
    "OBJSENSE",
    "OBJNAME",
    "ROWS",
    "USERCUTS",
    "LAZYCONS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    "SOS",
    "QMATRIX",
    "QUADOBJ",
    "QCMATRIX",
    "INDICATORS",
    "ENDATA",
];

#[derive(Default)]
pub struct Mps {
    section: &'static str,
    rows: HashSet<String>,
    /// SCIP has ruled out fixed columns.
    is_free: bool,
}

impl Syntax for Mps {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        // An empty line would make SCIP rule out fixed columns.
        if words.first().is_none_or(|&first| first == "*" || line.starts_with('*')) {
            let comment = line.trim_start();
            clean.extend([
                if (1..LINE_BYTES).contains(&comment.len()) { comment } else { "*" },
                "\n",
            ]);
            return Ok(());
        }
        if line.len() > LINE_BYTES && self.section != "ENDATA" {
            return Err(format!("SCIP reads only {LINE_BYTES} bytes of a line in this format"));
        }
        if let Some(section) = self.heading(line, &words) {
            if self.section == "COLUMNS" && section != "RHS" {
                clean.push_str("RHS\n");
            }
            self.section = section;
            clean.extend([section, &line.trim_start()[words[0].len()..], "\n"]);
            return Ok(());
        }
        match self.section {
            "" => Err(format!("expected 'NAME', found {}", quote(line))),
            "ENDATA" => Ok(()),
            _ => self.entry(line, &words, clean),
        }
    }

    fn finish(&mut self, _: &mut String) -> Result<(), String> {
        if self.section == "ENDATA" { Ok(()) } else { Err(cut_off("ENDATA")) }
    }
}

impl Mps {
    fn heading(&self, line: &str, words: &[&str]) -> Option<&'static str> {
        let first = if words[0] == "OBJSEN" { "OBJSENSE" } else { words[0] };
        let section = SECTIONS.into_iter().find(|section| first.eq_ignore_ascii_case(section))?;
        let is_indented = line.starts_with([' ', '\t']);
        let is_heading = match section {
            _ if self.section == "ENDATA" => false,
            "NAME" => self.section.is_empty(),
            "OBJSENSE" | "OBJNAME" | "QCMATRIX" if words.len() == 2 => true,
            _ if self.section == "OBJNAME" && is_indented => section == "ROWS",
            _ => {
                words.len() == 1
                    || !is_indented && !words[1..].iter().any(|it| number::is_whole(it))
            }
        };
        is_heading.then_some(section)
    }

    fn entry(&mut self, line: &str, words: &[&str], clean: &mut String) -> Result<(), String> {
        let is_indented = line.starts_with([' ', '\t']);
        let fixed = self.in_fixed_columns(line).filter(|_| is_indented);
        let by_scip = fixed.as_deref().map(|fixed| Vec::from_iter(fixed.split_ascii_whitespace()));
        let by_scip = without_comment(by_scip.as_deref().unwrap_or(words));
        if is_indented && self.check(by_scip).is_ok() {
            self.note_row(by_scip);
            clean.extend([line, "\n"]);
            return Ok(());
        }
        let mut fields = without_comment(words).to_vec();
        let value = fields.last().map_or(String::new(), |it| with_exponent_e(it));
        let first_value = fields.get(2).map_or(String::new(), |it| with_exponent_e(it));
        if fields.len() == 5 {
            fields[2] = &first_value;
        }
        if let Some(last) = fields.last_mut().filter(|_| self.section != "ROWS") {
            *last = &value;
        }
        if self.section == "BOUNDS"
            && fields.len() == 3
            && takes_value(fields[0])
            && number::is_whole(&value)
        {
            fields.insert(1, "_BND_");
        }
        self.check(&fields)?;
        self.note_row(&fields);
        // A field that starts between two fixed ones rules those out.
        self.is_free = true;
        clean.extend([&" ".repeat(12), &fields.join(" "), "\n"]);
        Ok(())
    }

    /// Follows SCIP's guess. Returns the line with the spaces inside its names replaced, if any.
    fn in_fixed_columns(&mut self, line: &str) -> Option<String> {
        if self.is_free {
            return None;
        }
        let mut bytes = format!("{:80}", line.replace('\t', " ")).into_bytes();
        if let Some(comment) = [14, 39].into_iter().find(|&at| &bytes[at - 1..=at] == b" $") {
            bytes[comment..].fill(b' ');
        }
        let gaps = [12, 13, 22, 23, 36, 37, 38, 47, 48, 61, 62, 63];
        let has_gaps = gaps.into_iter().all(|at| bytes[at] == b' ');
        let is_short_row = line.len() < 14 && self.section == "ROWS";
        if !has_gaps || !is_short_row && !bytes[24..36].iter().any(u8::is_ascii_digit) {
            self.is_free =
                !has_gaps || ["COLUMNS", "RHS", "RANGES", "BOUNDS"].contains(&self.section);
            return None;
        }
        for field in [4..13, 14..23, 39..48] {
            let field = &mut bytes[field];
            let (start, end) =
                (field.len() - field.trim_ascii_start().len(), field.trim_ascii_end().len());
            field
                .iter_mut()
                .take(end)
                .skip(start)
                .filter(|it| **it == b' ')
                .for_each(|it| *it = b'_');
        }
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn note_row(&mut self, fields: &[&str]) {
        if let ("ROWS" | "USERCUTS" | "LAZYCONS", [_, name]) = (self.section, fields) {
            self.rows.insert((*name).to_owned());
        }
    }

    fn check(&self, fields: &[&str]) -> Result<(), String> {
        let expected = match (self.section, fields) {
            ("ROWS" | "USERCUTS" | "LAZYCONS", [_, _]) => return Ok(()),
            ("ROWS" | "USERCUTS" | "LAZYCONS", _) => "a row's type and name",
            ("COLUMNS", _) if fields.contains(&"'MARKER'") => return Ok(()),
            ("COLUMNS" | "RHS" | "RANGES", [_, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                return self.check_pairs(pairs);
            }
            ("RHS" | "RANGES", [_, _] | [_, _, _, _]) => return self.check_pairs(fields),
            ("COLUMNS" | "RHS" | "RANGES", _) => "a name, and one or two rows with a value each",
            ("BOUNDS", [_, _, _, value]) | ("QMATRIX" | "QUADOBJ" | "QCMATRIX", [_, _, value]) => {
                return check_value(value);
            }
            ("BOUNDS", [kind, _] | [kind, _, _]) if !takes_value(kind) => return Ok(()),
            // SCIP notices that the set's name is missing only before such a value.
            ("BOUNDS", [_, _, value])
                if value.bytes().all(|it| it.is_ascii_digit() || it == b'.') =>
            {
                return check_value(value);
            }
            ("BOUNDS", _) => "a bound's type, set, column and value",
            ("QMATRIX" | "QUADOBJ" | "QCMATRIX", _) => "two columns and a value",
            ("SOS", [.., weight]) if number::length(weight) > 0 => {
                return number::check_end(weight);
            }
            _ => return Ok(()),
        };
        Err(format!("expected {expected}, found {}", quote(fields.join(" "))))
    }

    fn check_pairs(&self, pairs: &[&str]) -> Result<(), String> {
        pairs.chunks(2).try_for_each(|pair| match self.rows.contains(pair[0]) {
            true => check_value(pair[1]),
            false => Err(format!("there is no row {} under ROWS", quote(pair[0]))),
        })
    }
}

fn takes_value(bound: &str) -> bool {
    !["FR", "MI", "PL", "BV"].contains(&bound)
}

fn check_value(text: &str) -> Result<(), String> {
    if number::is_whole(text) { Ok(()) } else { Err(number::not_a_number(text)) }
}

/// Fortran writes 1.5D+03.
fn with_exponent_e(text: &str) -> String {
    let respelled = text.replace(['d', 'D'], "e");
    if number::is_whole(&respelled) { respelled } else { text.to_owned() }
}

fn without_comment<'a, 'b>(fields: &'a [&'b str]) -> &'a [&'b str] {
    let comment = fields.iter().skip(1).position(|field| field.starts_with('$'));
    &fields[..comment.map_or(fields.len(), |at| at + 1)]
}
