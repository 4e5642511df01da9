//! The copy of the pinned wheel in the user's cache.
//!
//! pip fills a folder of its own, which is renamed once complete, so nobody loads half a library.
//! A manifest of file sizes reveals later damage: loading a truncated library would kill the process.

use std::env::{self, consts};
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{DiscoveryError, PINNED_SCIP_VERSION, PINNED_WHEEL, path_variable, places};

const MANIFEST: &str = "espcuts-manifest.txt";
const STAGING_PREFIX: &str = ".installing-";

pub(super) struct Cache {
    root: PathBuf,
}

impl Cache {
    pub fn of_user() -> Option<Self> {
        let base = path_variable("XDG_CACHE_HOME").or_else(|| match consts::OS {
            "windows" => path_variable("LOCALAPPDATA"),
            "macos" => Some(env::home_dir()?.join("Library/Caches")),
            _ => Some(env::home_dir()?.join(".cache")),
        })?;
        Some(Self { root: std::path::absolute(base.join("espcuts")).ok()? })
    }

    /// Named for the platform too, since the nodes of a cluster share one home.
    pub fn folder(&self) -> PathBuf {
        let wheel = PINNED_WHEEL.replace("==", "-");
        self.root.join(format!("{wheel}-{}-{}", consts::OS, consts::ARCH))
    }

    /// The library, if the installation is whole.
    pub fn library(&self) -> Option<PathBuf> {
        let folder = self.folder();
        let library = places::in_wheel(&folder).into_iter().next()?;
        let recorded = fs::read_to_string(folder.join(MANIFEST)).ok()?;
        (recorded == manifest(&library).ok()?).then_some(library)
    }

    pub fn install(&self, notify: &dyn Fn(fmt::Arguments)) -> Result<PathBuf, DiscoveryError> {
        let unwritable = |error| DiscoveryError::UnwritableCache { path: self.root.clone(), error };
        fs::create_dir_all(&self.root).map_err(unwritable)?;
        let lock = File::create(self.root.join("install.lock")).map_err(unwritable)?;
        // Some network file systems have no locks. The rename alone keeps them safe.
        let locked = match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                notify(format_args!("waiting for another run to install SCIP"));
                lock.lock().is_ok()
            }
            attempt => attempt.is_ok(),
        };
        if let Some(library) = self.library() {
            return Ok(library);
        }
        if locked {
            for abandoned in places::entries(&self.root, |name| name.starts_with(STAGING_PREFIX)) {
                let _ = fs::remove_dir_all(abandoned);
            }
        }
        let staging = tempfile::Builder::new().prefix(STAGING_PREFIX).tempdir_in(&self.root);
        let staging = staging.map_err(unwritable)?;
        let python = python_with_pip(staging.path()).ok_or(DiscoveryError::NoPip)?;
        let folder = self.folder();
        let reason =
            if folder.exists() { "the cached SCIP is incomplete" } else { "found no SCIP" };
        notify(format_args!(
            "{reason}; installing SCIP {PINNED_SCIP_VERSION} ({PINNED_WHEEL}) with pip into {}",
            folder.display()
        ));
        let unpacked = staging.path().join("wheel");
        let library = run_pip(python, staging.path(), &unpacked)?;
        manifest(&library)
            .and_then(|sizes| fs::write(unpacked.join(MANIFEST), sizes))
            .map_err(unwritable)?;
        if self.library().is_none() {
            // Moves a damaged installation, if there is one, to where it is deleted with the rest.
            let _ = fs::rename(&folder, staging.path().join("damaged"));
        }
        let renamed = fs::rename(&unpacked, &folder);
        self.library()
            .ok_or_else(|| unwritable(renamed.err().unwrap_or(io::ErrorKind::NotFound.into())))
    }
}

/// The size and name of `library` and of the libraries beside it, which it needs.
fn manifest(library: &Path) -> io::Result<String> {
    let files = places::entries(library.parent().unwrap_or(library), |name| !name.starts_with('.'));
    let line = |file: &PathBuf| {
        let name = file.file_name().unwrap_or_default();
        Ok(format!("{} {}\n", file.metadata()?.len(), name.display()))
    };
    files.iter().map(line).collect()
}

/// Runs in `staging`, because `python -m` would prefer a `pip.py` in the user's working folder.
fn pip(python: &str, staging: &Path) -> Command {
    let mut command = Command::new(python);
    command.args(["-m", "pip"]).current_dir(staging).stdin(Stdio::null());
    command
}

fn python_with_pip(staging: &Path) -> Option<&'static str> {
    places::PYTHONS.iter().copied().find(|python| {
        pip(python, staging).arg("--version").output().is_ok_and(|output| output.status.success())
    })
}

/// Unpacks the wheel into `target` and returns its library.
fn run_pip(python: &str, staging: &Path, target: &Path) -> Result<PathBuf, DiscoveryError> {
    let output = pip(python, staging)
        .args(["install", "--quiet", "--no-input", "--disable-pip-version-check", "--no-user"])
        .args(["--no-deps", "--no-compile", "--only-binary", ":all:", PINNED_WHEEL, "--target"])
        .arg(target)
        .env("PIP_REQUIRE_VIRTUALENV", "0")
        .output()
        .map_err(|error| DiscoveryError::Pip(error.to_string()))?;
    if !output.status.success() {
        let log = String::from_utf8_lossy(&output.stderr);
        let cause = log.lines().rfind(|line| line.starts_with("ERROR") || line.contains("Error"));
        let cause = cause.map_or(output.status.to_string(), |line| line.trim().to_owned());
        return Err(DiscoveryError::Pip(cause));
    }
    let library = places::in_wheel(target).into_iter().next();
    library.ok_or_else(|| DiscoveryError::Pip("the wheel holds no SCIP library".into()))
}
