//! Splits a stream into lines in bounded memory, whichever way they end.

use super::error::Flaw;
use super::limits::LINE_BYTES;
use super::source::Source;
use super::text::utf8_or_legacy;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

const CHUNK_BYTES: u64 = 1 << 17;

/// DOS tools end a text with Ctrl-Z.
pub const END_MARK: u8 = 0x1a;

pub struct Lines<R> {
    reader: R,
    buffer: Vec<u8>,
    /// Bytes of the stream before `buffer`.
    discarded: u64,
    line: Range<usize>,
    next: usize,
    /// A line that starts before this place in `buffer` also ends in it.
    complete: usize,
    number: u64,
    longest: usize,
    /// A CR without an LF has passed.
    pub lone_cr: bool,
    /// An empty line, a lone CR or a last line without a newline has passed.
    pub irregular: bool,
    /// A CRLF has passed.
    pub crlf: bool,
    /// The stream ends inside the current line.
    pub unterminated: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            discarded: 0,
            line: 0..0,
            next: 0,
            complete: 0,
            number: 0,
            longest: LINE_BYTES,
            lone_cr: false,
            irregular: false,
            crlf: false,
            unterminated: false,
        }
    }

    /// For formats whose writers put a whole constraint on one line.
    pub fn of_any_length(reader: R) -> Self {
        Self { longest: usize::MAX, ..Self::new(reader) }
    }

    #[inline]
    pub fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    /// Of the current line, counting from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Of the first byte that is not yet read.
    pub fn offset(&self) -> u64 {
        self.discarded + self.next as u64
    }

    /// Moves to the next line that is not empty. False at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Flaw> {
        let rest = &self.buffer[self.next..];
        match find_break(rest) {
            Some(length) if length > 0 && rest[length] == b'\n' => {
                self.take_line(length, 1);
                Ok(true)
            }
            _ => self.advance_in_general(),
        }
    }

    fn advance_in_general(&mut self) -> Result<bool, Flaw> {
        let mut exhausted = false;
        loop {
            let newlines = self.buffer[self.next..].iter().take_while(|&&b| b == b'\n').count();
            self.next += newlines;
            self.number += newlines as u64;
            self.irregular |= newlines > 0;

            let rest = &self.buffer[self.next..];
            let length = find_break(rest).unwrap_or(rest.len());
            if length > self.longest {
                let cause = format!("the line is longer than {LINE_BYTES} bytes, the limit");
                return Err(Flaw::at_line(self.number + 1, cause));
            }
            let ending = match rest[length..] {
                [0, ..] => {
                    let cause = "zero bytes in the text; the file was not written completely";
                    return Err(Flaw::at_line(self.number + 1, cause));
                }
                [] | [b'\r'] if !exhausted => {
                    exhausted = !self.refill()?;
                    continue;
                }
                [] if length == 0 => return Ok(false),
                [] => {
                    self.unterminated = true;
                    self.irregular = true;
                    0
                }
                [b'\r', b'\n', ..] => {
                    self.crlf = true;
                    2
                }
                [byte, ..] => {
                    self.lone_cr |= byte == b'\r';
                    self.irregular |= self.lone_cr;
                    1
                }
            };
            self.take_line(length, ending);
            if length > 0 {
                return Ok(true);
            }
            self.irregular = true;
        }
    }

    #[inline]
    fn take_line(&mut self, length: usize, ending: usize) {
        self.line = self.next..self.next + length;
        self.next += length + ending;
        self.number += 1;
    }

    /// What `line_span` and the positions of `enter` and `leave` refer to.
    #[inline(always)]
    pub fn buffer(&self) -> &[u8] {
        &self.buffer
    }

    pub fn line_span(&self) -> Range<usize> {
        self.line.clone()
    }

    /// Enters the next line without seeking its end, if it is at hand and its first byte `suits`.
    /// This spares a parser a second pass. `leave` or `seek_end` must follow.
    #[inline(always)]
    pub fn enter(&mut self, suits: impl Fn(u8) -> bool) -> Option<usize> {
        let entered = self.next < self.complete && suits(self.buffer[self.next]);
        self.number += u64::from(entered);
        entered.then_some(self.next)
    }

    /// Leaves the entered line if it ends at `position`.
    #[inline(always)]
    pub fn leave(&mut self, position: usize) -> bool {
        match self.buffer[position] {
            b'\n' => self.next = position + 1,
            b'\r' if self.buffer[position + 1] == b'\n' => self.next = position + 2,
            _ => return false,
        }
        true
    }

    /// Makes the entered line the current one, as if by `advance`.
    pub fn seek_end(&mut self) -> Result<(), Flaw> {
        self.number -= 1;
        self.advance().map(drop)
    }

    /// Raw bytes, for a body that follows lines of text. `None` if the stream has fewer.
    #[inline]
    pub fn bytes<const N: usize>(&mut self) -> Result<Option<[u8; N]>, Flaw> {
        if self.buffer.len() - self.next < N {
            self.refill()?;
        }
        let bytes = self.buffer[self.next..].first_chunk().copied();
        self.next += bytes.map_or(0, |_| N);
        Ok(bytes)
    }

    /// All that is not yet read.
    pub fn into_rest(mut self) -> impl Read {
        std::io::Cursor::new(self.buffer.split_off(self.next)).chain(self.reader)
    }

    #[cold]
    fn refill(&mut self) -> Result<bool, Flaw> {
        self.buffer.drain(..self.next);
        self.discarded += self.next as u64;
        (self.next, self.line) = (0, 0..0);
        let wanted = CHUNK_BYTES.max(self.buffer.len() as u64);
        let count = self.reader.by_ref().take(wanted).read_to_end(&mut self.buffer)?;
        self.complete = self.buffer.iter().rposition(|&byte| byte == b'\n').unwrap_or(0);
        Ok(count > 0)
    }
}

#[inline]
fn find_break(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|&byte| byte <= b'\r' && matches!(byte, b'\n' | b'\r' | 0))
}

/// A line as text, without space or invisible marks around it.
pub fn tidy(line: &[u8]) -> String {
    let padding = |c: char| c.is_whitespace() || c == '\u{feff}' || c == char::from(END_MARK);
    utf8_or_legacy(line).trim_matches(padding).to_owned()
}

/// Hands each line that is not blank to `visit` with its number. An error is the line's flaw.
pub fn visit_lines(
    path: &Path,
    mut visit: impl FnMut(&str, u64) -> Result<(), String>,
) -> Result<(), Flaw> {
    let mut lines = Lines::new(Source::open(path, false)?.stream);
    while lines.advance()? {
        let line = tidy(lines.line());
        if !line.is_empty() {
            visit(&line, lines.number()).map_err(|cause| Flaw::at_line(lines.number(), cause))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endings_count_once_even_across_a_refill() {
        for ending in ["\n", "\r\n", "\r"] {
            for length in CHUNK_BYTES as usize - 3..CHUNK_BYTES as usize + 2 {
                let text = ["a".repeat(length), String::new(), "b".into()].join(ending);
                let mut lines = Lines::new(text.as_bytes());
                let mut seen = Vec::new();
                while lines.advance().unwrap() {
                    seen.push((lines.number(), lines.line().len()));
                }
                assert_eq!(seen, [(1, length), (3, 1)]);
            }
        }
    }
}
