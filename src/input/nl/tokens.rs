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
    fn misplaced(&self, letter: u8, expected: &str) -> Flaw;

    #[cold]
    fn flaw(&self, cause: impl Into<String>) -> Flaw {
        Flaw::new(self.place(), cause)
    }

    #[cold]
    fn cut_off(&self) -> Flaw {
        self.flaw("the file ends in the middle of a segment; it is cut off")
    }

    #[inline]
    fn letter(&mut self) -> Result<u8, Flaw> {
        self.letter_or_end()?.ok_or_else(|| self.cut_off())
    }

    #[inline]
    fn count(&mut self) -> Result<u32, Flaw> {
        let value = self.integer()?;
        u32::try_from(value).map_err(|_| self.flaw(format!("{value} is negative")))
    }

    /// The number of one of the header's `count` items.
    #[inline]
    fn index(&mut self, count: u32, item: &str) -> Result<u32, Flaw> {
        match self.count()? {
            index if index < count => Ok(index),
            index => Err(self.flaw(format!("there is no {item} {index}: the header has {count}"))),
        }
    }

    #[inline]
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
    /// In the current line.
    position: usize,
    /// A line that SCIP would stumble over has passed.
    padded: bool,
}

impl<R: Read> Text<R> {
    pub fn new(lines: Lines<R>) -> Self {
        Self { lines, position: 0, padded: false }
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

    #[inline]
    fn next_record(&mut self) -> Result<bool, Flaw> {
        while self.lines.advance()? {
            let line = self.lines.line();
            self.position = 0;
            if !ends_word(line[0]) {
                return Ok(true);
            }
            self.padded = true;
            if !content(line).is_empty() {
                self.position = line.len() - line.trim_ascii_start().len();
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    fn word(&mut self) -> &[u8] {
        let line = self.lines.line();
        let mut start = self.position;
        while matches!(line.get(start), Some(b' ' | b'\t')) {
            start += 1;
        }
        let rest = &line[start..];
        let length = rest.iter().position(|&byte| ends_word(byte)).unwrap_or(rest.len());
        self.position = start + length;
        &rest[..length]
    }

    #[cold]
    fn expected(&self, what: &str) -> Flaw {
        let ending = if self.lines.unterminated { ", where the file is cut off" } else { "" };
        self.flaw(format!("expected {what} in {}{ending}", quote(self.lines.line())))
    }
}

/// Up to nine digits, which is nearly every number and cannot overflow.
#[inline]
fn small_natural(word: &[u8]) -> Option<i32> {
    if !(1..=9).contains(&word.len()) {
        return None;
    }
    word.iter()
        .try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| sum * 10 + i32::from(byte - b'0')))
}

fn parse<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

impl<R: Read> Tokens for Text<R> {
    #[inline]
    fn letter_or_end(&mut self) -> Result<Option<u8>, Flaw> {
        if !self.next_record()? {
            return Ok(None);
        }
        self.position += 1;
        Ok(Some(self.lines.line()[self.position - 1]))
    }

    #[inline]
    fn begin(&mut self) -> Result<(), Flaw> {
        if self.next_record()? { Ok(()) } else { Err(self.cut_off()) }
    }

    /// SCIP skips whatever follows, so that it would read `1,5` as 1.
    #[inline]
    fn end(&mut self) -> Result<(), Flaw> {
        let rest = &self.lines.line()[self.position..];
        if rest.is_empty() || content(rest).is_empty() {
            return Ok(());
        }
        Err(self.expected(&format!("nothing but a comment at {}", quote(rest))))
    }

    #[inline]
    fn integer(&mut self) -> Result<i32, Flaw> {
        let word = self.word();
        small_natural(word).or_else(|| parse(word)).ok_or_else(|| self.expected("an integer"))
    }

    fn short(&mut self) -> Result<i16, Flaw> {
        parse(self.word()).ok_or_else(|| self.expected("a short integer"))
    }

    #[inline]
    fn real(&mut self) -> Result<f64, Flaw> {
        let word = self.word();
        let value = small_natural(word).map(f64::from).or_else(|| parse(word));
        value.ok_or_else(|| self.expected("a number such as -1.5e3"))
    }

    fn name(&mut self) -> Result<String, Flaw> {
        let name = String::from_utf8_lossy(self.word()).into_owned();
        if name.is_empty() { Err(self.expected("a name")) } else { Ok(name) }
    }

    fn place(&self) -> Place {
        Place::Line(self.lines.number())
    }

    fn misplaced(&self, _: u8, expected: &str) -> Flaw {
        self.flaw(format!("expected {expected}, found {}", quote(self.lines.line())))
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

    fn misplaced(&self, letter: u8, expected: &str) -> Flaw {
        self.flaw(format!("expected {expected}, found the byte {letter:#04x}"))
    }
}
