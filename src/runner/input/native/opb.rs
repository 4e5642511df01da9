//! Pseudo-Boolean models. SCIP takes any stray text for a variable, and multiplies by it.

use super::super::error::quote;
use super::{Syntax, number};

#[derive(Default)]
pub struct Opb {
    in_statement: bool,
}

impl Syntax for Opb {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        let (content, comment) = line.split_once('*').unwrap_or((line, ""));
        if let Some(last) = content.trim_end().chars().next_back() {
            self.in_statement = last != ';';
        }
        if self.in_statement && comment.ends_with(';') && !content.trim().is_empty() {
            return Err("'*' starts a comment in this format; write a product with a space".into());
        }
        for word in content.split(|c: char| c.is_whitespace() || "+-:<>=[];".contains(c)) {
            if number::length(word) > 0 {
                number::check_end(word)?;
            } else if word.starts_with([',', '#', '/']) {
                return Err(format!("{} is no variable; a comment starts with '*'", quote(word)));
            }
        }
        clean.extend([line.trim_start(), "\n"]);
        Ok(())
    }

    fn finish(&mut self, _: &mut String) -> Result<(), String> {
        match self.in_statement {
            true => Err("the last statement has no ';'; the file may be cut off".into()),
            false => Ok(()),
        }
    }
}
