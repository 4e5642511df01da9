//! Writes files so that a reader sees the old contents or the new ones, never a part.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// Replaces the file at `path`, or leaves it as it was. A symbolic link is written through, and a
/// device or a pipe, which cannot be replaced, is written to.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let (path, bytes) = (path.as_ref(), bytes.as_ref());
    if is_stream(path) {
        return OpenOptions::new().append(true).open(path)?.write_all(bytes);
    }
    let target = destination(path);
    let mut staged = stage_beside(&target)?;
    staged.as_file_mut().write_all(bytes)?;
    if let Ok(existing) = fs::metadata(&target) {
        // Some file systems have no permissions to keep.
        let _ = staged.as_file().set_permissions(existing.permissions());
    }
    staged.as_file().sync_all()?;
    staged.persist(&target).map(drop).map_err(|failure| failure.error)
}

/// Tells, without changing the file, whether [`write_atomically`] can be expected to succeed.
pub fn check_writable(path: &Path) -> io::Result<()> {
    if is_stream(path) {
        return Ok(());
    }
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    if path.is_dir() || ends_in_separator {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
    }
    match fs::metadata(path) {
        Ok(existing) if existing.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    // A full disk still has room for an empty file.
    stage_beside(&destination(path))?.as_file_mut().write_all(b"\n")
}

/// Whether `path` is a device, a pipe, or a name for one of this process's open files.
pub fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file that writing to `path` replaces, with links resolved. It need not exist.
pub fn destination(path: &Path) -> PathBuf {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&target) else { break };
        target = folder_of(&target).join(link);
    }
    match (target.canonicalize(), folder_of(&target).canonicalize(), target.file_name()) {
        (Ok(existing), ..) => existing,
        (_, Ok(folder), Some(name)) => folder.join(name),
        _ => target,
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new hidden file in the folder of `target`, with the permissions of any new file.
fn stage_beside(target: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".espcuts-").suffix(".tmp").make_in(folder_of(target), |path| {
        OpenOptions::new().write(true).create_new(true).open(path)
    })
}
