//! Runs jobs on the calling thread or on others.
//!
//! Results are taken in the order of their jobs, however long each takes. So what a search does
//! next never depends on timing, and a run on several threads repeats exactly too. A job on another
//! thread can also outlast a turn: it rests until the next one.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::relaxation::Job;
use crate::convex::Effort;

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// A job's work so far, and at last its result.
type News<T> = (u64, Option<thread::Result<T>>);
type Order<T> = (Job<T>, Sender<News<T>>);

enum Pending<T> {
    Here(Job<T>),
    Elsewhere(Receiver<News<T>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shift {
    Working,
    Resting,
    Dismissed,
}

struct Gate(Mutex<Shift>, Condvar);

impl Gate {
    fn set(&self, shift: Shift) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = shift;
        self.1.notify_all();
    }

    /// Waits while the crew rests.
    fn is_dismissed(&self) -> bool {
        let wait = |shift| self.1.wait_while(shift, |shift| *shift == Shift::Resting);
        !self.0.lock().and_then(wait).is_ok_and(|shift| *shift == Shift::Working)
    }
}

pub struct Crew<T> {
    orders: Option<Sender<Order<T>>>,
    gate: Arc<Gate>,
    threads: Vec<JoinHandle<()>>,
    pending: VecDeque<Pending<T>>,
    /// The work of the jobs that were taken, and of the oldest one so far.
    done: u64,
    begun: u64,
}

impl<T: Send + 'static> Crew<T> {
    /// With no other threads, a job runs when it is taken.
    pub fn new(others: usize) -> Self {
        let (orders, receiver) = mpsc::channel();
        let receiver = Arc::new(Mutex::new(receiver));
        let gate = Arc::new(Gate(Mutex::new(Shift::Resting), Condvar::new()));
        let spawn = |_| {
            let (receiver, gate) = (receiver.clone(), gate.clone());
            thread::Builder::new().spawn(move || serve(&receiver, &gate)).ok()
        };
        let threads: Vec<_> = (0..others).map_while(spawn).collect();
        let orders = (!threads.is_empty()).then_some(orders);
        Self { orders, gate, threads, pending: VecDeque::new(), done: 0, begun: 0 }
    }

    pub fn set_working(&self, is_working: bool) {
        if !self.threads.is_empty() {
            self.gate.set(if is_working { Shift::Working } else { Shift::Resting });
        }
    }

    pub fn forget(&mut self) {
        self.pending.clear();
    }

    pub fn work(&self) -> u64 {
        self.done + self.begun
    }

    pub fn give(&mut self, job: Job<T>) {
        self.pending.push_back(match &self.orders {
            None => Pending::Here(job),
            Some(orders) => {
                let (reply, receiver) = mpsc::channel();
                _ = orders.send((job, reply));
                Pending::Elsewhere(receiver)
            }
        });
    }

    /// The result and the work of the oldest job. It stays the oldest if `effort` is stopped first,
    /// or if it runs elsewhere and the crew's work reaches `until`.
    pub fn take(&mut self, effort: &Effort, until: u64) -> Option<(T, u64)> {
        let result = match self.pending.front()? {
            Pending::Here(job) => {
                let (before, result) = (effort.work(), job(effort));
                if effort.is_stopped() {
                    return None;
                }
                self.begun = effort.work() - before;
                result
            }
            Pending::Elsewhere(news) => loop {
                match news.recv_timeout(WATCH_INTERVAL) {
                    Ok((work, result)) => {
                        self.begun = work;
                        if let Some(result) = result {
                            break result.unwrap_or_else(|panic| resume_unwind(panic));
                        }
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => panic!("a job was lost"),
                }
                if self.done + self.begun >= until || effort.poll() {
                    return None;
                }
            },
        };
        self.pending.pop_front();
        self.done += self.begun;
        Some((result, std::mem::take(&mut self.begun)))
    }
}

fn serve<T>(orders: &Mutex<Receiver<Order<T>>>, gate: &Gate) {
    let (mut layouts, mut workspace) = Default::default();
    while let Some((job, reply)) = orders.lock().ok().and_then(|orders| orders.recv().ok()) {
        let must_stop = |work| reply.send((work, None)).is_err() || gate.is_dismissed();
        let effort = Effort::new(&must_stop);
        effort.layouts.replace(layouts);
        effort.workspace.replace(workspace);
        if !gate.is_dismissed() {
            let result = catch_unwind(AssertUnwindSafe(|| job(&effort)));
            _ = reply.send((effort.work(), Some(result)));
        }
        (layouts, workspace) = (effort.layouts.take(), effort.workspace.take());
    }
}

impl<T> Drop for Crew<T> {
    fn drop(&mut self) {
        self.gate.set(Shift::Dismissed);
        self.orders = None;
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
