//! XML as a stream of tokens, in bounded memory.
//!
//! A general parser costs more than the fifth of SCIP's reading time that the whole check may take.

use super::super::error::{Flaw, Place, quote};
use super::super::limits::LINE_BYTES;
use super::tag::Tag;
use std::io::{BufRead, BufReader, Read};

const CHUNK_BYTES: usize = 1 << 16;

/// The names of all open elements are kept, so this bounds the memory that they take.
const NAME_BYTES: usize = 100;

/// Names come without a namespace prefix, and text without space around it.
pub enum Token<'t, 'a> {
    Start(&'t Tag<'a>),
    End(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Clean,
    /// Sound, but in more of XML than SCIP's parser knows.
    NeedsCopy,
    /// Sound, but with operators that SCIP lacks.
    NeedsRewriting,
    NotUtf8,
}

enum Stop {
    /// The token goes on after the text at hand.
    Short,
    Flaw(String),
}

impl From<String> for Stop {
    fn from(cause: String) -> Self {
        Self::Flaw(cause)
    }
}

/// Hands each token to `visit` with its offset. Also returns the length of the text.
pub fn scan(
    mut stream: impl Read,
    mut visit: impl FnMut(Token, u64) -> Result<(), String>,
) -> Result<(Verdict, u64), Flaw> {
    let mut buffer = Vec::with_capacity(CHUNK_BYTES);
    let (mut offset, mut clean) = (0, true);
    loop {
        let wanted = CHUNK_BYTES.max(buffer.len());
        let last = stream.by_ref().take(wanted as u64).read_to_end(&mut buffer)? < wanted;
        let text = match str::from_utf8(&buffer) {
            Ok(text) => text,
            Err(error) if error.error_len().is_none() && !last => {
                str::from_utf8(&buffer[..error.valid_up_to()]).unwrap_or_default()
            }
            Err(_) => return Ok((Verdict::NotUtf8, offset)),
        };
        let mut cursor = Cursor { text, position: 0, last, clean };
        let mut tag = Tag::default();
        let mut start = 0;
        while start < text.len() {
            let here = offset + start as u64;
            let cause = match cursor.token(&mut tag, &mut |token| visit(token, here)) {
                Ok(()) => {
                    start = cursor.position;
                    continue;
                }
                Err(Stop::Flaw(cause)) => cause,
                Err(Stop::Short) if last => "the file ends inside a tag; it is cut off".into(),
                Err(Stop::Short) if text.len() - start > LINE_BYTES => {
                    format!("a tag, text or comment is longer than {LINE_BYTES} bytes, the limit")
                }
                Err(Stop::Short) => break,
            };
            return Err(Flaw::new(Place::Byte(here), cause));
        }
        (offset, clean) = (offset + start as u64, cursor.clean);
        if last {
            return Ok((if clean { Verdict::Clean } else { Verdict::NeedsCopy }, offset));
        }
        buffer.drain(..start);
    }
}

struct Cursor<'a> {
    text: &'a str,
    position: usize,
    /// No text follows this.
    last: bool,
    /// SCIP's parser reads all so far as it stands.
    clean: bool,
}

impl<'a> Cursor<'a> {
    #[inline]
    fn token(
        &mut self,
        tag: &mut Tag<'a>,
        visit: &mut impl FnMut(Token) -> Result<(), String>,
    ) -> Result<(), Stop> {
        if self.peek()? != b'<' {
            let content = self.characters()?;
            return Ok(if content.is_empty() { Ok(()) } else { visit(Token::Text(content)) }?);
        }
        self.position += 1;
        match self.peek()? {
            b'/' => {
                self.position += 1;
                let name = self.element_name()?;
                self.skip_space();
                self.expect(b'>')?;
                visit(Token::End(name))?;
            }
            b'!' | b'?' => {
                if let Some(content) = self.other_markup()?.filter(|text| !text.is_empty()) {
                    visit(Token::Text(content))?;
                }
            }
            _ => {
                let empty = self.start_tag(tag)?;
                visit(Token::Start(tag))?;
                if empty {
                    visit(Token::End(tag.name))?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn characters(&mut self) -> Result<&'a str, Stop> {
        let start = self.position;
        self.skip_while(|byte| byte != b'<');
        if !self.last {
            self.peek()?;
        }
        let raw = self.text[start..self.position].trim_ascii_start();
        if raw.bytes().next_back().is_none_or(|byte| byte > b' ') {
            return Ok(raw);
        }
        self.clean = false;
        // Ctrl-Z ends a DOS text.
        Ok(raw.trim_end_matches(|c: char| c.is_ascii_whitespace() || c == '\x1a'))
    }

    /// Tells whether the tag also ends its element.
    #[inline]
    fn start_tag(&mut self, tag: &mut Tag<'a>) -> Result<bool, Stop> {
        tag.reset(self.element_name()?);
        loop {
            self.skip_space();
            if let ending @ (b'/' | b'>') = self.peek()? {
                self.position += usize::from(ending == b'/');
                return self.expect(b'>').map(|()| ending == b'/');
            }
            let (key, prefixed) = self.name()?;
            self.skip_space();
            self.expect(b'=')?;
            self.skip_space();
            let delimiter = if self.peek()? == b'\'' { b'\'' } else { b'"' };
            self.expect(delimiter)?;
            let start = self.position;
            self.skip_while(|byte| byte != delimiter && byte != 0);
            let raw = &self.text[start..self.position];
            self.expect(delimiter)?;
            let value = raw.trim_ascii();
            self.clean &= value.len() == raw.len();
            if !prefixed {
                tag.add(key, value)?;
            }
        }
    }

    /// Skips a comment or a declaration, or returns the text of a CDATA section.
    #[cold]
    fn other_markup(&mut self) -> Result<Option<&'a str>, Stop> {
        let rest = &self.text[self.position..];
        let head = &rest[..rest.find('>').ok_or(Stop::Short)?];
        let forms = [("?", "?>"), ("!--", "-->"), ("![CDATA[", "]]>"), ("!DOCTYPE", ">")];
        let Some((opening, closing)) = forms.into_iter().find(|form| head.starts_with(form.0))
        else {
            return Err(format!("the XML is damaged at {}", quote(head)).into());
        };
        let closing = if opening == "!DOCTYPE" && head.contains('[') { "]>" } else { closing };
        let content = rest[opening.len()..].split_once(closing).ok_or(Stop::Short)?.0;
        self.position += opening.len() + content.len() + closing.len();
        self.clean &= opening == "?" && !content.contains(['>', '\0']);
        Ok((opening == "![CDATA[").then(|| content.trim_ascii()))
    }

    #[inline(always)]
    fn element_name(&mut self) -> Result<&'a str, Stop> {
        match self.name()? {
            (name, false) => Ok(name),
            (name, true) => {
                self.clean = false;
                let local = name.rsplit(':').next().unwrap_or_default();
                if local.bytes().next().is_some_and(starts_name) {
                    Ok(local)
                } else {
                    self.damaged()
                }
            }
        }
    }

    /// A name in ASCII, as SCIP needs it, and whether it has a prefix.
    #[inline(always)]
    fn name(&mut self) -> Result<(&'a str, bool), Stop> {
        let start = self.position;
        if !starts_name(self.peek()?) {
            return self.damaged();
        }
        self.skip_while(|byte| IN_NAME[usize::from(byte)]);
        let prefixed = self.peek()? == b':';
        if prefixed {
            self.skip_while(|byte| IN_NAME[usize::from(byte)] || byte == b':');
            self.peek()?;
        }
        if self.position - start > NAME_BYTES {
            return Err(format!("a name in a tag is longer than {NAME_BYTES} bytes").into());
        }
        Ok((&self.text[start..self.position], prefixed))
    }

    #[inline(always)]
    fn peek(&self) -> Result<u8, Stop> {
        self.text.as_bytes().get(self.position).copied().ok_or(Stop::Short)
    }

    #[inline(always)]
    fn expect(&mut self, byte: u8) -> Result<(), Stop> {
        if self.peek()? != byte {
            return self.damaged();
        }
        self.position += 1;
        Ok(())
    }

    #[inline(always)]
    fn skip_while(&mut self, passes: impl Fn(u8) -> bool) {
        let (bytes, mut position) = (self.text.as_bytes(), self.position);
        while position < bytes.len() && passes(bytes[position]) {
            position += 1;
        }
        self.position = position;
    }

    #[inline(always)]
    fn skip_space(&mut self) {
        self.skip_while(|byte| byte <= b' ' && byte.is_ascii_whitespace());
    }

    #[cold]
    fn damaged<T>(&self) -> Result<T, Stop> {
        Err(format!("the tag is damaged at {}", quote(&self.text.as_bytes()[self.position..]))
            .into())
    }
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

static IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte: u8 = 0;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-');
        byte += 1;
    }
    table
};

/// Turns a flaw's byte offset into a line and a column, by reading the text again.
pub fn locate(flaw: Flaw, stream: impl Read) -> Flaw {
    let Place::Byte(offset) = flaw.place() else { return flaw };
    let mut before = BufReader::new(stream.take(offset));
    let (mut line, mut column, mut previous) = (1, 1, 0);
    while let Ok(chunk @ [_, ..]) = before.fill_buf() {
        for &byte in chunk {
            match byte {
                b'\n' if previous == b'\r' => {}
                b'\n' | b'\r' => (line, column) = (line + 1, 1),
                0x80..0xc0 => {} // Continues a character.
                _ => column += 1,
            }
            previous = byte;
        }
        let length = chunk.len();
        before.consume(length);
    }
    flaw.moved_to(Place::LineAndColumn(line, column))
}
