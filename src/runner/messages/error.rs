//! What ends a run early, and its exit code.

use std::fmt::Display;
use std::io::{self, Write};

use scip_wrapper::DiscoveryError;

#[derive(Debug)]
pub enum RunError {
    /// No SCIP, a solver error, or an output that cannot be written.
    Failure(String),
    /// Bad usage or input.
    Input(String),
    /// A cut, a bound or the final result contradicts the audit's point.
    Audit(String),
}

impl RunError {
    /// Prints the error and returns its exit code.
    pub fn report(self) -> u8 {
        note(format_args!("error: {}", self.message()));
        self.code()
    }

    pub fn code(&self) -> u8 {
        match self {
            Self::Failure(_) => 1,
            Self::Input(_) => 2,
            Self::Audit(_) => 3,
        }
    }

    pub fn message(&self) -> &str {
        let (Self::Failure(message) | Self::Input(message) | Self::Audit(message)) = self;
        message
    }

    /// Keeps the first error, which gives the exit code, and prints the others.
    pub fn first_of(results: impl IntoIterator<Item = Result<(), Self>>) -> Result<(), Self> {
        let mut errors = results.into_iter().filter_map(Result::err);
        let first = errors.next();
        errors.for_each(|error| _ = error.report());
        first.map_or(Ok(()), Err)
    }
}

/// Prints one line on standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn note(message: std::fmt::Arguments) {
    let _ = io::stderr().write_all(note_line(message).as_bytes());
}

pub fn note_line(message: std::fmt::Arguments) -> String {
    format!("espcuts-run: {}\n", super::words::printable(&message.to_string()))
}

pub fn cannot_write(what: impl Display, cause: impl Display) -> RunError {
    RunError::Failure(format!("cannot write {what}: {cause}"))
}

impl From<DiscoveryError> for RunError {
    fn from(error: DiscoveryError) -> Self {
        Self::Failure(error.to_string())
    }
}

impl From<scip_wrapper::Error> for RunError {
    fn from(error: scip_wrapper::Error) -> Self {
        Self::Failure(scip_wrapper::Failure::from(error).to_string())
    }
}

impl From<clap::Error> for RunError {
    /// Puts clap's cause and hints on one line, without its usage text.
    fn from(error: clap::Error) -> Self {
        let text = error.render().to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let causes = paragraphs
            .take_while(|text| !text.starts_with("Usage:") && !text.starts_with("For more"))
            .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
        Self::Input(format!("{}; see --help", causes.collect::<Vec<_>>().join("; ")))
    }
}
