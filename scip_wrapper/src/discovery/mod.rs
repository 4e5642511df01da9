//! Finds a SCIP 10 library for a program that has no host, and binds the process to it.

mod cache;
mod places;

use std::ffi::c_uint;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fmt, io};

use libloading::Library;

use crate::sys::SCIP_SYNCSTORE;
use cache::Cache;

/// The wheel that is installed when no SCIP is found.
const PINNED_WHEEL: &str = "pyscipopt==6.3.0";
/// The SCIP inside that wheel.
pub const PINNED_SCIP_VERSION: &str = "10.0.2";

type StopAll = unsafe extern "C" fn(*mut SCIP_SYNCSTORE, c_uint);

/// `SCIPsyncstoreSetSolveIsStopped`. SCIP exports it, but `scip.h` does not declare it, so it stays
/// out of the table that every host must fill.
pub(crate) static STOP_ALL: OnceLock<StopAll> = OnceLock::new();

/// Why there is no SCIP. Each message says what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DiscoveryError {
    #[error("{}: {cause}; {ADVICE}, or name none", path.display())]
    Unusable { path: PathBuf, cause: String },
    #[error(
        "found no SCIP 10, and --offline forbids installing one; run once without --offline, \
         or {ADVICE}"
    )]
    Offline,
    #[error(
        "the SCIP in {} is incomplete, and --offline forbids installing it again; run once \
         without --offline, or {ADVICE}", .0.display()
    )]
    IncompleteCache(PathBuf),
    #[error("the SCIP in {} does not load: {cause}; delete that folder, or {ADVICE}", path.display())]
    BrokenCache { path: PathBuf, cause: String },
    #[error(
        "found no SCIP 10, and no Python with pip to install one; install Python 3 and pip, \
         or {ADVICE}"
    )]
    NoPip,
    #[error(
        "pip could not install {PINNED_WHEEL}: {0}; check the network and the disk, or {ADVICE}"
    )]
    Pip(String),
    #[error("found no SCIP 10, and no cache folder for one; set XDG_CACHE_HOME, or {ADVICE}")]
    NoCache,
    #[error(
        "cannot install SCIP in {}: {error}; set XDG_CACHE_HOME to a writable folder with room, \
         or {ADVICE}", path.display()
    )]
    UnwritableCache { path: PathBuf, error: io::Error },
}

const ADVICE: &str = "name a SCIP 10 library with --scip-lib or ESPCUTS_SCIP_LIB";

/// Where to look for SCIP.
#[derive(Clone, Debug, Default)]
pub struct Search {
    /// A library, or a folder with one. When given, nothing else is tried.
    pub library: Option<PathBuf>,
    /// Forbids installing SCIP.
    pub offline: bool,
}

impl Search {
    /// Binds the process to the first SCIP 10 found, installing one if need be, and returns its
    /// path. `notify` gets the lines that the user should see.
    pub fn bind(&self, notify: &dyn Fn(fmt::Arguments)) -> Result<PathBuf, DiscoveryError> {
        if let Some(named) = self.library.clone().or_else(|| path_variable("ESPCUTS_SCIP_LIB")) {
            return bind_named(&named)
                .map_err(|cause| DiscoveryError::Unusable { path: named, cause });
        }
        let mut rejected = Vec::new();
        for path in places::candidates() {
            if rejected.contains(&path) {
                continue;
            }
            match load(&path) {
                Ok(()) => return Ok(path),
                Err(cause) => notify(format_args!("skipping {}: {cause}", path.display())),
            }
            rejected.push(path);
        }
        let cache = Cache::of_user().ok_or(DiscoveryError::NoCache)?;
        let path = match cache.library() {
            Some(path) => path,
            None if !self.offline => cache.install(notify)?,
            None if cache.folder().exists() => {
                return Err(DiscoveryError::IncompleteCache(cache.folder()));
            }
            None => return Err(DiscoveryError::Offline),
        };
        load(&path).map_err(|cause| DiscoveryError::BrokenCache { path: cache.folder(), cause })?;
        Ok(path)
    }
}

fn bind_named(named: &Path) -> Result<PathBuf, String> {
    named.metadata().map_err(|error| error.to_string())?;
    let mut path = std::path::absolute(named).map_err(|error| error.to_string())?;
    if path.is_dir() {
        let mut found = places::libraries_in(&path).into_iter().chain(places::under_prefix(&path));
        path = found.next().ok_or("the folder holds no SCIP library")?;
    }
    load(&path).map(|()| path)
}

fn load(path: &Path) -> Result<(), String> {
    let library = open(path).map_err(|error| match std::error::Error::source(&error) {
        Some(source) => source.to_string(),
        None => error.to_string(),
    })?;
    // SAFETY: this is the function's signature in SCIP 10, and it is kept only if `bind` accepts
    // the version and so keeps the library loaded.
    let stop_all = unsafe { library.get::<StopAll>("SCIPsyncstoreSetSolveIsStopped") };
    let stop_all = stop_all.map(|symbol| *symbol);
    // SAFETY: the file was named, or installed, as SCIP.
    unsafe { crate::bind(library) }.map_err(|error| error.to_string())?;
    if let Ok(function) = stop_all {
        STOP_ALL.get_or_init(|| function);
    }
    Ok(())
}

#[cfg(not(windows))]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: SCIP's initialisers have no preconditions.
    unsafe { Library::new(path) }
}

#[cfg(windows)]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::windows::{LOAD_WITH_ALTERED_SEARCH_PATH, Library};
    // SAFETY: SCIP's initialisers have no preconditions. The flag finds the DLLs beside it.
    unsafe { Library::load_with_flags(path, LOAD_WITH_ALTERED_SEARCH_PATH) }.map(Into::into)
}

/// An environment variable that holds a path. An empty one counts as unset.
fn path_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}
