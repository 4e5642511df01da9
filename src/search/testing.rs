//! A referee for tests.

use std::cell::{Cell, OnceCell, RefCell};

use super::{Progress, Referee};
use crate::model::{Interval, Runaway};

/// The value of a point, if it is a solution.
type Judge<'a> = Box<dyn Fn(&[f64]) -> Option<f64> + 'a>;

/// Keeps the best solution, as a solver would.
pub struct Keeper<'a> {
    judge: Judge<'a>,
    pub value: Cell<f64>,
    pub gap: Cell<f64>,
    pub node_limit: Cell<u64>,
    pub best: RefCell<Option<(Vec<f64>, Option<Runaway>)>>,
    pub first: OnceCell<Vec<f64>>,
    pub progress: Cell<Progress>,
    /// The audit's checks, and those that failed.
    pub audits: Cell<(u64, u64)>,
    pub ranges: RefCell<Vec<(usize, Interval)>>,
}

impl<'a> Keeper<'a> {
    pub fn judging(judge: impl Fn(&[f64]) -> Option<f64> + 'a) -> Self {
        Self {
            judge: Box::new(judge),
            value: Cell::new(f64::INFINITY),
            gap: Cell::new(0.0),
            node_limit: Cell::new(400),
            best: RefCell::default(),
            first: OnceCell::new(),
            progress: Cell::default(),
            audits: Cell::default(),
            ranges: RefCell::default(),
        }
    }

    pub fn point(&self) -> Vec<f64> {
        self.best.borrow().clone().expect("there is a solution").0
    }

    pub fn runaway(&self) -> Option<Runaway> {
        self.best.borrow().as_ref()?.1
    }

    pub fn bound(&self) -> f64 {
        self.progress.get().bound.min(self.cutoff())
    }
}

impl Referee for Keeper<'_> {
    fn offer(&self, point: &[f64], runaway: Option<Runaway>) -> bool {
        let value = (self.judge)(point);
        if let Some(value) = value.filter(|&value| value < self.cutoff()) {
            self.first.get_or_init(|| point.to_vec());
            self.best.replace(Some((point.to_vec(), runaway)));
            self.value.set(value);
        }
        value.is_some()
    }

    fn confine(&self, variables: &[usize], ranges: &[Interval]) {
        self.ranges.replace(variables.iter().map(|&j| (j, ranges[j])).collect());
    }

    fn cutoff(&self) -> f64 {
        self.value.get()
    }

    fn sufficient_bound(&self) -> f64 {
        let cutoff = self.cutoff();
        if cutoff.is_finite() { cutoff - 0.99 * self.gap.get() * cutoff.abs() } else { cutoff }
    }

    fn report(&self, progress: Progress) {
        self.progress.set(progress);
    }

    fn must_stop(&self) -> bool {
        let is_near = self.cutoff() - self.bound() < self.gap.get() * self.cutoff().abs();
        self.nodes_left() == 0 || (self.gap.get() > 0.0 && is_near)
    }

    fn nodes_left(&self) -> u64 {
        self.node_limit.get().saturating_sub(self.progress.get().nodes)
    }

    fn audit(&self, value: f64, bound: f64) {
        let (checked, failed) = self.audits.get();
        self.audits.set((checked + 1, failed + u64::from(value < bound - 1e-9)));
    }
}
