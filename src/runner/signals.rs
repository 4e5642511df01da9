//! Ctrl-C and SIGTERM ask the solve to end, so that its results are still written.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::messages::error::RunError;
use super::output::log::Log;

/// `timeout` and batch systems deliver one request twice, so a quick repeat must not kill.
const GRACE: Duration = Duration::from_secs(2);

/// Turns a write beyond `ulimit -f` into an error that can be reported.
pub(super) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

#[derive(Default)]
pub(super) struct Signals {
    received: Arc<AtomicBool>,
    next_ctrl_c_kills: Arc<AtomicBool>,
    first_seen: OnceLock<Instant>,
}

impl Signals {
    pub fn catch() -> Result<Self, RunError> {
        let signals = Self::default();
        flag::register_conditional_default(SIGINT, signals.next_ctrl_c_kills.clone())
            .and_then(|_| flag::register(SIGINT, signals.received.clone()))
            .and_then(|_| flag::register(SIGTERM, signals.received.clone()))
            .map_err(|error| RunError::Failure(format!("cannot catch signals: {error}")))?;
        Ok(signals)
    }

    /// A signal between two solves is meant for neither.
    pub fn forget(&self) {
        self.received.store(false, SeqCst);
    }

    pub fn received(&self) -> bool {
        self.received.load(SeqCst)
    }

    /// As [`received`](Self::received), for polling while SCIP runs. If SCIP is slow to stop, it
    /// offers the user a way out.
    pub fn poll(&self, log: &Log) -> bool {
        if !self.received() {
            return false;
        }
        let overdue = self.first_seen.get_or_init(Instant::now).elapsed() > GRACE;
        if overdue && !self.next_ctrl_c_kills.swap(true, SeqCst) {
            log.note(format_args!("SCIP is finishing a step; Ctrl-C again quits without results"));
        }
        true
    }
}
