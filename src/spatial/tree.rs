//! The work on one box: bound it, tighten it, look for a solution, and split it.

use std::sync::Arc;

use super::bounding::{Bounding, Effort, Region};
use super::candidates;
use super::choice::{Choice, History, Origin};
use super::completion::Completion;
use super::descent::Descents;
use super::pinning::TOLERANCE_SHARE;
use super::program::Program;
use super::shelf::{Shelved, Source};
use super::squeezing;
use crate::lp::Infeasible;
use crate::model::Interval;
use crate::search::{Ending, Open, Referee, Relaxation, Situation, Split, Start, Verdict};

/// A deeper box is given up.
const MAX_DEPTH: u32 = 400;
/// An envelope's error of this size is no reason for a split, unless a constraint magnifies it.
const NOISE: f64 = 1e-9;
/// For a box without its parent's basis, and for one with it.
const FIRST_EFFORT: Effort = Effort { rounds: 30, patience: 3, is_thorough: true };
const EFFORT: Effort = Effort { rounds: 8, patience: 0, is_thorough: false };
const TIGHTENINGS: usize = 2;
/// Values this near are equal, as they are to SCIP.
const EPSILON: f64 = 1e-9;

pub enum Node {
    /// With a basis and cuts.
    Warm(Box<(Region, Source)>),
    Shelved(Shelved),
}

pub struct Tree {
    bounding: Bounding,
    pub history: History,
    completion: Completion,
    /// The root before it was bounded, and after.
    whole: Region,
    root: Region,
    is_at_root: bool,
    /// It is after a solution, and not after a bound.
    is_hasty: bool,
    /// `None` if local solves are turned off.
    descents: Option<Descents>,
    /// The audited solutions, in all variables of the program.
    audited: Vec<Vec<f64>>,
}

impl Tree {
    /// `None` if every variable is fixed.
    pub fn new(program: Program, audited: Vec<Vec<f64>>) -> Option<Self> {
        let descents = program.solves_locally.then(Descents::default);
        let mut bounding = Bounding::new(program);
        let (bounds, basis) = (bounding.network.bounds.clone(), bounding.dual.basis.save());
        let root = Region { bounds, basis, cuts: [].into(), bound: f64::NEG_INFINITY };
        (!root.basis.is_empty()).then(|| Self {
            history: History::new(root.bounds.len()),
            completion: Completion::new(&bounding.network, &bounding.objective.terms),
            bounding,
            whole: root.clone(),
            root,
            is_at_root: true,
            is_hasty: false,
            descents,
            audited,
        })
    }

    /// For a search that is after a solution: it rounds first, and tries no children.
    pub fn in_haste(mut self) -> Self {
        self.is_hasty = true;
        self.history.tries_children = false;
        self
    }

    pub fn is_at_root(&self) -> bool {
        self.is_at_root
    }

    fn unpack(&self, node: Node, bound: f64) -> (Region, Source) {
        match node {
            Node::Warm(warm) => *warm,
            Node::Shelved(shelved) => shelved.unpack(&self.root, bound, &self.bounding),
        }
    }

    pub fn shelved(&self, node: Node) -> Shelved {
        match node {
            Node::Shelved(shelved) => shelved,
            Node::Warm(warm) => {
                Shelved::new(&warm.0, warm.1, &self.root, &self.bounding.network.splittable)
            }
        }
    }

    /// No more work can raise the bound above that of a box that was given up.
    pub fn verdict(&self, at: &Situation, is_idle: bool, cutoff: f64) -> Option<Verdict> {
        let is_stuck = !is_idle && at.floor < at.open_bound && at.open_bound < at.threshold;
        let is_given_up = at.floor < cutoff.min(at.threshold);
        (is_stuck && is_given_up).then(|| Verdict::End(self.give_up(at)))
    }

    /// The children, the preferred one last. `None` if the box cannot be split.
    fn expand(
        &mut self,
        region: &mut Region,
        source: Source,
        depth: u32,
        at: &Situation,
    ) -> Result<Option<Vec<(Node, f64)>>, Infeasible> {
        self.is_at_root = false;
        self.bounding.begin_step();
        let mut base = match source {
            // Another thread's box may lie outside this one's root.
            Source::Shelf if region.bounds.iter().any(|it| it.is_empty()) => {
                return Err(Infeasible);
            }
            Source::Root | Source::Shelf => {
                let effort = if self.is_hasty { EFFORT } else { FIRST_EFFORT };
                self.bounding.bound(region, 0..self.root.bounds.len(), effort)?
            }
            Source::Split(origin) => {
                let bound = self.bounding.bound(region, [origin.split.variable], EFFORT);
                self.history.learn(&self.bounding, origin, bound.unwrap_or(f64::INFINITY));
                bound?
            }
        };
        let is_root = matches!(source, Source::Root);
        if self.bounding.is_late() && depth < MAX_DEPTH {
            // The box passes to a child that is its copy.
            self.is_at_root = is_root;
            let copy = (region.clone(), if is_root { source } else { Source::Shelf });
            return Ok(Some(vec![(Node::Warm(Box::new(copy)), region.bound)]));
        }
        self.bounding.begin_step();
        for _ in 0..TIGHTENINGS {
            let Some(bound) = self.bounding.tighten(region, EFFORT)? else { break };
            base = base.max(bound);
        }
        if is_root {
            if !self.is_hasty {
                base = squeezing::run(&mut self.bounding, region, base, EFFORT)?;
            }
            self.root = region.clone();
            at.referee.confine(&self.bounding.network.splittable, &region.bounds);
        }
        let gap = self.bounding.gap(base);
        let mut splits = candidates::splits(&mut self.bounding, &region.bounds, gap, NOISE);
        if splits.iter().all(|split| !split.is_rounding) {
            let is_refused = self.show_point(&region.bounds, splits.is_empty(), at.referee);
            if region.bound >= self.bounding.cutoff() {
                return Err(Infeasible);
            } else if splits.is_empty() && !is_refused {
                splits = candidates::splits(&mut self.bounding, &region.bounds, gap, 0.0);
            }
        }
        let rounds_first = self.is_hasty || (at.seeks_solution && at.dives % 2 == 1);
        if rounds_first && splits.iter().any(|split| split.is_rounding) {
            splits.retain(|split| split.is_rounding);
        }
        let choice = self.history.choose(&mut self.bounding, region, base, splits);
        Ok(choice.filter(|_| depth < MAX_DEPTH).map(|Choice { split, mut children, preferred }| {
            let node = |child: usize| {
                let (region, origin) = (children[child].take()?, Origin { split, child, base });
                let bound = region.bound;
                Some((Node::Warm(Box::new((region, Source::Split(origin)))), bound))
            };
            [1 - preferred, preferred].into_iter().filter_map(node).collect()
        }))
    }

    /// Returns whether the referee refused a solution, for a reason that the program lacks. Only a
    /// point that no split would improve may use the whole tolerance.
    fn show_point(&mut self, bounds: &[Interval], is_final: bool, referee: &dyn Referee) -> bool {
        let Bounding { network, dual, objective, propagation, .. } = &mut self.bounding;
        let mut point: Vec<f64> = dual.point.iter().zip(bounds).map(|(&x, b)| b.clamp(x)).collect();
        point
            .iter_mut()
            .zip(&network.is_integral)
            .filter(|x| *x.1)
            .for_each(|(x, _)| *x = x.round());
        let violation = self.completion.complete(network, &mut point);
        propagation.work += self.completion.work(network);
        let value = objective.value(&point);
        let is_feasible =
            violation <= network.tolerance * if is_final { 1.0 } else { TOLERANCE_SHARE };
        // A local solve's point comes first, as it leans less on the tolerance.
        referee.suggest(&point, bounds);
        if is_feasible && value < threshold(referee) {
            referee.offer(&point, None);
        }
        objective.sides.upper = objective.sides.upper.min(threshold(referee));
        let is_refused = is_feasible && value < objective.sides.upper;
        let is_due = |it: &&mut Descents| !is_feasible && it.is_due(&self.bounding, self.is_hasty);
        if let Some(descents) = self.descents.as_mut().filter(is_due)
            && let Some(point) =
                descents.run(&mut self.bounding, &self.completion, &self.root.bounds)
            && referee.offer(&point, None)
        {
            self.bounding.objective.sides.upper = self.bounding.cutoff().min(threshold(referee));
        }
        is_refused
    }

    fn holds(&self, node: &Node, point: &[f64], relative: f64, absolute: f64) -> bool {
        let holds =
            |j: usize, bounds: Interval| bounds.widen(relative, absolute).contains(point[j]);
        match node {
            Node::Warm(warm) => warm.0.bounds.iter().enumerate().all(|(j, &it)| holds(j, it)),
            Node::Shelved(shelved) => shelved.all(&self.root, holds),
        }
    }
}

fn threshold(referee: &dyn Referee) -> f64 {
    referee.sufficient_bound().min(referee.cutoff() - 0.9 * EPSILON)
}

impl Relaxation for Tree {
    type Node = Node;
    /// The basis is shared, so a node's work is done when its result is taken in.
    type Findings = ();

    const DIVES: bool = true;

    fn roots(&mut self) -> Vec<(Node, f64)> {
        (self.root, self.is_at_root) = (self.whole.clone(), true);
        vec![(Node::Warm(Box::new((self.whole.clone(), Source::Root))), f64::NEG_INFINITY)]
    }

    fn start(&mut self, _: &mut Open<Node>, _: &Situation) -> Start<()> {
        Start::Job(Arc::new(|_| ()))
    }

    fn finish(&mut self, open: Open<Node>, (): (), at: &Situation) -> Split<Node> {
        let (before, (mut region, source)) =
            (self.bounding.work(), self.unpack(open.node, open.bound));
        // The root's box must hold whatever gap the user asks for later.
        let is_root = matches!(source, Source::Root) && !self.is_hasty;
        self.bounding.objective.sides.upper =
            if is_root { at.referee.cutoff() } else { at.threshold };
        let (children, given_up) = match self.expand(&mut region, source, open.depth, at) {
            Ok(None) => (Vec::new(), region.bound),
            children => (children.ok().flatten().unwrap_or_default(), f64::INFINITY),
        };
        let rest = given_up.min(self.bounding.cutoff());
        Split { children, rest, nodes: 1, work: self.bounding.work() - before }
    }

    fn judge(&mut self, at: &Situation, is_idle: bool) -> Option<Verdict> {
        self.verdict(at, is_idle, self.bounding.cutoff())
    }

    fn give_up(&self, _: &Situation) -> Ending {
        Ending::Failed(
            "The plugin's tree cannot split a box that may hold a better solution.".into(),
        )
    }

    fn proving_bound(&self, value: f64, share: f64) -> f64 {
        value - share * EPSILON
    }

    fn shelve(&self, node: Node) -> Node {
        Node::Shelved(self.shelved(node))
    }

    fn cool(node: &mut Node) {
        if let Node::Shelved(shelved) = node {
            shelved.cool();
        }
    }

    fn bytes(node: &Node) -> usize {
        if let Node::Shelved(shelved) = node { shelved.bytes() } else { 0 }
    }

    fn witnesses(&self, node: &Node) -> Vec<(usize, f64)> {
        // An absolute slack would let a box from 1e-13 hold zero, and its root from 3e-7 would not.
        let inside =
            self.audited.iter().enumerate().filter(|(_, x)| self.holds(node, x, 1e-12, 0.0));
        inside.map(|(witness, x)| (witness, self.bounding.objective.value(x))).collect()
    }

    fn keeps(&self, node: &Node, witness: usize) -> bool {
        self.holds(node, &self.audited[witness], 1e-7, 1e-7)
    }
}
