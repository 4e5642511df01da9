//! The boxes that wait, lowest bound first, each stored by how it differs from the root's.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::signomial::Interval;

/// Beyond this many bytes, the search finishes each box that it takes before it takes another.
const CAPACITY: usize = 12 << 20;

pub struct Waiting {
    pub bound: f64,
    pub depth: u32,
    pub changes: Box<[(usize, Interval)]>,
}

impl Waiting {
    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of_val(&*self.changes)
    }
}

#[derive(Default)]
pub struct Queue {
    heap: BinaryHeap<Waiting>,
    bytes: usize,
}

impl Queue {
    pub fn push(&mut self, waiting: Waiting) {
        self.bytes += waiting.bytes();
        self.heap.push(waiting);
    }

    pub fn pop(&mut self) -> Option<Waiting> {
        self.heap.pop().inspect(|waiting| self.bytes -= waiting.bytes())
    }

    pub fn bound(&self) -> f64 {
        self.heap.peek().map_or(f64::INFINITY, |waiting| waiting.bound)
    }

    pub fn is_full(&self) -> bool {
        self.bytes > CAPACITY
    }

    pub fn drop_from(&mut self, cutoff: f64) {
        self.heap.retain(|waiting| waiting.bound < cutoff);
        self.bytes = self.heap.iter().map(Waiting::bytes).sum();
    }
}

/// Among equal bounds the shallowest comes first, so that a dive without progress is given up.
impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.depth.cmp(&self.depth))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}
