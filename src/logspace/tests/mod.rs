//! The whole search against oracles that know nothing of it.

mod sampled;
mod written;

use std::cell::{Cell, OnceCell, RefCell};

use super::{Ending, Plan, Progress, Referee, Search, Settings};
use crate::model::{Model, Runaway, Units};

/// Keeps the best solution, as a solver would.
struct Keeper<'a> {
    model: &'a Model,
    units: Units,
    gap: Cell<f64>,
    node_limit: Cell<u64>,
    best: RefCell<Option<(Vec<f64>, Option<Runaway>)>>,
    first: OnceCell<Vec<f64>>,
    progress: Cell<Progress>,
    /// The audit's checks, and those that failed.
    audits: Cell<(u64, u64)>,
}

impl<'a> Keeper<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            model,
            units: Units::of(model),
            gap: Cell::new(0.0),
            node_limit: Cell::new(400),
            best: RefCell::default(),
            first: OnceCell::new(),
            progress: Cell::new(Progress {
                nodes: 0,
                open_nodes: 0,
                bound: f64::NEG_INFINITY,
                memory_bytes: 0,
            }),
            audits: Cell::default(),
        }
    }

    /// A search that does not pass the model on.
    fn search(&self, settings: Settings) -> Option<Search> {
        let mut plan = Plan::of(self.model, &self.units)?;
        plan.is_kept = plan.form.is_exact;
        Some(Search::new(plan, settings))
    }

    fn solve(&self) -> Ending {
        self.search(Settings::default()).expect("the model is taken").run(self.model, self)
    }

    fn point(&self) -> Vec<f64> {
        self.best.borrow().clone().expect("there is a solution").0
    }

    fn runaway(&self) -> Option<Runaway> {
        self.best.borrow().as_ref()?.1
    }

    fn bound(&self) -> f64 {
        self.progress.get().bound.min(self.cutoff())
    }
}

impl Referee for Keeper<'_> {
    fn offer(&self, point: &[f64], runaway: Option<Runaway>) -> bool {
        let is_finite = point.iter().all(|x| x.abs() < 1e20);
        let is_kept = is_finite && self.model.violation(point, &self.units).amount <= 1e-6;
        if is_kept && self.model.sense() * self.model.objective(point) < self.cutoff() {
            self.first.get_or_init(|| point.to_vec());
            self.best.replace(Some((point.to_vec(), runaway)));
        }
        is_kept
    }

    fn cutoff(&self) -> f64 {
        let best = self.best.borrow();
        best.as_ref()
            .map_or(f64::INFINITY, |best| self.model.sense() * self.model.objective(&best.0))
    }

    fn sufficient_bound(&self) -> f64 {
        let cutoff = self.cutoff();
        if cutoff.is_finite() { cutoff - 0.99 * self.gap.get() * cutoff.abs() } else { cutoff }
    }

    fn report(&self, progress: Progress) {
        self.progress.set(progress);
    }

    fn must_stop(&self) -> bool {
        let is_near =
            self.cutoff() - self.progress.get().bound < self.gap.get() * self.cutoff().abs();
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
