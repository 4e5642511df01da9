//! SCIP's solution files.

use super::error::{Flaw, InputError};
use std::collections::HashMap;
use std::path::Path;

pub fn read_solution(path: &Path) -> Result<HashMap<String, f64>, InputError> {
    let read = || super::text::decode(&std::fs::read(path)?);
    let text = read().map_err(|flaw: Flaw| flaw.in_file(path))?;
    let values = text.lines().filter_map(|line| {
        let mut words = line.split_whitespace();
        Some((words.next()?.to_owned(), words.next()?.parse().ok()?))
    });
    Ok(values.collect())
}
