//! As many active rows as there are unfixed variables, and the inverse of their matrix.
//!
//! Each position has a *direction*, which raises its row by one and leaves the other active rows
//! as they are. Pivots are judged in the units of the current box.

use std::rc::Rc;

use super::dense::Dense;
use super::factors::Factors;
use super::row::Row;
use crate::model::Interval;

/// Up to so many columns, the dense inverse is the faster one.
const MOST_DENSE: usize = 120;
/// Sparse factors are made anew if more rows than this must come back.
const MOST_UPDATED: usize = 8;
/// As shares of the strongest: a weaker pivot is never taken, and a doubtful one is checked first.
const WEAKEST: f64 = 1e-10;
const DOUBTFUL: f64 = 1e-4;
/// A dense inverse is made anew after this many exchanges for each column, and any at this error.
const LIFETIME: usize = 20;
const WORN: f64 = 1e-9;
/// A unit is at most this many times the size of the variable's value.
const UNIT_RANGE: f64 = 1e2;

/// The active rows, each with whether it is at its upper side.
pub type Saved = Rc<[(Rc<Row>, bool)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivot {
    Fit,
    Unfit,
    /// The inverse is too inaccurate to tell.
    Worn,
}

enum Inverse {
    Dense(Dense),
    Sparse(Box<Factors>),
}

pub struct Basis {
    /// The variables that are not fixed, and the place of each variable among them.
    pub columns: Vec<usize>,
    places: Vec<Option<usize>>,
    /// The row of each column's bounds.
    pub bound_rows: Vec<Rc<Row>>,
    pub active: Vec<Rc<Row>>,
    /// For each position, 1 at the row's lower side and −1 at its upper one.
    pub signs: Vec<f64>,
    inverse: Inverse,
    /// The columns that the latest direction changes, and how fast.
    pub direction: Vec<(usize, f64)>,
    /// The rates of the form that was expressed last, and the positions where they are not zero.
    pub rates: Vec<f64>,
    pub support: Vec<usize>,
    /// The typical size of each variable, and of each active row.
    units: Vec<f64>,
    weights: Vec<f64>,
    residual: Vec<f64>,
    exchanges: usize,
    pub work: u64,
}

impl Basis {
    pub fn new(bounds: &[Interval]) -> Self {
        Self::with_limit(bounds, MOST_DENSE)
    }

    pub(super) fn with_limit(bounds: &[Interval], most_dense: usize) -> Self {
        let columns: Vec<usize> = (0..bounds.len()).filter(|&j| bounds[j].width() > 0.0).collect();
        let (n, mut places) = (columns.len(), vec![None; bounds.len()]);
        columns.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let mut basis = Self {
            bound_rows: columns.iter().map(|&j| Rc::new(Row::bound(j, bounds[j]))).collect(),
            units: places.iter().map(|place| f64::from(place.is_some())).collect(),
            columns,
            places,
            active: Vec::new(),
            signs: vec![1.0; n],
            inverse: match n <= most_dense {
                true => Inverse::Dense(Dense::new(n)),
                false => Inverse::Sparse(Box::default()),
            },
            direction: Vec::new(),
            rates: vec![0.0; n],
            support: Vec::new(),
            weights: vec![1.0; n],
            residual: vec![0.0; bounds.len()],
            exchanges: 0,
            work: 0,
        };
        basis.reset();
        basis
    }

    pub fn is_dense(&self) -> bool {
        matches!(self.inverse, Inverse::Dense(_))
    }

    /// Takes the units from a box, and from a point where the box is wide.
    pub fn measure(&mut self, bounds: &[Interval], point: &[f64]) {
        for &j in &self.columns {
            let unit =
                bounds[j].magnitude().min(UNIT_RANGE * bounds[j].clamp(point[j]).abs().max(1.0));
            if unit > 1e-12 {
                self.units[j] = unit;
            }
        }
        for (weight, row) in self.weights.iter_mut().zip(&self.active) {
            *weight = row.size(&self.units);
        }
        self.work += 8 * self.columns.len() as u64;
    }

    /// Makes every column's bound active.
    fn reset(&mut self) {
        self.activate(self.bound_rows.clone().into_iter());
        match &mut self.inverse {
            Inverse::Dense(dense) => self.work += dense.reset(),
            Inverse::Sparse(_) => _ = self.factor(),
        }
    }

    fn activate(&mut self, rows: impl Iterator<Item = Rc<Row>>) {
        self.active.drain(..).for_each(|row| row.position.set(None));
        for (position, row) in rows.enumerate() {
            row.position.set(Some(position as u32));
            self.weights[position] = row.size(&self.units);
            self.active.push(row);
        }
        self.exchanges = 0;
        self.work += 10 * self.active.len() as u64;
    }

    /// Makes sparse factors anew. False if a bound has had to stand in for a dependent row.
    fn factor(&mut self) -> bool {
        for attempt in 0..3 {
            let Inverse::Sparse(factors) = &mut self.inverse else { return true };
            let units = self.columns.iter().map(|&j| self.units[j]);
            let (work, missing) = factors.factor(&self.active, &self.places, units);
            (self.work, self.exchanges) = (self.work + work, 0);
            if missing.is_empty() {
                return attempt == 0;
            }
            for (position, place) in missing {
                self.put(position, self.bound_rows[place].clone());
            }
        }
        self.reset();
        false
    }

    /// Renews factors that have grown slow. False if that has changed the active rows.
    pub fn refresh(&mut self) -> bool {
        !matches!(&self.inverse, Inverse::Sparse(factors) if factors.is_stale()) || self.factor()
    }

    pub fn save(&mut self) -> Saved {
        self.work += 6 * self.active.len() as u64;
        self.active.iter().zip(&self.signs).map(|(row, &sign)| (row.clone(), sign < 0.0)).collect()
    }

    /// Returns to a saved basis. No other row stays active, except bounds.
    pub fn restore(&mut self, saved: &Saved) {
        let missing = saved.iter().filter(|(row, _)| row.position.get().is_none()).count();
        let is_cheap = match self.inverse {
            Inverse::Sparse(_) => missing <= MOST_UPDATED,
            Inverse::Dense(_) => {
                let rows = saved.iter().filter(|(row, _)| !row.is_bound).count();
                self.exchanges <= LIFETIME * self.columns.len() && 5 * missing <= 3 * rows + 25
            }
        };
        if !is_cheap || !self.bring_in(saved) {
            return self.rebuild(saved);
        }
        self.take_signs(saved);
    }

    /// Makes the inverse anew. A bound stands in for a row that depends on the others.
    pub fn rebuild(&mut self, saved: &Saved) {
        if !self.is_dense() {
            self.activate(saved.iter().map(|entry| entry.0.clone()));
            self.factor();
        } else {
            self.reset();
            self.bring_in(saved);
            self.exchanges = 0;
        }
        self.take_signs(saved);
    }

    fn take_signs(&mut self, saved: &Saved) {
        for (row, is_upper) in saved.iter() {
            if let Some(position) = row.position.get() {
                self.signs[position as usize] = if *is_upper { -1.0 } else { 1.0 };
            }
        }
        self.work += 8 * saved.len() as u64;
    }

    /// False if a row found no place.
    fn bring_in(&mut self, saved: &Saved) -> bool {
        let mut stays = vec![false; self.columns.len()];
        saved
            .iter()
            .filter_map(|(row, _)| row.position.get())
            .for_each(|k| stays[k as usize] = true);
        let mut missing: Vec<_> =
            saved.iter().map(|entry| &entry.0).filter(|row| row.position.get().is_none()).collect();
        // Short rows come first, which keeps the inverse sparse for longer.
        missing.sort_by_key(|row| row.terms.len());
        let mut is_complete = true;
        for row in missing {
            self.express(&row.terms);
            let free = self.support.iter().copied().filter(|&k| !stays[k]);
            let best = free.max_by(|&a, &b| self.strength(a).total_cmp(&self.strength(b)));
            let strongest = self.strongest(row);
            match best.filter(|&k| self.judge(row, k, strongest) == Pivot::Fit) {
                Some(position) => {
                    stays[position] = true;
                    if self.is_dense() {
                        self.select(position);
                    }
                    self.exchange(position, row.clone());
                }
                None => is_complete = false,
            }
        }
        is_complete
    }

    /// Sets `rates` and `support` for a linear form.
    pub fn express(&mut self, terms: &[(usize, f64)]) {
        let Self { inverse, rates, support, places, .. } = self;
        self.work += match inverse {
            Inverse::Dense(dense) => dense.express(terms, places, (rates, support)),
            Inverse::Sparse(factors) => {
                support.drain(..).for_each(|position| rates[position] = 0.0);
                let form = terms.iter().filter_map(|&(j, a)| Some((places[j]?, a)));
                factors.express(form, |position, rate| {
                    rates[position] = rate;
                    support.push(position);
                })
            }
        };
    }

    /// Whether a variable's bound is among the active rows, or it is fixed for good.
    pub fn is_at_bound(&self, variable: usize) -> bool {
        self.places[variable].is_none_or(|place| self.bound_rows[place].position.get().is_some())
    }

    fn strength(&self, position: usize) -> f64 {
        self.rates[position].abs() * self.weights[position]
    }

    /// What the pivots for `row`, which was expressed last, are compared with.
    pub fn strongest(&self, row: &Row) -> f64 {
        self.support.iter().fold(row.size(&self.units), |most, &k| most.max(self.strength(k)))
    }

    /// Whether the rate of `row`, which was expressed last, stands well above rounding.
    pub fn judge(&mut self, row: &Row, position: usize, strongest: f64) -> Pivot {
        let share = self.strength(position) / strongest;
        if share > DOUBTFUL {
            return Pivot::Fit;
        } else if share.is_nan() || share < WEAKEST {
            return Pivot::Unfit;
        }
        match self.errors(row, position) {
            (_, error) if error > WORN * strongest && self.exchanges > 0 => Pivot::Worn,
            (error, _) if error < 1e-4 * self.rates[position].abs() => Pivot::Fit,
            _ => Pivot::Unfit,
        }
    }

    /// Whether the active rows, weighted by the rates, add up to the expressed `row`.
    pub fn is_accurate(&mut self, row: &Row) -> bool {
        self.exchanges == 0 || self.errors(row, 0).1 <= WORN * self.strongest(row)
    }

    /// The error of one rate of the expressed `row`, and the size of what all of them leave over.
    fn errors(&mut self, row: &Row, position: usize) -> (f64, f64) {
        row.terms.iter().for_each(|&(j, a)| self.residual[j] += a);
        for &k in &self.support {
            self.active[k].terms.iter().for_each(|&(j, a)| self.residual[j] -= self.rates[k] * a);
        }
        self.select(position);
        let along = |&(place, rate): &(usize, f64)| self.residual[self.columns[place]] * rate;
        let error: f64 = self.direction.iter().map(along).sum();
        let size = self.residual.iter().zip(&self.units).map(|(r, unit)| r.abs() * unit).sum();
        self.residual.fill(0.0);
        self.work += (self.residual.len() + 10 * self.support.len()) as u64;
        (error.abs(), size)
    }

    /// Reads a position's direction, which [`Self::exchange`] needs too.
    pub fn select(&mut self, position: usize) {
        let direction = &mut self.direction;
        self.work += match &mut self.inverse {
            Inverse::Dense(dense) => dense.direction(position, direction),
            Inverse::Sparse(factors) => {
                direction.clear();
                factors.direction(&[(position, 1.0)], |place, rate| direction.push((place, rate)))
            }
        };
    }

    /// Reads the direction that makes these steps together.
    pub fn select_all(&mut self, steps: &[(usize, f64)]) {
        let direction = &mut self.direction;
        self.work += match &mut self.inverse {
            Inverse::Dense(dense) => dense.combined_direction(steps, direction),
            Inverse::Sparse(factors) => {
                direction.clear();
                factors.direction(steps, |place, rate| direction.push((place, rate)))
            }
        };
    }

    /// Moves a point along many directions.
    pub fn advance_all(&mut self, point: &mut [f64], steps: &[(usize, f64)]) {
        self.work += match &mut self.inverse {
            _ if steps.is_empty() => 0,
            Inverse::Dense(dense) => dense.advance(point, &self.columns, steps),
            Inverse::Sparse(factors) => {
                factors.direction(steps, |place, step| point[self.columns[place]] += step)
            }
        };
    }

    /// Makes `row`, which was expressed last, the active one at the selected position.
    pub fn exchange(&mut self, position: usize, row: Rc<Row>) {
        let (rates, support) = (&self.rates, &self.support);
        self.work += match &mut self.inverse {
            Inverse::Dense(dense) => dense.exchange(position, (rates, support), &self.direction),
            Inverse::Sparse(factors) => factors.exchange(position, rates, support),
        };
        self.put(position, row);
        self.exchanges += 1;
    }

    fn put(&mut self, position: usize, row: Rc<Row>) {
        self.weights[position] = row.size(&self.units);
        self.active[position].position.set(None);
        row.position.set(Some(position as u32));
        self.active[position] = row;
    }
}
