//! Bounds the objective on one box: propagation, the LP, and rounds of cuts from the envelopes.
//!
//! No envelope is stored. A cut is made when the point violates it, and a child inherits the basis
//! and the latest other cuts. They are valid there because the child's box lies in the one they were made for.

use std::rc::Rc;

use super::envelope;
use super::network::Network;
use super::program::Program;
use super::propagation::Propagation;
use crate::cuts::{Cut, Sample};
use crate::lp::{Dual, Infeasible, Row, Saved, Task, cone, grain};
use crate::model::Interval;
use crate::signomial::{Side, Small};

/// A point this close to an operation's graph, absolutely and relatively, is on it.
const ON_GRAPH: (f64, f64) = (1e-10, 1e-10);
/// A cut must remove this share of a violation.
const MIN_DEPTH: f64 = 0.2;
/// A round of cuts stalls if it closes less than this share of the gap.
const STALL: f64 = 0.1;
/// A box is bounded again once the shares that its sides have lost add up to this.
const WORTH_SOLVING: f64 = 0.2;
/// Bounds from the basis, beyond those by reduced costs, may take this share of the LP's work.
const CONE_SHARE: f64 = 0.1;
/// An LP's solve is cut short after this much work, so that a turn can end.
const STEP_WORK: u64 = 50_000_000;

/// A box, with what is known about it.
#[derive(Clone)]
pub struct Region {
    pub bounds: Vec<Interval>,
    /// Its rows hold in the box.
    pub basis: Saved,
    /// Further cuts that hold in the box.
    pub cuts: Rc<[Rc<Row>]>,
    /// No solution of interest in the box has a lower objective value.
    pub bound: f64,
}

/// How long to go on cutting.
#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    /// The rounds without progress to put up with.
    pub patience: usize,
    /// Whether to look for the cuts that take long to find.
    pub is_thorough: bool,
}

pub struct Bounding {
    pub network: Network,
    /// Its upper side is the value from which solutions are of no interest.
    pub objective: Row,
    pub dual: Dual,
    pub propagation: Propagation,
    /// The work at which an LP's solve is cut short.
    until: u64,
    cone_work: u64,
}

impl Bounding {
    pub fn new(mut program: Program) -> Self {
        let objective = Row::new(std::mem::take(&mut program.objective), Interval::ENTIRE, 0.0);
        let network = Network::new(program);
        let rows = network.rows.iter().chain(&network.cuts).cloned();
        let dual = Dual::new(&network.bounds, rows, network.tolerance);
        let propagation = Propagation::new(&network, &objective);
        Self { network, objective, dual, propagation, until: u64::MAX, cone_work: 0 }
    }

    /// Roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        self.dual.work() + self.propagation.work
    }

    pub fn begin_step(&mut self) {
        self.until = self.work() + STEP_WORK;
    }

    pub fn is_late(&self) -> bool {
        self.work() >= self.until
    }

    pub fn cutoff(&self) -> f64 {
        self.objective.sides.upper
    }

    /// The size of the gains that matter above a bound.
    pub fn gap(&self, bound: f64) -> f64 {
        let sizes = [self.cutoff() - bound, 0.1 * bound.abs().max(1e-3)];
        sizes.into_iter().find(|size| size.is_finite()).unwrap_or(1.0).max(1e-12)
    }

    /// Raises a region's bound, after a change of the bounds of `changed`. Returns the LP's own
    /// bound, which may be below an inherited one.
    pub fn bound(
        &mut self,
        region: &mut Region,
        changed: impl IntoIterator<Item = usize>,
        effort: Effort,
    ) -> Result<f64, Infeasible> {
        changed.into_iter().for_each(|variable| self.propagation.wake(variable));
        self.propagation.run(&self.network, &self.objective, &mut region.bounds)?;
        self.dual.basis.measure(&region.bounds, &self.dual.point);
        self.dual.restore(&region.basis, &region.cuts);
        self.cut_and_solve(region, effort)
    }

    /// Narrows the box of the region that was bounded last, and bounds it again if that is worth it.
    pub fn tighten(
        &mut self,
        region: &mut Region,
        effort: Effort,
    ) -> Result<Option<f64>, Infeasible> {
        let (task, mut found) =
            (Task { objective: &self.objective, bounds: &region.bounds }, Vec::new());
        let is_due = (self.cone_work as f64) < CONE_SHARE * self.dual.work() as f64;
        let (before, variables) =
            (self.dual.work(), if is_due { &self.network.splittable[..] } else { &[] });
        cone::narrow(&mut self.dual, task, variables, &mut found);
        self.cone_work += if is_due { self.dual.work() - before } else { 0 };
        let shrinkage = self.narrow(region, found)?;
        (shrinkage > WORTH_SOLVING).then(|| self.cut_and_solve(region, effort)).transpose()
    }

    /// Returns the shares that the variables have lost, added up.
    pub fn narrow(
        &mut self,
        region: &mut Region,
        found: Vec<(usize, Interval)>,
    ) -> Result<f64, Infeasible> {
        let mut shrinkage = 0.0;
        for (variable, to) in found {
            let before = region.bounds[variable].width();
            self.propagation.narrow(&self.network, &mut region.bounds, variable, to)?;
            let after = region.bounds[variable].width();
            shrinkage += if after < before { 1.0 - after / before } else { 0.0 };
        }
        self.propagation.run(&self.network, &self.objective, &mut region.bounds)?;
        Ok(shrinkage)
    }

    fn cut_and_solve(&mut self, region: &mut Region, effort: Effort) -> Result<f64, Infeasible> {
        let (mut best, mut stalls) = (f64::NEG_INFINITY, 0);
        let gap = self.gap(region.bound);
        self.dual.start(Task { objective: &self.objective, bounds: &region.bounds }, gap);
        for round in 0..=effort.rounds {
            let task = Task { objective: &self.objective, bounds: &region.bounds };
            let bound = self.dual.solve(task, self.until.saturating_sub(self.propagation.work));
            #[cfg(feature = "record-lps")]
            crate::lp::record::write(&self.dual, task);
            let bound = bound?;
            stalls += usize::from(round > 0 && bound <= best + STALL * self.gap(bound));
            best = best.max(bound);
            if round == effort.rounds
                || self.is_late()
                || stalls > effort.patience
                || !self.separate(&region.bounds, effort)
            {
                break;
            }
        }
        region.bound = region.bound.max(best);
        region.basis = self.dual.basis.save();
        let idle = self.dual.rows.cuts().iter().rev().filter(|row| row.position.get().is_none());
        region.cuts = idle.take(region.basis.len()).cloned().collect();
        Ok(best)
    }

    /// False if no cut removes the point.
    fn separate(&mut self, bounds: &[Interval], effort: Effort) -> bool {
        let (mut found, mut work) = (Vec::new(), 0);
        let inside = |variables: &[usize]| -> Small<f64> {
            variables.iter().map(|&j| bounds[j].clamp(self.dual.point[j])).collect()
        };
        let box_of = |variables: &[usize]| -> Small<Interval> {
            variables.iter().map(|&j| bounds[j]).collect()
        };
        for link in &self.network.links {
            let (point, arity) = (inside(&link.variables), link.arguments().len());
            let value = link.function.value(&point);
            let (side, violation) =
                (Side::violated(value, point[arity]), (value - point[arity]).abs());
            let grain = grain(self.network.bounds[link.result()]);
            work += 20 + 10 * arity as u64;
            if violation <= grain * ON_GRAPH.0 + grain.max(0.01) * ON_GRAPH.1 * point[arity].abs()
                || !link.minded[side as usize]
            {
                continue;
            }
            let sample = Sample { bounds: &box_of(&link.variables), point: &point };
            work += envelope::work_of_facet(&link.function);
            let Some(cut) = envelope::facet(&link.function, side, sample) else { continue };
            let unit = cut.coefficients[arity].abs();
            let depth = if violation.is_finite() { MIN_DEPTH * violation } else { 0.0 };
            if unit > 0.0 && cut.violation(&point) > unit * depth.max(grain * ON_GRAPH.0) {
                found.push(Rc::new(Row {
                    grain,
                    ..row(&link.variables, &cut, unit, link.tolerance)
                }));
            }
        }
        for block in &self.network.blocks {
            let point = inside(&block.variables);
            let cut = (block.separate)(Sample { bounds: &box_of(&block.variables), point: &point });
            work += block.work;
            if let Some(cut) = cut.filter(|cut| {
                cut.violation(&point) > ON_GRAPH.0 * cut.norm() + 10.0 * ON_GRAPH.1 * cut.rhs.abs()
            }) {
                found.push(Rc::new(row(&block.variables, &cut, cut.norm().max(1e-300), 0.0)));
            }
        }
        for product in &self.network.products {
            found.extend(product.cut(bounds, &self.dual.point).map(Rc::new));
            work += product.work();
        }
        if effort.is_thorough {
            let triangles = &self.network.triangles;
            found.extend(triangles.cuts(bounds, &self.dual.point).into_iter().map(Rc::new));
            work += triangles.work();
        }
        self.propagation.work += work + 100 * found.len() as u64;
        found.iter().for_each(|row| self.dual.rows.add(row.clone()));
        !found.is_empty()
    }
}

fn row(variables: &[usize], cut: &Cut, unit: f64, tolerance: f64) -> Row {
    // A power of two scales without rounding.
    let scale = 1.0 / f64::from_bits(unit.to_bits() & (0x7ff << 52));
    let terms = variables.iter().zip(&cut.coefficients).map(|(&j, a)| (j, a * scale));
    Row { is_cut: true, ..Row::new(terms, Interval::at_most(cut.rhs * scale), tolerance) }
}
