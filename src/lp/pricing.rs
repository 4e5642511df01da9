//! The rows of the LP, their values at the point, and the choice of the one to enter.
//!
//! That is the steepest edge of the dual: the largest violation for the length of the row's rates,
//! each measured by the width of its active row on the box. The lengths are Devex estimates. Exact
//! updates take one more solve, and save no pivots in solves as short as a node's.

use std::rc::Rc;

use super::basis::Basis;
use super::row::Row;
use crate::model::Interval;

/// A row is violated beyond this amount, plus that share of its terms' sizes.
const FEASIBILITY: (f64, f64) = (3e-11, 1e-11);
/// A primal step may pass a row by this much.
const SLIP: f64 = 1e-9;

#[derive(Clone, Copy)]
struct State {
    value: f64,
    /// The sides, with the tolerance once that matters. They are infinite while the row is active or set aside.
    allowed: Interval,
    /// The squared length, or zero before it is first needed.
    weight: f64,
    /// Along the latest direction.
    rate: f64,
    is_listed: bool,
}

pub struct Pricing {
    /// The columns' bounds, the rows that always hold, and the cuts.
    rows: Vec<Rc<Row>>,
    permanent: usize,
    states: Vec<State>,
    /// For each variable, its rows with its coefficient.
    columns: Vec<Vec<(u32, f64)>>,
    /// The rows that may be violated.
    listed: Vec<u32>,
    moved: Vec<u32>,
    /// A direction, by variable.
    spread: Vec<f64>,
    pub work: u64,
}

impl Pricing {
    pub fn new(variables: usize, rows: impl Iterator<Item = Rc<Row>>) -> Self {
        let mut pricing = Self {
            rows: Vec::new(),
            permanent: 0,
            states: Vec::new(),
            columns: vec![Vec::new(); variables],
            listed: Vec::new(),
            moved: Vec::new(),
            spread: vec![0.0; variables],
            work: 0,
        };
        rows.for_each(|row| pricing.add(row));
        pricing.permanent = pricing.rows.len();
        pricing
    }

    pub fn all(&self) -> &[Rc<Row>] {
        &self.rows
    }

    pub fn cuts(&self) -> &[Rc<Row>] {
        &self.rows[self.permanent..]
    }

    pub fn add(&mut self, row: Rc<Row>) {
        let slot = self.rows.len() as u32;
        row.terms.iter().for_each(|&(j, a)| self.columns[j].push((slot, a)));
        row.slot.set(slot);
        self.work += 10 + 4 * row.terms.len() as u64;
        self.rows.push(row);
        let allowed = Interval::ENTIRE;
        self.states.push(State { value: 0.0, allowed, weight: 0.0, rate: 0.0, is_listed: false });
    }

    pub fn drop_cuts(&mut self) {
        self.forget_rates();
        for row in self.rows.drain(self.permanent..) {
            row.terms.iter().for_each(|term| _ = self.columns[term.0].pop());
        }
        self.states.truncate(self.permanent);
    }

    pub fn forget_weights(&mut self) {
        self.states.iter_mut().for_each(|state| state.weight = 0.0);
    }

    /// Takes every row's value anew, except for those that are `set_aside`.
    pub fn measure(&mut self, point: &[f64], reach: &[Interval], set_aside: &[Rc<Row>]) {
        self.listed.clear();
        let mut work = 0;
        for (slot, (row, state)) in self.rows.iter().zip(&mut self.states).enumerate() {
            if row.position.get().is_some() {
                (state.allowed, state.is_listed) = (Interval::ENTIRE, false);
                continue;
            }
            (state.value, state.allowed) = (row.value(point), sides(row, reach));
            state.is_listed =
                state.value > state.allowed.upper || state.value < state.allowed.lower;
            if state.is_listed {
                (state.value, state.allowed) = value_and_allowed(row, point, reach);
                self.listed.push(slot as u32);
            }
            work += 4 + row.terms.len();
        }
        set_aside
            .iter()
            .for_each(|row| self.states[row.slot.get() as usize].allowed = Interval::ENTIRE);
        self.work += (work + 2 * self.rows.len()) as u64;
    }

    /// The row to enter, and how far its value is above or below its sides.
    pub fn choose(&mut self, point: &[f64], reach: &[Interval]) -> Option<(Rc<Row>, f64)> {
        loop {
            let mut best = (0.0, None);
            self.work += 5 * self.listed.len() as u64;
            self.listed.retain(|&slot| {
                let state = &mut self.states[slot as usize];
                let State { value, allowed, .. } = *state;
                let excess = (value - allowed.upper).max(allowed.lower - value);
                state.is_listed = excess > 0.0;
                if state.is_listed && state.weight == 0.0 {
                    state.weight = squared_width(&self.rows[slot as usize], reach);
                }
                if state.is_listed && excess * excess >= best.0 * state.weight {
                    best = (excess * excess / state.weight, Some(slot as usize));
                }
                state.is_listed
            });
            let (row, state) = (&self.rows[best.1?], &mut self.states[best.1?]);
            (state.value, state.allowed) = value_and_allowed(row, point, reach);
            if state.value > state.allowed.upper || state.value < state.allowed.lower {
                state.allowed = Interval::ENTIRE;
                return Some((row.clone(), state.value - sides(row, reach).clamp(state.value)));
            }
        }
    }

    /// Takes each row's rate along the basis's latest direction.
    pub fn follow(&mut self, basis: &Basis) {
        self.forget_rates();
        for &(place, rate) in &basis.direction {
            let column = &self.columns[basis.columns[place]];
            for &(slot, a) in column {
                let state = &mut self.states[slot as usize];
                if state.rate == 0.0 {
                    self.moved.push(slot);
                }
                // The tiny summand keeps a rate that cancels from being listed twice.
                state.rate = state.rate + a * rate + 1e-150;
            }
            self.work += 6 + 4 * column.len() as u64;
        }
    }

    /// The same for a dual step. A dense direction moves nearly all rows, so then only the violated
    /// ones are followed, and the others wait until they are measured again.
    pub fn follow_violated(&mut self, basis: &Basis) {
        if !basis.is_dense() {
            return self.follow(basis);
        }
        self.forget_rates();
        self.spread.fill(0.0);
        basis.direction.iter().for_each(|&(place, rate)| self.spread[basis.columns[place]] = rate);
        for &slot in &self.listed {
            let row = &self.rows[slot as usize];
            self.states[slot as usize].rate = row.value(&self.spread);
            self.work += 4 + row.terms.len() as u64;
        }
        self.moved.clone_from(&self.listed);
        self.work += self.spread.len() as u64;
    }

    fn forget_rates(&mut self) {
        self.moved.drain(..).for_each(|slot| self.states[slot as usize].rate = 0.0);
    }

    /// Moves the point by `step` times the direction that was followed last.
    pub fn advance(&mut self, basis: &Basis, point: &mut [f64], step: f64) {
        basis
            .direction
            .iter()
            .for_each(|&(place, rate)| point[basis.columns[place]] += step * rate);
        for &slot in &self.moved {
            let state = &mut self.states[slot as usize];
            state.value += step * state.rate;
            if !state.is_listed && !state.allowed.contains(state.value) {
                state.is_listed = true;
                self.listed.push(slot);
            }
        }
        self.work += 5 * self.moved.len() as u64;
    }

    /// How far the point can go along that direction times `heading`, up to `most`. If a row stops
    /// it, that too, with 1 for its lower side. Among rows that nearly tie, the fastest is taken.
    pub fn room(&mut self, heading: f64, most: f64) -> (f64, Option<(Rc<Row>, f64)>) {
        let distance = |state: &State| {
            let rate = heading * state.rate;
            let side = if rate > 0.0 { state.allowed.upper } else { state.allowed.lower };
            ((side - state.value) / rate).max(0.0)
        };
        let moving = || {
            let states =
                self.moved.iter().map(|&slot| (slot as usize, &self.states[slot as usize]));
            states.filter(|(_, state)| state.rate.abs() * most > SLIP)
        };
        let reach =
            moving().fold(most, |least, (_, it)| least.min(distance(it) + SLIP / it.rate.abs()));
        let near = moving().filter(|(_, state)| reach < most && distance(state) <= reach);
        let blocking = near.max_by(|a, b| a.1.rate.abs().total_cmp(&b.1.rate.abs()));
        self.work += 10 * self.moved.len() as u64;
        blocking.map_or((most, None), |(slot, state)| {
            (distance(state), Some((self.rows[slot].clone(), -(heading * state.rate).signum())))
        })
    }

    /// Updates the lengths for the exchange that is about to bring the expressed `row` to
    /// `position`, whose direction was followed last.
    pub fn reweigh(
        &mut self,
        basis: &Basis,
        (row, position): (&Row, usize),
        widths: &[f64],
        reach: &[Interval],
    ) {
        let squares = basis.support.iter().map(|&k| basis.rates[k].powi(2) * widths[k]);
        let length =
            (squares.sum::<f64>() + squared_width(row, reach)) / basis.rates[position].powi(2);
        for &slot in &self.moved {
            let state = &mut self.states[slot as usize];
            if state.allowed != Interval::ENTIRE {
                if state.weight == 0.0 {
                    state.weight = squared_width(&self.rows[slot as usize], reach);
                }
                state.weight = state.weight.max(state.rate * state.rate * length).min(f64::MAX);
            }
        }
        self.states[basis.active[position].slot.get() as usize].weight = length.min(f64::MAX);
        self.work += 5 * (self.moved.len() + basis.support.len()) as u64;
    }

    /// One row becomes active, and the other is watched again.
    pub fn swap(&mut self, entering: &Row, leaving: &Row, point: &[f64], reach: &[Interval]) {
        self.states[entering.slot.get() as usize].allowed = Interval::ENTIRE;
        let state = &mut self.states[leaving.slot.get() as usize];
        (state.value, state.allowed) = value_and_allowed(leaving, point, reach);
        if !std::mem::replace(&mut state.is_listed, true) {
            self.listed.push(leaving.slot.get());
        }
    }
}

pub fn squared_width(row: &Row, reach: &[Interval]) -> f64 {
    let width: f64 = row.terms.iter().map(|&(j, a)| a.abs() * reach[j].width()).sum();
    (width * width).clamp(1e-100, 1e100)
}

fn sides(row: &Row, reach: &[Interval]) -> Interval {
    if row.is_bound { reach[row.terms[0].0] } else { row.sides }
}

#[inline]
fn value_and_allowed(row: &Row, point: &[f64], reach: &[Interval]) -> (f64, Interval) {
    let ((value, tolerance), sides) = (value_and_tolerance(row, point), sides(row, reach));
    (value, Interval::new(sides.lower - tolerance, sides.upper + tolerance))
}

#[inline]
pub fn value_and_tolerance(row: &Row, point: &[f64]) -> (f64, f64) {
    let summands = row.terms.iter().map(|&(j, a)| a * point[j]);
    let (value, size) = summands.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
    (value, row.grain * FEASIBILITY.0 + row.grain.max(0.01) * FEASIBILITY.1 * size)
}
