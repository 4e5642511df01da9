//! SCIP's other text formats. Their readers skip much of what they do not understand, so each line
//! is either put as they expect it or refused. Lines keep their numbers, for SCIP's own messages.

mod characters;
mod cip;
mod cip_constraint;
mod cnf;
mod fzn;
mod lp;
mod mps;
mod number;
mod opb;

use super::error::Flaw;
use super::format;
use super::lines::Lines;
use std::io::{self, BufRead, BufReader, Read, Write};

/// A format's checker. An error is the cause of a flaw at the current line.
trait Syntax {
    /// Appends what SCIP is to read for the line, with its line end. A blank line comes as "".
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String>;

    fn finish(&mut self, _clean: &mut String) -> Result<(), String> {
        Ok(())
    }

    /// A last word that the file lacks, and that its format only recommends.
    fn missing_last_word(&self) -> Option<&'static str> {
        None
    }
}

/// For a reader that is strict by itself.
struct Unchecked;

impl Syntax for Unchecked {
    fn line(&mut self, line: &str, clean: &mut String) -> Result<(), String> {
        clean.extend([line, "\n"]);
        Ok(())
    }
}

/// `None` for a format whose files name others beside them, which a copy would not find.
fn syntax(extension: &str) -> Option<Box<dyn Syntax>> {
    Some(match extension {
        "cip" => Box::new(cip::Cip::default()),
        "lp" | "rlp" | "pip" => Box::new(lp::Lp::default()),
        "mps" | "cor" => Box::new(mps::Mps::default()),
        "opb" | "wbo" => Box::new(opb::Opb::default()),
        "cnf" => Box::new(cnf::Cnf::default()),
        "fzn" => Box::new(fzn::Fzn),
        "smps" | "zpl" => return None,
        _ => Box::new(Unchecked),
    })
}

pub struct Verdict {
    /// SCIP reads the text as it is.
    pub clean: bool,
    pub warning: Option<String>,
}

/// `again` holds the same bytes as `stream`.
pub fn check(extension: &str, stream: impl Read, again: impl Read) -> Result<Verdict, Flaw> {
    if syntax(extension).is_none() {
        let mut lines = Lines::of_any_length(stream);
        while lines.advance()? {}
        return Ok(Verdict { clean: !lines.lone_cr, warning: None });
    }
    let mut comparison = Comparison { original: BufReader::new(again), same: true };
    let warning = write_clean(extension, stream, &mut comparison)?;
    Ok(Verdict { clean: comparison.same && comparison.original.fill_buf()?.is_empty(), warning })
}

/// Returns a warning, if one is due.
pub fn write_clean(
    extension: &str,
    stream: impl Read,
    output: &mut dyn Write,
) -> Result<Option<String>, Flaw> {
    let mut syntax = syntax(extension).unwrap_or(Box::new(Unchecked));
    let mut lines = Lines::of_any_length(stream);
    let (mut clean, mut number, mut blank) = (String::new(), 0, true);
    while lines.advance()? {
        let text = characters::plain(lines.line());
        blank &= text.trim_end().is_empty();
        while number < lines.number() {
            number += 1;
            let line = if number == lines.number() { text.trim_end() } else { "" };
            syntax.line(line, &mut clean).map_err(|cause| Flaw::at_line(number, cause))?;
            output.write_all(clean.as_bytes())?;
            clean.clear();
        }
    }
    if blank {
        return Err(format::empty());
    }
    syntax.finish(&mut clean).map_err(|cause| Flaw::at_line(number, cause))?;
    output.write_all(clean.as_bytes())?;
    match syntax.missing_last_word().map(cut_off) {
        Some(cause) if lines.unterminated => Err(Flaw::at_line(number, cause)),
        warning => Ok(warning),
    }
}

fn cut_off(last_word: &str) -> String {
    format!("the file ends without '{last_word}'; it may be cut off, else add that line")
}

/// Notes whether what is written equals the original.
struct Comparison<R> {
    original: BufReader<R>,
    same: bool,
}

impl<R: Read> Write for Comparison<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        while self.same && !rest.is_empty() {
            let ahead = self.original.fill_buf()?;
            let length = ahead.len().min(rest.len());
            self.same = length > 0 && ahead[..length] == rest[..length];
            self.original.consume(length);
            rest = &rest[length..];
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
