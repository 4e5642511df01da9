//! Turns files, folders and list files into named models.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use crate::runner::input::{instance_name, text};

const MODEL_EXTENSIONS: [&str; 12] =
    ["nl", "osil", "cip", "pip", "lp", "rlp", "mps", "zpl", "opb", "wbo", "fzn", "cnf"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub name: String,
    pub path: PathBuf,
    /// FNV-1a of the file, to notice that it has changed between two commands.
    pub fingerprint: String,
}

/// The models that `arguments` name, each once, in the order given.
pub fn collect(arguments: &[PathBuf]) -> Result<Vec<Model>> {
    let mut models: Vec<Model> = Vec::new();
    let mut by_name = HashMap::new();
    for argument in arguments {
        let files = expand(argument)?;
        if files.is_empty() {
            return Err(Error::bad_file(argument, "holds no models"));
        }
        for file in files {
            let model = describe(&file).map_err(|cause| Error::bad_file(&file, cause))?;
            let index = *by_name.entry(model.name.to_lowercase()).or_insert(models.len());
            match models.get(index) {
                None => models.push(model),
                Some(first) if first.fingerprint == model.fingerprint => {}
                Some(first) => {
                    let (name, other) = (&model.name, first.path.display());
                    let cause = format!("the name {name} is taken by {other}; rename or omit one");
                    return Err(Error::bad_file(&file, cause));
                }
            }
        }
    }
    Ok(models)
}

/// The names that one argument of a report's filter stands for: a name, a model, a folder or a
/// list of these. The models' files need not exist.
pub fn names(argument: &Path) -> Result<Vec<String>> {
    let name = |path: &Path| match is_model(path) {
        true => instance_name(path),
        false => path.to_string_lossy().into_owned(),
    };
    Ok(if argument.is_dir() {
        in_folder(argument)?.iter().map(|path| name(path)).collect()
    } else if argument.exists() && !is_model(argument) {
        list_entries(argument)?.iter().map(|(_, entry)| name(entry)).collect()
    } else {
        vec![name(argument)]
    })
}

fn expand(argument: &Path) -> Result<Vec<PathBuf>> {
    if argument.is_dir() {
        return in_folder(argument);
    }
    if is_model(argument) {
        return Ok(vec![argument.to_owned()]);
    }
    let mut files = Vec::new();
    for (line, entry) in list_entries(argument)? {
        let path = argument.parent().unwrap_or(Path::new("")).join(&entry);
        if path.is_dir() {
            files.extend(in_folder(&path)?);
        } else if path.is_file() {
            files.push(path);
        } else {
            let cause = format!("line {line} of this list: no such file: {}", path.display());
            return Err(Error::bad_file(argument, cause));
        }
    }
    Ok(files)
}

/// The lines of a list with their numbers, but for blank ones and comments.
fn list_entries(list: &Path) -> Result<Vec<(usize, PathBuf)>> {
    let bytes = fs::read(list).map_err(|cause| Error::bad_file(list, cause))?;
    let text = text::decode(&bytes).map_err(|cause| Error::bad_file(list, cause))?;
    let lines = text.replace("\r\n", "\n");
    let entries = (1..).zip(lines.split(['\n', '\r']).map(str::trim));
    Ok(entries
        .filter(|(_, entry)| !entry.is_empty() && !entry.starts_with('#'))
        .map(|(line, entry)| (line, entry.trim_matches('"').replace('\\', "/").into()))
        .collect())
}

/// The models in `folder` and below it. Hidden entries and links to folders are passed over.
fn in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|cause| Error::bad_file(folder, cause))?;
    entries.retain(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    entries.sort_by_key(fs::DirEntry::file_name);
    let mut files = Vec::new();
    for entry in entries {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(in_folder(&entry.path())?);
        } else if is_model(&entry.path()) {
            files.push(entry.path());
        }
    }
    Ok(files)
}

fn is_model(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let extensions = name.split_once('.').map_or("", |(_, extensions)| extensions);
    let format = extensions.rsplit('.').find(|extension| !["gz", "txt"].contains(extension));
    format.is_some_and(|format| MODEL_EXTENSIONS.contains(&format))
}

fn describe(file: &Path) -> io::Result<Model> {
    let path = std::path::absolute(file)?;
    if path.to_str().is_none() {
        return Err(io::Error::other("its path is not UTF-8; rename it"));
    }
    Ok(Model { name: instance_name(file), fingerprint: fingerprint(file)?, path })
}

fn fingerprint(file: &Path) -> io::Result<String> {
    let mut reader = BufReader::new(File::open(file)?);
    let mut hash = FNV_START;
    loop {
        let block = reader.fill_buf()?;
        if block.is_empty() {
            return Ok(format!("{hash:016x}"));
        }
        hash = fnv(hash, block);
        let length = block.len();
        reader.consume(length);
    }
}

pub const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;

/// FNV-1a. Folders store it, so it cannot be the standard library's hash, which may change.
pub fn fnv(hash: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(hash, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3))
}
