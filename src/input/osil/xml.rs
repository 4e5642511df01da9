//! XML as a stream of events in bounded memory, and as the plain XML that SCIP's parser knows.

use super::super::error::{Flaw, Place};
use super::super::limits::LINE_BYTES;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Error, Reader};
use std::io::{self, BufRead, BufReader, Read, Take, Write};

pub struct Events<R> {
    /// The limit is renewed for each event.
    reader: Reader<Take<BufReader<R>>>,
    buffer: Vec<u8>,
}

impl<R: Read> Events<R> {
    pub fn new(stream: R) -> Self {
        let input = BufReader::with_capacity(1 << 16, stream).take(0);
        Self { reader: Reader::from_reader(input), buffer: Vec::new() }
    }

    /// Of the next event.
    pub fn offset(&self) -> u64 {
        self.reader.buffer_position()
    }

    /// `None` for bytes that are not UTF-8.
    #[inline]
    pub fn next(&mut self) -> Result<Option<Event<'_>>, Flaw> {
        let place = Place::Byte(self.offset());
        self.buffer.clear();
        self.reader.get_mut().set_limit(LINE_BYTES as u64 + 1);
        let event = self.reader.read_event_into(&mut self.buffer);
        if self.reader.get_ref().limit() == 0 {
            let cause =
                format!("a tag, text or comment is longer than {LINE_BYTES} bytes, the limit");
            return Err(Flaw::new(place, cause));
        }
        match event {
            Ok(event) => Ok(Some(event)),
            Err(Error::Encoding(_)) => Ok(None),
            Err(Error::Io(error)) => {
                let flaw = error.get_ref().and_then(|inner| inner.downcast_ref::<Flaw>()).cloned();
                Err(flaw.unwrap_or_else(|| io::Error::new(error.kind(), error).into()))
            }
            Err(Error::Syntax(error)) => {
                Err(Flaw::new(place, format!("the XML is cut off or damaged: {error}")))
            }
            Err(error) => {
                let cause: String = error.to_string().chars().take(160).collect();
                Err(Flaw::new(place, format!("the XML is damaged: {cause}")))
            }
        }
    }
}

/// Without white space, and without the Ctrl-Z that ends a DOS text.
pub fn trim(text: &str) -> &str {
    text.trim_ascii_end().trim_end_matches('\x1a').trim_ascii()
}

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

/// Copies a checked model without comments, declarations, namespace prefixes and padding.
pub fn write_clean(stream: impl Read, output: &mut dyn Write) -> Result<(), Flaw> {
    let changed = || Flaw::whole("changed while it was being read");
    let mut events = Events::new(stream);
    loop {
        match events.next()?.ok_or_else(changed)? {
            Event::Start(start) => write_tag(&start, ">", output)?,
            Event::Empty(start) => write_tag(&start, "/>", output)?,
            Event::End(end) => write!(output, "</{}>", end.local_name().into_inner())?,
            Event::Text(text) => output.write_all(trim(&text).as_bytes())?,
            Event::CData(text) => output.write_all(trim(&text).replace('<', "&lt;").as_bytes())?,
            Event::GeneralRef(name) => write!(output, "&{};", &*name)?,
            Event::Eof => return Ok(()),
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {}
        }
    }
}

fn write_tag(start: &BytesStart, ending: &str, output: &mut dyn Write) -> io::Result<()> {
    write!(output, "<{}", start.local_name().into_inner())?;
    for attribute in start.attributes().with_checks(false).flatten() {
        let value = attribute.value.trim_ascii();
        let quote = if value.contains('"') { '\'' } else { '"' };
        write!(output, " {}={quote}{value}{quote}", attribute.key.0)?;
    }
    output.write_all(ending.as_bytes())
}
