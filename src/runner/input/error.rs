//! The one-line error for a file that cannot be used.

use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

use crate::runner::messages::error::RunError;

/// Where in a file a problem is. Lines and bytes count after unpacking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    File,
    Line(u64),
    LineAndColumn(u64, u64),
    Byte(u64),
}

/// What is wrong and where, before it is tied to a file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw(Box<(Place, String)>); // Boxed, so that the checkers' results stay in registers.

impl Flaw {
    #[cold]
    pub fn new(place: Place, cause: impl Into<String>) -> Self {
        Self(Box::new((place, cause.into())))
    }

    pub fn at_line(line: u64, cause: impl Into<String>) -> Self {
        Self::new(Place::Line(line), cause)
    }

    pub fn whole(cause: impl Into<String>) -> Self {
        Self::new(Place::File, cause)
    }

    pub fn place(&self) -> Place {
        self.0.0
    }

    pub fn moved_to(mut self, place: Place) -> Self {
        self.0.0 = place;
        self
    }

    pub fn in_file(self, path: &Path) -> InputError {
        InputError { path: path.to_owned(), flaw: self, environment: false }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0.0 {
            Place::File => {}
            Place::Line(line) => write!(f, "line {line}: ")?,
            Place::LineAndColumn(line, column) => write!(f, "line {line}, column {column}: ")?,
            Place::Byte(offset) => write!(f, "byte {offset}: ")?,
        }
        write_on_one_line(f, &self.0.1)
    }
}

impl std::error::Error for Flaw {}

/// The decoding layers are `Read`ers, so their flaws travel inside an `io::Error`.
impl From<Flaw> for io::Error {
    fn from(flaw: Flaw) -> Self {
        Self::new(io::ErrorKind::InvalidData, flaw)
    }
}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => Self::whole("no such file"),
            _ => Self::whole(format!("cannot be read: {error}")),
        })
    }
}

/// A file that cannot be used. It displays as one line: the file, the place and the cause.
#[derive(Debug)]
pub struct InputError {
    path: PathBuf,
    flaw: Flaw,
    environment: bool,
}

impl InputError {
    pub(super) fn copy_failed(path: &Path, error: &io::Error) -> Self {
        let folder = std::env::temp_dir();
        let cause = format!(
            "cannot write a decoded copy in {}: {error}; set TMPDIR to a folder with room",
            folder.display()
        );
        Self { environment: true, ..Flaw::whole(cause).in_file(path) }
    }

    /// False when the machine is at fault and the file is not, as with a full temporary folder.
    pub fn is_bad_input(&self) -> bool {
        !self.environment
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write_on_one_line(f, &self.path.to_string_lossy())?;
        write!(f, ": {}", self.flaw)
    }
}

impl std::error::Error for InputError {}

fn write_on_one_line(f: &mut fmt::Formatter, text: &str) -> fmt::Result {
    text.chars().try_for_each(|c| match c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
        true => write!(f, "{}", c.escape_default()),
        false => f.write_char(c),
    })
}

/// A short piece of the user's file, in quotes, for a message.
pub fn quote(text: impl AsRef<[u8]>) -> String {
    const SHOWN: usize = 40;
    let text = text.as_ref().trim_ascii();
    let more = if text.len() > SHOWN { "..." } else { "" };
    format!("'{}{more}'", String::from_utf8_lossy(&text[..text.len().min(SHOWN)]))
}

impl From<InputError> for RunError {
    fn from(error: InputError) -> Self {
        match error.is_bad_input() {
            true => Self::Input(error.to_string()),
            false => Self::Failure(error.to_string()),
        }
    }
}
