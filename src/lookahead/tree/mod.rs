//! A whole spatial branch and bound, whose nodes cost far less than SCIP's on a small model.
//!
//! Its bound is valid because the boxes that are open or given up always cover every solution
//! below the cutoff, and each has a proven bound. It accepts no solution itself: its host does,
//! and lowers the cutoff.

mod basis;
mod bounding;
mod candidates;
mod choice;
mod completion;
mod cone;
mod dual;
mod logarithms;
mod network;
mod program;
mod proof;
mod propagation;
mod queue;
mod quotients;
mod row;

use bounding::{Bounding, Effort, Region};
use choice::{Choice, History, Origin};
use completion::Completion;
pub use program::{Constraint, Program};
use queue::{Queue, Waiting};
pub use row::Row;

use super::Infeasible;
use crate::signomial::Interval;

/// A deeper box is given up.
const MAX_DEPTH: u32 = 400;

/// An envelope's error of this size is no reason for a split, unless a constraint magnifies it.
const NOISE: f64 = 1e-9;

/// For a box without its parent's basis, and for one with it.
const FIRST_EFFORT: Effort = Effort { rounds: 30, patience: 3 };
const EFFORT: Effort = Effort { rounds: 8, patience: 0 };
const TIGHTENINGS: usize = 2;

/// A dive takes this many boxes, whose bounds are within this share of the gap above the lowest.
const DIVE_LENGTH: u32 = 40;
const NEAR: f64 = 0.3;
/// One in this many dives looks for a solution, whatever its bounds.
const SEEKING_PERIOD: u64 = 10;

pub trait Host {
    /// The objective value from which solutions are of no interest. It never rises.
    fn cutoff(&self) -> f64;

    /// Shows a point that satisfies the program.
    fn accept(&mut self, point: &[f64]);

    /// Shows a point with whole integers that may be near a solution.
    fn suggest(&mut self, _point: &[f64], _bounds: &[Interval]) {}

    /// Says that each solution of interest in a box is in one of `parts`, and not below its bound.
    fn witness(
        &mut self,
        _whole: &[Interval],
        _parts: &mut dyn Iterator<Item = (&[Interval], f64)>,
    ) {
    }
}

struct Node {
    region: Region,
    depth: u32,
    /// `None` if its basis is not its parent's.
    origin: Option<Origin>,
}

pub struct Tree {
    bounding: Bounding,
    history: History,
    completion: Completion,
    root: Region,
    /// The open nodes of the current dive, and how many it has bounded.
    dive: Vec<Node>,
    dived: u32,
    dives: u64,
    queue: Queue,
    /// The least bound of a box that was given up.
    floor: f64,
    pub nodes: u64,
}

impl Tree {
    /// `None` if every variable is fixed.
    pub fn new(program: Program) -> Option<Self> {
        let mut bounding = Bounding::new(program);
        let (bounds, basis) = (bounding.network.bounds.clone(), bounding.dual.basis.save());
        let root = Region { bounds, basis, cuts: [].into(), bound: f64::NEG_INFINITY };
        (!root.basis.is_empty()).then(|| Self {
            history: History::new(root.bounds.len()),
            dive: vec![Node { region: root.clone(), depth: 0, origin: None }],
            completion: Completion::new(&bounding.network, &bounding.objective.terms),
            bounding,
            root,
            dived: 0,
            dives: 0,
            queue: Queue::default(),
            floor: f64::INFINITY,
            nodes: 0,
        })
    }

    /// Roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        self.bounding.work()
    }

    /// No solution has a lower objective value.
    pub fn bound(&self) -> f64 {
        self.open_bound().min(self.floor).min(self.bounding.cutoff())
    }

    /// Whether more work cannot raise the bound.
    pub fn is_finished(&self) -> bool {
        let open = self.open_bound();
        open >= self.bounding.cutoff() || open > self.floor
    }

    fn open_bound(&self) -> f64 {
        self.dive.iter().map(|node| node.region.bound).fold(self.queue.bound(), f64::min)
    }

    /// Bounds and splits one box.
    pub fn step(&mut self, host: &mut impl Host) {
        self.follow_cutoff(host);
        let Some(mut node) = self.next_node() else { return };
        let whole = node.region.bounds.clone();
        let (known, floor) = (self.dive.len(), self.floor);
        self.floor = f64::INFINITY;
        if self.expand(&mut node, host) == Ok(false) {
            self.floor = node.region.bound;
        }
        let children =
            self.dive[known..].iter().map(|child| (&child.region.bounds[..], child.region.bound));
        let given_up =
            (self.floor < f64::INFINITY).then_some((&node.region.bounds[..], self.floor));
        host.witness(&whole, &mut children.chain(given_up));
        self.floor = self.floor.min(floor);
    }

    fn follow_cutoff(&mut self, host: &impl Host) {
        if host.cutoff() < self.bounding.cutoff() {
            self.bounding.objective.sides.upper = host.cutoff();
            self.queue.drop_from(host.cutoff());
        }
    }

    /// Whether the current dive is meant to reach a solution rather than to raise the bound.
    fn seeks_solution(&self) -> bool {
        self.bounding.cutoff() == f64::INFINITY || self.dives % SEEKING_PERIOD == 1
    }

    /// A dive goes on while its bounds are near the lowest, and for a while only.
    fn next_node(&mut self) -> Option<Node> {
        let (lowest, cutoff) = (self.open_bound(), self.bounding.cutoff());
        let goes_deep = self.seeks_solution();
        let near = lowest + NEAR * (cutoff - lowest);
        while let Some(node) = self.dive.pop() {
            let bound = node.region.bound;
            let is_near = goes_deep || bound <= near || near.is_nan();
            let length = DIVE_LENGTH * if goes_deep { 3 } else { 1 };
            if bound >= cutoff {
                continue;
            } else if self.queue.is_full() || (is_near && self.dived < length) {
                self.dived += 1;
                return Some(node);
            }
            let changes =
                self.bounding.network.splittable.iter().map(|&j| (j, node.region.bounds[j]));
            let changes = changes.filter(|&(j, bounds)| bounds != self.root.bounds[j]).collect();
            self.queue.push(Waiting { bound, depth: node.depth, changes });
        }
        let Waiting { bound, depth, changes } = self.queue.pop()?;
        let mut region = Region { bound, ..self.root.clone() };
        changes.iter().for_each(|&(j, bounds)| region.bounds[j] = bounds);
        (self.dived, self.dives) = (1, self.dives + 1);
        Some(Node { region, depth, origin: None })
    }

    /// Puts the node's children on the dive. False if it cannot be split.
    fn expand(&mut self, node: &mut Node, host: &mut impl Host) -> Result<bool, Infeasible> {
        self.nodes += 1;
        let region = &mut node.region;
        let mut base = match node.origin {
            None => self.bounding.bound(region, 0..self.root.bounds.len(), FIRST_EFFORT)?,
            Some(origin) => {
                let bound = self.bounding.bound(region, [origin.split.variable], EFFORT);
                self.history.learn(&self.bounding, origin, bound.unwrap_or(f64::INFINITY));
                bound?
            }
        };
        for _ in 0..TIGHTENINGS {
            let Some(bound) = self.bounding.tighten(region, EFFORT)? else { break };
            base = base.max(bound);
        }
        if node.depth == 0 {
            self.root = region.clone();
        }
        let gap = self.bounding.gap(base);
        let mut splits = candidates::splits(&mut self.bounding, &region.bounds, gap, NOISE);
        if splits.iter().all(|split| !split.is_rounding) {
            let is_refused = self.show_point(&region.bounds, splits.is_empty(), host);
            if region.bound >= self.bounding.cutoff() {
                return Err(Infeasible);
            } else if splits.is_empty() && !is_refused {
                splits = candidates::splits(&mut self.bounding, &region.bounds, gap, 0.0);
            }
        }
        if self.seeks_solution()
            && self.dives % 2 == 1
            && splits.iter().any(|split| split.is_rounding)
        {
            splits.retain(|split| split.is_rounding);
        }
        let choice = self.history.choose(&mut self.bounding, region, base, splits);
        let Some(Choice { split, mut children, preferred }) =
            choice.filter(|_| node.depth < MAX_DEPTH)
        else {
            return Ok(false);
        };
        for child in [1 - preferred, preferred] {
            let (depth, origin) = (node.depth + 1, Some(Origin { split, child, base }));
            self.dive.extend(children[child].take().map(|region| Node { region, depth, origin }));
        }
        Ok(true)
    }

    /// Returns whether the host refused a solution, for a reason that the program lacks. Only a
    /// point that no split would improve may use the whole tolerance.
    fn show_point(&mut self, bounds: &[Interval], is_final: bool, host: &mut impl Host) -> bool {
        let Bounding { network, dual, objective, propagation, .. } = &mut self.bounding;
        let mut point: Vec<f64> = dual.point.iter().zip(bounds).map(|(&x, b)| b.clamp(x)).collect();
        let violation = self.completion.complete(network, &mut point);
        propagation.work += (30 * network.definitions.len() + 10 * network.rows.len()) as u64;
        let value = objective.value(&point);
        let is_feasible = violation <= network.tolerance * if is_final { 1.0 } else { 0.01 };
        // A local solve's point comes first, as it leans less on the tolerance.
        host.suggest(&point, bounds);
        if is_feasible && value < host.cutoff() {
            host.accept(&point);
        }
        self.follow_cutoff(host);
        is_feasible && value < self.bounding.cutoff()
    }
}

#[cfg(test)]
mod tests;
