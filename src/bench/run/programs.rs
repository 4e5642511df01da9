//! Finds the runner and SCIP, and tries the settings, before any run starts.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::bench::error::{Error, Result};
use crate::bench::folder::{read_json, write_file};
use crate::bench::setting::Setting;

const TRIAL_MODEL: &str = "Minimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n";

#[derive(Clone, Serialize, Deserialize)]
pub struct Programs {
    pub bench: PathBuf,
    pub runner: PathBuf,
    pub scip: PathBuf,
}

impl Programs {
    pub fn find(invoked_as: &Path, scip_lib: Option<&Path>, offline: bool) -> Result<Self> {
        // Installed by pip, the two commands are scripts and the process is Python.
        let beside = |path: PathBuf| {
            let sibling = |name| path.with_file_name(format!("{name}{EXE_SUFFIX}"));
            Some((sibling("espcuts-bench"), sibling("espcuts-run")))
                .filter(|(bench, runner)| bench.is_file() && runner.is_file())
        };
        let places = [invoked_as.canonicalize(), std::env::current_exe()];
        let (bench, runner) = places.into_iter().flatten().find_map(beside).ok_or_else(|| {
            Error::Failure("espcuts-run is not beside espcuts-bench; build or install both".into())
        })?;

        let mut locate = Command::new(&runner);
        locate.arg("--locate-scip").args(offline.then_some("--offline"));
        if let Some(library) = scip_lib {
            locate.arg("--scip-lib").arg(library);
        }
        let output =
            locate.stderr(Stdio::inherit()).output().map_err(|e| cannot_start(&runner, e))?;
        if !output.status.success() {
            return Err(Error::Failure("found no SCIP, so nothing was run".into()));
        }
        let scip =
            PathBuf::from(String::from_utf8_lossy(&output.stdout).trim_end_matches(['\r', '\n']));
        // A bare name is one that the system's loader resolves.
        let scip = if scip.exists() { std::path::absolute(&scip).unwrap_or(scip) } else { scip };
        Ok(Self { bench, runner, scip })
    }

    /// The runner's arguments for `model` under `setting`, with its JSON going to `json`.
    pub fn arguments(&self, model: &Path, setting: &Setting, json: &Path) -> Vec<OsString> {
        let mut arguments = vec![model.into(), "--offline".into(), "--json".into(), json.into()];
        arguments.extend(["--scip-lib".into(), self.scip.clone().into()]);
        arguments.push(format!("--setting={}", setting.preset).into());
        let parameters = setting.parameters.iter();
        arguments.extend(parameters.map(|(name, value)| format!("--param={name}={value}").into()));
        arguments
    }

    /// Solves a trivial model with each setting, so that a misspelt parameter costs no campaign.
    /// Returns the versions of espcuts and SCIP.
    pub fn try_settings(&self, settings: &[Setting]) -> Result<(String, String)> {
        #[derive(Default, Deserialize)]
        struct Versions {
            version: String,
            scip_version: String,
        }
        let scratch =
            tempfile::tempdir().map_err(|e| Error::cannot_write(&std::env::temp_dir(), e))?;
        let (model, json) = (scratch.path().join("trial.lp"), scratch.path().join("trial.json"));
        write_file(&model, TRIAL_MODEL)?;
        for setting in settings {
            let mut trial = Command::new(&self.runner);
            trial.args(self.arguments(&model, setting, &json)).arg("--quiet");
            let output = trial.output().map_err(|cause| cannot_start(&self.runner, cause))?;
            if !output.status.success() {
                let errors = String::from_utf8_lossy(&output.stderr);
                let cause = errors.lines().next().map_or(output.status.to_string(), str::to_owned);
                let message = format!("setting {}: {cause}", setting.label);
                let is_usage = output.status.code() == Some(2);
                return Err(if is_usage {
                    Error::BadInput(message)
                } else {
                    Error::Failure(message)
                });
            }
        }
        let versions: Versions = read_json(&json)?.unwrap_or_default();
        Ok((versions.version, versions.scip_version))
    }
}

pub fn cannot_start(program: &Path, cause: std::io::Error) -> Error {
    Error::Failure(format!("cannot start {}: {cause}", program.display()))
}
