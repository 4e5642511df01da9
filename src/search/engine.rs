//! The main loop: hands out jobs, takes in their results, and gives the verdict.

use std::collections::VecDeque;

use super::crew::Crew;
use super::queue::Queue;
use super::referee::{Ending, Progress, Referee};
use super::relaxation::{Open, Relaxation, Situation, Split, Start, Verdict};
use crate::convex::{Effort, Layouts};

/// Each thread has so many jobs ahead of it, so that a slow job does not leave the others idle.
const JOBS_AHEAD: usize = 6;
/// Nodes are closed at this share of the tolerance of a proof, which leaves room for rounding.
const CLOSING_SHARE: f64 = 0.9;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// The threads besides the caller's, which then only hands out jobs. One is of use where a job
    /// may outlast a turn.
    pub other_threads: usize,
    /// Makes the bounds wrong, to test the audit.
    pub is_sabotaged: bool,
}

pub struct Search<R: Relaxation> {
    relaxation: R,
    settings: Settings,
    queue: Queue<R>,
    crew: Crew<R::Findings>,
    /// What the crew has, oldest first: a node, or `None` for an errand.
    given: VecDeque<Option<Open<R::Node>>>,
    /// A bound on what has left the queue for good.
    floor: f64,
    threshold: f64,
    /// The least threshold since the latest beginning.
    lowest_threshold: f64,
    nodes: u64,
    /// Work outside the crew's jobs, and the work of errands.
    own_work: u64,
    errand_work: u64,
    layouts: Layouts,
}

impl<R: Relaxation> Search<R> {
    pub fn new(relaxation: R, settings: Settings) -> Self {
        let mut search = Self {
            relaxation,
            settings,
            queue: Queue::new(),
            crew: Crew::new(settings.other_threads),
            given: VecDeque::new(),
            floor: f64::INFINITY,
            threshold: f64::INFINITY,
            lowest_threshold: f64::INFINITY,
            nodes: 0,
            own_work: 0,
            errand_work: 0,
            layouts: Layouts::default(),
        };
        search.begin(f64::NEG_INFINITY);
        search
    }

    fn begin(&mut self, known: f64) {
        [self.floor, self.threshold, self.lowest_threshold] = [f64::INFINITY; 3];
        for (node, bound) in self.relaxation.roots() {
            self.queue.push(Open { node, bound: bound.max(known), depth: 0 });
        }
    }

    pub fn relaxation(&self) -> &R {
        &self.relaxation
    }

    pub fn relaxation_mut(&mut self) -> &mut R {
        &mut self.relaxation
    }

    /// Gives up its open nodes and the bound of the rest, and has only `next` to search from now on.
    /// It must have no other threads.
    pub fn exchange(&mut self, next: Option<Open<R::Node>>) -> (Vec<Open<R::Node>>, f64) {
        let mut open = self.queue.drain();
        open.extend(self.given.drain(..).flatten());
        self.crew.forget();
        self.lowest_threshold = f64::INFINITY;
        next.into_iter().for_each(|next| self.queue.put_on_heap(next));
        self.threshold = f64::INFINITY;
        (open, std::mem::replace(&mut self.floor, f64::INFINITY))
    }

    /// Runs until there is an ending, or until it has done about that much more `work`.
    pub fn run(&mut self, referee: &dyn Referee, work: u64) -> Ending {
        let must_stop = |_| referee.must_stop();
        let (effort, until) = (Effort::new(&must_stop), self.work().saturating_add(work));
        effort.layouts.replace(std::mem::take(&mut self.layouts));
        self.crew.set_working(true);
        let ending = loop {
            if let Some(ending) = self.step(referee, &effort, until) {
                break ending;
            }
        };
        self.crew.set_working(false);
        self.layouts = effort.layouts.take();
        referee.report(self.progress());
        ending
    }

    fn step(&mut self, referee: &dyn Referee, effort: &Effort, until: u64) -> Option<Ending> {
        self.follow_threshold(referee);
        self.hand_out(referee);
        referee.report(self.progress());
        let (at, is_idle) =
            (self.situation(referee), self.given.is_empty() && self.queue.is_empty());
        match self.relaxation.judge(&at, is_idle) {
            Some(Verdict::End(ending)) => return Some(ending),
            Some(Verdict::Again) => self.begin(f64::NEG_INFINITY),
            None if is_idle => return self.conclude(&at),
            None if self.work() >= until || referee.must_stop() => return Some(Ending::Paused),
            // A limit may have been lowered since the node was handed out.
            None if referee.nodes_left() == 0 => return Some(Ending::Paused),
            None => {
                let Some((findings, work)) = self.crew.take(effort, until - self.own_work) else {
                    return Some(Ending::Paused);
                };
                match self.given.pop_front()? {
                    Some(open) => self.take_in(open, findings, &at),
                    None => {
                        self.errand_work += work;
                        self.relaxation.finish_errand(findings, &self.situation(referee));
                    }
                }
            }
        }
        None
    }

    /// Nothing is left to do. `None` if the search begins again.
    fn conclude(&mut self, at: &Situation) -> Option<Ending> {
        if self.floor >= self.relaxation.proving_bound(at.referee.cutoff(), 1.0) {
            Some(Ending::Exhausted)
        } else if at.referee.must_stop() {
            Some(Ending::Paused)
        } else if self.lowest_threshold < self.threshold {
            // The user has asked for a smaller gap since.
            self.begin(self.floor);
            None
        } else {
            Some(self.relaxation.give_up(at))
        }
    }

    fn follow_threshold(&mut self, referee: &dyn Referee) {
        let proving = self.relaxation.proving_bound(referee.cutoff(), CLOSING_SHARE);
        let before =
            std::mem::replace(&mut self.threshold, proving.min(referee.sufficient_bound()));
        if self.threshold < before {
            self.lowest_threshold = self.lowest_threshold.min(self.threshold);
            self.floor = self.floor.min(self.queue.close_from(self.threshold));
        }
    }

    fn hand_out(&mut self, referee: &dyn Referee) {
        let threads = self.settings.other_threads;
        while self.given.len() < if threads > 1 { JOBS_AHEAD * threads } else { 1 } {
            if let Some(job) = self.relaxation.errand(&self.situation(referee)) {
                self.crew.give(job);
                self.given.push_back(None);
                continue;
            } else if referee.nodes_left() <= self.given.iter().flatten().count() as u64 {
                return;
            }
            let Some(mut open) = self.queue.pop(&self.relaxation, self.threshold) else { return };
            let start = match open.bound < self.threshold {
                true => self.relaxation.start(&mut open, &self.situation(referee)),
                false => Start::Leave(open.bound),
            };
            match start {
                Start::Job(job) => {
                    self.crew.give(job);
                    self.given.push_back(Some(open));
                }
                Start::Leave(bound) => self.floor = self.floor.min(bound),
                Start::Wait => {
                    self.queue.push(open);
                    if !self.given.is_empty() {
                        return;
                    }
                }
            }
        }
    }

    /// The audit follows each of its solutions: a node that holds one must pass it to a child whose
    /// bound is below its value, or leave it to a rest of which that is true.
    fn take_in(&mut self, open: Open<R::Node>, findings: R::Findings, at: &Situation) {
        let (known, depth) = (open.bound, open.depth + 1);
        let witnesses = self.relaxation.witnesses(&open.node);
        let Split { children, rest, nodes, work } = self.relaxation.finish(open, findings, at);
        let raised = |bound: f64| match self.settings.is_sabotaged && bound.is_finite() {
            true => bound + 1.0 + bound.abs(),
            false => bound.max(known),
        };
        for (witness, value) in witnesses {
            let homes = children.iter().filter(|child| self.relaxation.keeps(&child.0, witness));
            let claim = raised(homes.fold(rest, |least, child| least.min(child.1)));
            at.referee.audit(value, self.relaxation.proving_bound(claim, 1.0));
        }
        self.floor = self.floor.min(raised(rest));
        for (node, bound) in children {
            self.queue.push(Open { node, bound: raised(bound), depth });
        }
        (self.nodes, self.own_work) = (self.nodes + nodes, self.own_work + work);
    }

    fn work(&self) -> u64 {
        self.own_work + self.crew.work()
    }

    fn open_bound(&self) -> f64 {
        self.given.iter().flatten().fold(self.queue.bound(), |least, open| least.min(open.bound))
    }

    fn situation<'a>(&self, referee: &'a dyn Referee) -> Situation<'a> {
        Situation {
            referee,
            threshold: self.threshold,
            floor: self.floor,
            open_bound: self.open_bound(),
            nodes: self.nodes,
            work: self.work(),
            errand_work: self.errand_work,
            dives: self.queue.dives,
            seeks_solution: self.queue.seeks_solution(self.threshold),
        }
    }

    pub fn progress(&self) -> Progress {
        Progress {
            nodes: self.nodes,
            work: self.work(),
            bound: self.floor.min(self.open_bound()),
            memory_bytes: (self.queue.bytes + self.relaxation.own_bytes()) as u64,
        }
    }
}
