//! What one thread carries from job to job: a count of work, and the signal to stop.
//!
//! Work stands in for time in every decision, so that a run repeats exactly.

use std::any::Any;
use std::cell::{Cell, RefCell};

use super::newton::Layouts;

/// The caller is asked whether to stop after this much work.
const WORK_BETWEEN_POLLS: u64 = 2_000_000;

pub struct Effort<'a> {
    /// It is told the work so far.
    must_stop: &'a dyn Fn(u64) -> bool,
    is_stopped: Cell<bool>,
    /// In units of roughly a nanosecond.
    work: Cell<u64>,
    next_poll: Cell<u64>,
    pub layouts: RefCell<Layouts>,
    /// Whatever else the jobs of a search keep on their thread.
    pub workspace: RefCell<Option<Box<dyn Any>>>,
}

impl<'a> Effort<'a> {
    pub fn new(must_stop: &'a dyn Fn(u64) -> bool) -> Self {
        Self {
            must_stop,
            is_stopped: Cell::new(false),
            work: Cell::new(0),
            next_poll: Cell::new(WORK_BETWEEN_POLLS),
            layouts: RefCell::default(),
            workspace: RefCell::default(),
        }
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn add(&self, work: usize) {
        self.work.set(self.work() + work as u64);
        if self.work() >= self.next_poll.get() {
            self.next_poll.set(self.work() + WORK_BETWEEN_POLLS);
            self.poll();
        }
    }

    pub fn poll(&self) -> bool {
        self.is_stopped.set(self.is_stopped() || (self.must_stop)(self.work()));
        self.is_stopped()
    }

    /// Once true it stays so, and the result of the current job is worthless.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.get()
    }
}
