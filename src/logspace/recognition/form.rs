//! A model as a signomial program: minimize a signomial subject to signomials ≤ 0 or = 0.
//!
//! Two steps follow the expansion, and neither changes the optimum:
//!
//! - A variable with a cost that stands in one row, linearly, equals what that row allows at best.
//!   It gives way to that signomial. This undoes what readers do to a nonlinear objective.
//! - If no row and no cost gains from a new variable w being larger, its equation w = f becomes
//!   w ≥ f, and the other way round. Moving w to f then keeps a solution, at no greater cost. So
//!   it is with a maximum, which is at least each operand. If something gains, that only relaxes.

use super::expansion::Expansion;
use crate::model::{Interval, Model};
use crate::signomial::{Monomial, Signomial};

/// What a column equals.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// A node of the model.
    Node(usize),
    /// The larger operand if the sign is 1, and the smaller if it is −1.
    Extreme { sign: f64, operands: [Signomial; 2] },
}

#[derive(Clone, Debug)]
pub struct Column {
    pub source: Source,

    pub bounds: Interval,
    pub is_integer: bool,
    /// Whether something is divided by it.
    pub is_nonzero: bool,
}

impl Column {
    pub fn may_be_zero(&self) -> bool {
        self.bounds.contains(0.0) && !self.is_nonzero
    }

    pub(super) fn is_posynomial(columns: &[Self], sum: &Signomial) -> bool {
        sum.terms.iter().all(|term| term.coefficient > 0.0)
            && sum.variables().all(|j| columns[j].bounds.lower >= 0.0)
    }
}

/// The body is at most zero, or equal to it.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub body: Signomial,
    pub is_equation: bool,
}

/// A variable that left: `weight` times it, plus the rest of the row, equals `side`.
#[derive(Clone, Debug)]
struct Replaced {
    variable: usize,
    row: usize,
    weight: f64,
    side: f64,
}

#[derive(Clone, Debug)]
pub struct Form {
    /// The model's variables come first.
    pub columns: Vec<Column>,
    pub constraints: Vec<Constraint>,
    /// The model's, negated if that is maximized.
    pub objective: Signomial,
    /// False if it only relaxes the model.
    pub is_exact: bool,
    replaced: Vec<Replaced>,
}

impl Form {
    pub fn of(model: &Model) -> Self {
        let mut expansion = Expansion::new(model);
        let bodies: Vec<Signomial> =
            model.rows.iter().map(|row| expansion.expand(row.body, 0)).collect();
        let mut objective = Signomial::constant(model.sense() * model.offset).terms;
        for (j, variable) in model.variables.iter().enumerate().filter(|(_, v)| v.cost != 0.0) {
            objective.extend(expansion.expand(j, 0).weighted(model.sense() * variable.cost));
        }
        let Expansion { columns, definitions, is_exact, .. } = expansion;
        let (constraints, replaced) = (Vec::new(), Vec::new());
        let mut form =
            Self { columns, constraints, objective: Signomial::default(), is_exact, replaced };

        let mut uses = vec![0_usize; form.columns.len()];
        let all = bodies.iter().chain(definitions.iter().map(|definition| &definition.1));
        all.flat_map(Signomial::variables).for_each(|j| uses[j] += 1);
        for (row, body) in bodies.into_iter().enumerate() {
            match form.replace_costly_variable(model, row, &body, &uses) {
                Some(change) => objective.extend(change),
                None => form.add_range(&body, model.rows[row].sides),
            }
        }
        form.objective = objective.into_iter().collect();
        form.add_definitions(definitions);
        form
    }

    pub fn terms(&self) -> impl Iterator<Item = &Monomial> {
        let bodies = self.constraints.iter().map(|constraint| &constraint.body);
        bodies.chain([&self.objective]).flat_map(|body| &body.terms)
    }

    fn add_range(&mut self, body: &Signomial, sides: Interval) {
        let is_equation = sides.lower == sides.upper;
        let size = body.constant_part().abs();
        for (sign, side) in [(1.0, sides.upper), (-1.0, sides.lower)] {
            if side.is_finite() && !(is_equation && sign < 0.0) {
                let body: Signomial =
                    body.plus(-side, &Signomial::constant(1.0)).weighted(sign).collect();
                // Fixed variables may meet a row only as well as they were rounded.
                if !body.as_constant().is_some_and(|excess| excess.abs() <= 1e-6 * size) {
                    self.constraints.push(Constraint { body, is_equation });
                }
            }
        }
    }

    /// Returns the terms that the objective gains if the row defines a variable with a cost.
    fn replace_costly_variable(
        &mut self,
        model: &Model,
        row: usize,
        body: &Signomial,
        uses: &[usize],
    ) -> Option<Vec<Monomial>> {
        let sides = model.rows[row].sides;
        let (replaced, cost) = body.terms.iter().find_map(|term| {
            let &[(variable, 1.0)] = &term.powers[..] else { return None };
            let (column, weight) = (&self.columns[variable], term.coefficient);
            let cost = model.sense() * model.variables.get(variable)?.cost;
            let side = if cost * weight > 0.0 { sides.lower } else { sides.upper };
            let end = if cost > 0.0 { column.bounds.lower } else { column.bounds.upper };
            let is_plain = !column.is_integer && !column.is_nonzero && uses[variable] == 1;
            let is_held_by_row = side.is_finite() && end.is_infinite();
            (cost != 0.0 && is_plain && is_held_by_row)
                .then_some((Replaced { variable, row, weight, side }, cost))
        })?;
        let Replaced { variable, weight, side, .. } = replaced;
        let rest = body.plus(-weight, &Signomial::variable(variable));
        let value: Signomial =
            Signomial::constant(side).plus(-1.0, &rest).weighted(weight.recip()).collect();
        let bounds = std::mem::replace(&mut self.columns[variable].bounds, Interval::point(0.0));
        self.add_range(&value, bounds);
        self.replaced.push(replaced);
        Some(value.plus(-1.0, &Signomial::variable(variable)).weighted(cost).collect())
    }

    fn add_definitions(&mut self, definitions: Vec<(usize, Signomial)>) {
        let mut pressure = Pressure(vec![[false; 2]; self.columns.len()]);
        pressure.note(&self.columns, &self.objective, false);
        for constraint in &self.constraints {
            pressure.note(&self.columns, &constraint.body, constraint.is_equation);
        }
        for (variable, value) in definitions.into_iter().rev() {
            let excess = value.plus(-1.0, &Signomial::variable(variable));
            if let Source::Extreme { sign, .. } = self.columns[variable].source {
                let own = pressure.0[variable];
                let gains = own[usize::from(sign > 0.0)];
                self.is_exact &= !gains && (sign < 0.0 || !self.columns[variable].is_nonzero);
                let body = excess.weighted(sign).collect();
                pressure.note(&self.columns, &body, false);
                pressure.0[variable] = own;
                self.constraints.push(Constraint { body, is_equation: false });
                continue;
            }
            let is_posynomial = Column::is_posynomial(&self.columns, &value);
            // A divisor that only has to be at least f would let f be zero.
            let keeps_domain = !self.columns[variable].is_nonzero || value.constant_part() > 0.0;
            let (body, is_equation) = match pressure.0[variable] {
                [_, false] if is_posynomial && keeps_domain => (excess, false),
                [false, _] if self.columns[variable].bounds.lower >= 0.0 => {
                    (excess.weighted(-1.0).collect(), false)
                }
                _ => (excess, true),
            };
            pressure.note(&self.columns, &body, is_equation);
            self.constraints.push(Constraint { body, is_equation });
        }
    }

    /// The model's variables at a point of the form.
    pub fn restore(&self, model: &Model, point: &[f64]) -> Vec<f64> {
        let mut restored = point[..model.variables.len()].to_vec();
        if self.replaced.is_empty() {
            return restored;
        }
        let values = model.evaluate(&restored);
        for &Replaced { variable, row, weight, side } in &self.replaced {
            let row = &model.rows[row];
            let mut size = side.abs();
            model.for_each_summand(row.body, |weight, node| size += (weight * values[node]).abs());
            // Another order of adding up must still find an inequality met.
            let margin = (16.0 * f64::EPSILON * size).min(0.5 * row.sides.width());
            let target = if side == row.sides.lower { side + margin } else { side - margin };
            restored[variable] = (target - values[row.body]) / weight;
        }
        restored
    }

    /// The point of the form at a point of the model.
    pub fn extend(&self, model: &Model, point: &[f64]) -> Vec<f64> {
        let mut extended = self.spread(&model.evaluate(point));
        self.replaced.iter().for_each(|replaced| extended[replaced.variable] = 0.0);
        extended
    }

    /// The columns' values, given those of the model's nodes.
    pub fn spread(&self, nodes: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.columns.len());
        for column in &self.columns {
            values.push(match &column.source {
                Source::Node(node) => nodes[*node],
                Source::Extreme { sign, operands: [a, b] } => {
                    sign * (sign * a.value(&values)).max(sign * b.value(&values))
                }
            });
        }
        values
    }

    /// The most by which a point misses a constraint, as a share of the constraint's terms.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let of = |Constraint { body, is_equation }: &Constraint| match body.value(point) {
            value if value.is_nan() => f64::INFINITY,
            value if value > 0.0 || (value < 0.0 && *is_equation) => value.abs() / body.size(point),
            _ => 0.0,
        };
        self.constraints.iter().map(of).fold(0.0, f64::max)
    }
}

/// For each variable, whether something may gain from its being smaller, and from its being larger.
struct Pressure(Vec<[bool; 2]>);

impl Pressure {
    /// `sum` is to be small, or is part of an equation.
    fn note(&mut self, columns: &[Column], sum: &Signomial, is_equation: bool) {
        for term in &sum.terms {
            let is_signed = term.powers.iter().any(|&(j, _)| columns[j].bounds.lower < 0.0);
            for &(j, exponent) in &term.powers {
                let rises = term.coefficient * exponent > 0.0;
                self.0[j][0] |= is_equation || is_signed || rises;
                self.0[j][1] |= is_equation || is_signed || !rises;
            }
        }
    }
}
