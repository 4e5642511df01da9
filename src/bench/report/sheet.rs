//! A table in a CSV file, however a spreadsheet saved it.

use std::fmt::Display;
use std::path::Path;

use csv::StringRecord;

use super::number::Notation;
use crate::bench::error::{Error, Result};
use crate::bench::say;
use crate::runner::input::text;

/// How many rows from the top the header may be.
const HEADER_SEARCH: usize = 50;

pub struct Sheet<'a> {
    path: &'a Path,
    header: Vec<String>,
    rows: Vec<(usize, StringRecord)>,
    notation: Notation,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet<'a>,
    cells: &'a StringRecord,
    pub line: usize,
}

impl<'a> Sheet<'a> {
    /// The header is the first row with the most of the `required` columns, and must have all.
    pub fn read(path: &'a Path, required: &[&str], numeric: &[&str]) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::bad_file(path, cause))?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error::bad_file(path, "is a workbook or an archive; save it as CSV"));
        }
        let text = text::decode(&bytes).map_err(|cause| Error::bad_file(path, cause))?;
        // UTF-16 and UTF-32 have zero bytes, and a code page does not say which it is.
        if str::from_utf8(&bytes).is_err() && !bytes.contains(&0) {
            let file = path.display();
            say(&format!(
                "warning: {file} is read as Windows-1252; if names look wrong, save it as UTF-8"
            ));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");

        let found =
            |header: &[String]| required.iter().filter(|r| header.iter().any(|h| h == *r)).count();
        let (mut delimiter, mut position, mut header) = (b',', 0, Vec::new());
        for candidate in *b",;\t|" {
            for (index, (_, row)) in rows(&text, candidate).take(HEADER_SEARCH).enumerate() {
                let names = column_names(&row);
                if found(&names) > found(&header) {
                    (delimiter, position, header) = (candidate, index, names);
                }
            }
        }
        let count = |name: &str| header.iter().filter(|column| *column == name).count();
        let missing: Vec<_> = required.iter().copied().filter(|name| count(name) == 0).collect();
        if !missing.is_empty() {
            let columns = if missing.len() == 1 { "column" } else { "columns" };
            return Err(Error::bad_file(
                path,
                format!("lacks the {columns} {}", missing.join(", ")),
            ));
        }
        if let Some(name) = required.iter().chain(numeric).find(|name| count(name) > 1) {
            return Err(Error::bad_file(path, format!("has two columns named {name}")));
        }

        let is_header = |row: &StringRecord| {
            row.iter().any(|cell| cell.eq_ignore_ascii_case(required[0]))
                && column_names(row) == header
        };
        let rows: Vec<_> =
            rows(&text, delimiter).skip(position + 1).filter(|(_, row)| !is_header(row)).collect();
        let is_numeric: Vec<_> =
            header.iter().map(|name| numeric.contains(&name.as_str())).collect();
        let cells = rows.iter().flat_map(|(_, row)| row.iter().zip(&is_numeric));
        let numbers = cells.filter_map(|(cell, is_numeric)| is_numeric.then_some(cell));
        let notation = Notation::learn(numbers, delimiter == b';');
        let sheet = Self { path, header, rows, notation };
        let width = sheet.header.len();
        if let Some(row) =
            sheet.rows().find(|row| row.cells.iter().skip(width).any(|c| !c.is_empty()))
        {
            return Err(row.error(format!("has {} cells for {width} columns", row.cells.len())));
        }
        Ok(sheet)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(line, cells)| Row { sheet: self, cells, line: *line })
    }
}

/// The rows with their line numbers, but for empty ones and comments.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    // Valid text in rows of any length leaves the reader no error to give.
    reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(|row| {
        let is_comment = row.get(0)?.starts_with('#') && row.iter().skip(1).all(str::is_empty);
        let position = row.position()?;
        // A row's position is that of the blank lines before it.
        let blank = text.bytes().skip(position.byte() as usize).take_while(|b| *b == b'\n').count();
        let line = position.line() as usize + blank;
        (!is_comment && row.iter().any(|cell| !cell.is_empty())).then_some((line, row))
    })
}

fn column_names(row: &StringRecord) -> Vec<String> {
    row.iter().map(|name| unquoted(name).to_lowercase().replace([' ', '-'], "_")).collect()
}

/// A space after the delimiter hides a cell's quotes from the CSV reader.
fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

impl<'a> Row<'a> {
    pub fn error(self, cause: impl Display) -> Error {
        Error::bad_file(self.sheet.path, format!("line {}: {cause}", self.line))
    }

    pub fn bad_cell(self, column: &str, cause: &str) -> Error {
        match self.text(column) {
            Some(cell) => self.error(format!("{column} '{cell}' {cause}")),
            None => self.error(format!("{column} is empty")),
        }
    }

    /// `None` for an empty cell and for a column that the file lacks.
    pub fn text(self, column: &str) -> Option<&'a str> {
        let cell = self.cells.get(self.sheet.header.iter().position(|name| name == column)?)?;
        Some(super::export::unguarded(unquoted(cell))).filter(|cell| !cell.is_empty())
    }

    pub fn number(self, column: &str) -> Result<Option<f64>> {
        self.parse(column, false)
    }

    pub fn count(self, column: &str) -> Result<Option<f64>> {
        self.parse(column, true)
    }

    fn parse(self, column: &str, is_count: bool) -> Result<Option<f64>> {
        const NO_VALUE: [&str; 7] = ["-", "na", "n/a", "#n/a", "nan", "null", "none"];
        let is_value = |cell: &&str| !NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(cell));
        let number =
            self.text(column).filter(is_value).map(|c| self.sheet.notation.parse(c, is_count));
        number.transpose().map_err(|cause| self.bad_cell(column, cause))
    }
}
