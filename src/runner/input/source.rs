//! A file as a stream: unpacked, decoded and bounded in size.

use super::error::{Flaw, Place};
use super::text::{Stream, decode_stream, peek};
use super::{format, limits};
use flate2::read::MultiGzDecoder;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A browser may compress a `.gz` file once more.
const GZIP_LAYERS: u32 = 3;

pub struct Source<'a> {
    pub stream: Stream<'a>,
    /// The first bytes of `stream`.
    pub head: Vec<u8>,
    pub gzip_layers: u32,
    /// Decoding changed the bytes.
    pub recoded: bool,
}

impl<'a> Source<'a> {
    /// `legacy` takes unmarked text for Windows-1252.
    pub fn open(path: &Path, legacy: bool) -> Result<Self, Flaw> {
        Self::new(Box::new(open_file(path)?), legacy, limits::FILE_BYTES)
    }

    /// The limit is raised to the file's own size, so that it only bounds unpacking.
    pub fn open_any_size(path: &Path) -> Result<Self, Flaw> {
        let file = open_file(path)?;
        let limit = limits::FILE_BYTES.max(file.metadata()?.len());
        Self::new(Box::new(file), false, limit)
    }

    pub fn new(stream: Stream<'a>, legacy: bool, limit: u64) -> Result<Self, Flaw> {
        let (mut head, mut stream) = peek(bounded(stream, limit))?;
        let mut gzip_layers = 0;
        while head.starts_with(b"\x1f\x8b") {
            if gzip_layers == GZIP_LAYERS {
                return Err(Flaw::whole("is compressed over and over; unpack it first"));
            }
            gzip_layers += 1;
            let unpacked = Gunzip { decoder: MultiGzDecoder::new(stream), position: 0 };
            (head, stream) = peek(bounded(Box::new(unpacked), limit))?;
        }
        format::refuse_foreign(&head)?;
        let (stream, recoded) = decode_stream(stream, legacy)?;
        let (head, stream) = peek(stream)?;
        format::refuse_foreign(&head)?;
        Ok(Self { stream, head, gzip_layers, recoded })
    }

    /// The file's bytes are those of `stream`.
    pub fn is_plain(&self) -> bool {
        self.gzip_layers == 0 && !self.recoded
    }

    /// Damage to a gzip stream unpacks as nonsense before the checksum reveals it.
    pub fn root_cause(&mut self, flaw: Flaw) -> Flaw {
        const LOOK_AHEAD: u64 = 16 << 20;
        if self.gzip_layers == 0 || flaw.place() == Place::File {
            return flaw;
        }
        let rest = io::copy(&mut self.stream.by_ref().take(LOOK_AHEAD), &mut io::sink());
        rest.err().map_or(flaw, Flaw::from)
    }
}

pub fn open_file(path: &Path) -> Result<File, Flaw> {
    if path.is_dir() {
        return Err(Flaw::whole("is a folder, not a file"));
    }
    Ok(File::open(path)?)
}

pub fn too_large(limit: u64) -> Flaw {
    Flaw::whole(format!("holds more than {} MiB unpacked, which is the limit", limit >> 20))
}

pub fn bounded(stream: Stream, limit: u64) -> Stream {
    Box::new(Bounded { stream, limit, position: 0 })
}

struct Bounded<'a> {
    stream: Stream<'a>,
    limit: u64,
    position: u64,
}

impl Read for Bounded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.position += count as u64;
        if self.position > self.limit {
            return Err(too_large(self.limit).into());
        }
        Ok(count)
    }
}

struct Gunzip<'a> {
    decoder: MultiGzDecoder<Stream<'a>>,
    position: u64,
}

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            let after = format!("after {} unpacked bytes", self.position);
            match error.kind() {
                io::ErrorKind::UnexpectedEof => {
                    Flaw::whole(format!("the gzip stream is cut off {after}")).into()
                }
                io::ErrorKind::InvalidInput => {
                    Flaw::whole(format!("the gzip stream is damaged {after}: {error}")).into()
                }
                _ => error,
            }
        })?;
        self.position += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use flate2::{Compression, write::GzEncoder};
    use std::io::Write;

    #[test]
    fn unpacking_stops_at_the_limit() {
        const LIMIT: u64 = 1 << 20;
        let unpack = |size: u64| {
            let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
            packer.write_all(&vec![b'\n'; size as usize]).unwrap();
            let packed = packer.finish().unwrap();
            let mut source = Source::new(Box::new(&packed[..]), false, LIMIT).unwrap();
            io::copy(&mut source.stream, &mut io::sink()).map_err(Flaw::from)
        };
        assert_eq!(unpack(LIMIT), Ok(LIMIT));
        assert_eq!(unpack(LIMIT + 1), Err(too_large(LIMIT)));
    }
}
