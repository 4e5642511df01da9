//! Looks for solutions in small parts of a program: it fixes most variables at the best solution, or
//! at an LP's point, and has a [`Tree`] search the rest in haste.
//!
//! It gives points to the referee and claims no bound, so no fixing needs to be valid. Each kind of
//! neighbourhood grows until its searches no longer end, and gets work as it has paid.

mod fixing;
mod nearness;

use super::{Program, Tree};
use crate::search::{Ending, Referee, Search, Settings};
use crate::signomial::Function;
use fixing::Fixing;
use nearness::Nearness;

/// A neighbourhood grows or shrinks by this factor.
const GROWTH: f64 = 1.4;
const FIRST_SIZE: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Frees the integers near one of them.
    Near,
    /// Frees integers in which the LP's point differs, and those near them.
    Differing,
    /// Frees the integers and the nonlinear variables near one of them.
    Local,
    /// As `Differing`, and fixes a factor of each product, so that the rest is nearly linear.
    Linear,
}

#[derive(Clone, Copy)]
struct Arm {
    kind: Kind,
    /// The number of variables that it frees.
    size: f64,
    work: f64,
    successes: f64,
}

pub struct Neighbourhoods {
    fixing: Fixing,
    nearness: Nearness,
    /// The inputs that are integers, and the others that a curved operation depends on.
    integers: Vec<usize>,
    curved: Vec<usize>,
    arms: Vec<Arm>,
    random: fastrand::Rng,
    work: u64,
}

impl Neighbourhoods {
    pub fn new(program: Program) -> Self {
        let fixing = Fixing::new(program);
        let network = &fixing.network;
        let mut is_defined = vec![false; network.bounds.len()];
        network.definitions.iter().for_each(|operation| is_defined[operation.result] = true);
        let inputs = network.splittable.iter().filter(|&&j| !is_defined[j] && fixing.is_free(j));
        let (integers, curved): (Vec<usize>, Vec<usize>) =
            inputs.partition(|&&j| network.is_integral[j]);
        let applies = |kind: &Kind| {
            15.0 as u32 >> (*kind as u32) & 1 == 1
                && match kind {
                    Kind::Near | Kind::Differing => !integers.is_empty(),
                    Kind::Local | Kind::Linear => !curved.is_empty(),
                }
        };
        let kinds = [Kind::Differing, Kind::Near, Kind::Linear, Kind::Local];
        let arm = |kind| Arm { kind, size: FIRST_SIZE, work: 0.0, successes: 0.0 };
        Self {
            nearness: Nearness::new(network),
            arms: kinds.into_iter().filter(applies).map(arm).collect(),
            fixing,
            integers,
            curved,
            random: fastrand::Rng::with_seed(1),
            work: 0,
        }
    }

    /// Searches one neighbourhood with about that much work, and returns the work that it took.
    /// `guide` is an LP's point, and `best` the referee's best solution. Both have every input.
    pub fn search(
        &mut self,
        guide: &[f64],
        best: Option<&[f64]>,
        referee: &dyn Referee,
        work: u64,
    ) -> u64 {
        let cost = |arm: &Arm| arm.work / (1.0 + arm.successes);
        let Some(index) = (0..self.arms.len())
            .min_by(|&a, &b| cost(&self.arms[a]).total_cmp(&cost(&self.arms[b])))
        else {
            return work;
        };
        let (Arm { kind, size, .. }, cutoff) = (self.arms[index], referee.cutoff());
        let before = self.work + self.fixing.work();
        self.fixing.free_all();
        self.fix(kind, size as usize, guide, best);
        let rest = self.fixing.rest(best.unwrap_or(guide)).ok();
        let ending = match rest.and_then(|rest| Tree::new(rest, Vec::new())) {
            None => Ending::Exhausted,
            Some(tree) => {
                let mut search = Search::new(tree.in_haste(), Settings::default());
                let ending = search.run(referee, work);
                self.work += search.progress().work;
                ending
            }
        };
        let (spent, arm) = (self.work + self.fixing.work() - before, &mut self.arms[index]);
        arm.work += spent as f64;
        let most = (self.integers.len() + self.curved.len()) as f64;
        match ending {
            _ if referee.cutoff() < cutoff - 1e-4 * referee.cutoff().abs() => arm.successes += 1.0,
            Ending::Paused => arm.size = (arm.size / GROWTH).max(2.0),
            _ => arm.size = (arm.size * GROWTH).min(most),
        }
        spent
    }

    fn fix(&mut self, kind: Kind, size: usize, guide: &[f64], best: Option<&[f64]>) {
        let target = best.unwrap_or(guide);
        let mut candidates = self.integers.clone();
        if kind == Kind::Local {
            candidates.extend(&self.curved);
        }
        let mut seeds = candidates.clone();
        if matches!(kind, Kind::Differing | Kind::Linear) {
            seeds.retain(|&j| (guide[j] - target[j].round()).abs() > 0.01);
        }
        if seeds.is_empty() {
            seeds = if candidates.is_empty() { self.curved.clone() } else { candidates.clone() };
        }
        self.random.shuffle(&mut seeds);
        seeds.truncate(match kind {
            Kind::Near | Kind::Local => self.random.usize(1..=2),
            Kind::Differing | Kind::Linear => self.random.usize(1..=size),
        });
        let order = self.nearness.order(&seeds, &mut self.random);
        self.work += 200 * order.len() as u64;
        let mut is_candidate = vec![false; order.len()];
        candidates.iter().for_each(|&j| is_candidate[j] = true);
        let near: Vec<usize> = order.into_iter().filter(|&j| is_candidate[j]).collect();
        let far: Vec<_> = near.iter().skip(size).rev().map(|&j| (j, target[j])).collect();
        if kind == Kind::Linear {
            let cover: Vec<_> = self.cover().into_iter().map(|j| (j, target[j])).collect();
            self.fix_most(&cover, best.is_some());
        }
        self.fix_most(&far, best.is_some());
    }

    /// Leaves out those that conflict with the ones before them.
    fn fix_most(&mut self, values: &[(usize, f64)], are_likely: bool) {
        if are_likely && self.fixing.fix(values) {
            return;
        }
        for chunk in values.chunks(1 + values.len() / 100) {
            for value in chunk.chunks(1) {
                if self.fixing.is_free(value[0].0) {
                    self.fixing.fix(value);
                }
            }
        }
    }

    /// Continuous inputs that leave no curved operation with two free factors, or one under a power.
    fn cover(&mut self) -> Vec<usize> {
        let network = &self.fixing.network;
        let mut weights = vec![0.0; network.bounds.len()];
        network.links.iter().flat_map(|link| link.arguments()).for_each(|&j| weights[j] += 1.0);
        let lean = [1.0, 1.0, -1.0][self.random.usize(..3)];
        weights.iter_mut().for_each(|weight| *weight = lean * *weight + 0.5 * self.random.f64());
        let mut is_covered = vec![false; weights.len()];
        for operation in network.definitions.iter().rev() {
            let arguments = &operation.arguments;
            let spared = match &operation.function {
                _ if is_covered[operation.result] => None,
                Function::Linear { .. } => continue,
                Function::Term(term) => {
                    let plain =
                        arguments.iter().zip(&term.exponents).filter(|factor| *factor.1 == 1.0);
                    let rank = |j: usize| (is_covered[j], weights[j]);
                    plain.map(|factor| *factor.0).min_by(|&a, &b| {
                        rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal)
                    })
                }
                Function::Call(_) => None,
            };
            arguments.iter().filter(|&&j| Some(j) != spared).for_each(|&j| is_covered[j] = true);
        }
        self.curved.iter().copied().filter(|&j| is_covered[j]).collect()
    }
}
