//! Looks for solutions in small parts of a program: it fixes most variables at the best solution, or
//! at an LP's point, and has a [`Tree`] search the rest in haste, or dives there.
//!
//! It gives points to the referee and claims no bound, so no fixing needs to be valid. Each kind of
//! neighbourhood grows until its searches no longer end, and gets work as it has paid.

mod choosing;
mod diving;
mod fixing;
mod nearness;

use super::completion::Completion;
use super::pinning::{EXACT, TOLERANCE_SHARE};
use super::{Program, Tree};
use crate::search::{Ending, Referee, Search, Settings};
pub use choosing::Points;
use choosing::{Choosing, Kind};
use diving::Dive;
use fixing::Fixing;

/// A neighbourhood grows or shrinks by this factor.
const GROWTH: f64 = 1.4;
const FIRST_SIZE: f64 = 20.0;
/// A solution is a success if it is better by this share.
const SUCCESS: f64 = 1e-4;
/// A search with fewer nodes than this has had no chance yet, and gets as much work again.
const FEW_NODES: u64 = 3;
/// A dive may take so many times the work of a search.
const DIVE_WORK: u64 = 5;

#[derive(Clone, Copy)]
struct Arm {
    /// `None` for dives.
    kind: Option<Kind>,
    /// The number of variables that it frees.
    size: f64,
    work: f64,
    successes: f64,
}

pub struct Neighbourhoods {
    fixing: Fixing,
    choosing: Choosing,
    completion: Completion,
    arms: [Arm; 5],
    tree_work: u64,
}

impl Neighbourhoods {
    pub fn new(program: Program) -> Self {
        let fixing = Fixing::new(Program { solves_locally: true, ..program });
        let kinds =
            [Some(Kind::Differing), None, Some(Kind::Near), Some(Kind::Linear), Some(Kind::Local)];
        Self {
            choosing: Choosing::new(&fixing),
            completion: Completion::new(&fixing.network, &fixing.objective.terms),
            arms: kinds.map(|kind| Arm { kind, size: FIRST_SIZE, work: 0.0, successes: 0.0 }),
            fixing,
            tree_work: 0,
        }
    }

    fn work(&self) -> u64 {
        self.tree_work + self.choosing.work + self.fixing.work()
    }

    /// Searches one neighbourhood with about that much work, and returns the work that it took. While
    /// there is no solution, the referee should stop it at the first.
    pub fn search(&mut self, at: Points, referee: &dyn Referee, work: u64) -> u64 {
        let suits =
            |arm: &Arm| self.choosing.suits(arm.kind.unwrap_or(Kind::Linear), at.best.is_some());
        let cost = |arm: &Arm| arm.work / (1.0 + arm.successes);
        let arms = self.arms.into_iter().enumerate().filter(|arm| suits(&arm.1));
        let Some((index, arm)) = arms.min_by(|a, b| cost(&a.1).total_cmp(&cost(&b.1))) else {
            return work;
        };
        let (before, cutoff) = (self.work(), referee.cutoff());
        // A solution's continuous values meet the rows only within its own error.
        let fixes_continuous = matches!(arm.kind, Some(Kind::Linear | Kind::Local));
        self.fixing.free_all(if fixes_continuous { 2.0 * TOLERANCE_SHARE } else { EXACT });
        let ending = match arm.kind {
            None => self.dive(at, referee, DIVE_WORK * work),
            Some(kind) => {
                self.choosing.fix(&mut self.fixing, kind, arm.size as usize, at);
                self.search_rest(referee, work)
            }
        };
        let (spent, arm) = (self.work() - before, &mut self.arms[index]);
        let most = (self.choosing.integers.len() + self.choosing.curved.len()) as f64;
        arm.work += spent as f64;
        match ending {
            _ if referee.cutoff() < cutoff - SUCCESS * referee.cutoff().abs() => {
                arm.successes += 1.0
            }
            Ending::Paused => arm.size = (arm.size / GROWTH).max(2.0),
            _ => arm.size = (arm.size * GROWTH).min(most),
        }
        spent
    }

    /// The objective draws towards the designs that just fail. So without a solution, half of the
    /// searches have random costs on the integers instead.
    fn search_rest(&mut self, referee: &dyn Referee, work: u64) -> Ending {
        let (mut rest, Choosing { integers, random, .. }) =
            (self.fixing.rest(), &mut self.choosing);
        if referee.cutoff() == f64::INFINITY && random.bool() {
            rest.objective = integers.iter().map(|&j| (j, random.f64() - 0.5)).collect();
        }
        let Some(tree) = Tree::new(rest, Vec::new()) else { return Ending::Exhausted };
        let mut search = Search::new(tree.in_haste(), Settings::default());
        let mut ending = search.run(referee, work);
        if ending == Ending::Paused && search.progress().nodes < FEW_NODES {
            ending = search.run(referee, search.progress().work);
        }
        self.tree_work += search.progress().work;
        ending
    }

    fn dive(&mut self, at: Points, referee: &dyn Referee, work: u64) -> Ending {
        let start = self.choosing.prepare_dive(&mut self.fixing, at);
        let mut dive = Dive {
            until: self.fixing.work() + work,
            fixing: &mut self.fixing,
            completion: &self.completion,
            integers: &self.choosing.integers,
            referee,
            threshold: [0.5, 0.2, 0.05, 0.7][self.choosing.random.usize(..4)],
        };
        if let Some(point) = dive.run(start) {
            referee.offer(&point, None);
        }
        Ending::Exhausted
    }
}
