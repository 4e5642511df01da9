//! The `.col` and `.row` files that name the variables and constraints of an `.nl` model.

use super::error::Flaw;
use super::lines::{Lines, tidy, visit_lines};
use super::source::Source;
use std::path::{Path, PathBuf};

pub const EXTENSIONS: [&str; 2] = ["col", "row"];

/// A checked file of names, one to a line.
pub struct NamesFile {
    pub path: PathBuf,
    pub extension: &'static str,
    /// SCIP would keep a mark or a CR in the names, and drop a last one without a newline.
    /// It fails on an empty file.
    pub clean: bool,
}

/// Looks beside `model`, under the spellings that the model's own name may have.
pub fn find(model: &Path, instance: &str, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_ascii_uppercase()];
    let appended = ["", ".gz", ".txt", ".GZ", ".TXT"].into_iter().flat_map(|wrapper| {
        let names = spellings.iter().map(move |spelling| format!("{instance}.{spelling}{wrapper}"));
        names.map(|name| model.with_file_name(name))
    });
    std::iter::once(model.with_extension(extension)).chain(appended).find(|path| path.is_file())
}

impl NamesFile {
    pub fn check(path: &Path, extension: &'static str) -> Result<Self, Flaw> {
        let source = Source::open(path, false)?;
        let (mut empty, mut clean) = (true, source.is_plain());
        let mut lines = Lines::new(source.stream);
        while lines.advance()? {
            let line = lines.line();
            let bare = line.iter().all(u8::is_ascii_graphic);
            clean &= bare || tidy(line).as_bytes() == line;
            empty &= !bare && tidy(line).is_empty();
        }
        clean &= !empty && !lines.irregular && !lines.crlf;
        Ok(Self { path: path.to_owned(), extension, clean })
    }

    pub fn read(&self) -> Result<Vec<String>, Flaw> {
        let mut names = Vec::new();
        visit_lines(&self.path, |name, _| {
            names.push(name.to_owned());
            Ok(())
        })?;
        Ok(names)
    }
}
