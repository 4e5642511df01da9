//! Turns the file that the user named into one that SCIP can read.
//!
//! One pass checks the file. Only if SCIP cannot read it as it is, a second writes a clean copy.

use super::copy::CopyFolder;
use super::error::{Flaw, InputError};
use super::format::{self, Format, instance_name};
use super::names::{self, NamesFile};
use super::source::{self, Source};
use super::{limits, native, nl, osil};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A checked model. Keep it until SCIP has read it: dropping it removes any decoded copy.
#[derive(Debug)]
pub struct PreparedModel {
    path: PathBuf,
    format: Format,
    name: String,
    /// What rewriting put before the variables and rows of an `.nl` model.
    added: Option<nl::Added>,
    warnings: Vec<String>,
    _copies: Option<CopyFolder>,
}

impl PreparedModel {
    /// The file for SCIP to read.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The extension to hand to `SCIPreadProb`.
    pub fn reader(&self) -> Option<&str> {
        Some(self.format.extension())
    }

    /// The instance's name, without extensions.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Sentences on what is doubtful about the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// SCIP's `.sol` file for AMPL, with the variables and rows of the model as written only.
    pub fn restore_ampl_solution(&self, text: &str) -> String {
        let restored = self.added.as_ref().and_then(|added| added.removed_from_solution(text));
        restored.unwrap_or_else(|| text.to_owned())
    }
}

#[inline(never)] // Profiles and `tests/input_cost.py` find it by name.
pub fn prepare_model(path: &Path) -> Result<PreparedModel, InputError> {
    let in_model = |flaw: Flaw| flaw.in_file(path);
    let name = instance_name(path);
    let spooled = spool_if_pipe(path)?;
    let content = spooled.as_ref().map_or(path, |(_, file)| file);
    let checked = Checked::new(path, content).map_err(in_model)?;
    let format = checked.format;

    let mut names = Vec::new();
    for extension in names::EXTENSIONS.into_iter().filter(|_| format == Format::Nl) {
        if let Some(file) = names::find(path, &name, extension) {
            names.push(NamesFile::check(&file, extension).map_err(|flaw| flaw.in_file(&file))?);
        }
    }
    let as_scip_expects = |file: &NamesFile| {
        file.clean && path.extension().is_some() && file.path == path.with_extension(file.extension)
    };
    let warnings = checked.warning.iter().map(|it| format!("{}: {it}", path.display())).collect();
    if checked.clean && spooled.is_none() && names.iter().all(as_scip_expects) {
        return Ok(PreparedModel {
            path: path.to_owned(),
            format,
            name,
            added: None,
            warnings,
            _copies: None,
        });
    }

    // SCIP names the problem after the file. A name must leave room for the extension.
    let stem = if (1..=240).contains(&name.len()) { &name } else { "model" };
    let copies = CopyFolder::new(path)?;
    let file_name = format!("{stem}.{}", format.extension());
    let mut added = None;
    let copy = copies.write(path, &file_name, |output| {
        checked.write_clean(content, output).map(|additions| added = additions)
    })?;
    for extension in names::EXTENSIONS {
        let mut lines = match names.iter().find(|file| file.extension == extension) {
            Some(file) => file.read().map_err(|flaw| flaw.in_file(&file.path))?,
            None => Vec::new(),
        };
        if let Some(added) = &added {
            lines = added.names(extension, lines);
        }
        if !lines.is_empty() {
            let file_name = format!("{stem}.{extension}");
            copies
                .write(path, &file_name, |output| Ok(writeln!(output, "{}", lines.join("\n"))?))?;
        }
    }
    Ok(PreparedModel { path: copy, format, name, added, warnings, _copies: Some(copies) })
}

/// A pipe can be read only once, so its content goes to a file first.
fn spool_if_pipe(path: &Path) -> Result<Option<(CopyFolder, PathBuf)>, InputError> {
    if path.is_file() {
        return Ok(None);
    }
    let pipe = source::open_file(path).map_err(|flaw| flaw.in_file(path))?;
    let folder = CopyFolder::new(path)?;
    let file = folder.write(path, "piped", |output| {
        let mut source = Source::new(Box::new(pipe), false, limits::FILE_BYTES)?;
        // The mark keeps an XML declaration from having the text decoded a second time.
        if source.recoded {
            output.write_all("\u{feff}".as_bytes())?;
        }
        io::copy(&mut source.stream, output)?;
        Ok(())
    })?;
    Ok(Some((folder, file)))
}

/// What the first pass learns.
struct Checked {
    format: Format,
    /// SCIP reads the file correctly as it is.
    clean: bool,
    /// Unpacking and decoding are not enough.
    needs_cleaning: bool,
    /// It holds operators or weights that SCIP does not take.
    needs_rewriting: bool,
    /// The text is not UTF-8, and does not say what it is.
    legacy: bool,
    warning: Option<String>,
    /// The length of a binary `.nl` body.
    binary_body: Option<u64>,
}

impl Checked {
    fn new(name: &Path, content: &Path) -> Result<Self, Flaw> {
        let mut source = Source::open(content, false)?;
        if source.head.is_empty() {
            return Err(format::empty());
        }
        let format = Format::detect(name, &source.head)?;
        let mut checked = Self {
            format,
            clean: source.is_plain(),
            needs_cleaning: false,
            needs_rewriting: false,
            legacy: false,
            warning: None,
            binary_body: None,
        };
        if !matches!(format, Format::Other(_)) && content.metadata()?.len() > limits::FILE_BYTES {
            return Err(source::too_large(limits::FILE_BYTES));
        }
        match format {
            Format::Nl => {
                let layout =
                    nl::check(&mut source.stream).map_err(|flaw| source.root_cause(flaw))?;
                checked.clean &= layout.clean && !layout.needs_rewriting;
                checked.needs_cleaning = !layout.clean;
                checked.needs_rewriting = layout.needs_rewriting;
                checked.binary_body = layout.binary_body;
            }
            Format::Osil => loop {
                let verdict = osil::check(&mut source.stream).map_err(|flaw| {
                    let again = Source::open(content, checked.legacy);
                    let flaw = source.root_cause(flaw);
                    again.map_or(flaw.clone(), |again| osil::locate(flaw, again.stream))
                });
                match verdict? {
                    osil::Verdict::NotUtf8 if checked.legacy => {
                        return Err(Flaw::whole("is marked as UTF-8 but holds other bytes"));
                    }
                    osil::Verdict::NotUtf8 => {
                        checked.legacy = true;
                        source = Source::open(content, true)?;
                    }
                    verdict => {
                        checked.needs_cleaning = verdict == osil::Verdict::NeedsCopy;
                        checked.needs_rewriting = verdict == osil::Verdict::NeedsRewriting;
                        checked.clean = source.is_plain() && verdict == osil::Verdict::Clean;
                        break;
                    }
                }
            },
            // SCIP unpacks these itself, but takes a broken stream for the end of the file.
            Format::Other(extension) => {
                let again = Source::open_any_size(content)?.stream;
                source = Source::open_any_size(content)?;
                let native::Verdict { clean, warning } =
                    native::check(extension, &mut source.stream, again)
                        .map_err(|flaw| source.root_cause(flaw))?;
                checked.warning = warning;
                checked.clean = clean && !source.recoded && source.gzip_layers <= 1;
            }
        }
        Ok(checked)
    }

    fn write_clean(
        &self,
        content: &Path,
        output: &mut dyn Write,
    ) -> Result<Option<nl::Added>, Flaw> {
        let open = || Source::open(content, self.legacy).map(|source| source.stream);
        match self.format {
            Format::Nl if self.needs_rewriting => {
                return Ok(
                    Some(nl::write_rewritten(open()?, output)?).filter(|it| it.variables > 0)
                );
            }
            Format::Nl if self.needs_cleaning => {
                nl::write_clean(open()?, self.binary_body, output)?
            }
            Format::Osil if self.needs_rewriting => {
                osil::write_rewritten(open()?, open()?, output)?
            }
            Format::Osil if self.needs_cleaning => osil::write_clean(open()?, output)?,
            Format::Other(extension) => {
                native::write_clean(extension, Source::open_any_size(content)?.stream, output)?;
            }
            _ => drop(io::copy(&mut open()?, output)?),
        }
        Ok(None)
    }
}
