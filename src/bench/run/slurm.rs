//! Does the runs as Slurm job arrays, one run to a task.
//!
//! Each array has a folder under `slurm/` with its script and its list of runs. The script holds
//! no model's name. `squeue` shows a task's script, which tells what is still queued even if the
//! submitting command was killed.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::progress::Progress;
use super::{Conditions, Job, Options, local};
use crate::bench::error::{Error, Result};
use crate::bench::folder::{Folder, read_json, write_file, write_json};
use crate::bench::record::RunId;
use crate::bench::{counted, say};

const ARRAYS: &str = "slurm";
const TASKS: &str = "tasks.json";
const SCRIPT: &str = "job.sh";
/// Slurm's own default, for sites that hide their configuration.
const DEFAULT_ARRAY_SIZE: usize = 1001;
/// Seconds of a task's allocation for starting up and saving the result.
const MARGIN: f64 = 120.0;

#[derive(Serialize, Deserialize)]
struct Array {
    conditions: Conditions,
    jobs: Vec<Job>,
}

pub(super) fn submit(
    folder: &Folder,
    conditions: &Conditions,
    jobs: &[Job],
    options: &Options,
) -> Result<()> {
    let sets_array = |option: &OsString| {
        let option = option.to_string_lossy();
        option.starts_with("--array") || option.starts_with("-a")
    };
    if options.sbatch.iter().any(sets_array) {
        return Err(Error::BadInput("--array is set for you; use --jobs or --array-size".into()));
    }
    let site_limit =
        array_limit(&call(Command::new("scontrol").args(["show", "config"])).unwrap_or_default());
    let size = site_limit.min(options.array_size.map_or(usize::MAX, |size| size as usize));
    if size == 0 {
        return Err(Error::Failure("this Slurm allows no job arrays (MaxArraySize is 0)".into()));
    }
    let minutes = ((conditions.limits.time + conditions.grace + MARGIN) / 60.0).ceil();
    let mut previous = None;
    for jobs in jobs.chunks(size) {
        let array = folder.path.join(ARRAYS).join(format!("array-{:016x}", fastrand::u64(..)));
        write_json(
            &array.join(TASKS),
            &Array { conditions: conditions.clone(), jobs: jobs.into() },
        )?;
        write_file(&array.join(SCRIPT), script(&conditions.programs.bench, &array)?)?;

        let throttle = options.jobs.map_or(String::new(), |jobs| format!("%{jobs}"));
        let mut sbatch = Command::new("sbatch");
        sbatch
            .args(["--parsable", "--job-name=espcuts-bench", "--ntasks=1"])
            .arg(format!("--array=0-{}{throttle}", jobs.len() - 1))
            .arg(format!("--time={minutes}"))
            .arg(format!("--output={}/%a.out", array.to_string_lossy().replace('%', "%%")))
            .args(previous.take().map(|job| format!("--dependency=afterany:{job}")));
        // sbatch refuses --mem beside --mem-per-cpu.
        if !options.sbatch.iter().any(|option| option.to_string_lossy().starts_with("--mem")) {
            sbatch.args(conditions.memory_ceiling_mb().map(|mb| format!("--mem={}M", mb + 100)));
        }
        let answer =
            call(sbatch.args(&options.sbatch).arg(array.join(SCRIPT))).map_err(|cause| {
                Error::Failure(format!("{cause}; the same command submits what is still missing"))
            })?;
        let job = answer.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default();
        say(&format!("submitted {} as Slurm job {job}", counted(jobs.len(), "run")));
        // A throttle holds within one array only, so throttled arrays go one after another.
        previous = options.jobs.map(|_| job.to_owned());
    }
    Ok(())
}

/// The most tasks in one array, from the output of `scontrol show config`.
fn array_limit(configuration: &str) -> usize {
    let value = |key: &str| {
        let rest = configuration.split_once(key)?.1.trim_start().strip_prefix('=')?.trim_start();
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let indices = value("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE);
    indices.min(value("max_array_tasks").unwrap_or(usize::MAX))
}

fn script(bench: &Path, array: &Path) -> Result<String> {
    let quote = |path: &Path| {
        let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
        quoted.map(String::from).ok_or_else(|| Error::bad_file(path, "its path is not UTF-8"))
    };
    Ok(format!(
        "#!/bin/sh\nexec {} task {} \"$SLURM_ARRAY_TASK_ID\"\n",
        quote(bench)?,
        quote(array)?
    ))
}

/// Does one run of `array`, on a compute node.
pub fn run_task(array: &Path, index: usize) -> Result<()> {
    let missing = || Error::bad_file(array, format!("has no task {index}"));
    let Array { conditions, jobs } = read_json(&array.join(TASKS))?.ok_or_else(missing)?;
    let job = jobs.get(index).ok_or_else(missing)?;
    let folder = Folder { path: array.ancestors().nth(2).ok_or_else(missing)?.to_owned() };
    if folder.record(&job.id)?.is_some() {
        return Ok(());
    }
    // A file that this node does not see is no result of the run.
    for file in [&job.model, &conditions.programs.runner, &conditions.programs.scip] {
        if file.is_absolute() && !file.exists() {
            return Err(Error::bad_file(file, "is not on this node; use a shared file system"));
        }
    }
    local::run_all(&folder, &conditions, std::slice::from_ref(job), 1)
}

/// The folder's runs that Slurm has waiting or running. Without `required`, a machine that cannot
/// ask has none.
pub(super) fn queued(folder: &Folder, required: bool) -> Result<HashSet<RunId>> {
    if !required && !folder.path.join(ARRAYS).exists() {
        return Ok(HashSet::new());
    }
    match tasks(folder) {
        Err(_) if !required => Ok(HashSet::new()),
        tasks => Ok(tasks?.into_keys().collect()),
    }
}

/// The queued runs, and whether each is running.
fn tasks(folder: &Folder) -> Result<HashMap<RunId, bool>> {
    let flags = ["--me", "--all", "--array", "--noheader", "--format=%K %t %o"];
    let mut squeue = Command::new("squeue");
    // These variables are filters that would hide tasks.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_"))
    {
        squeue.env_remove(name);
    }
    let listing = call(squeue.args(flags))?;
    let mut tasks = HashMap::new();
    for entry in std::fs::read_dir(folder.path.join(ARRAYS)).into_iter().flatten().flatten() {
        let script = format!("/{}/{SCRIPT}", entry.file_name().to_string_lossy());
        let mut lines = listing.lines().filter(|line| line.contains(&script)).peekable();
        if lines.peek().is_none() {
            continue;
        }
        let Some(Array { jobs, .. }) = read_json(&entry.path().join(TASKS))? else { continue };
        for line in lines {
            let mut fields = line.split_whitespace();
            if let Some(job) =
                fields.next().and_then(|index| jobs.get(index.parse::<usize>().ok()?))
            {
                tasks.insert(job.id.clone(), fields.next() == Some("R"));
            }
        }
    }
    Ok(tasks)
}

/// Shows progress until none of `awaited` is queued.
pub(super) fn wait(folder: &Folder, mut awaited: Vec<RunId>, time_limit: f64) -> Result<()> {
    let mut progress = Progress::new(awaited.iter(), time_limit);
    let pause = Duration::from_secs_f64((time_limit / 10.0).clamp(2.0, 60.0));
    while !awaited.is_empty() {
        std::thread::sleep(pause);
        let tasks = tasks(folder)?;
        awaited.retain(|id| {
            let Ok(Some(record)) = folder.record(id) else { return true };
            progress.finish(id, &record.status, record.message.as_deref(), record.wall_time);
            false
        });
        progress.tick(tasks.values().filter(|running| **running).count(), 0.0);
        if !awaited.is_empty() && !awaited.iter().any(|id| tasks.contains_key(id)) {
            let (runs, logs) = (counted(awaited.len(), "run"), folder.path.join(ARRAYS));
            return Err(Error::Failure(format!(
                "Slurm ended {runs} without a result (see {}); the same command resumes",
                logs.display()
            )));
        }
    }
    Ok(())
}

fn call(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|cause| {
        Error::Failure(format!("cannot start {program}: {cause}; --slurm needs Slurm's commands"))
    })?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        let errors = errors.lines().collect::<Vec<_>>().join("; ");
        return Err(Error::Failure(format!("{program} failed: {errors}")));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::array_limit;

    #[test]
    fn array_limit_is_the_smaller_of_the_two_that_a_site_can_set() {
        assert_eq!(array_limit(""), 1001);
        assert_eq!(array_limit("MaxArraySize            = 40000\nMaxJobCount = 5\n"), 40000);
        let both = "MaxArraySize = 40000\nSchedulerParameters = defer,max_array_tasks=500,bf_busy";
        assert_eq!(array_limit(both), 500);
    }
}
