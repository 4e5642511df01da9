//! Numbers as C reads them: up to the first character that does not fit, whatever follows.

use super::super::error::quote;

/// Of the decimal number without a sign that starts `text`; 0 if there is none.
pub fn length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let whole = digits(0);
    let end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match bytes[end..] {
        _ if whole == 0 && end <= 1 => 0,
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// Whether all of `text` is one number, which may be infinite.
pub fn is_whole(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(|value| !value.is_nan())
}

/// Refuses the number that starts `text` if it goes on in a way that C does not read.
pub fn check_end(text: &str) -> Result<(), String> {
    match text[length(text)..].starts_with([',', '.', '\'', '’', '_', '%', '/']) {
        true => Err(not_a_number(text.split([' ', '\t', ';']).next().unwrap_or(text))),
        false => Ok(()),
    }
}

#[cold]
pub fn not_a_number(text: &str) -> String {
    let text = text.trim();
    let advice = match text.contains(',') {
        true => "use a decimal point instead of a comma, and no thousands separator",
        false => "write it like -1500.25 or 1.5e3",
    };
    format!("{} is not a number; {advice}", quote(text))
}
