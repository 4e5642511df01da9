//! The letters and numbers of an `.nl` body, from text or from binary.

use super::super::error::{Flaw, Place, quote};
use super::super::limits::LINE_BYTES;
use super::super::lines::{END_MARK, Lines};
use std::io::Read;

/// A body is a series of records, each of which is a line in the text format.
pub trait Tokens {
    /// Starts a record and takes its letter. `None` at the end of the file.
    fn letter_or_end(&mut self) -> Result<Option<u8>, Flaw>;
    /// Starts a record that has no letter.
    fn begin(&mut self) -> Result<(), Flaw>;
    fn end(&mut self) -> Result<(), Flaw>;
    fn integer(&mut self) -> Result<i32, Flaw>;
    fn short(&mut self) -> Result<i16, Flaw>;
    fn real(&mut self) -> Result<f64, Flaw>;
    fn name(&mut self) -> Result<String, Flaw>;
    /// Of the current record.
    fn place(&self) -> Place;
    /// The flaw of a record that starts with the wrong letter.
    fn misplaced(&mut self, letter: u8, expected: &str) -> Flaw;

    /// As `real`, but right to the last bit.
    fn exact_real(&mut self) -> Result<f64, Flaw> {
        self.real()
    }

    #[cold]
    fn flaw(&self, cause: impl Into<String>) -> Flaw {
        Flaw::new(self.place(), cause)
    }

    #[cold]
    fn cut_off(&self) -> Flaw {
        self.flaw("the file ends in the middle of a segment; it is cut off")
    }

    #[inline(always)]
    fn letter(&mut self) -> Result<u8, Flaw> {
        self.letter_or_end()?.ok_or_else(|| self.cut_off())
    }

    #[inline(always)]
    fn count(&mut self) -> Result<u32, Flaw> {
        let value = self.integer()?;
        u32::try_from(value).map_err(|_| self.flaw(format!("{value} is negative")))
    }

    /// The number of one of the header's `count` items.
    #[inline(always)]
    fn index(&mut self, count: u32, item: &str) -> Result<u32, Flaw> {
        match self.count()? {
            index if index < count => Ok(index),
            index => Err(self.no_such(item, index, count)),
        }
    }

    #[cold]
    fn no_such(&self, item: &str, index: u32, count: u32) -> Flaw {
        self.flaw(format!("there is no {item} {index}: the header has {count}"))
    }

    #[inline(always)]
    fn finite(&mut self) -> Result<f64, Flaw> {
        match self.real()? {
            value if value.is_finite() => Ok(value),
            value => Err(self.flaw(format!("expected a finite number, found {value}"))),
        }
    }
}

/// A line without its comment and padding.
pub fn content(line: &[u8]) -> &[u8] {
    line.split(|&byte| byte == b'#' || byte == END_MARK).next().unwrap_or_default().trim_ascii()
}

#[inline]
fn ends_word(byte: u8) -> bool {
    byte <= b' ' || byte == b'#'
}

pub struct Text<R> {
    lines: Lines<R>,
    /// In the buffer of `lines`.
    position: usize,
    /// The current line was entered without seeking its end.
    entered: bool,
    /// A line that SCIP would stumble over has passed.
    padded: bool,
}

impl<R: Read> Text<R> {
    pub fn new(lines: Lines<R>) -> Self {
        Self { lines, position: 0, entered: false, padded: false }
    }

    pub fn is_clean(&self) -> bool {
        !self.padded && !self.lines.irregular
    }

    pub fn into_lines(self) -> Lines<R> {
        self.lines
    }

    /// The content of the next line that has any. Only the first must start at the margin.
    pub fn header_line(&mut self, first: bool) -> Result<Option<&[u8]>, Flaw> {
        while self.lines.advance()? {
            let line = self.lines.line();
            let blank = content(line).is_empty();
            self.padded |= blank || first && ends_word(line[0]);
            if !blank {
                return Ok(Some(content(self.lines.line())));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn next_record(&mut self) -> Result<bool, Flaw> {
        let Some(start) = self.lines.enter(|byte| !ends_word(byte)) else {
            return self.next_record_in_general();
        };
        (self.position, self.entered) = (start, true);
        Ok(true)
    }

    #[cold]
    fn next_record_in_general(&mut self) -> Result<bool, Flaw> {
        self.entered = false;
        while self.lines.advance()? {
            let line = self.lines.line();
            self.padded |= ends_word(line[0]);
            if !content(line).is_empty() {
                self.position = self.lines.line_span().end - line.trim_ascii_start().len();
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The current line, whole.
    fn line(&mut self) -> Result<&[u8], Flaw> {
        if std::mem::take(&mut self.entered) {
            self.lines.seek_end()?;
        }
        Ok(self.lines.line())
    }

    #[inline(never)]
    fn end_in_general(&mut self) -> Result<(), Flaw> {
        self.line()?;
        let rest = &self.lines.buffer()[self.position..self.lines.line_span().end];
        if content(rest).is_empty() {
            return Ok(());
        }
        let what = format!("nothing but a comment at {}", quote(rest));
        Err(self.expected(&what))
    }

    fn word(&mut self) -> &[u8] {
        let rest = &self.lines.buffer()[self.position..];
        let start = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let length = rest[start..].iter().take_while(|&&byte| !ends_word(byte)).count();
        self.position += start + length;
        &rest[start..start + length]
    }

    #[inline(never)]
    fn parse_word<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, Flaw> {
        parse(self.word()).ok_or_else(|| self.expected(what))
    }

    /// The next byte, or a line end for the end of the file.
    #[inline(always)]
    fn byte_at(&self, position: usize) -> u8 {
        self.lines.buffer().get(position).copied().unwrap_or(b'\n')
    }

    /// Appends the digits at `position` to `value`, and returns it with the place after them.
    #[inline(always)]
    fn digits(&self, mut position: usize, mut value: u64) -> (u64, usize) {
        while let digit @ 0..=9 = self.byte_at(position).wrapping_sub(b'0') {
            value = value.wrapping_mul(10).wrapping_add(digit.into());
            position += 1;
        }
        (value, position)
    }

    #[cold]
    fn expected(&mut self, what: &str) -> Flaw {
        let line = match self.line() {
            Ok(line) => quote(line),
            Err(flaw) => return flaw,
        };
        let ending = if self.lines.unterminated { ", where the file is cut off" } else { "" };
        self.flaw(format!("expected {what} in {line}{ending}"))
    }
}

const POWERS_OF_TEN: [f64; 19] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18,
];

fn parse<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

impl<R: Read> Tokens for Text<R> {
    #[inline(always)]
    fn letter_or_end(&mut self) -> Result<Option<u8>, Flaw> {
        if !self.next_record()? {
            return Ok(None);
        }
        self.position += 1;
        Ok(Some(self.byte_at(self.position - 1)))
    }

    #[inline(always)]
    fn begin(&mut self) -> Result<(), Flaw> {
        if self.next_record()? { Ok(()) } else { Err(self.cut_off()) }
    }

    /// SCIP skips whatever follows, so that it would read `1 500` as 1.
    #[inline(always)]
    fn end(&mut self) -> Result<(), Flaw> {
        if self.entered && self.lines.leave(self.position) {
            self.entered = false;
            return Ok(());
        }
        self.end_in_general()
    }

    #[inline(always)]
    fn integer(&mut self) -> Result<i32, Flaw> {
        let start = self.position + usize::from(self.byte_at(self.position) == b' ');
        let (value, end) = self.digits(start, 0);
        if (1..=9).contains(&(end - start)) && ends_word(self.byte_at(end)) {
            self.position = end;
            return Ok(value as i32);
        }
        self.parse_word("an integer")
    }

    fn short(&mut self) -> Result<i16, Flaw> {
        self.parse_word("a short integer")
    }

    /// A plain decimal may be off in its last bits, which no check depends on.
    #[inline(always)]
    fn real(&mut self) -> Result<f64, Flaw> {
        let mut start = self.position + usize::from(self.byte_at(self.position) == b' ');
        let negative = self.byte_at(start) == b'-';
        start += usize::from(negative);
        let (mut digits, point) = self.digits(start, 0);
        let (mut end, mut decimals) = (point, 0);
        if self.byte_at(point) == b'.' {
            (digits, end) = self.digits(point + 1, digits);
            decimals = end - point - 1;
        }
        if (1..=18).contains(&(point - start + decimals)) && ends_word(self.byte_at(end)) {
            self.position = end;
            let magnitude = digits as i64 as f64 / POWERS_OF_TEN[decimals];
            return Ok(if negative { -magnitude } else { magnitude });
        }
        self.exact_real()
    }

    fn exact_real(&mut self) -> Result<f64, Flaw> {
        self.parse_word("a number such as -1.5e3")
    }

    fn name(&mut self) -> Result<String, Flaw> {
        let name = String::from_utf8_lossy(self.word()).into_owned();
        if name.is_empty() { Err(self.expected("a name")) } else { Ok(name) }
    }

    fn place(&self) -> Place {
        Place::Line(self.lines.number())
    }

    fn misplaced(&mut self, _: u8, expected: &str) -> Flaw {
        match self.line().map(quote) {
            Ok(line) => self.flaw(format!("expected {expected}, found {line}")),
            Err(flaw) => flaw,
        }
    }
}

pub struct Binary<R> {
    input: Lines<R>,
    big_endian: bool,
    start: u64,
    record: u64,
    /// An editor has appended line ends.
    pub padded: bool,
}

impl<R: Read> Binary<R> {
    pub fn new(input: Lines<R>, big_endian: bool) -> Self {
        let start = input.offset();
        Self { input, big_endian, start, record: start, padded: false }
    }

    /// Of the body, once it is read.
    pub fn length(&self) -> u64 {
        self.record - self.start
    }

    #[inline]
    fn little_endian<const N: usize>(&mut self) -> Result<[u8; N], Flaw> {
        let mut bytes = self.input.bytes()?.ok_or_else(|| self.cut_off())?;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    #[cold]
    fn skip_padding(&mut self) -> Result<(), Flaw> {
        self.padded = true;
        while let Some([byte]) = self.input.bytes()? {
            if !byte.is_ascii_whitespace() {
                return Err(self.flaw("a line end in the binary body; was it saved as text?"));
            }
        }
        Ok(())
    }
}

impl<R: Read> Tokens for Binary<R> {
    #[inline]
    fn letter_or_end(&mut self) -> Result<Option<u8>, Flaw> {
        self.begin()?;
        match self.input.bytes()? {
            Some([b'\n' | b'\r']) => self.skip_padding().map(|()| None),
            letter => Ok(letter.map(|[letter]| letter)),
        }
    }

    #[inline]
    fn begin(&mut self) -> Result<(), Flaw> {
        self.record = self.input.offset();
        Ok(())
    }

    #[inline]
    fn end(&mut self) -> Result<(), Flaw> {
        Ok(())
    }

    #[inline]
    fn integer(&mut self) -> Result<i32, Flaw> {
        self.little_endian().map(i32::from_le_bytes)
    }

    fn short(&mut self) -> Result<i16, Flaw> {
        self.little_endian().map(i16::from_le_bytes)
    }

    #[inline]
    fn real(&mut self) -> Result<f64, Flaw> {
        self.little_endian().map(f64::from_le_bytes)
    }

    fn name(&mut self) -> Result<String, Flaw> {
        let length = self.count()?;
        if !(1..=LINE_BYTES).contains(&(length as usize)) {
            return Err(self.flaw(format!("a name cannot have {length} bytes")));
        }
        let bytes = (0..length).map(|_| self.little_endian().map(|[byte]| byte));
        Ok(String::from_utf8_lossy(&bytes.collect::<Result<Vec<_>, _>>()?).into_owned())
    }

    fn place(&self) -> Place {
        Place::Byte(self.record)
    }

    fn misplaced(&mut self, letter: u8, expected: &str) -> Flaw {
        self.flaw(format!("expected {expected}, found the byte {letter:#04x}"))
    }
}
