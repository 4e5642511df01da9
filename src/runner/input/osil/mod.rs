//! OSiL: whether SCIP will read the model that the file states.

mod elements;
mod operators;
mod rewritten;
mod tag;
mod xml;

pub use rewritten::write as write_rewritten;
pub use xml::{Verdict, locate};

use super::error::Flaw;
use elements::Document;
use std::io::{self, Read, Write};
use xml::Token;

/// A flaw's place is a byte offset, which `locate` turns into a line and a column.
pub fn check(stream: &mut dyn Read) -> Result<Verdict, Flaw> {
    let mut document = Document::default();
    let (verdict, length) = xml::scan(stream, |token, offset| match token {
        Token::Start(tag) => document.open(tag, offset),
        Token::End(name) => document.close(name),
        Token::Text(text) => document.text(text),
    })?;
    if verdict == Verdict::NotUtf8 {
        return Ok(verdict);
    }
    document.finish(length)?;
    Ok(if document.needs_rewriting { Verdict::NeedsRewriting } else { verdict })
}

/// Copies a checked model without comments, declarations, namespace prefixes and padding.
pub fn write_clean(stream: impl Read, output: &mut dyn Write) -> Result<(), Flaw> {
    xml::scan(stream, |token, _| write_token(token, output).map_err(|error| error.to_string()))?;
    Ok(())
}

fn write_token(token: Token, output: &mut dyn Write) -> io::Result<()> {
    let mut write =
        |parts: &[&str]| parts.iter().try_for_each(|it| output.write_all(it.as_bytes()));
    match token {
        Token::Start(tag) => {
            write(&["<", tag.name])?;
            for &(key, value) in tag.attributes() {
                let quote = if value.contains('"') { "'" } else { "\"" };
                write(&[" ", key, "=", quote, value, quote])?;
            }
            write(&[">"])
        }
        Token::End(name) => write(&["</", name, ">"]),
        // Only a CDATA section holds these.
        Token::Text(text) if text.contains(['<', '\x1a']) => {
            write(&[&text.replace('<', "&lt;").replace('\x1a', "?")])
        }
        Token::Text(text) => write(&[text]),
    }
}
