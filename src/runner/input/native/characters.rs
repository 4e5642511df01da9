//! The characters that word processors and web pages put in the place of ASCII's.

use super::super::lines::END_MARK;
use super::super::text::utf8_or_legacy;
use std::borrow::Cow;

/// The line with plain spaces, signs and relations. SCIP would take the others for parts of names.
pub fn plain(line: &[u8]) -> Cow<'_, str> {
    let text = utf8_or_legacy(line);
    if text.is_ascii() && !line.contains(&END_MARK) {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let joins_words = || {
            plain.ends_with(char::is_alphanumeric)
                && text[at + c.len_utf8()..].starts_with(char::is_alphabetic)
        };
        match c {
            '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' | '\u{1a}' => {}
            '\u{2212}' => plain.push('-'),
            '\u{2010}'..='\u{2014}' if !joins_words() => plain.push('-'),
            '×' | '⋅' | '∗' => plain.push('*'),
            '≤' => plain.push_str("<="),
            '≥' => plain.push_str(">="),
            '∞' => plain.push_str("inf"),
            _ if c.is_whitespace() && !c.is_ascii() => plain.push(' '),
            _ => plain.push(c),
        }
    }
    plain.into()
}
