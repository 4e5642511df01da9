//! What the search asks of a relaxation: a node's bound, a point worth trying, and where to split.

use std::sync::Arc;

use super::referee::{Ending, Referee};
use crate::convex::Effort;

/// Work that any thread can do. It may be begun again if it is stopped.
pub type Job<T> = Arc<dyn Fn(&Effort) -> T + Send + Sync>;

pub struct Open<N> {
    pub node: N,
    /// No solution in the node that is below the cutoff is below this.
    pub bound: f64,
    pub depth: u32,
}

pub enum Start<T> {
    Job(Job<T>),
    /// Errands come first.
    Wait,
    /// The node leaves unvisited, and this bound holds in it.
    Leave(f64),
}

/// Each solution in a node is in a child, or its value is at least `rest`.
pub struct Split<N> {
    /// Each with its bound. A dive takes the last one first.
    pub children: Vec<(N, f64)>,
    pub rest: f64,
    /// The nodes that it counts for.
    pub nodes: u64,
    /// What the node took beyond its job.
    pub work: u64,
}

pub enum Verdict {
    /// The search begins anew from the roots, with no bound.
    Again,
    End(Ending),
}

/// The state of the search, as a relaxation may see it.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    pub referee: &'a dyn Referee,
    /// Nodes at or above this value are closed.
    pub threshold: f64,
    /// The least bound of what has left the search, and of what is open.
    pub floor: f64,
    pub open_bound: f64,
    pub nodes: u64,
    pub work: u64,
    /// The part of the work that errands took.
    pub errand_work: u64,
    /// The dives so far, and whether this one is after a solution rather than the bound.
    pub dives: u64,
    pub seeks_solution: bool,
}

pub trait Relaxation {
    type Node;
    type Findings: Send + 'static;

    /// Whether a node costs much less right after its parent. Otherwise the order is best first.
    const DIVES: bool = false;
    /// The nodes of a dive. With none, it dives only to keep the queue small.
    const DIVE_LENGTH: u32 = 40;

    /// Nodes that cover the problem, each with a bound. It is asked again for each new beginning.
    fn roots(&mut self) -> Vec<(Self::Node, f64)>;

    fn start(&mut self, open: &mut Open<Self::Node>, at: &Situation) -> Start<Self::Findings>;

    /// Takes in what the node's job has found, and offers its solutions to the referee.
    fn finish(
        &mut self,
        open: Open<Self::Node>,
        findings: Self::Findings,
        at: &Situation,
    ) -> Split<Self::Node>;

    /// A job that bounds nothing, such as a local solve. It goes before any node.
    fn errand(&mut self, _: &Situation) -> Option<Job<Self::Findings>> {
        None
    }

    fn finish_errand(&mut self, _: Self::Findings, _: &Situation) {}

    /// Asked between jobs. `is_idle` says that nothing is left to do.
    fn judge(&mut self, _: &Situation, _is_idle: bool) -> Option<Verdict> {
        None
    }

    /// The ending if nothing is left to do and the gap is open.
    fn give_up(&self, at: &Situation) -> Ending;

    /// A bound of at least this proves `value` optimal, with that `share` of the tolerance.
    fn proving_bound(&self, value: f64, share: f64) -> f64;

    /// The node as it waits in the queue, without what only a dive can use.
    fn shelve(&self, node: Self::Node) -> Self::Node {
        node
    }

    /// Drops what a waiting node can do without, as memory is short.
    fn cool(_: &mut Self::Node) {}

    /// What a waiting node holds beyond its own size.
    fn bytes(node: &Self::Node) -> usize;

    /// What the relaxation itself holds.
    fn own_bytes(&self) -> usize {
        0
    }

    /// The audited solutions that are surely in a node: the number and the value of each.
    fn witnesses(&self, node: &Self::Node) -> Vec<(usize, f64)>;

    /// Whether an audited solution is in a node, up to rounding.
    fn keeps(&self, node: &Self::Node, witness: usize) -> bool;
}
