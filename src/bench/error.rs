//! Errors, by exit code.

use std::fmt::Display;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Failure(String),
    #[error("{0}")]
    BadInput(String),
    #[error("interrupted; the same command resumes")]
    Interrupted,
}

impl Error {
    pub fn bad_file(path: &Path, cause: impl Display) -> Self {
        Self::BadInput(format!("{}: {cause}", path.display()))
    }

    pub fn cannot_write(path: &Path, cause: impl Display) -> Self {
        Self::Failure(format!("{}: cannot be written: {cause}", path.display()))
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Failure(_) => 1,
            Self::BadInput(_) => 2,
            Self::Interrupted => 130,
        }
    }
}
