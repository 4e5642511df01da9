//! Which variables a neighbourhood fixes, and where a dive starts.

use super::fixing::Fixing;
use super::nearness::Nearness;
use crate::model::Interval;
use crate::signomial::Function;
use crate::spatial::network::Network;

/// An integer differs from the LP's point from this distance on.
const DIFFERENT: f64 = 0.01;
/// A shaken value moves by at most this many times its size, plus that.
const SHAKE: f64 = 10.0;
const WORK_OF_ORDER: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Frees integers in which the LP's point differs, and those near them.
    Differing,
    /// Frees the integers near one of them.
    Near,
    /// As `Differing`, and fixes a factor of each product, so that the rest is nearly linear.
    Linear,
    /// Frees the integers and the nonlinear variables near one of them.
    Local,
}

/// An LP's point, and the best solution. Both have every input of the program.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub guide: &'a [f64],
    pub best: Option<&'a [f64]>,
}

pub struct Choosing {
    nearness: Nearness,
    /// The inputs that are integers, and the others that a curved operation depends on.
    pub integers: Vec<usize>,
    pub curved: Vec<usize>,
    pub random: fastrand::Rng,
    pub work: u64,
}

impl Choosing {
    pub fn new(fixing: &Fixing) -> Self {
        let network = &fixing.network;
        let mut is_defined = vec![false; network.bounds.len()];
        network.definitions.iter().for_each(|operation| is_defined[operation.result] = true);
        let inputs = network.splittable.iter().filter(|&&j| !is_defined[j] && fixing.is_free(j));
        let (integers, curved) = inputs.partition(|&&j| network.is_integral[j]);
        let (nearness, random) = (Nearness::new(network), fastrand::Rng::with_seed(1));
        Self { nearness, integers, curved, random, work: 0 }
    }

    pub fn suits(&self, kind: Kind, has_solution: bool) -> bool {
        match kind {
            Kind::Differing => !self.integers.is_empty(),
            Kind::Near => !self.integers.is_empty() && has_solution,
            Kind::Linear => !self.curved.is_empty(),
            Kind::Local => !self.curved.is_empty() && has_solution,
        }
    }

    /// Fixes all but about `size` variables at the best solution, or else at the LP's point.
    pub fn fix(&mut self, fixing: &mut Fixing, kind: Kind, size: usize, at: Points) {
        let target = at.best.unwrap_or(at.guide);
        let curved = if kind == Kind::Local { &self.curved[..] } else { &[] };
        let candidates = [&self.integers[..], curved].concat();
        let follows_lp = matches!(kind, Kind::Differing | Kind::Linear);
        let differs = |&j: &usize| (at.guide[j] - target[j].round()).abs() > DIFFERENT;
        let mut seeds: Vec<usize> = candidates.iter().copied().filter(differs).collect();
        if seeds.is_empty() || !follows_lp {
            seeds.clone_from(&candidates);
        }
        self.random.shuffle(&mut seeds);
        seeds.truncate(self.random.usize(1..=if follows_lp { size } else { 2 }));
        let near = self.nearest(&seeds, &candidates);
        let pinned = |&j: &usize| (j, target[j]);
        if kind == Kind::Linear {
            let cover = self.cover(&fixing.network);
            fixing.fix_most(&cover.iter().map(pinned).collect::<Vec<_>>());
        }
        fixing.fix_most(&near.iter().skip(size).rev().map(pinned).collect::<Vec<_>>());
    }

    /// Fixes a neighbourhood of any size, if there is a solution. Returns the inputs of a start in it
    /// that is not that solution: some are shaken, or all are drawn to the LP's point.
    pub fn prepare_dive(&mut self, fixing: &mut Fixing, at: Points) -> Vec<f64> {
        let (has_integers, mut start) =
            (!self.integers.is_empty(), at.best.unwrap_or(at.guide).to_vec());
        let count = if has_integers { self.integers.len() } else { self.curved.len() };
        let size = (2.0 * count as f64).powf(0.3 + 0.7 * self.random.f64()) as usize + 1;
        if at.best.is_some() && has_integers {
            let kind = if self.random.bool() { Kind::Near } else { Kind::Differing };
            self.fix(fixing, kind, size, at);
        }
        if self.random.bool() && (has_integers || at.best.is_none()) {
            let pull = self.random.f64();
            start.iter_mut().zip(at.guide).for_each(|(x, lp)| *x += pull * (lp - *x));
            return start;
        }
        let mut inputs = [&self.integers[..], &self.curved].concat();
        inputs.retain(|&j| fixing.is_free(j));
        let seed = self.random.choice(&inputs).copied();
        for j in self.nearest(seed.as_slice(), &inputs).into_iter().take(size) {
            let range = fixing.bounds[j];
            let reach = range.intersect(Interval::point(range.clamp(start[j])).widen(SHAKE, SHAKE));
            start[j] = reach.lower + self.random.f64() * reach.width();
        }
        start
    }

    /// The candidates, those nearest to the seeds first.
    fn nearest(&mut self, seeds: &[usize], candidates: &[usize]) -> Vec<usize> {
        let mut order = self.nearness.order(seeds, &mut self.random);
        let mut is_candidate = vec![false; order.len()];
        candidates.iter().for_each(|&j| is_candidate[j] = true);
        self.work += WORK_OF_ORDER * order.len() as u64;
        order.retain(|&j| is_candidate[j]);
        order
    }

    /// Continuous inputs that leave no curved operation two free factors, or one under a power. They
    /// are mostly those in many operations, and now and then the others.
    fn cover(&mut self, network: &Network) -> Vec<usize> {
        let lean = if self.random.usize(..3) == 0 { -1.0 } else { 1.0 };
        let mut weights: Vec<f64> =
            network.bounds.iter().map(|_| 0.5 * self.random.f64()).collect();
        network.links.iter().flat_map(|link| link.arguments()).for_each(|&j| weights[j] += lean);
        for operation in network.definitions.iter().rev() {
            let arguments = &operation.arguments;
            let spared = match &operation.function {
                _ if weights[operation.result].is_infinite() => None,
                Function::Linear { .. } => continue,
                Function::Term(term) => {
                    let plain = arguments.iter().zip(&term.exponents).filter(|it| *it.1 == 1.0);
                    plain.map(|it| *it.0).min_by(|&a, &b| weights[a].total_cmp(&weights[b]))
                }
                Function::Call(_) => None,
            };
            let covered = arguments.iter().filter(|&&j| Some(j) != spared);
            covered.for_each(|&j| weights[j] = f64::INFINITY);
        }
        self.curved.iter().copied().filter(|&j| weights[j].is_infinite()).collect()
    }
}
