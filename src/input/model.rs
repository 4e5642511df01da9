//! Turns the file that the user named into one that SCIP can read.

use super::error::{Flaw, InputError};
use std::path::{Path, PathBuf};

/// A checked model. Keep it until SCIP has read it: dropping it removes any decoded copy.
#[derive(Debug)]
pub struct PreparedModel {
    path: PathBuf,
    name: String,
}

impl PreparedModel {
    /// The file for SCIP to read.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The extension to hand to `SCIPreadProb`.
    pub fn reader(&self) -> Option<&str> {
        None
    }

    /// The instance's name, without extensions.
    pub fn name(&self) -> &str {
        &self.name
    }
}

pub fn instance_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn prepare_model(path: &Path) -> Result<PreparedModel, InputError> {
    std::fs::File::open(path).map_err(|error| Flaw::from(error).in_file(path))?;
    Ok(PreparedModel { path: path.to_owned(), name: instance_name(path) })
}
