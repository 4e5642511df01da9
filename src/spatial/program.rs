//! The problem that the tree searches.

use std::sync::Arc;

use super::{logarithms, quotients};
use crate::cuts::{Block, hull, quadratic};
use crate::lp::Row;
use crate::model::Interval;
use crate::signomial::{Function, Operation};

/// Minimizes a linear form over rows and operations. It may be a relaxation of the real problem.
#[derive(Clone, Default)]
pub struct Program {
    pub bounds: Vec<Interval>,
    pub is_integral: Vec<bool>,
    pub objective: Vec<(usize, f64)>,
    pub rows: Vec<Row>,
    /// Rows that the others imply, which are of use in the LP alone.
    pub cuts: Vec<Row>,
    /// Each comes after those that compute its arguments. A result may be described several times.
    pub operations: Vec<Operation>,
    /// The results that are bodies of constraints. Their sides are among the bounds already.
    pub constraints: Vec<Constraint>,
    pub blocks: Vec<Arc<Block>>,
    /// By how much a solution may violate a constraint, or miss a whole number.
    pub tolerance: f64,
    /// Whether the tree may look for solutions by descents.
    pub solves_locally: bool,
}

impl Program {
    /// A continuous one without bounds.
    pub fn add_variable(&mut self) -> usize {
        self.bounds.push(Interval::ENTIRE);
        self.is_integral.push(false);
        self.bounds.len() - 1
    }

    pub fn unfixed(&self) -> usize {
        self.bounds.iter().filter(|bounds| bounds.width() > 0.0).count()
    }

    /// Rewrites the operations for a tighter or smaller relaxation. The inputs keep their numbers.
    pub fn improve(&mut self) {
        quotients::join(self);
        logarithms::collect(self);
        self.blocks.extend(quadratic::blocks(&self.operations).into_iter().map(Arc::new));
        self.drop_dominated();
        self.drop_unused();
    }

    /// Drops a product of powers that no other operation shares, if the term's hull is at hand.
    fn drop_dominated(&mut self) {
        let mut uses = vec![0; self.bounds.len()];
        self.operations.iter().flat_map(|o| &o.arguments).for_each(|&j| uses[j] += 1);
        self.blocks.iter().flat_map(|block| &block.variables).for_each(|&j| uses[j] += 1);
        let is_dominated = |(first, merged): (&Operation, &Operation)| {
            let Function::Term(term) = &merged.function else { return false };
            let bounds: Vec<Interval> = merged.arguments.iter().map(|&j| self.bounds[j]).collect();
            first.result == merged.result
                && hull::applies(term, &bounds)
                && first.arguments.iter().all(|j| uses[*j] == 1 || merged.arguments.contains(j))
        };
        let dropped: Vec<bool> =
            self.operations.iter().zip(self.operations.iter().skip(1)).map(is_dominated).collect();
        let mut dropped = dropped.into_iter();
        self.operations.retain(|_| dropped.next() != Some(true));
    }

    /// Drops the operations that nothing depends on, with their cuts. Their results get any value.
    fn drop_unused(&mut self) {
        let mut is_used = vec![false; self.bounds.len()];
        let linear = self
            .rows
            .iter()
            .flat_map(|row| &row.terms)
            .chain(&self.objective)
            .filter(|term| term.1 != 0.0);
        let bodies = self.constraints.iter().map(|constraint| constraint.body);
        let in_blocks = self.blocks.iter().flat_map(|block| block.variables.iter().copied());
        linear.map(|term| term.0).chain(bodies).chain(in_blocks).for_each(|j| is_used[j] = true);
        for operation in self.operations.iter().rev() {
            if is_used[operation.result] {
                operation.arguments.iter().for_each(|&j| is_used[j] = true);
            }
        }
        let mut is_dropped = vec![false; self.bounds.len()];
        for Operation { result, .. } in self.operations.extract_if(.., |o| !is_used[o.result]) {
            self.bounds[result] = Interval::point(self.bounds[result].clamp(0.0));
            is_dropped[result] = true;
        }
        self.cuts.retain(|cut| cut.terms.iter().all(|term| !is_dropped[term.0]));
    }

    /// Completes a point from its inputs, and moves each side and bound that it misses by little
    /// more than the tolerance out to it. `None`, and no change, if it misses one by more.
    pub fn admit(&mut self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        point.resize(self.bounds.len(), f64::NAN);
        for ((x, bounds), &is_integral) in point.iter_mut().zip(&self.bounds).zip(&self.is_integral)
        {
            if bounds.width() == 0.0 {
                *x = bounds.lower;
            } else if is_integral {
                *x = x.round();
            }
        }
        for Operation { result, arguments, function } in &self.operations {
            point[*result] =
                function.value(&arguments.iter().map(|&j| point[j]).collect::<Vec<_>>());
        }
        let rows = self
            .rows
            .iter_mut()
            .chain(&mut self.cuts)
            .map(|row| (row.value(&point), &mut row.sides));
        let all: Vec<_> = rows.chain(point.iter().copied().zip(&mut self.bounds)).collect();
        let slack = 10.0 * self.tolerance;
        if !all.iter().all(|(x, sides)| x.is_finite() && sides.widen(slack, slack).contains(*x)) {
            return None;
        }
        for (x, sides) in all {
            *sides = Interval::new(sides.lower.min(x), sides.upper.max(x));
        }
        Some(point)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub body: usize,
    pub sides: Interval,
    /// The others imply it.
    pub is_redundant: bool,
}
