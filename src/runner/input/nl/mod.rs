//! AMPL's `.nl` format, text and binary: whether SCIP will read the model that the file states.

mod added;
mod body;
mod expression;
mod header;
mod records;
mod rewritten;
mod segments;
mod suffixes;
mod tokens;

pub use added::Added;
pub use rewritten::write as write_rewritten;

use super::error::Flaw;
use super::lines::Lines;
use body::Body;
use header::{Encoding, Header};
use std::io::{self, Read, Write};
use tokens::{Binary, Text};

/// How a sound model is laid out.
pub struct Layout {
    /// SCIP accepts its line ends and spacing.
    pub clean: bool,
    /// The length of the body, if that is binary.
    pub binary_body: Option<u64>,
    /// It has operators, constants or SOS2 weights that SCIP does not take.
    pub needs_rewriting: bool,
}

pub fn check(stream: &mut dyn Read) -> Result<Layout, Flaw> {
    let mut text = Text::new(Lines::new(stream));
    let header = Header::read(&mut text)?;
    match header.encoding {
        Encoding::Text => {
            let needs_rewriting = Body::new(&header, &mut text).check()?;
            Ok(Layout { clean: text.is_clean(), binary_body: None, needs_rewriting })
        }
        Encoding::Binary { big_endian } => {
            let clean_header = text.is_clean();
            let mut binary = Binary::new(text.into_lines(), big_endian);
            let needs_rewriting = Body::new(&header, &mut binary).check()?;
            let clean = clean_header && !binary.padded;
            Ok(Layout { clean, binary_body: Some(binary.length()), needs_rewriting })
        }
    }
}

/// Copies a checked model without comments, blank lines and padding.
pub fn write_clean(
    stream: impl Read,
    binary_body: Option<u64>,
    output: &mut dyn Write,
) -> Result<(), Flaw> {
    let mut lines = Lines::new(stream);
    let mut written = 0;
    while (binary_body.is_none() || written < header::LINES) && lines.advance()? {
        let content = tokens::content(lines.line());
        if !content.is_empty() {
            output.write_all(content)?;
            output.write_all(b"\n")?;
            written += 1;
        }
    }
    io::copy(&mut lines.into_rest().take(binary_body.unwrap_or(0)), output)?;
    Ok(())
}
