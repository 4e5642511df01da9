//! What every part of the runner says: errors with their exit codes, and numbers and lists in words.

pub mod error;
pub mod words;
