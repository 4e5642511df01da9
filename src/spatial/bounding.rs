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
}

pub struct Bounding {
    pub network: Network,
    /// Its upper side is the value from which solutions are of no interest.
    pub objective: Row,
    pub dual: Dual,
    pub propagation: Propagation,
    cuts: Vec<Rc<Row>>,
}

impl Bounding {
    pub fn new(mut program: Program) -> Self {
        let objective = Row::new(std::mem::take(&mut program.objective), Interval::ENTIRE, 0.0);
        let network = Network::new(program);
        let (dual, propagation) =
            (Dual::new(&network.bounds, network.tolerance), Propagation::new(&network, &objective));
        Self { network, objective, dual, propagation, cuts: Vec::new() }
    }

    /// Roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        self.dual.basis.work + self.propagation.work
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
        self.dual.basis.restore(&region.basis);
        self.cuts.clear();
        self.cuts.extend(region.basis.iter().map(|(row, _)| row).filter(|row| row.is_cut).cloned());
        self.cuts.extend(region.cuts.iter().cloned());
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
        cone::narrow(&mut self.dual, task, &self.network.splittable, &mut found);
        let mut shrinkage = 0.0;
        for (variable, to) in found {
            let before = region.bounds[variable].width();
            self.propagation.narrow(&self.network, &mut region.bounds, variable, to)?;
            shrinkage += 1.0 - (region.bounds[variable].width() / before).min(1.0);
        }
        self.propagation.run(&self.network, &self.objective, &mut region.bounds)?;
        (shrinkage > WORTH_SOLVING).then(|| self.cut_and_solve(region, effort)).transpose()
    }

    fn cut_and_solve(&mut self, region: &mut Region, effort: Effort) -> Result<f64, Infeasible> {
        let (mut best, mut stalls) = (f64::NEG_INFINITY, 0);
        let gap = self.gap(region.bound);
        self.dual.start(Task { objective: &self.objective, bounds: &region.bounds }, gap);
        for round in 0..=effort.rounds {
            let task = Task { objective: &self.objective, bounds: &region.bounds };
            let bound =
                self.dual.solve(task, &[&self.network.rows, &self.network.cuts, &self.cuts])?;
            stalls += usize::from(round > 0 && bound <= best + STALL * self.gap(bound));
            best = best.max(bound);
            if round == effort.rounds || stalls > effort.patience || !self.separate(&region.bounds)
            {
                break;
            }
        }
        region.bound = region.bound.max(best);
        region.basis = self.dual.basis.save();
        let idle = self.cuts.iter().rev().filter(|row| row.position.get().is_none());
        region.cuts = idle.take(region.basis.len()).cloned().collect();
        Ok(best)
    }

    /// False if no cut removes the point.
    fn separate(&mut self, bounds: &[Interval]) -> bool {
        let (known, mut work) = (self.cuts.len(), 0);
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
                self.cuts.push(Rc::new(Row {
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
                self.cuts.push(Rc::new(row(&block.variables, &cut, cut.norm().max(1e-300), 0.0)));
            }
        }
        self.propagation.work += work + 100 * (self.cuts.len() - known) as u64;
        self.cuts.len() > known
    }
}

fn row(variables: &[usize], cut: &Cut, unit: f64, tolerance: f64) -> Row {
    // A power of two scales without rounding.
    let scale = 1.0 / f64::from_bits(unit.to_bits() & (0x7ff << 52));
    let terms = variables.iter().zip(&cut.coefficients).map(|(&j, a)| (j, a * scale));
    Row { is_cut: true, ..Row::new(terms, Interval::at_most(cut.rhs * scale), tolerance) }
}
