//! OSiL: whether SCIP will read the model that the file states.

mod elements;
mod operators;
mod tag;
mod xml;

pub use xml::{locate, write_clean};

use super::error::{Flaw, Place};
use super::format;
use elements::Document;
use quick_xml::events::Event;
use std::io::Read;
use tag::Tag;
use xml::Events;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Clean,
    /// Sound, but in more of XML than SCIP's parser knows.
    NeedsCopy,
    NotUtf8,
}

/// A flaw's place is a byte offset, which `locate` turns into a line and a column.
pub fn check(stream: &mut dyn Read) -> Result<Verdict, Flaw> {
    let mut events = Events::new(stream);
    let mut document = Document::default();
    let mut clean = true;
    let mut blank = true;
    loop {
        let offset = events.offset();
        let Some(event) = events.next()? else { return Ok(Verdict::NotUtf8) };
        let step = match &event {
            Event::Start(start) | Event::Empty(start) => Tag::new(start).and_then(|tag| {
                clean &= tag.clean;
                blank = false;
                document.open(&tag, offset)?;
                if matches!(event, Event::Empty(_)) { document.close() } else { Ok(()) }
            }),
            Event::End(_) => document.close(),
            Event::Text(text) => {
                let content = xml::trim(text);
                clean &= !text.ends_with('\x1a') && (content.is_empty() || text.ends_with(content));
                blank &= content.is_empty();
                document.text(content)
            }
            Event::CData(text) => {
                clean = false;
                document.text(xml::trim(text))
            }
            Event::GeneralRef(_) => document.text("&"),
            Event::Decl(_) => Ok(()),
            Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {
                clean = false;
                Ok(())
            }
            Event::Eof if blank => return Err(format::empty()),
            Event::Eof => {
                document.finish(offset)?;
                return Ok(if clean { Verdict::Clean } else { Verdict::NeedsCopy });
            }
        };
        step.map_err(|cause| Flaw::new(Place::Byte(offset), cause))?;
    }
}
