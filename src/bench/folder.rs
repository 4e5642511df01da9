//! The benchmark folder: `benchmark.json`, and a result and a log for each run.

use std::fmt::Write;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::models::{self, Model};
use super::record::{Record, RunId};
use super::setting::Setting;
use crate::runner::output::file::write_atomically;

pub const FORMAT: u64 = 1;
const MANIFEST: &str = "benchmark.json";

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub limits: Limits,
    pub settings: Vec<Setting>,
    pub seeds: Vec<u32>,
    /// Every distinct set-up from which the folder was filled.
    pub environments: Vec<Environment>,
    pub models: Vec<Model>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub time: f64,
    pub memory_mb: Option<u32>,
    pub gap: f64,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Environment {
    pub version: String,
    pub scip_version: String,
    /// With Slurm this is the submitting host's; each result names the CPU that it ran on.
    pub hardware: Hardware,
    pub jobs: Option<u32>,
    pub slurm: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Hardware {
    pub cpu: String,
    pub cores: usize,
    pub memory_mb: Option<u64>,
    pub system: String,
}

pub struct Folder {
    pub path: PathBuf,
}

impl Folder {
    /// Creates the folder if need be, and keeps other commands out while the file is held.
    pub fn claim(&self) -> Result<File> {
        let mut entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let is_visible =
            |entry: fs::DirEntry| !entry.file_name().to_string_lossy().starts_with('.');
        if entries.any(is_visible) && !self.path.join(MANIFEST).exists() {
            let cause = "is neither empty nor a benchmark folder; choose another --out";
            return Err(Error::bad_file(&self.path, cause));
        }
        let lock =
            fs::create_dir_all(&self.path).and_then(|()| File::create(self.path.join(".lock")));
        let lock = lock.map_err(|cause| Error::cannot_write(&self.path, cause))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                let folder = self.path.display();
                Err(Error::Failure(format!("{folder}: another espcuts-bench is running in it")))
            }
            // Some cluster file systems have no locks.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(lock),
        }
    }

    pub fn manifest(&self) -> Result<Option<Manifest>> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let path = self.path.join(MANIFEST);
        match read_json(&path)? {
            Some(Versioned { format }) if format > FORMAT => {
                let cause = format!("has format {format}, and this release reads up to {FORMAT}");
                Err(Error::bad_file(&path, cause + "; upgrade espcuts"))
            }
            _ => read_json(&path),
        }
    }

    pub fn save_manifest(&self, manifest: &Manifest) -> Result<()> {
        write_json(&self.path.join(MANIFEST), manifest)
    }

    pub fn record(&self, id: &RunId) -> Result<Option<Record>> {
        read_json(&self.result_path(id))
    }

    /// Every finished run, by model, seed and setting in the manifest's order.
    pub fn records(&self, manifest: &Manifest) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for id in run_ids(&manifest.models, &manifest.settings, &manifest.seeds) {
            records.extend(self.record(&id)?);
        }
        Ok(records)
    }

    pub fn result_path(&self, id: &RunId) -> PathBuf {
        self.run_path("results", id, "json")
    }

    pub fn log_path(&self, id: &RunId) -> PathBuf {
        self.run_path("logs", id, "log")
    }

    fn run_path(&self, kind: &str, id: &RunId, extension: &str) -> PathBuf {
        let file = format!("{}.{}.{extension}", file_name(&id.setting), id.seed);
        self.path.join(kind).join(file_name(&id.instance)).join(file)
    }
}

pub fn run_ids<'a>(
    models: &'a [Model],
    settings: &'a [Setting],
    seeds: &'a [u32],
) -> impl Iterator<Item = RunId> + 'a {
    models.iter().flat_map(move |model| {
        seeds.iter().flat_map(move |&seed| {
            settings.iter().map(move |setting| RunId {
                instance: model.name.clone(),
                setting: setting.label.clone(),
                seed,
            })
        })
    })
}

/// `name` as a file name of its own on any file system. Part of the format.
pub fn file_name(name: &str) -> String {
    const LONGEST: usize = 100;
    let mut encoded = String::new();
    for byte in name.bytes() {
        match byte.is_ascii_alphanumeric() || b"_-".contains(&byte) {
            true => encoded.push(char::from(byte)),
            false => write!(encoded, "%{byte:02X}").unwrap_or_default(),
        }
    }
    if encoded.len() > LONGEST {
        let hash = models::fnv(models::FNV_START, name.as_bytes());
        encoded = format!("{}~{hash:016x}", &encoded[..LONGEST]);
    }
    encoded
}

/// `None` if there is no such file.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    match fs::read(path) {
        Ok(bytes) => serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes))
            .map(Some)
            .map_err(|cause| Error::bad_file(path, format!("is damaged: {cause}"))),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::bad_file(path, error)),
    }
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value);
    write_file(path, text.map_err(|cause| Error::cannot_write(path, cause))? + "\n")
}

/// Writes atomically, and creates the folders on the way.
pub fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all);
    written.and_then(|()| write_atomically(path, bytes)).map_err(|e| Error::cannot_write(path, e))
}
