//! Proves the signs of variables, and splits into cases where a logarithm needs more.
//!
//! In a row Σ terms ≤ 0 with a term that is surely positive, some term is negative. So a variable
//! in every term that can be negative is not zero. If no term can be negative, all are zero. If
//! only one can be, it is not positive, which may settle the sign of one of its variables.
//!
//! A variable that may still be zero needs no case of its own if zero is a limit of points that
//! almost meet the rows in logarithms. That holds where each row has a term that is surely
//! not zero: its larger side is then positive, and both change by a vanishing share of that. It fails for x ≤ x·y, which
//! allows any y at x = 0. Such rows are split on, as are integers and very flat powers.

use std::collections::VecDeque;

use super::form::Form;
use crate::model::is_integer;
use crate::signomial::{Monomial, Signomial};

/// Under a smaller exponent, the least number does not yet act as zero.
const FLAT_EXPONENT: f64 = 0.1;

/// A set of signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs(u8);

impl Signs {
    const NONE: Self = Self(0);
    pub const NEGATIVE: Self = Self(1);
    pub const ZERO: Self = Self(2);
    pub const POSITIVE: Self = Self(4);

    fn new(negative: bool, zero: bool, positive: bool) -> Self {
        Self(u8::from(negative) | u8::from(zero) << 1 | u8::from(positive) << 2)
    }

    pub fn of(value: f64) -> Self {
        Self::new(value < 0.0, value == 0.0, value > 0.0)
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The sign of the values that logarithms describe, as a number.
    pub fn direction(self) -> f64 {
        match self {
            Self::ZERO => 0.0,
            _ if self.has(Self::POSITIVE) => 1.0,
            _ => -1.0,
        }
    }

    fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    fn is_two_sided(self) -> bool {
        self.has(Self::NEGATIVE) && self.has(Self::POSITIVE)
    }

    fn times_power(self, base: Self, exponent: f64) -> Self {
        let (negative, positive) = (base.has(Self::NEGATIVE), base.has(Self::POSITIVE));
        let (flips, keeps) =
            if is_odd(exponent) { (negative, positive) } else { (false, negative || positive) };
        let (negative, positive) = (self.has(Self::NEGATIVE), self.has(Self::POSITIVE));
        let zero = self.has(Self::ZERO) || base.has(Self::ZERO);
        Self::new(
            negative && keeps || positive && flips,
            zero,
            positive && keeps || negative && flips,
        )
    }
}

fn is_odd(exponent: f64) -> bool {
    !is_integer(exponent / 2.0)
}

/// The points of a form whose variables have certain signs.
#[derive(Clone, Debug)]
pub struct Case {
    pub signs: Vec<Signs>,
    /// Whether the objective is below its constant; `None` until that is split on. The case where
    /// it is not may hold other points too, and counts them at the constant.
    pub is_gain: Option<bool>,
}

impl Case {
    pub fn whole(form: &Form) -> Self {
        let signs = form.columns.iter().map(|column| {
            let (lower, upper) = (column.bounds.lower, column.bounds.upper);
            let least = if column.is_integer { 0.5 } else { 0.0 };
            Signs::new(lower < -least, column.may_be_zero(), upper > least)
        });
        Self { signs: signs.collect(), is_gain: None }
    }

    pub fn signs_of(&self, term: &Monomial, factor: f64) -> Signs {
        let first = Signs::of(factor * term.coefficient);
        term.powers.iter().fold(first, |signs, &(j, a)| signs.times_power(self.signs[j], a))
    }

    /// No point of the case has a lower objective.
    pub fn plain_bound(&self, form: &Form) -> f64 {
        let may_gain = self.is_gain != Some(false) && self.can_gain(form);
        if may_gain { f64::NEG_INFINITY } else { form.objective.constant_part() }
    }

    fn can_gain(&self, form: &Form) -> bool {
        let mut terms = form.objective.terms.iter().filter(|term| !term.powers.is_empty());
        terms.any(|term| self.signs_of(term, 1.0).has(Signs::NEGATIVE))
    }

    /// Narrows the case until logarithms describe it, and adds what it splits off to `others`.
    /// `None` if the part that is kept has no point, or `others` grows beyond `limit`.
    pub fn settle(mut self, form: &Form, others: &mut Vec<Self>, limit: usize) -> Option<Self> {
        let mut rows_of = vec![Vec::new(); self.signs.len()];
        let bodies = form.constraints.iter().map(|constraint| &constraint.body);
        for (row, body) in bodies.chain([&form.objective]).enumerate() {
            body.variables().for_each(|j| rows_of[j].push(row));
        }
        let mut open: Vec<usize> = (0..=form.constraints.len()).collect();
        if self.signs.contains(&Signs::NONE) {
            return None;
        }
        while others.len() <= limit {
            self.deduce(form, &rows_of, std::mem::take(&mut open))?;
            let mut other = self.clone();
            if self.is_gain.is_none() && self.can_gain(form) {
                (self.is_gain, other.is_gain) = (Some(true), Some(false));
                open.push(form.constraints.len());
            } else if let Some(j) = self.undecided(form) {
                let is_two_sided = self.signs[j].is_two_sided();
                other.signs[j] = if is_two_sided { Signs::NEGATIVE } else { Signs::ZERO };
                self.signs[j] = self.signs[j].without(other.signs[j]);
                open.extend(&rows_of[j]);
            } else {
                return Some(self);
            }
            others.push(other);
        }
        others.push(self);
        None
    }

    /// The row after the last constraint is the objective.
    fn deduce(&mut self, form: &Form, rows_of: &[Vec<usize>], open: Vec<usize>) -> Option<()> {
        let mut is_open = vec![false; form.constraints.len() + 1];
        open.iter().for_each(|&row| is_open[row] = true);
        let (mut open, mut changed) = (VecDeque::from(open), Vec::new());
        while let Some(row) = open.pop_front() {
            is_open[row] = false;
            if let Some(constraint) = form.constraints.get(row) {
                self.deduce_from(&constraint.body, 1.0, false, &mut changed)?;
                if constraint.is_equation {
                    self.deduce_from(&constraint.body, -1.0, false, &mut changed)?;
                }
            } else if self.is_gain == Some(true) {
                self.deduce_from(&form.objective.without_constant(), 1.0, true, &mut changed)?;
            }
            for &row in changed.drain(..).flat_map(|j| &rows_of[j]) {
                if !std::mem::replace(&mut is_open[row], true) {
                    open.push_back(row);
                }
            }
        }
        Some(())
    }

    /// Uses factor·body ≤ 0, or < 0 if it is strict. `None` if that cannot hold.
    fn deduce_from(
        &mut self,
        body: &Signomial,
        factor: f64,
        is_strict: bool,
        changed: &mut Vec<usize>,
    ) -> Option<()> {
        let signs: Vec<Signs> = body.terms.iter().map(|t| self.signs_of(t, factor)).collect();
        let is_forced = is_strict || signs.contains(&Signs::POSITIVE);
        let terms = || body.terms.iter().zip(&signs);
        let helpers: Vec<&Monomial> =
            terms().filter(|(_, signs)| signs.has(Signs::NEGATIVE)).map(|pair| pair.0).collect();
        let mut ruled_out = Vec::new();
        match helpers[..] {
            [] if is_forced => return None,
            [] => {
                for (term, _) in terms().filter(|(_, signs)| **signs != Signs::ZERO) {
                    if let [j] = self.vanishing(term).collect::<Vec<_>>()[..] {
                        ruled_out.push((j, Signs::new(true, false, true)));
                    }
                }
            }
            [first, ..] if is_forced => {
                let is_in_all = |&j: &usize| helpers.iter().all(|t| t.exponent_of(j).is_some());
                ruled_out.extend(self.vanishing(first).filter(is_in_all).map(|j| (j, Signs::ZERO)));
            }
            _ => {}
        }
        if let [only] = helpers[..] {
            let decides = |&&(j, a): &&(usize, f64)| self.signs[j].is_two_sided() && is_odd(a);
            if let Some(&(j, _)) = only.powers.iter().find(decides) {
                let others = only.powers.iter().filter(|power| power.0 != j);
                let first = Signs::of(factor * only.coefficient);
                let rest = others.fold(first, |signs, &(k, a)| signs.times_power(self.signs[k], a));
                if rest == Signs::POSITIVE || rest == Signs::NEGATIVE {
                    ruled_out.push((j, rest));
                }
            }
        }
        for (j, signs) in ruled_out {
            if self.signs[j].has(signs) {
                self.signs[j] = self.signs[j].without(signs);
                changed.push(j);
            }
            (self.signs[j] != Signs::NONE).then_some(())?;
        }
        Some(())
    }

    /// The variables of a term that may be zero.
    fn vanishing<'a>(&'a self, term: &'a Monomial) -> impl Iterator<Item = usize> + 'a {
        term.powers.iter().map(|power| power.0).filter(|&j| self.signs[j].has(Signs::ZERO))
    }

    fn undecided(&self, form: &Form) -> Option<usize> {
        let terms = form.terms().chain(form.linked_terms());
        let mut powers =
            terms.filter(|t| self.signs_of(t, 1.0) != Signs::ZERO).flat_map(|t| &t.powers);
        let needs_case = |&&(j, exponent): &&(usize, f64)| {
            let is_abrupt = form.columns[j].is_integer || exponent < FLAT_EXPONENT;
            self.signs[j].is_two_sided() || (self.signs[j].has(Signs::ZERO) && is_abrupt)
        };
        powers.find(needs_case).map(|power| power.0).or_else(|| {
            form.constraints.iter().find_map(|constraint| {
                let reversed = || self.undecided_in(&constraint.body, -1.0);
                self.undecided_in(&constraint.body, 1.0)
                    .or_else(|| constraint.is_equation.then(reversed).flatten())
            })
        })
    }

    /// A variable to split on if factor·body ≤ 0 can hold with all of its terms zero.
    fn undecided_in(&self, body: &Signomial, factor: f64) -> Option<usize> {
        let with = |sign| body.terms.iter().filter(move |t| self.signs_of(t, factor).has(sign));
        let positive = with(Signs::POSITIVE).min_by_key(|term| self.vanishing(term).count())?;
        self.vanishing(positive).next()?;
        let surest = with(Signs::NEGATIVE).min_by_key(|term| self.vanishing(term).count());
        self.vanishing(surest.unwrap_or(positive)).next()
    }
}
