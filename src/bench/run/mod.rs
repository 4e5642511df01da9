//! `espcuts-bench run`: plans the runs that a folder lacks, and has them done here or by Slurm.

mod extend;
mod hardware;
mod local;
pub mod process;
mod programs;
mod progress;
pub mod slurm;

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::folder::{Environment, FORMAT, Folder, Limits, Manifest};
use super::record::{RunId, is_failure};
use super::setting::Setting;
use super::{counted, models, non_negative, positive, say};
use programs::Programs;

#[derive(clap::Args)]
pub struct Options {
    /// Model files, folders, or list files with one path a line, relative to the list
    #[arg(required = true)]
    models: Vec<PathBuf>,
    /// Presets to compare [default: scip,auto]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    settings: Vec<Setting>,
    /// A preset plus parameters, under a label; may be repeated
    #[arg(long, value_name = "LABEL=PRESET,NAME=VALUE,...")]
    setting: Vec<Setting>,
    /// SCIP's random seeds
    #[arg(long, value_delimiter = ',', default_value = "0", value_name = "0,1,2",
          value_parser = clap::value_parser!(u32).range(..=i64::from(i32::MAX)))]
    seeds: Vec<u32>,
    /// Time limit of each run
    #[arg(long, value_name = "SEC", value_parser = positive)]
    time_limit: f64,
    /// Memory limit of each run
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: Option<u32>,
    /// Relative gap at which a model is solved
    #[arg(long, default_value = "1e-4", value_parser = non_negative)]
    gap: f64,
    /// Stop a run this long after its time limit [default: a tenth of it, at least 10]
    #[arg(long, value_name = "SEC", value_parser = non_negative)]
    grace: Option<f64>,
    /// The benchmark folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Runs at a time [default: 1, or with --slurm as many as the cluster allows]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    jobs: Option<u32>,
    /// Repeat the runs that crashed, overran or ended with an error
    #[arg(long)]
    retry_failed: bool,
    /// SCIP's shared library
    #[arg(long, value_name = "PATH")]
    scip_lib: Option<PathBuf>,
    /// Never install SCIP
    #[arg(long)]
    offline: bool,
    /// Submit the runs to Slurm as job arrays
    #[arg(long)]
    slurm: bool,
    /// Tasks in one array, if fewer than the site's limit
    #[arg(long, requires = "slurm", value_name = "N",
          value_parser = clap::value_parser!(u32).range(1..))]
    array_size: Option<u32>,
    /// Show progress until the submitted runs have ended
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// Options for sbatch, after `--`
    #[arg(last = true, requires = "slurm", value_name = "SBATCH_OPTIONS")]
    sbatch: Vec<OsString>,
}

/// What all runs of one command share.
#[derive(Clone, Serialize, Deserialize)]
struct Conditions {
    programs: Programs,
    limits: Limits,
    grace: f64,
}

impl Conditions {
    /// SCIP counts only part of its memory, so the process is stopped well above SCIP's limit.
    fn memory_ceiling_mb(&self) -> Option<u64> {
        self.limits.memory_mb.map(|limit| u64::from(limit) * 3 / 2 + 200)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Job {
    id: RunId,
    model: PathBuf,
    setting: Setting,
}

pub fn run(options: &Options, invoked_as: &Path) -> Result<()> {
    let (settings, seeds) = (options.all_settings()?, distinct(&options.seeds));
    let models = models::collect(&options.models)?;
    let limits =
        Limits { time: options.time_limit, memory_mb: options.memory_limit, gap: options.gap };
    let programs = Programs::find(invoked_as, options.scip_lib.as_deref(), options.offline)?;
    let (version, scip_version) = programs.try_settings(&settings)?;
    let environment = Environment {
        version,
        scip_version,
        hardware: hardware::detect(),
        jobs: options.jobs.or((!options.slurm).then_some(1)),
        slurm: options.slurm,
    };
    let environments = vec![environment];
    let request = Manifest { format: FORMAT, limits, settings, seeds, environments, models };
    let jobs = interleave(&request);

    let path = std::path::absolute(&options.out).map_err(|e| Error::bad_file(&options.out, e))?;
    let folder = Folder { path };
    let _claim = folder.claim()?;
    extend::extend(&folder, request)?;
    // Ask Slurm first: a task that ends in between has then left its result.
    let queued = slurm::queued(&folder, options.slurm)?;
    let all: Vec<RunId> = jobs.iter().map(|job| job.id.clone()).collect();
    let mut pending = unfinished(&folder, jobs, options.retry_failed)?;
    let finished = all.len() - pending.len();
    let awaited: Vec<RunId> = pending.iter().map(|job| job.id.clone()).collect();
    pending.retain(|job| !queued.contains(&job.id));
    let in_queue = match awaited.len() - pending.len() {
        0 => String::new(),
        count => format!(", {count} in Slurm's queue"),
    };
    let runs = counted(all.len(), "run");
    say(&format!("{runs}: {finished} finished{in_queue}, {} to do", pending.len()));

    let grace = options.grace.unwrap_or((limits.time / 10.0).max(10.0));
    let conditions = Conditions { programs, limits, grace };
    if options.slurm {
        slurm::submit(&folder, &conditions, &pending, options)?;
        if options.wait {
            slurm::wait(&folder, awaited, limits.time)?;
        }
    } else {
        local::run_all(&folder, &conditions, &pending, options.jobs.unwrap_or(1) as usize)?;
    }
    summarize(&folder, &all, &options.out)
}

impl Options {
    fn all_settings(&self) -> Result<Vec<Setting>> {
        let settings = distinct(&[self.settings.as_slice(), &self.setting].concat());
        let mut labels = HashSet::new();
        if let Some(twice) = settings.iter().find(|setting| !labels.insert(&setting.label)) {
            return Err(Error::BadInput(format!("two settings have the label {}", twice.label)));
        }
        match settings.is_empty() {
            true => ["scip", "auto"].iter().map(|s| s.parse().map_err(Error::BadInput)).collect(),
            false => Ok(settings),
        }
    }
}

fn distinct<T: Clone + PartialEq>(items: &[T]) -> Vec<T> {
    let firsts = items.iter().enumerate().filter(|(index, item)| !items[..*index].contains(item));
    firsts.map(|(_, item)| item.clone()).collect()
}

/// All settings of a model run back to back, and take turns at going first.
fn interleave(request: &Manifest) -> Vec<Job> {
    let mut jobs = Vec::new();
    for (round, &seed) in request.seeds.iter().enumerate() {
        for (place, model) in request.models.iter().enumerate() {
            let count = request.settings.len();
            for setting in request.settings.iter().cycle().skip((round + place) % count).take(count)
            {
                let (instance, label) = (model.name.clone(), setting.label.clone());
                let id = RunId { instance, setting: label, seed };
                jobs.push(Job { id, model: model.path.clone(), setting: setting.clone() });
            }
        }
    }
    jobs
}

fn unfinished(folder: &Folder, jobs: Vec<Job>, retry_failed: bool) -> Result<Vec<Job>> {
    let mut pending = Vec::new();
    for job in jobs {
        match folder.record(&job.id) {
            Ok(Some(record)) if !(retry_failed && is_failure(&record.status)) => continue,
            Ok(None) => {}
            Ok(Some(_)) => set_aside(folder, &job.id)?,
            Err(damage) => {
                say(&format!("{damage}; running it again"));
                set_aside(folder, &job.id)?;
            }
        }
        pending.push(job);
    }
    Ok(pending)
}

/// Makes a run unfinished again, and keeps its old result beside the new one.
fn set_aside(folder: &Folder, id: &RunId) -> Result<()> {
    let path = folder.result_path(id);
    std::fs::rename(&path, path.with_extension("old")).map_err(|e| Error::cannot_write(&path, e))
}

fn summarize(folder: &Folder, all: &[RunId], out: &Path) -> Result<()> {
    let (mut finished, mut failed) = (0, 0);
    for id in all {
        if let Some(record) = folder.record(id)? {
            finished += 1;
            failed += usize::from(is_failure(&record.status));
        }
    }
    let (runs, out) = (counted(all.len(), "run"), out.to_string_lossy());
    let out = shlex::try_quote(&out).unwrap_or_default();
    say(&format!(
        "{finished} of {runs} finished, {failed} failed; see: espcuts-bench report {out}"
    ));
    Ok(())
}
