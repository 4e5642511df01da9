//! The tree in x on several threads. A job searches one box for a while, in its thread's own
//! [`Tree`], and gives back the boxes that it has left open.
//!
//! Valid because a job is a search of its box: what it leaves open, and the bound of the rest, cover
//! that box. The threads share their record of splits as timing allows, so a run need not repeat.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::choice::History;
use super::program::Program;
use super::shelf::Shelved;
use super::tree::{Node, Tree};
use crate::convex::Effort;
use crate::model::{Interval, Runaway};
use crate::search::{
    Ending, NEAR, Open, Progress, Referee, Relaxation, Search, Settings, Situation, Split, Start,
    Verdict,
};

/// A job has this share of each thread's nodes so far, up to so many, and about that much work.
const JOB_SHARE: u64 = 16;
const JOB_NODES: u64 = 100;
const JOB_WORK: Range<u64> = 1_000_000..30_000_000;

pub struct Divided {
    /// It searches nothing, and answers for the threads' trees.
    tree: Tree,
    shared: Arc<Shared>,
    threads: u64,
    /// Counts the beginnings, at each of which the threads' roots are outdated.
    beginning: u64,
    /// The nodes that the running jobs may take.
    reserved: u64,
}

struct Shared {
    program: Mutex<Program>,
    history: Mutex<History>,
    /// The bits of the search's threshold, and of its referee's cutoff.
    threshold: AtomicU64,
    cutoff: AtomicU64,
}

impl Shared {
    fn follow(&self, at: &Situation) {
        self.threshold.store(at.threshold.to_bits(), Relaxed);
        self.cutoff.store(at.referee.cutoff().to_bits(), Relaxed);
    }

    /// No thread waits for that.
    fn share_history(&self, search: &mut Search<Tree>) {
        if let Ok(mut history) = self.history.try_lock() {
            search.relaxation_mut().history.share(&mut history);
        }
    }
}

/// A box, which is the root if it has no changes, and its depth.
pub struct Parcel(Option<Shelved>, u32);

#[derive(Default)]
pub struct Findings {
    children: Vec<(Parcel, f64)>,
    rest: f64,
    nodes: u64,
    allowed: u64,
    points: Points,
}

#[derive(Default)]
struct Points {
    solutions: Vec<Vec<f64>>,
    suggestion: Option<(Vec<f64>, Vec<Interval>)>,
    root: Option<(Vec<usize>, Vec<Interval>)>,
}

impl Divided {
    /// `None` if every variable is fixed.
    pub fn new(program: Program, audited: Vec<Vec<f64>>, threads: usize) -> Option<Self> {
        let tree = Tree::new(program.clone(), audited)?;
        let shared = Arc::new(Shared {
            program: Mutex::new(program),
            history: Mutex::new(tree.history.clone()),
            threshold: 0.into(),
            cutoff: 0.into(),
        });
        Some(Self { tree, shared, threads: threads as u64, beginning: 0, reserved: 0 })
    }
}

impl Parcel {
    fn node(&self) -> Node {
        Node::Shelved(self.0.clone().unwrap_or_default())
    }
}

/// What a thread keeps from job to job.
struct Worker {
    beginning: u64,
    search: Search<Tree>,
    objective: Vec<(usize, f64)>,
}

impl Worker {
    fn new(shared: &Shared, beginning: u64) -> Option<Self> {
        let program = shared.program.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let objective = program.objective.clone();
        let search = Search::new(Tree::new(program, Vec::new())?, Settings::default());
        Some(Self { beginning, search, objective })
    }

    fn run(
        &mut self,
        open: Open<Node>,
        is_root: bool,
        allowed: u64,
        (shared, effort): (&Shared, &Effort),
    ) -> Findings {
        let deputy = Deputy {
            shared,
            effort,
            objective: &self.objective,
            best: Cell::new(f64::INFINITY),
            progress: Cell::new(self.search.progress()),
            last_node: Cell::new(0),
            near: Cell::new(f64::INFINITY),
            least_work: self.search.progress().work + JOB_WORK.start,
            points: RefCell::default(),
        };
        let go_on = |search: &mut Search<Tree>, nodes: u64| {
            let before = search.progress().nodes;
            deputy.last_node.set(before + nodes);
            (search.run(&deputy, JOB_WORK.end), search.progress().nodes - before)
        };
        let (mut nodes, mut rest) = (1, f64::INFINITY);
        let has_root = self.search.progress().nodes > 0;
        while self.search.relaxation().is_at_root() && !effort.is_stopped() {
            if go_on(&mut self.search, 1).0 != Ending::Paused {
                break;
            }
        }
        if !is_root || has_root {
            deputy.near.set(open.bound + NEAR * (deputy.sufficient_bound() - open.bound));
            shared.share_history(&mut self.search);
            rest = self.search.exchange(Some(open)).1;
            nodes = go_on(&mut self.search, allowed).1;
        }
        shared.share_history(&mut self.search);
        let (left, floor) = self.search.exchange(None);
        let parcel = |open: Open<Node>| {
            (Parcel(Some(self.search.relaxation().shelved(open.node)), open.depth), open.bound)
        };
        let mut children: Vec<_> = left.into_iter().map(parcel).collect();
        children.sort_by(|a, b| b.1.total_cmp(&a.1));
        Findings { children, rest: rest.min(floor), nodes, allowed, points: deputy.points.take() }
    }
}

/// Stands in for the referee during a job. It takes a point for a solution. If the referee then does
/// not, what was pruned by its value keeps that as its bound.
struct Deputy<'a> {
    shared: &'a Shared,
    effort: &'a Effort<'a>,
    objective: &'a [(usize, f64)],
    best: Cell<f64>,
    progress: Cell<Progress>,
    last_node: Cell<u64>,
    /// Once the work has reached that much, the job ends if its bound is beyond this one.
    near: Cell<f64>,
    least_work: u64,
    points: RefCell<Points>,
}

impl Referee for Deputy<'_> {
    fn offer(&self, point: &[f64], _: Option<Runaway>) -> bool {
        let value: f64 = self.objective.iter().map(|&(j, cost)| cost * point[j]).sum();
        self.best.update(|best| best.min(value));
        self.points.borrow_mut().solutions.push(point.to_vec());
        true
    }

    fn suggest(&self, point: &[f64], bounds: &[Interval]) {
        self.points.borrow_mut().suggestion = Some((point.to_vec(), bounds.to_vec()));
    }

    /// A root's box comes before any point is taken for a solution.
    fn confine(&self, variables: &[usize], ranges: &[Interval]) {
        self.points.borrow_mut().root = Some((variables.to_vec(), ranges.to_vec()));
    }

    fn cutoff(&self) -> f64 {
        self.best.get().min(f64::from_bits(self.shared.cutoff.load(Relaxed)))
    }

    fn sufficient_bound(&self) -> f64 {
        f64::from_bits(self.shared.threshold.load(Relaxed))
    }

    fn report(&self, progress: Progress) {
        self.effort.add((progress.work - self.progress.replace(progress).work) as usize);
    }

    fn must_stop(&self) -> bool {
        let Progress { bound, work, .. } = self.progress.get();
        self.effort.is_stopped() || (bound > self.near.get() && work > self.least_work)
    }

    fn nodes_left(&self) -> u64 {
        self.last_node.get().saturating_sub(self.progress.get().nodes)
    }

    fn audit(&self, _: f64, _: f64) {}
}

impl Relaxation for Divided {
    type Node = Parcel;
    type Findings = Findings;

    const DIVES: bool = true;
    const DIVE_LENGTH: u32 = 0;

    fn roots(&mut self) -> Vec<(Parcel, f64)> {
        self.beginning += 1;
        vec![(Parcel(None, 0), f64::NEG_INFINITY)]
    }

    fn start(&mut self, open: &mut Open<Parcel>, at: &Situation) -> Start<Findings> {
        let spare = at.referee.nodes_left().saturating_sub(self.reserved);
        if spare == 0 {
            return Start::Wait;
        }
        let allowed = (at.nodes / (JOB_SHARE * self.threads)).clamp(1, JOB_NODES.min(spare));
        self.reserved += allowed;
        self.shared.follow(at);
        let (shared, beginning, bound) = (self.shared.clone(), self.beginning, open.bound);
        let parcel = Parcel(open.node.0.clone(), open.node.1);
        Start::Job(Arc::new(move |effort| {
            let kept = effort.workspace.take().and_then(|it| it.downcast::<Worker>().ok());
            let kept = kept.filter(|worker| worker.beginning == beginning);
            let Some(mut worker) = kept.or_else(|| Worker::new(&shared, beginning).map(Box::new))
            else {
                return Findings { rest: bound, allowed, ..Findings::default() };
            };
            let open = Open { node: parcel.node(), bound, depth: parcel.1 };
            let findings = worker.run(open, parcel.0.is_none(), allowed, (&shared, effort));
            effort.workspace.replace(Some(worker));
            findings
        }))
    }

    fn finish(&mut self, _: Open<Parcel>, findings: Findings, at: &Situation) -> Split<Parcel> {
        let Findings { children, rest, nodes, allowed, points } = findings;
        self.reserved -= allowed;
        points.root.iter().for_each(|(variables, ranges)| at.referee.confine(variables, ranges));
        points.suggestion.iter().for_each(|(point, bounds)| at.referee.suggest(point, bounds));
        points.solutions.iter().rev().any(|point| at.referee.offer(point, None));
        Split { children, rest, nodes, work: 0 }
    }

    fn judge(&mut self, at: &Situation, is_idle: bool) -> Option<Verdict> {
        self.shared.follow(at);
        self.tree.verdict(at, is_idle, at.referee.cutoff().min(at.referee.sufficient_bound()))
    }

    fn give_up(&self, at: &Situation) -> Ending {
        self.tree.give_up(at)
    }

    fn proving_bound(&self, value: f64, share: f64) -> f64 {
        self.tree.proving_bound(value, share)
    }

    fn bytes(parcel: &Parcel) -> usize {
        parcel.0.as_ref().map_or(0, Shelved::bytes)
    }

    fn cool(parcel: &mut Parcel) {
        parcel.0.iter_mut().for_each(Shelved::cool);
    }

    fn witnesses(&self, parcel: &Parcel) -> Vec<(usize, f64)> {
        self.tree.witnesses(&parcel.node())
    }

    fn keeps(&self, parcel: &Parcel, witness: usize) -> bool {
        self.tree.keeps(&parcel.node(), witness)
    }
}
