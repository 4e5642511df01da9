//! Looks for solutions in small parts of a program: it fixes most variables at the best solution, or
//! at an LP's point, and has a [`Tree`] search the rest in haste.
//!
//! It gives points to the referee and claims no bound, so no fixing needs to be valid. Each kind of
//! neighbourhood grows until its searches no longer end, and gets work as it has paid.

mod diving;
mod fixing;
mod nearness;

use super::completion::Completion;
use super::{Program, Tree};
use crate::model::Interval;
use crate::search::{Ending, Referee, Search, Settings};
use crate::signomial::Function;
use diving::Dive;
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
    /// Rounds along local solves, in a neighbourhood of any size.
    Dive,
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
    completion: Completion,
    is_input: Vec<bool>,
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
        let mut is_input = vec![false; is_defined.len()];
        integers.iter().chain(&curved).for_each(|&j| is_input[j] = true);
        let applies = |kind: &Kind| {
            31.0 as u32 >> (*kind as u32) & 1 == 1
                && match kind {
                    Kind::Near | Kind::Differing => !integers.is_empty(),
                    Kind::Local | Kind::Linear | Kind::Dive => !curved.is_empty(),
                }
        };
        let kinds = [Kind::Differing, Kind::Dive, Kind::Near, Kind::Linear, Kind::Local];
        let arm = |kind| Arm { kind, size: FIRST_SIZE, work: 0.0, successes: 0.0 };
        Self {
            nearness: Nearness::new(network),
            completion: Completion::new(network, &fixing.objective.terms),
            is_input,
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
        let suits = |&index: &usize| {
            best.is_some() || !matches!(self.arms[index].kind, Kind::Local | Kind::Near)
        };
        let Some(index) = (0..self.arms.len())
            .filter(suits)
            .min_by(|&a, &b| cost(&self.arms[a]).total_cmp(&cost(&self.arms[b])))
        else {
            return work;
        };
        let (Arm { kind, size, .. }, cutoff) = (self.arms[index], referee.cutoff());
        let before = self.work + self.fixing.work();
        self.fixing.free_all();
        self.fixing.propagation.leniency =
            if matches!(kind, Kind::Local | Kind::Linear) { 0.02 } else { 1e-5 };
        let ending = if kind == Kind::Dive {
            self.dive(guide, best, referee, work);
            Ending::Exhausted
        } else {
            self.fix(kind, size as usize, guide, best);
            let mut rest = self.fixing.rest();
            let is_aimless = cutoff == f64::INFINITY && self.random.f64() < 0.5;
            if is_aimless {
                rest.objective =
                    self.integers.iter().map(|&j| (j, self.random.f64() - 0.5)).collect();
            }
            match Tree::new(rest, Vec::new()) {
                None => Ending::Exhausted,
                Some(tree) => {
                    let mut search = Search::new(tree.in_haste(), Settings::default());
                    let mut ending = search.run(referee, work);
                    if ending == Ending::Paused
                        && search.progress().nodes < 3
                        && !referee.must_stop()
                    {
                        ending = search.run(referee, search.progress().work);
                    }
                    self.work += search.progress().work;
                    ending
                }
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
            _ => self.random.usize(1..=size),
        });
        let order = self.nearness.order(&seeds, &mut self.random);
        self.work += 200 * order.len() as u64;
        let mut is_candidate = vec![false; order.len()];
        candidates.iter().for_each(|&j| is_candidate[j] = true);
        let near: Vec<usize> = order.into_iter().filter(|&j| is_candidate[j]).collect();
        let far: Vec<_> = near.iter().skip(size).rev().map(|&j| (j, target[j])).collect();
        if kind == Kind::Linear {
            let cover: Vec<_> = self.cover().into_iter().map(|j| (j, target[j])).collect();
            self.fixing.fix_most(&cover);
        }
        self.fixing.fix_most(&far);
    }

    fn dive(&mut self, guide: &[f64], best: Option<&[f64]>, referee: &dyn Referee, work: u64) {
        let mut start = best.unwrap_or(guide).to_vec();
        let count = if self.integers.is_empty() { self.curved.len() } else { self.integers.len() };
        let size = (2.0 * count as f64).powf(0.3 + 0.7 * self.random.f64()) as usize + 1;
        if best.is_some() && !self.integers.is_empty() {
            let kind = if self.random.bool() { Kind::Near } else { Kind::Differing };
            self.fix(kind, size, guide, best);
        }
        // A start at the best solution would end there.
        let pull = if best.is_some() { self.random.f64() } else { 0.0 };
        let (shakes, bounds) = (self.random.f64() < 0.5, &self.fixing.bounds);
        if shakes || (self.integers.is_empty() && best.is_some()) {
            let all = [&self.integers[..], &self.curved].concat();
            let seed = all[self.random.usize(..all.len())];
            let mut near = self.nearness.order(&[seed], &mut self.random);
            near.retain(|&j| self.is_input[j] && bounds[j].width() > 0.0);
            for j in near.into_iter().take(size) {
                let reach = bounds[j]
                    .intersect(Interval::point(bounds[j].clamp(start[j])).widen(10.0, 10.0));
                start[j] = reach.lower + self.random.f64() * reach.width();
            }
        } else {
            start.iter_mut().zip(guide).for_each(|(x, lp)| *x += pull * (lp - *x));
        }
        start.resize(bounds.len(), 0.0);
        start
            .iter_mut()
            .zip(bounds)
            .for_each(|(x, range)| *x = range.clamp(if x.abs() < 1e15 { *x } else { 0.0 }));
        self.completion.complete(&self.fixing.network, &mut start);
        start.iter_mut().filter(|x| !x.is_finite()).for_each(|x| *x = 0.0);
        let mut dive = Dive {
            until: self.fixing.work() + (5.0 * work as f64) as u64,
            fixing: &mut self.fixing,
            completion: &self.completion,
            integers: &self.integers,
            cutoff: referee.sufficient_bound(),
            threshold: [0.5, 0.2, 0.05, 0.7][self.random.usize(..4)],
        };
        if let Some(point) = dive.run(&start) {
            referee.offer(&point, None);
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
