//! Branch and bound over the cases of signs, the ratios of terms and the integers, best first.

mod branching;
mod crew;
mod node;
mod pace;
mod queue;
mod referee;
mod results;
mod schedule;
mod tree;
mod witness;

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::plan::Plan;
use crate::model::{Model, Runaway};
use crew::with_crew;
use pace::Pace;
use queue::{Queue, Step, Task};
pub use referee::{Ending, Progress, Referee, Settings};
use tree::Tree;
use witness::Witness;

/// A solution is optimal once the bound is within this share of its value,
const OPTIMALITY: f64 = 1e-6;
/// or within this share of the objective's terms, where those cancel.
const RESOLUTION: f64 = 3e-8;

/// The memory of a convex solve for each of its terms.
const BYTES_PER_TERM: u64 = 1500;

/// A case that has been opened.
struct Opened {
    tree: Arc<Tree>,
    /// Its best solution and the goal there.
    best: Option<(Arc<[f64]>, f64)>,
    witness: Option<Witness>,
    /// Whether its goal falls without end, which no node can bound.
    is_endless: bool,
}

pub struct Search {
    plan: Plan,
    settings: Settings,
    cases: Vec<Option<Opened>>,
    unopened: BTreeSet<usize>,
    queue: Queue,
    /// Local solves, which come before any node.
    descents: VecDeque<Task>,
    /// The tasks that the crew has, oldest first.
    given: VecDeque<Task>,
    /// A bound on what has left the queue for good.
    floor: f64,
    /// The least threshold that the user's gap has allowed so far.
    lowest_threshold: f64,
    ease: f64,
    nodes: u64,
    pace: Pace,
    /// What keeps the solutions from the bound, if anything is known to.
    runaway: Option<Runaway>,
    is_unbounded: bool,
}

/// A search while it runs.
struct Run<'a> {
    search: &'a mut Search,
    model: &'a Model,
    referee: &'a dyn Referee,
}

impl Search {
    pub fn new(plan: Plan, settings: Settings) -> Self {
        let mut search = Self {
            plan,
            settings,
            cases: Vec::new(),
            unopened: BTreeSet::new(),
            queue: Queue::default(),
            descents: VecDeque::new(),
            given: VecDeque::new(),
            floor: f64::INFINITY,
            lowest_threshold: f64::INFINITY,
            ease: 0.0,
            nodes: 0,
            pace: Pace::default(),
            runaway: None,
            is_unbounded: false,
        };
        search.restart(f64::NEG_INFINITY);
        search
    }

    fn restart(&mut self, known: f64) {
        (self.floor, self.lowest_threshold) = (f64::INFINITY, f64::INFINITY);
        self.cases = self.plan.cases.iter().map(|_| None).collect();
        self.unopened = (0..self.cases.len()).collect();
        for (case, signs) in self.plan.cases.iter().enumerate() {
            let bound = signs.plain_bound(&self.plan.form).max(known);
            self.queue.push(Task { case, bound, step: Step::Open });
        }
    }

    /// `model` is the one that the plan was made for.
    pub fn run(&mut self, model: &Model, referee: &dyn Referee) -> Ending {
        let threads = self.settings.threads;
        let mut run = Run { search: self, model, referee };
        let ending = with_crew(threads, &|| referee.must_stop(), |crew| run.until_ending(crew));
        while let Some(task) = self.given.pop_back() {
            match task.step {
                Step::Descend(..) => self.descents.push_front(task),
                _ => self.queue.push(task),
            }
        }
        ending
    }

    fn wants_local_solve(&self, has_solution: bool) -> bool {
        let is_descending = self.given.iter().any(|task| matches!(task.step, Step::Descend(..)));
        self.descents.is_empty() && !is_descending && self.pace.wants_local_solve(has_solution)
    }

    fn bound(&self) -> f64 {
        let given = self.given.iter().filter(|task| matches!(task.step, Step::Visit(..)));
        given.fold(self.floor.min(self.queue.bound()), |bound, task| bound.min(task.bound))
    }

    fn progress(&self) -> Progress {
        let copies = self.cases.iter().flatten().count() + self.settings.threads;
        let fixed = BYTES_PER_TERM * (copies * self.plan.terms) as u64;
        Progress {
            nodes: self.nodes,
            open_nodes: (self.queue.len() + self.given.len()) as u64,
            bound: self.bound(),
            memory_bytes: self.queue.bytes + fixed,
        }
    }

    /// A bound of at least this proves a solution of that value optimal.
    fn proving_bound(&self, value: f64, share: f64) -> f64 {
        let terms = (value - self.plan.form.objective.constant_part()).abs();
        let tolerance = (OPTIMALITY * value.abs()).max(RESOLUTION * terms);
        if value.is_finite() { value - share * tolerance } else { value }
    }
}
