//! A dual simplex method with bound flipping, for boxes that shrink and rows that arrive late.
//!
//! An active row has two sides, as the box bounds it where it has none of its own. So any basis is
//! dual feasible once each row sits at the side that its multiplier asks for. The method only
//! suggests multipliers: what it claims is proved in `proof.rs`.

use std::rc::Rc;

use super::basis::{Basis, Pivot, Saved};
use super::pricing::{Pricing, squared_width, value_and_tolerance};
use super::proof::{Infeasible, Proof};
use super::row::Row;
use crate::model::Interval;

/// In the search, but never in a proof, a missing bound is this many times the other one away.
const FAR: f64 = 1e6;
/// A position that can take only this share off a violation is ignored, or moved to its other side.
const IGNORED: f64 = 1e-9;
const FLIPPED: f64 = 0.999;
/// Against ties, the multipliers are raised by about this share of the gap in all.
const PERTURBATION: f64 = 1e-5;

/// Once there is a solution, a box goes if its rows conflict by this share of the tolerance.
const CLEAR: f64 = 1e-3;

/// A solve gives up after this many repairs of the inverse, or rows that cannot enter.
const MAX_REPAIRS: usize = 3;
const MAX_FAILURES: usize = 10;

enum Entry {
    Done,
    Failed,
    Worn,
}

pub struct Dual {
    pub basis: Basis,
    pub point: Vec<f64>,
    /// The box, made finite.
    pub(super) reach: Vec<Interval>,
    /// The values that each active row may take.
    pub spans: Vec<Interval>,
    multipliers: Vec<f64>,
    /// The squared width of each active row on the box.
    pub(super) widths: Vec<f64>,
    pub rows: Pricing,
    /// Positions that can lessen a violation, each with its cost for one unit of that.
    ratios: Vec<(usize, f64)>,
    /// Moves along directions that are yet to be made.
    steps: Vec<(usize, f64)>,
    gap: f64,
    tolerance: f64,
    pub proof: Proof,
    random: fastrand::Rng,
}

/// What stays the same during one solve.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// Its upper side is the value from which solutions are of no interest.
    pub objective: &'a Row,
    pub bounds: &'a [Interval],
}

impl Dual {
    /// `rows` hold in every box.
    pub fn new(bounds: &[Interval], rows: impl Iterator<Item = Rc<Row>>, tolerance: f64) -> Self {
        Self::on(Basis::new(bounds), bounds, rows, tolerance)
    }

    pub(super) fn on(
        basis: Basis,
        bounds: &[Interval],
        rows: impl Iterator<Item = Rc<Row>>,
        tolerance: f64,
    ) -> Self {
        Self {
            rows: Pricing::new(bounds.len(), basis.bound_rows.iter().cloned().chain(rows)),
            basis,
            point: bounds.iter().map(|bounds| bounds.clamp(0.0)).collect(),
            reach: Vec::new(),
            spans: Vec::new(),
            multipliers: Vec::new(),
            widths: Vec::new(),
            ratios: Vec::new(),
            steps: Vec::new(),
            gap: 1.0,
            tolerance,
            proof: Proof::new(bounds.len()),
            random: fastrand::Rng::with_seed(1),
        }
    }

    /// Roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        self.basis.work + self.rows.work
    }

    /// Returns to a basis, with its cuts and these others only.
    pub fn restore(&mut self, saved: &Saved, cuts: &[Rc<Row>]) {
        #[cfg(feature = "record-lps")]
        let _stopwatch = super::record::stopwatch();
        self.basis.restore(saved);
        self.rows.drop_cuts();
        let active = saved.iter().map(|entry| &entry.0).filter(|row| row.is_cut);
        active.chain(cuts).for_each(|row| self.rows.add(row.clone()));
    }

    /// Fits the basis to a box and an objective. `gap` is the size of the gains that matter.
    pub fn start(&mut self, task: Task, gap: f64) {
        #[cfg(feature = "record-lps")]
        let _stopwatch = super::record::stopwatch();
        self.gap = gap;
        self.reach.clear();
        self.reach.extend(task.bounds.iter().map(|&bounds| made_finite(bounds)));
        self.point.iter_mut().zip(&self.reach).for_each(|(x, reach)| *x = reach.clamp(*x));
        self.basis.express(&task.objective.terms);
        self.multipliers.clone_from(&self.basis.rates);
        self.measure_active();
        self.rows.forget_weights();
        let nudge = PERTURBATION * self.gap / self.multipliers.len() as f64;
        for (k, multiplier) in self.multipliers.iter_mut().enumerate() {
            let row = &self.basis.active[k];
            let (span, sign) = (self.spans[k], &mut self.basis.signs[k]);
            if *multiplier * *sign * span.width() < -nudge {
                *sign = -*sign;
            } else if *multiplier == 0.0 && row.is_bound {
                let own = task.bounds[row.terms[0].0];
                if own.lower.is_finite() != own.upper.is_finite() {
                    *sign = if own.lower.is_finite() { 1.0 } else { -1.0 };
                }
            }
            // A change of an unbounded variable's cost would spoil the proof.
            if span.width() > 0.0 {
                let is_bounded = row.terms.iter().all(|term| task.bounds[term.0].is_finite());
                let raise =
                    f64::from(is_bounded) * nudge * (0.5 + self.random.f64()) / span.width();
                *multiplier = *sign * ((*multiplier * *sign).max(0.0) + raise);
            }
        }
        self.basis.work += 25 * self.spans.len() as u64;
        self.settle();
    }

    pub(super) fn measure_active(&mut self) {
        self.spans.clear();
        self.spans.extend(self.basis.active.iter().map(|row| span(row, &self.reach)));
        self.widths.clear();
        self.widths.extend(self.basis.active.iter().map(|row| squared_width(row, &self.reach)));
    }

    /// Takes the rows' values, after a solve and before [`Self::least`].
    pub fn prepare_primal(&mut self) {
        self.rows.measure(&self.point, &self.reach, &[]);
    }

    /// Moves the point onto the active rows.
    fn settle(&mut self) {
        for _ in 0..3 {
            let mut is_far = false;
            for (position, (row, span)) in self.basis.active.iter().zip(&self.spans).enumerate() {
                let side = if self.basis.signs[position] > 0.0 { span.lower } else { span.upper };
                let (value, tolerance) = value_and_tolerance(row, &self.point);
                let step = side - value;
                if step.abs() > 0.01 * tolerance {
                    self.steps.push((position, step));
                    is_far |= step.abs() > 1e3 * (1.0 + side.abs());
                }
            }
            self.basis.advance_all(&mut self.point, &self.steps);
            self.steps.clear();
            self.basis.work += 8 * self.spans.len() as u64;
            if !is_far {
                break;
            }
        }
    }

    /// Moves towards the optimum until its work reaches `until`, and returns a proven lower bound.
    pub fn solve(&mut self, task: Task, until: u64) -> Result<f64, Infeasible> {
        #[cfg(feature = "record-lps")]
        let _stopwatch = super::record::stopwatch();
        let (mut pivots_left, mut repairs) = (50 + 4 * self.spans.len(), 0);
        let (mut failed, mut proven) = (Vec::new(), f64::NEG_INFINITY);
        let (mut may_prune, mut has_moved) = (true, true);
        while has_moved && pivots_left > 0 {
            self.rows.measure(&self.point, &self.reach, &failed);
            has_moved = false;
            while pivots_left > 0
                && let Some((row, excess)) = self.rows.choose(&self.point, &self.reach)
            {
                pivots_left = if self.work() < until { pivots_left - 1 } else { 0 };
                match self.enter(task, &row, excess)? {
                    Entry::Done if self.basis.refresh() => has_moved = true,
                    Entry::Done => {
                        has_moved = true;
                        self.start(task, self.gap);
                        break;
                    }
                    Entry::Failed if failed.len() < MAX_FAILURES => failed.push(row),
                    Entry::Worn if repairs < MAX_REPAIRS => {
                        (repairs, has_moved) = (repairs + 1, true);
                        let saved = self.basis.save();
                        self.basis.rebuild(&saved);
                        self.start(task, self.gap);
                        break;
                    }
                    _ => pivots_left = 0,
                }
                if may_prune && task.objective.value(&self.point) > task.objective.sides.upper {
                    proven = self.bound(task)?;
                    may_prune = false;
                }
            }
        }
        self.settle();
        Ok(self.bound(task)?.max(proven))
    }

    /// Leaves the objective expressed.
    fn bound(&mut self, task: Task) -> Result<f64, Infeasible> {
        self.basis.express(&task.objective.terms);
        let Basis { active, rates, support, work, .. } = &mut self.basis;
        let rows = binding(active, &self.spans, support.iter().map(|&k| (k, rates[k])));
        let form = task.objective.terms.iter().copied();
        let mut bound = self.proof.lower_bound(form.clone(), rows.clone(), task.bounds, work).exact;
        if bound == f64::NEG_INFINITY {
            let kept = binding(active, &self.spans, self.multipliers.iter().copied().enumerate());
            bound = self.proof.lower_bound(form.clone(), kept, task.bounds, work).exact;
            if bound == f64::NEG_INFINITY {
                bound = self.proof.sturdy_bound(form, rows, task.bounds, work).exact;
            }
        }
        if bound >= task.objective.sides.upper { Err(Infeasible) } else { Ok(bound) }
    }

    /// Makes a violated row active.
    fn enter(&mut self, task: Task, row: &Rc<Row>, excess: f64) -> Result<Entry, Infeasible> {
        self.basis.express(&row.terms);
        let (heading, mut left) = (-excess.signum(), excess.abs());
        self.ratios.clear();
        for &k in &self.basis.support {
            let rate = heading * self.basis.signs[k] * self.basis.rates[k];
            if rate * self.spans[k].width() > IGNORED * left {
                self.ratios.push((k, (self.basis.signs[k] * self.multipliers[k]).max(0.0) / rate));
            }
        }
        self.basis.work += 40 + 8 * self.basis.support.len() as u64;
        let strongest = self.basis.strongest(row);
        let (position, ratio) = loop {
            let ratios = &mut self.ratios;
            let Some(least) =
                (0..ratios.len()).min_by(|&a, &b| ratios[a].1.total_cmp(&ratios[b].1))
            else {
                self.steps.clear();
                self.refute(task, row, heading)?;
                return Ok(if self.basis.is_accurate(row) { Entry::Failed } else { Entry::Worn });
            };
            let (k, ratio) = ratios.swap_remove(least);
            let capacity = self.basis.rates[k].abs() * self.spans[k].width();
            if capacity < FLIPPED * left {
                self.steps.push((k, self.basis.signs[k] * self.spans[k].width()));
                left -= capacity;
                continue;
            }
            match self.basis.judge(row, k, strongest) {
                Pivot::Fit => break (k, ratio),
                Pivot::Unfit => {}
                Pivot::Worn => {
                    self.steps.clear();
                    return Ok(Entry::Worn);
                }
            }
        };
        if !self.steps.is_empty() {
            self.basis.select_all(&self.steps);
            self.rows.follow_violated(&self.basis);
            self.rows.advance(&self.basis, &mut self.point, 1.0);
        }
        for (k, _) in self.steps.drain(..) {
            self.basis.signs[k] = -self.basis.signs[k];
        }
        self.basis.select(position);
        let step = heading * left / self.basis.rates[position];
        self.rows.follow_violated(&self.basis);
        self.rows.advance(&self.basis, &mut self.point, step);
        self.rows.reweigh(&self.basis, (row, position), &self.widths, &self.reach);
        self.rows.swap(row, &self.basis.active[position], &self.point, &self.reach);
        self.widths[position] = squared_width(row, &self.reach);
        for &k in &self.basis.support {
            self.multipliers[k] -= heading * ratio * self.basis.rates[k];
        }
        self.multipliers[position] = heading * ratio;
        self.basis.signs[position] = heading;
        self.spans[position] = span(row, &self.reach);
        self.basis.exchange(position, row.clone());
        Ok(Entry::Done)
    }

    /// Tries to prove that the expressed `row` cannot move far enough in the direction `heading`.
    /// Without a solution, the proof must hold even if every row uses up its tolerance.
    fn refute(&mut self, task: Task, row: &Row, heading: f64) -> Result<(), Infeasible> {
        let Basis { active, rates, support, work, .. } = &mut self.basis;
        let rows = binding(active, &self.spans, support.iter().map(|&k| (k, -heading * rates[k])));
        let form = row.terms.iter().map(|&(j, a)| (j, -heading * a));
        let proven = self.proof.sturdy_bound(form, rows, task.bounds, work);
        let sides = if row.is_bound { task.bounds[row.terms[0].0] } else { row.sides };
        let most = sides.scale(-heading).upper;
        let has_cutoff = task.objective.sides.upper.is_finite();
        let is_clear = proven.exact > most + CLEAR * self.tolerance * most.abs().max(1.0);
        if proven.tolerant > most + row.tolerance || (has_cutoff && is_clear) {
            return Err(Infeasible);
        }
        Ok(())
    }
}

/// The rows with their multipliers, except those that the box bounds better than their own side.
pub fn binding<'a>(
    active: &'a [Rc<Row>],
    spans: &'a [Interval],
    multipliers: impl Iterator<Item = (usize, f64)> + Clone + 'a,
) -> impl Iterator<Item = (&'a Row, f64)> + Clone + 'a {
    let binds = |&(k, y): &(usize, f64)| match y > 0.0 {
        true => spans[k].lower <= active[k].sides.lower,
        false => y < 0.0 && spans[k].upper >= active[k].sides.upper,
    };
    multipliers.filter(binds).map(|(k, y)| (&*active[k], y))
}

fn made_finite(bounds: Interval) -> Interval {
    if bounds.is_finite() {
        return bounds;
    }
    let near = if bounds.lower.is_finite() { bounds.lower } else { bounds.upper };
    let far = FAR * if near.is_finite() { near.abs().max(1.0) } else { 1.0 };
    bounds.intersect(Interval::new(-far, far))
}

pub(super) fn span(row: &Row, reach: &[Interval]) -> Interval {
    let (range, sides) = (row.range(reach), row.sides);
    Interval::new(sides.clamp(range.lower), sides.clamp(range.upper))
}
