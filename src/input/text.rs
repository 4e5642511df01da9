//! Text in any encoding, as UTF-8.

use super::error::Flaw;

/// Decodes a whole text, without its byte-order mark. The error displays as one line.
pub fn decode(bytes: &[u8]) -> Result<String, Flaw> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    String::from_utf8(bytes.to_vec()).map_err(|_| Flaw::whole("is not UTF-8 text"))
}
