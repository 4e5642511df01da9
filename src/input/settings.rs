//! SCIP's `.set` files.

use super::error::{Flaw, InputError};
use std::path::Path;

/// One `name = value` line of a settings file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// Counts from 1.
    pub line: usize,
    pub name: String,
    /// Without the quotes around a string.
    pub value: String,
    /// The line ends in `fix`.
    pub fixed: bool,
}

pub fn read_settings(path: &Path) -> Result<Vec<Assignment>, InputError> {
    let read = || super::text::decode(&std::fs::read(path)?);
    let text = read().map_err(|flaw: Flaw| flaw.in_file(path))?;
    let assignments = text.lines().zip(1..).filter_map(|(text, line)| {
        let (name, value) = text.split('#').next()?.split_once('=')?;
        let value = value.trim().trim_matches('"').into();
        Some(Assignment { line, name: name.trim().into(), value, fixed: false })
    });
    Ok(assignments.collect())
}
