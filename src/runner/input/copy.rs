//! Decoded copies, in a temporary folder that goes away with them.

use super::error::{Flaw, InputError};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

#[derive(Debug)]
pub struct CopyFolder(TempDir);

impl CopyFolder {
    pub fn new(original: &Path) -> Result<Self, InputError> {
        let folder = tempfile::Builder::new().prefix("espcuts-").tempdir();
        folder.map(Self).map_err(|error| InputError::copy_failed(original, &error))
    }

    /// Writes a copy of `original`, and keeps a full disk apart from a flaw that `fill` reads.
    pub fn write(
        &self,
        original: &Path,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> Result<(), Flaw>,
    ) -> Result<PathBuf, InputError> {
        let failed = |error| InputError::copy_failed(original, &error);
        let path = self.0.path().join(name);
        let file = File::create(&path).map_err(failed)?;
        let mut output = BufWriter::with_capacity(1 << 16, Watched { file, failure: None });
        let filled = fill(&mut output).and_then(|()| Ok(output.flush()?));
        match output.get_mut().failure.take() {
            Some(error) => Err(failed(error)),
            None => filled.map(|()| path).map_err(|flaw| flaw.in_file(original)),
        }
    }
}

/// Remembers why writing failed.
struct Watched {
    file: File,
    failure: Option<io::Error>,
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes).map(|()| bytes.len()).map_err(|error| {
            let kind = error.kind();
            self.failure = Some(error);
            kind.into()
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
