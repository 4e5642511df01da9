//! Text in any encoding, as UTF-8.

use super::error::Flaw;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::borrow::Cow;
use std::io::{self, BufReader, Cursor, Read};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const HEAD_BYTES: u64 = 1024;

pub(super) type Stream<'a> = Box<dyn Read + 'a>;

/// Decodes a whole text, without its byte-order mark. The error displays as one line.
///
/// Text that is not in a Unicode encoding is taken for Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, Flaw> {
    let mut decoded = Vec::new();
    decode_stream(Box::new(bytes), false)?.0.read_to_end(&mut decoded)?;
    if decoded.contains(&0) {
        return Err(Flaw::whole("is not text: it holds zero bytes"));
    }
    Ok(utf8_or_legacy(&decoded).into_owned())
}

pub(super) fn utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The first bytes of a stream, and the stream with those bytes still in it.
pub(super) fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::with_capacity(HEAD_BYTES as usize);
    stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// Converts from the encoding that the text shows or declares, and tells whether that changes it.
/// Unmarked bytes pass as they are, or as Windows-1252 if `legacy`.
pub(super) fn decode_stream(stream: Stream, legacy: bool) -> io::Result<(Stream, bool)> {
    let (head, stream) = peek(stream)?;
    // Without a mark, the zero bytes of a first character in ASCII give the encoding away.
    let decoded: Stream = match head[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => Utf32::boxed(stream, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => Utf32::boxed(stream, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => transcode(stream, UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => transcode(stream, UTF_16BE),
        [0xef, 0xbb, 0xbf, ..] => stream,
        _ => match declared_encoding(&head).or(legacy.then_some(WINDOWS_1252)) {
            Some(encoding) => transcode(stream, encoding),
            None => return Ok((stream, false)),
        },
    };
    // Converting a file that has a mark can leave it with two.
    let (head, mut decoded) = peek(decoded)?;
    let marks = head.chunks(UTF8_MARK.len()).take_while(|chunk| *chunk == UTF8_MARK).count();
    decoded.read_exact(&mut vec![0; marks * UTF8_MARK.len()])?;
    Ok((decoded, true))
}

fn transcode<'a>(stream: Stream<'a>, encoding: &'static Encoding) -> Stream<'a> {
    Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream))
}

/// The code page in an XML declaration. One that can be read as ASCII cannot be UTF-16.
fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(declaration.split(|&byte| byte == b'>').next()?).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|&found| found != UTF_8 && found.is_ascii_compatible())
}

/// UTF-32, which `encoding_rs` lacks.
struct Utf32<'a> {
    input: BufReader<Stream<'a>>,
    unit: fn([u8; 4]) -> u32,
    output: Cursor<String>,
}

impl<'a> Utf32<'a> {
    fn boxed(stream: Stream<'a>, unit: fn([u8; 4]) -> u32) -> Stream<'a> {
        Box::new(Self { input: BufReader::new(stream), unit, output: Cursor::default() })
    }
}

impl Read for Utf32<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.output.position() == self.output.get_ref().len() as u64 {
            let mut bytes = Vec::new();
            self.input.by_ref().take(1 << 14).read_to_end(&mut bytes)?;
            let characters = bytes.chunks(4).map(|chunk| {
                let code = chunk.try_into().ok().map(self.unit);
                code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
            });
            self.output = Cursor::new(characters.collect());
        }
        self.output.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let text = "débit 𝑥,1\r\n".repeat(2000);
        for marked in [text.clone(), format!("\u{feff}{text}"), format!("\u{feff}\u{feff}{text}")] {
            let encodings: [Vec<u8>; 5] = [
                marked.bytes().collect(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode(&bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn code_pages_are_declared_or_western() {
        assert_eq!(decode(b"d\xe9bit \x80").unwrap(), "débit €");
        let declared = decode(b"<?xml version='1.0' encoding='windows-1251'?>\xe9").unwrap();
        assert!(declared.ends_with('й'));
        assert!(decode(b"PK\x03\x04\0\0").is_err());
    }
}
