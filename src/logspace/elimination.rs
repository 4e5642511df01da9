//! Removes what is linear in logarithms: monomial equations, and monomial rows in one variable.
//!
//! A monomial equation is solved for one variable, which is replaced everywhere; its bounds become
//! rows. Terms that then have the same exponents are added up, also across a row's two sides,
//! which can leave a new monomial row. All of these steps keep the set of solutions.

use rustc_hash::FxHashMap;

use super::program::Row;
use super::steps::Steps;
use crate::convex::affine::{Affine, softplus};
use crate::model::Interval;

/// A row of constants may be missed by this much, in logarithms, as a solver would allow.
const TOLERANCE: f64 = 1e-6;

/// An equation with more variables stays, as it would fill every row that it enters.
const MAX_LENGTH: usize = 16;

/// A pivot is at least this share of its equation's largest coefficient.
const PIVOT_SHARE: f64 = 0.2;
const MAX_ROUNDS: usize = 10;

pub struct Reduction {
    pub bounds: Vec<Interval>,
    pub rows: Vec<Row>,
    /// Each former variable in those that are left.
    pub logs: Vec<Affine>,
    /// The former number of each variable that is left.
    pub origins: Vec<usize>,
}

struct Elimination<'a> {
    bounds: Vec<Interval>,
    steps: &'a [Option<Steps>],
    /// In variables that have no definition.
    definitions: Vec<Option<Affine>>,
    /// The definitions that may hold each variable.
    users: Vec<Vec<usize>>,
    /// The number of terms that hold each variable, roughly.
    uses: Vec<usize>,
    rows: Vec<Row>,
    has_changed: bool,
}

/// `None` if the rows contradict each other. Discrete variables stay, unless they are fixed.
pub fn eliminate(
    bounds: Vec<Interval>,
    rows: Vec<Row>,
    steps: &[Option<Steps>],
) -> Option<Reduction> {
    let count = bounds.len();
    let mut state = Elimination {
        bounds,
        steps,
        definitions: vec![None; count],
        users: vec![Vec::new(); count],
        uses: vec![0; count],
        rows,
        has_changed: true,
    };
    for term in state.rows.iter().flat_map(|row| row.left.iter().chain(&row.right)) {
        term.terms.iter().for_each(|&(j, _)| state.uses[j] += 1);
    }
    for round in 0..=MAX_ROUNDS {
        if std::mem::take(&mut state.has_changed) {
            state.sweep(round < MAX_ROUNDS)?;
        }
    }

    let origins: Vec<usize> = (0..count).filter(|&j| state.definitions[j].is_none()).collect();
    let mut logs = vec![Affine::default(); count];
    origins.iter().enumerate().for_each(|(new, &old)| logs[old] = Affine::variable(new));
    for (j, definition) in state.definitions.iter().enumerate() {
        if let Some(definition) = definition {
            logs[j] = definition.substitute(|k| Some(&logs[k]));
        }
    }
    for term in state.rows.iter_mut().flat_map(|row| row.left.iter_mut().chain(&mut row.right)) {
        *term = term.substitute(|j| Some(&logs[j]));
    }
    let bounds = origins.iter().map(|&j| state.bounds[j]).collect();
    Some(Reduction { bounds, rows: state.rows, logs, origins })
}

impl Elimination<'_> {
    fn sweep(&mut self, may_define: bool) -> Option<()> {
        for j in 0..self.bounds.len() {
            if may_define && self.definitions[j].is_none() && self.bounds[j].width() <= 1e-14 {
                let value = std::mem::replace(&mut self.bounds[j], Interval::ENTIRE).middle();
                self.define(j, Affine::constant(value));
            }
        }
        let mut rows = std::mem::take(&mut self.rows);
        // Short equations first: they cause the least fill.
        let length = |row: &Row| row.left.iter().chain(&row.right).map(|t| t.terms.len()).sum();
        rows.sort_by_cached_key(|row| if row.is_equation { length(row) } else { usize::MAX });
        // The place of each linear row, by its slope.
        let mut linear: FxHashMap<_, usize> = FxHashMap::default();
        for row in rows {
            let row = self.simplify(row);
            match (&row.left[..], &row.right[..]) {
                ([], []) => {}
                ([], _) if !row.is_equation => {}
                ([], _) | (_, []) => return None,
                ([left], [right]) => {
                    let mut excess = left.minus(right);
                    let is_equation = row.is_equation
                        || linear.get(&excess.times(-1.0).slope_key()).is_some_and(|&opposite| {
                            (self.rows[opposite].left[0].constant + excess.constant).abs() <= 1e-13
                        });
                    if self.absorb(&excess, is_equation, may_define)? {
                        continue;
                    }
                    if !is_equation {
                        let place = *linear.entry(excess.slope_key()).or_insert(self.rows.len());
                        if let Some(twin) = self.rows.get_mut(place) {
                            twin.left[0].constant = twin.left[0].constant.max(excess.constant);
                            continue;
                        }
                    }
                    let left = vec![std::mem::take(&mut excess)];
                    self.rows.push(Row { left, right: vec![excess], is_equation });
                }
                _ => self.rows.push(row),
            }
        }
        Some(())
    }

    /// Whether a linear row has become a bound or a definition. `None` if it cannot hold.
    fn absorb(&mut self, excess: &Affine, is_equation: bool, may_define: bool) -> Option<bool> {
        let allowed = if is_equation { Interval::point(0.0) } else { Interval::at_most(0.0) };
        match excess.terms[..] {
            [] => allowed.widen(0.0, TOLERANCE).contains(excess.constant).then_some(true),
            [(j, a)] => {
                let mut implied = allowed.plus(Interval::point(-excess.constant)).scale(a.recip());
                let slack = TOLERANCE / a.abs().min(1.0);
                if let Some(steps) = &self.steps[j] {
                    implied = steps.rounded(implied.widen(0.0, TOLERANCE / a.abs().max(1.0)));
                }
                let mut bounds = self.bounds[j].intersect(implied);
                if bounds.is_empty() {
                    (bounds.width() >= -slack).then_some(())?;
                    bounds = Interval::point(self.bounds[j].clamp(bounds.middle()));
                }
                self.has_changed |= bounds.width() <= 1e-14;
                self.bounds[j] = bounds;
                if is_equation && may_define {
                    self.bounds[j] = Interval::ENTIRE;
                    self.define(j, Affine::constant(bounds.middle()));
                }
                Some(true)
            }
            ref terms if is_equation && may_define && terms.len() <= MAX_LENGTH => {
                let largest = terms.iter().fold(0.0, |most: f64, term| most.max(term.1.abs()));
                let is_fit = |&&(j, a): &&(usize, f64)| {
                    a.abs() >= PIVOT_SHARE * largest && self.steps[j].is_none()
                };
                let pivot = terms.iter().filter(is_fit).min_by_key(|term| self.uses[term.0]);
                if let Some(&(j, a)) = pivot {
                    let mut definition = excess.times(-a.recip());
                    definition.terms.retain(|term| term.0 != j);
                    self.define(j, definition);
                }
                Some(pivot.is_some())
            }
            _ => Some(false),
        }
    }

    fn define(&mut self, variable: usize, definition: Affine) {
        let Interval { lower, upper } = self.bounds[variable];
        for (sign, end) in [(-1.0, lower), (1.0, upper)] {
            if end.is_finite() {
                let left = vec![definition.clone().shifted(-end).times(sign)];
                self.rows.push(Row { left, right: vec![Affine::default()], is_equation: false });
            }
        }
        let mut users = std::mem::take(&mut self.users[variable]);
        users.sort_unstable();
        users.dedup();
        for &user in &users {
            if let Some(outer) = &mut self.definitions[user] {
                *outer = outer.substitute(|j| (j == variable).then_some(&definition));
            }
        }
        for &(j, _) in &definition.terms {
            self.users[j].extend(users.iter().chain([&variable]));
            self.uses[j] += self.uses[variable];
        }
        self.definitions[variable] = Some(definition);
        self.has_changed = true;
    }

    fn simplify(&self, row: Row) -> Row {
        let [mut left, mut right] = [row.left, row.right].map(|side| {
            let terms = side.iter().map(|term| term.substitute(|j| self.definitions[j].as_ref()));
            add_like_terms(terms.collect())
        });
        if left.len() + right.len() > 2 {
            cancel(&mut left, &mut right);
        }
        Row { left, right, is_equation: row.is_equation }
    }
}

fn add_like_terms(mut terms: Vec<Affine>) -> Vec<Affine> {
    terms.sort_by_cached_key(Affine::slope_key);
    terms.dedup_by(|next, kept| {
        if next.terms == kept.terms {
            kept.constant += softplus(next.constant - kept.constant);
        }
        next.terms == kept.terms
    });
    terms
}

/// Subtracts the smaller of two like terms from both sides. Nearly equal ones stay, as the sign of
/// their difference would be rounding.
fn cancel(left: &mut Vec<Affine>, right: &mut Vec<Affine>) {
    let places: FxHashMap<_, usize> = right.iter().map(Affine::slope_key).zip(0..).collect();
    for term in left.iter_mut() {
        let Some(&place) = places.get(&term.slope_key()) else { continue };
        let twin = &mut right[place];
        let distance = (term.constant - twin.constant).abs();
        if distance > 100.0 * TOLERANCE && distance.is_finite() {
            let (larger, smaller) =
                if term.constant > twin.constant { (term, twin) } else { (twin, term) };
            larger.constant += (-(-distance).exp_m1()).ln();
            smaller.constant = f64::NEG_INFINITY;
        }
    }
    [left, right].into_iter().for_each(|side| side.retain(|term| term.constant.is_finite()));
}
