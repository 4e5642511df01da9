//! A dense primal simplex method that proves bounds on linear forms over a polyhedron.
//!
//! Variables and rows are all *forms* with two sides. A basis is as many *active* forms as there
//! are variables, with one direction each that changes that form alone. An active form need not be
//! at a side. Inside, the starting point is the origin and each form has a unit of its own.

use multiversion::multiversion;

use crate::cuts::ROUNDING;
use crate::signomial::Interval;

/// These tolerances steer the search. Only `NOISE` enters a proof.
const FEASIBILITY: f64 = 1e-8;
const OPTIMALITY: f64 = 1e-8;
const PIVOT: f64 = 1e-8;
const NEGLIGIBLE: f64 = 1e-12;
/// A remainder this small on a variable without a bound is taken for rounding.
const NOISE: f64 = 1e-12;

/// A variable that is not fixed, or a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FormId(usize);

#[derive(Clone, Copy)]
struct Form {
    /// Its value outside is `offset + unit * value`.
    offset: f64,
    unit: f64,
    value: f64,
    /// What proofs rely on.
    sides: Interval,
    /// What the search obeys; it includes `value`.
    limits: Interval,
    position: Option<u32>,
    entries: (u32, u32),
}

/// A row as the ratio test reads it. Most rows fit in `head`, which spares that loop a branch.
#[derive(Clone, Copy)]
struct LiveRow {
    form: usize,
    head: [(u32, f64); 3],
    tail: (u32, u32),
    /// Along the latest direction.
    rate: f64,
}

#[derive(Clone)]
pub struct Simplex {
    /// For each variable outside: its form, or its fixed value.
    variables: Vec<Result<FormId, f64>>,
    dimension: usize,
    /// The variables come first.
    forms: Vec<Form>,
    entries: Vec<(u32, f64)>,
    /// The rows that are not retired.
    rows: Vec<LiveRow>,
    active: Vec<usize>,
    directions: Vec<f64>,
    /// The squared length of each direction.
    lengths: Vec<f64>,
    /// For each variable, the values that it took since `forget_visits`.
    visited: Vec<Interval>,
    scratch: Vec<f64>,
    /// Roughly the number of multiplications so far.
    pub work: u64,
    /// Past this much work the point stays where it is, and bounds are proved from there.
    pub work_limit: u64,
}

/// How a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Descent {
    ReachedGoal,
    Stopped,
}

impl Simplex {
    /// Starts at `point`, with no rows.
    pub fn new(bounds: &[Interval], point: &[f64]) -> Self {
        let (mut variables, mut forms, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for (&bounds, &x) in bounds.iter().zip(point) {
            if bounds.width() <= 0.0 {
                variables.push(Err(bounds.lower));
                continue;
            }
            let (index, offset) = (forms.len() as u32, bounds.clamp(x));
            let unit = bounds.width().min(100.0 * offset.abs().max(1.0));
            let sides =
                Interval::new((bounds.lower - offset) / unit, (bounds.upper - offset) / unit);
            let (position, range) = (Some(index), (index, index + 1));
            variables.push(Ok(FormId(forms.len())));
            forms.push(Form {
                offset,
                unit,
                value: 0.0,
                sides,
                limits: sides,
                position,
                entries: range,
            });
            entries.push((index, 1.0));
        }
        let dimension = forms.len();
        let mut directions = vec![0.0; dimension * dimension];
        directions.iter_mut().step_by(dimension + 1).for_each(|diagonal| *diagonal = 1.0);
        Self {
            variables,
            dimension,
            forms,
            entries,
            rows: Vec::new(),
            active: (0..dimension).collect(),
            directions,
            lengths: vec![1.0; dimension],
            visited: vec![Interval::point(0.0); dimension],
            scratch: vec![0.0; dimension],
            work: (dimension * dimension / 4) as u64,
            work_limit: u64::MAX,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.work >= self.work_limit
    }

    /// The work of cloning.
    pub fn size(&self) -> u64 {
        (self.directions.len() / 2 + 4 * self.forms.len() + self.entries.len()) as u64
    }

    pub fn variable(&self, variable: usize) -> Option<FormId> {
        self.variables[variable].ok()
    }

    pub fn value(&self, FormId(form): FormId) -> f64 {
        let Form { offset, unit, value, .. } = self.forms[form];
        offset + unit * value
    }

    pub fn variable_value(&self, variable: usize) -> f64 {
        self.variables[variable].map_or_else(|fixed| fixed, |form| self.value(form))
    }

    /// The values that a variable's form took at the points met lately.
    pub fn visited(&self, FormId(form): FormId) -> Interval {
        self.visited[form]
            .scale(self.forms[form].unit)
            .plus(Interval::point(self.forms[form].offset))
    }

    pub fn forget_visits(&mut self) {
        self.visited
            .iter_mut()
            .zip(&self.forms)
            .for_each(|(seen, form)| *seen = Interval::point(form.value));
    }

    /// Adds a row that solutions may violate by `tolerance`. The point is not moved into it.
    /// `None` if all its variables are fixed.
    pub fn add_row(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        sides: Interval,
        tolerance: f64,
    ) -> Option<FormId> {
        let start = self.entries.len();
        let (mut offset, mut size, mut unit, mut value) = (0.0, 0.0, 0.0_f64, 0.0);
        for (variable, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
            let origin =
                self.variables[variable].map_or_else(|fixed| fixed, |id| self.forms[id.0].offset);
            offset += coefficient * origin;
            size += (coefficient * origin).abs();
            if let Ok(FormId(j)) = self.variables[variable] {
                let scaled = coefficient * self.forms[j].unit;
                (unit, value) = (unit.max(scaled.abs()), value + scaled * self.forms[j].value);
                self.entries.push((j as u32, scaled));
            }
        }
        self.work += 20 + 10 * (self.entries.len() - start) as u64;
        if !unit.is_normal() || !size.is_finite() {
            self.entries.truncate(start);
            return None;
        }
        self.entries[start..].iter_mut().for_each(|entry| entry.1 /= unit);
        let exact = sides.plus(Interval::point(-offset)).scale(1.0 / unit);
        let sides = exact.widen(ROUNDING, (tolerance + ROUNDING * size) / unit);
        let (value, entries) = (value / unit, (start as u32, self.entries.len() as u32));
        let limits = Interval::new(exact.lower.min(value), exact.upper.max(value));
        let head =
            std::array::from_fn(|i| self.entries.get(start + i).copied().unwrap_or((0, 0.0)));
        let tail = (entries.1.min(entries.0 + 3), entries.1);
        self.rows.push(LiveRow { form: self.forms.len(), head, tail, rate: 0.0 });
        self.forms.push(Form { offset, unit, value, sides, limits, position: None, entries });
        Some(FormId(self.forms.len() - 1))
    }

    /// Drops those of `rows` that are not active. They must be in ascending order.
    pub fn retire(&mut self, rows: &[FormId]) {
        let is_listed = |row: usize| rows.binary_search_by_key(&row, |id| id.0).is_ok();
        self.rows.retain(|row| self.forms[row.form].position.is_some() || !is_listed(row.form));
    }

    /// Makes a row active in place of a variable that is `basic`, to copy a known basis.
    pub fn activate(&mut self, FormId(row): FormId, basic: &[bool]) {
        self.express(row);
        let is_free = |k: &usize| self.active[*k] < self.dimension && basic[self.active[*k]];
        let size = |k: &usize| self.scratch[*k].abs();
        let best = (0..self.dimension).filter(|k| size(k) > 1e-7).filter(is_free);
        if let Some(position) = best.max_by(|a, b| size(a).total_cmp(&size(b))) {
            self.exchange(position, row);
        }
    }

    /// Turns flags for the variables outside into the flags that [`Self::activate`] takes.
    pub fn of_unfixed(&self, flags: impl IntoIterator<Item = bool>) -> Vec<bool> {
        flags
            .into_iter()
            .zip(&self.variables)
            .filter(|(_, v)| v.is_ok())
            .map(|(flag, _)| flag)
            .collect()
    }

    /// Narrows a form's sides to proven `bounds`. The point is not moved into them.
    pub fn narrow(&mut self, FormId(form): FormId, bounds: Interval) {
        let form = &mut self.forms[form];
        let inner = bounds.plus(Interval::point(-form.offset)).scale(1.0 / form.unit);
        form.sides =
            form.sides.intersect(inner.widen(ROUNDING, ROUNDING * form.offset.abs() / form.unit));
        let around = Interval::new(inner.lower.min(form.value), inner.upper.max(form.value));
        form.limits = form.limits.intersect(around);
    }

    /// Tries to move the point between a form's sides. False if no solution is there.
    pub fn repair(&mut self, FormId(form): FormId) -> bool {
        let Form { value, sides, .. } = self.forms[form];
        let (sign, goal) = match value {
            _ if value > sides.upper + FEASIBILITY => (1.0, sides.upper),
            _ if value < sides.lower - FEASIBILITY => (-1.0, -sides.lower),
            _ => return true,
        };
        let descent = self.descend(form, sign, goal);
        let Form { value, limits, .. } = &mut self.forms[form];
        *(if sign > 0.0 { &mut limits.upper } else { &mut limits.lower }) = *value;
        descent == Descent::ReachedGoal || self.prove(form, sign) <= goal
    }

    /// A proven lower bound on `sign` times a form, or `None` if that can fall to `goal`.
    pub fn minimize(&mut self, FormId(form): FormId, sign: f64, goal: f64) -> Option<f64> {
        let Form { offset, unit, .. } = self.forms[form];
        (self.descend(form, sign, (goal - sign * offset) / unit) == Descent::Stopped).then(|| {
            let bound = unit * self.prove(form, sign);
            sign * offset + bound - ROUNDING * (offset.abs() + bound.abs())
        })
    }

    fn entries(&self, form: usize) -> &[(u32, f64)] {
        let (start, end) = self.forms[form].entries;
        &self.entries[start as usize..end as usize]
    }

    /// Writes the form's rate along each direction to `scratch`.
    fn express(&mut self, form: usize) {
        let mut rates = std::mem::take(&mut self.scratch);
        let entries = self.entries(form);
        for (rate, direction) in rates.iter_mut().zip(self.directions.chunks_exact(self.dimension))
        {
            *rate = dot(entries, direction);
        }
        self.work += (2 * self.dimension * entries.len()) as u64;
        self.scratch = rates;
    }

    /// Puts `form`, which was just expressed, at a position of the basis.
    fn exchange(&mut self, position: usize, form: usize) {
        let changed = eliminate(&mut self.directions, &mut self.lengths, &self.scratch, position);
        self.work += changed * (self.dimension as u64 / 4 + 10);
        self.forms[self.active[position]].position = None;
        self.forms[form].position = Some(position as u32);
        self.active[position] = form;
    }

    /// Lowers `sign` times a form until it reaches `goal` or can fall no further.
    fn descend(&mut self, form: usize, sign: f64, goal: f64) -> Descent {
        for _ in 0..20 + 2 * self.dimension {
            let distance = sign * self.forms[form].value - goal;
            if distance <= 0.0 {
                return Descent::ReachedGoal;
            }
            if self.is_exhausted() {
                break;
            }
            self.express(form);
            let Some((position, heading)) = self.price(sign) else { break };
            let to_goal = distance / self.scratch[position].abs();
            let (step, blocker) = self.ratio_test(position, heading, to_goal);
            if step.min(to_goal).is_infinite() {
                return Descent::ReachedGoal;
            }
            self.advance(position, heading * step.min(to_goal));
            if to_goal <= step {
                return Descent::ReachedGoal;
            }
            if blocker != self.active[position] {
                self.express(blocker);
                self.exchange(position, blocker);
            }
        }
        Descent::Stopped
    }

    /// The direction in which the expressed form falls most steeply, and the way to follow it.
    fn price(&self, sign: f64) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (position, (&rate, &length)) in self.scratch.iter().zip(&self.lengths).enumerate() {
            if rate * rate > steepest * length && rate.abs() > OPTIMALITY {
                let heading = -sign * rate.signum();
                if self.forms[self.active[position]].room(heading) > FEASIBILITY {
                    (best, steepest) = (Some((position, heading)), rate * rate / length);
                }
            }
        }
        best
    }

    /// How far a direction can be followed, and the form that stops it; infinite if none does
    /// within the `wanted` step.
    fn ratio_test(&mut self, position: usize, heading: f64, wanted: f64) -> (f64, usize) {
        let direction = &self.directions[position * self.dimension..][..self.dimension];
        let mut test = RatioTest {
            own: self.active[position],
            reach: wanted.min(1e30),
            step: f64::INFINITY,
            blocker: 0,
            speed: 0.0,
        };
        for (index, (form, rate)) in self.forms.iter().zip(direction).enumerate() {
            test.consider(index, form, heading * rate);
        }
        let mut tails = 0;
        for row in &mut self.rows {
            row.rate = dot(&row.head, direction);
            if row.tail.0 < row.tail.1 {
                row.rate += dot(&self.entries[row.tail.0 as usize..row.tail.1 as usize], direction);
                tails += (row.tail.1 - row.tail.0) as usize;
            }
            test.consider(row.form, &self.forms[row.form], heading * row.rate);
        }
        self.work += (2 * tails + 6 * self.rows.len() + 4 * self.dimension) as u64;
        (test.step, test.blocker)
    }

    /// Moves along the direction of the latest ratio test.
    fn advance(&mut self, position: usize, step: f64) {
        if step == 0.0 {
            return;
        }
        let direction = &self.directions[position * self.dimension..][..self.dimension];
        for ((form, seen), rate) in self.forms.iter_mut().zip(&mut self.visited).zip(direction) {
            form.value += step * rate;
            *seen = Interval::new(seen.lower.min(form.value), seen.upper.max(form.value));
        }
        self.rows.iter().for_each(|row| self.forms[row.form].value += step * row.rate);
    }

    /// A lower bound on `sign` times a form, by weak duality.
    ///
    /// For any multipliers y, the form equals Σ yᵢ·rowᵢ plus a remainder in the variables. Each
    /// summand is bounded by the sides of its row or variable. The basis only suggests y.
    fn prove(&mut self, form: usize, sign: f64) -> f64 {
        self.express(form);
        let mut remainder = vec![0.0; self.dimension];
        self.entries(form).iter().for_each(|&(j, a)| remainder[j as usize] += sign * a);
        let (mut bound, mut size, mut weight) = (0.0, 0.0, 1.0);
        for (&row, &rate) in self.active.iter().zip(&self.scratch) {
            let least = self.forms[row].sides.scale(sign * rate).lower;
            if row >= self.dimension && row != form && rate != 0.0 && least.is_finite() {
                self.entries(row)
                    .iter()
                    .for_each(|&(j, a)| remainder[j as usize] -= sign * rate * a);
                (bound, size, weight) = (bound + least, size + least.abs(), weight + rate.abs());
            }
        }
        for (variable, &rest) in self.forms.iter().zip(&remainder) {
            let least = variable.sides.scale(rest).lower;
            if least.is_finite() || rest.abs() > NOISE * weight {
                (bound, size) = (bound + least, size + least.abs());
            }
        }
        self.work += 10 * self.dimension as u64;
        let bound = bound - NOISE * (size + weight);
        if bound.is_nan() { f64::NEG_INFINITY } else { bound }
    }
}

/// Among the forms that stop a step at nearly the same place, finds the steepest (Harris's rule).
struct RatioTest {
    /// The active form that the direction changes.
    own: usize,
    /// The longest step that violates no form by more than the tolerance.
    reach: f64,
    step: f64,
    blocker: usize,
    speed: f64,
}

impl RatioTest {
    #[inline]
    fn consider(&mut self, index: usize, form: &Form, rate: f64) {
        let farthest = form.value + self.reach * rate;
        let is_stopped = (farthest > form.limits.upper) | (farthest < form.limits.lower);
        if is_stopped && rate.abs() > PIVOT && (form.position.is_none() || index == self.own) {
            let (room, speed) = (form.room(rate).max(0.0), rate.abs());
            if room <= self.reach * speed {
                self.reach = self.reach.min((room + FEASIBILITY) / speed);
                if self.step > self.reach || speed > self.speed {
                    (self.step, self.blocker, self.speed) = (room / speed, index, speed);
                }
            }
        }
    }
}

impl Form {
    /// How much the value can change in the direction of `heading`.
    fn room(&self, heading: f64) -> f64 {
        if heading > 0.0 { self.limits.upper - self.value } else { self.value - self.limits.lower }
    }
}

fn dot(entries: &[(u32, f64)], dense: &[f64]) -> f64 {
    entries.iter().map(|&(j, a)| a * dense[j as usize]).sum()
}

/// Changes the directions so that a form with these `rates` changes along one of them alone.
/// Returns how many changed. Wider instructions give the same numbers.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate(directions: &mut [f64], lengths: &mut [f64], rates: &[f64], position: usize) -> u64 {
    let n = rates.len();
    let (before, rest) = directions.split_at_mut(position * n);
    let (pivot, after) = rest.split_at_mut(n);
    let inverse = 1.0 / rates[position];
    pivot.iter_mut().for_each(|entry| *entry *= inverse);
    lengths[position] *= inverse * inverse;
    let (others, mut changed) = ((0..position).chain(position + 1..n), 0);
    for (k, direction) in others.zip(before.chunks_exact_mut(n).chain(after.chunks_exact_mut(n))) {
        if rates[k].abs() > NEGLIGIBLE {
            lengths[k] = subtract(direction, rates[k], pivot);
            changed += 1;
        }
    }
    changed
}

/// Takes `factor` times `other` from `vector`, and returns its new squared length.
#[inline(always)]
fn subtract(vector: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    // Separate sums let the compiler use vector instructions.
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    let mut update = |entries: &mut [f64], steps: &[f64]| {
        for ((entry, step), sum) in entries.iter_mut().zip(steps).zip(&mut sums) {
            *entry -= factor * step;
            *sum += *entry * *entry;
        }
    };
    let ((chunks, rest), (other_chunks, other_rest)) =
        (vector.as_chunks_mut::<LANES>(), other.as_chunks::<LANES>());
    chunks.iter_mut().zip(other_chunks).for_each(|(entries, steps)| update(entries, steps));
    update(rest, other_rest);
    sums.iter().sum()
}
