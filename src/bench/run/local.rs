//! Does the runs on this machine, a few at a time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::process::{Ending, Process};
use super::progress::Progress;
use super::{Conditions, Job, hardware};
use crate::bench::error::{Error, Result};
use crate::bench::folder::{Folder, write_json};
use crate::bench::record::Record;
use crate::bench::{counted, say};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub fn run_all(folder: &Folder, conditions: &Conditions, jobs: &[Job], width: usize) -> Result<()> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))
            .map_err(|cause| Error::Failure(format!("cannot handle signals: {cause}")))?;
    }
    let (machine, host) = (hardware::detect(), hardware::host_name());
    if width.min(jobs.len()) > machine.cores {
        let cores = counted(machine.cores, "core");
        say(&format!("warning: --jobs {width} on {cores} makes the times meaningless"));
    }
    let mut progress = Progress::new(jobs.iter().map(|job| &job.id), conditions.limits.time);
    let (mut waiting, mut running) = (jobs.iter(), Vec::new());
    let mut interrupted = 0;
    loop {
        for job in waiting.by_ref().take(width - running.len()) {
            running.push(Process::start(folder, conditions, job)?);
        }
        if running.is_empty() {
            break;
        }
        std::thread::sleep(POLL_INTERVAL);
        for index in (0..running.len()).rev() {
            let ending = running[index].poll()?;
            // Ctrl-C reaches the solvers too, and what it does to them is no result.
            if stop.load(Ordering::SeqCst) {
                return Err(Error::Interrupted);
            }
            let Some(ending) = ending else { continue };
            let process = running.remove(index);
            let (id, wall_time) = (process.job.id.clone(), process.elapsed());
            let Ending::Finished { status, message, solve } = ending else {
                interrupted += 1;
                progress.finish(&id, "interrupted", Some("left for the next command"), wall_time);
                continue;
            };
            let (host, cpu) = (host.clone(), machine.cpu.clone());
            let record = Record { id, status, message, wall_time, host, cpu, solve };
            write_json(&folder.result_path(&record.id), &record)?;
            progress.finish(&record.id, &record.status, record.message.as_deref(), wall_time);
        }
        progress.tick(width, running.iter().map(Process::elapsed).sum());
    }
    if interrupted > 0 { Err(Error::Interrupted) } else { Ok(()) }
}
