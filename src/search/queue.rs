//! The open nodes: a heap with the lowest bound on top, and the stack of the current dive.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::relaxation::{Open, Relaxation};

/// Beyond this many bytes, a dive finishes each node that it takes before it takes another.
const CAPACITY: usize = 12 << 20;
/// The nodes with the lowest bounds may have so many bytes more, for what speeds them up.
const WARM: usize = 12 << 20;
/// A dive takes nodes whose bounds are within this share of the gap above the lowest.
pub const NEAR: f64 = 0.3;
/// One in this many dives looks for a solution, whatever its bounds, and is this much longer.
const SEEKING_PERIOD: u64 = 10;
const SEEKING_FACTOR: u32 = 3;

/// Among equal bounds the shallowest comes first, so that a dive without progress is given up, and
/// then the oldest.
struct Entry<N>(Open<N>, u64);

impl<N> Ord for Entry<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |entry: &Self| (entry.0.depth, entry.1);
        other.0.bound.total_cmp(&self.0.bound).then(rank(other).cmp(&rank(self)))
    }
}

impl<N> PartialOrd for Entry<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N> PartialEq for Entry<N> {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl<N> Eq for Entry<N> {}

pub struct Queue<R: Relaxation> {
    heap: BinaryHeap<Entry<R::Node>>,
    dive: Vec<Open<R::Node>>,
    /// The nodes that the current dive has taken.
    dived: u32,
    pub dives: u64,
    pushed: u64,
    pub bytes: usize,
    /// The bytes after the latest cooling.
    cooled: usize,
}

impl<R: Relaxation> Queue<R> {
    pub fn new() -> Self {
        Self {
            heap: BinaryHeap::new(),
            dive: Vec::new(),
            dived: 0,
            dives: 0,
            pushed: 0,
            bytes: 0,
            cooled: 0,
        }
    }

    pub fn push(&mut self, open: Open<R::Node>) {
        if R::DIVES { self.dive.push(open) } else { self.put_on_heap(open) }
    }

    pub fn put_on_heap(&mut self, open: Open<R::Node>) {
        (self.pushed, self.bytes) = (self.pushed + 1, self.bytes + Self::bytes_of(&open));
        self.heap.push(Entry(open, self.pushed));
        self.cooled = self.cooled.min(self.bytes);
        if self.bytes > self.cooled + WARM && R::DIVES {
            self.cool();
        }
    }

    fn cool(&mut self) {
        let mut entries = std::mem::take(&mut self.heap).into_sorted_vec();
        self.bytes = 0;
        for Entry(open, _) in entries.iter_mut().rev() {
            if self.bytes > WARM {
                R::cool(&mut open.node);
            }
            self.bytes += Self::bytes_of(open);
        }
        (self.heap, self.cooled) = (entries.into(), self.bytes);
    }

    fn bytes_of(open: &Open<R::Node>) -> usize {
        2 * size_of::<Entry<R::Node>>() + R::bytes(&open.node)
    }

    pub fn drain(&mut self) -> Vec<Open<R::Node>> {
        (self.bytes, self.dived) = (0, 0);
        self.heap.drain().map(|entry| entry.0).chain(self.dive.drain(..)).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.heap.is_empty() && self.dive.is_empty()
    }

    pub fn bound(&self) -> f64 {
        let top = self.heap.peek().map_or(f64::INFINITY, |entry| entry.0.bound);
        self.dive.iter().fold(top, |least, open| least.min(open.bound))
    }

    pub fn seeks_solution(&self, threshold: f64) -> bool {
        threshold == f64::INFINITY || self.dives % SEEKING_PERIOD == 1
    }

    /// Drops the nodes at or above the threshold, and returns their least bound.
    pub fn close_from(&mut self, threshold: f64) -> f64 {
        let mut least = f64::INFINITY;
        let mut stays = |open: &Open<R::Node>| {
            least = if open.bound < threshold { least } else { least.min(open.bound) };
            open.bound < threshold
        };
        self.heap.retain(|entry| stays(&entry.0));
        self.dive.retain(stays);
        self.bytes = self.heap.iter().map(|entry| Self::bytes_of(&entry.0)).sum();
        least
    }

    /// A dive goes on while its bounds are near the lowest, and for a while only.
    pub fn pop(&mut self, relaxation: &R, threshold: f64) -> Option<Open<R::Node>> {
        let (lowest, goes_deep) = (self.bound(), self.seeks_solution(threshold));
        let near = lowest + NEAR * (threshold - lowest);
        let length = R::DIVE_LENGTH * if goes_deep { SEEKING_FACTOR } else { 1 };
        while let Some(open) = self.dive.pop() {
            let is_near = goes_deep || open.bound <= near || near.is_nan();
            if self.cooled.min(self.bytes) > WARM + CAPACITY || (is_near && self.dived < length) {
                self.dived += 1;
                return Some(open);
            }
            self.put_on_heap(Open { node: relaxation.shelve(open.node), ..open });
        }
        let open = self.heap.pop()?.0;
        self.bytes -= Self::bytes_of(&open);
        (self.dived, self.dives) = (1, self.dives + 1);
        Some(open)
    }
}
