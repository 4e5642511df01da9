//! Ends a solve from outside.
//!
//! SCIP's own handler catches only Ctrl-C, and none is installed in a concurrent solve. So a second
//! thread watches the caller's condition and raises SCIP's flags.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::{Solver, relay};
use crate::api::{call, get};
use crate::discovery::STOP_ALL;
use crate::sys::{SCIP, SCIP_STAGE};

/// The one stage of a solve in which SCIP refuses an interrupt.
const STAGE_INITSOLVE: SCIP_STAGE = 8;
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const WATCHER_STACK_BYTES: usize = 128 << 10;

struct Remote(*mut SCIP);

// SAFETY: `interrupt` is its only use, and only sets flags that SCIP polls.
unsafe impl Send for Remote {}

impl Remote {
    fn interrupt(&self, concurrently: bool) {
        if concurrently {
            return relay::request_stop();
        }
        // SAFETY: the problem, which holds the flags, outlives the watcher. The first flag gives
        // the status; the second, behind a lock, also stops sub-SCIPs.
        unsafe {
            if get!(SCIPgetStage(self.0)) == STAGE_INITSOLVE {
                return;
            }
            let _ = call!(SCIPinterruptSolve(self.0));
            if let Some(stop_all) = STOP_ALL.get() {
                stop_all(get!(SCIPgetSyncstore(self.0)), 1);
            }
        }
    }
}

impl Solver {
    /// Runs [`solve`](Self::solve) or [`solve_concurrently`](Self::solve_concurrently) on a model
    /// that has been read, and interrupts it once `should_stop` holds.
    pub fn solve_until(
        &mut self,
        concurrently: bool,
        should_stop: impl Fn() -> bool + Send,
    ) -> crate::Result<()> {
        if concurrently {
            // SAFETY: SCIP refuses a new handler once the solve has begun.
            unsafe { relay::install(self.raw()) }?;
        }
        let remote = Remote(self.raw());
        let (running, finished) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let watch = move || {
                // Repeated, because SCIP clears its flags as each phase begins.
                while finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if should_stop() {
                        remote.interrupt(concurrently);
                    }
                }
            };
            let watcher = thread::Builder::new().stack_size(WATCHER_STACK_BYTES);
            watcher.spawn_scoped(scope, watch).map_err(|error| {
                crate::Error::InvalidCall(format!("cannot start a thread: {error}"))
            })?;
            let result = if concurrently { self.solve_concurrently() } else { self.solve() };
            drop(running);
            result
        })
    }
}
