//! The open tasks, best bound first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::node::Rhythm;
use crate::signomial::Interval;

#[derive(Clone, Debug)]
pub enum Step {
    /// Setting the case up.
    Open,
    Visit(Vec<Interval>, Rhythm),
    /// A local solve from this point, and whether it spreads its tangents.
    Descend(Vec<f64>, bool),
}

#[derive(Clone, Debug)]
pub struct Task {
    pub case: usize,
    /// A bound on the objective in what this task covers.
    pub bound: f64,
    pub step: Step,
}

impl Task {
    fn bytes(&self) -> u64 {
        let own = match &self.step {
            Step::Open => 0,
            Step::Visit(ranges, _) => size_of_val(&ranges[..]),
            Step::Descend(point, _) => size_of_val(&point[..]),
        };
        (own + 2 * size_of::<Entry>()) as u64
    }
}

/// Of two with one bound, the earlier comes first.
struct Entry(Task, u64);

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.bound.total_cmp(&self.0.bound).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for Entry {}

#[derive(Default)]
pub struct Queue {
    entries: BinaryHeap<Entry>,
    pushed: u64,
    pub bytes: u64,
}

impl Queue {
    pub fn push(&mut self, task: Task) {
        (self.pushed, self.bytes) = (self.pushed + 1, self.bytes + task.bytes());
        self.entries.push(Entry(task, self.pushed));
    }

    pub fn pop(&mut self) -> Option<Task> {
        let task = self.entries.pop()?.0;
        self.bytes -= task.bytes();
        Some(task)
    }

    pub fn bound(&self) -> f64 {
        self.entries.peek().map_or(f64::INFINITY, |entry| entry.0.bound)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }
}
