//! Runs jobs on the calling thread or on several others.
//!
//! Results come back in the order of their jobs, however long each takes. So what a search does
//! next never depends on timing, and a run on several threads repeats exactly too.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::logspace::effort::Effort;

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

type Job<T> = Box<dyn FnOnce(&Effort) -> T + Send>;

/// A job's result and its work.
type Done<T> = thread::Result<(T, u64)>;

/// A job, and where its result goes.
type Order<T> = (Job<T>, Sender<Done<T>>);

enum Pending<T> {
    Here(Job<T>),
    Elsewhere(Receiver<Done<T>>),
}

pub struct Crew<'a, T> {
    effort: Effort<'a>,
    /// `None` without other threads.
    sender: Option<Sender<Order<T>>>,
    is_dismissed: &'a AtomicBool,
    pending: VecDeque<Pending<T>>,
}

/// Calls `lead` with a crew. Only the calling thread asks `must_stop`.
pub fn with_crew<T: Send, R>(
    threads: usize,
    must_stop: &dyn Fn() -> bool,
    lead: impl FnOnce(&mut Crew<T>) -> R,
) -> R {
    let (sender, receiver) = mpsc::channel::<Order<T>>();
    let (receiver, is_dismissed) = (Mutex::new(receiver), AtomicBool::new(false));
    let serve = || {
        let must_stop = || is_dismissed.load(Ordering::Relaxed);
        let effort = Effort::new(&must_stop);
        while let Some((job, reply)) = receiver.lock().ok().and_then(|jobs| jobs.recv().ok()) {
            if !effort.poll() {
                _ = reply.send(catch_unwind(AssertUnwindSafe(|| measured(job, &effort))));
            }
        }
    };
    thread::scope(|scope| {
        let spawn = |_: &usize| thread::Builder::new().spawn_scoped(scope, serve).is_ok();
        let has_others = threads > 1 && (0..threads).take_while(spawn).count() > 0;
        let (effort, sender) = (Effort::new(must_stop), has_others.then_some(sender));
        lead(&mut Crew { effort, sender, is_dismissed: &is_dismissed, pending: VecDeque::new() })
    })
}

fn measured<T>(job: Job<T>, effort: &Effort) -> (T, u64) {
    let before = effort.work();
    (job(effort), effort.work() - before)
}

impl<T> Crew<'_, T> {
    pub fn give(&mut self, job: impl FnOnce(&Effort) -> T + Send + 'static) {
        self.pending.push_back(match &self.sender {
            None => Pending::Here(Box::new(job)),
            Some(sender) => {
                let (reply, receiver) = mpsc::channel();
                _ = sender.send((Box::new(job), reply));
                Pending::Elsewhere(receiver)
            }
        });
    }

    /// The result and the work of the oldest job. `None` if the search must stop first.
    pub fn take(&mut self) -> Option<(T, u64)> {
        match self.pending.pop_front()? {
            Pending::Here(job) => {
                Some(measured(job, &self.effort)).filter(|_| !self.effort.is_stopped())
            }
            Pending::Elsewhere(receiver) => loop {
                match receiver.recv_timeout(WATCH_INTERVAL) {
                    Ok(done) => return Some(done.unwrap_or_else(|panic| resume_unwind(panic))),
                    Err(RecvTimeoutError::Timeout) if !self.effort.poll() => {}
                    Err(_) => return None,
                }
            },
        }
    }
}

impl<T> Drop for Crew<'_, T> {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Ordering::Relaxed);
    }
}
