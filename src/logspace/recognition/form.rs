//! A model as a signomial program: minimize a signomial subject to signomials ≤ 0 or = 0.
//!
//! Two steps follow the expansion, and neither changes the optimum:
//!
//! - A variable with a cost that stands in one row, linearly, equals what that row allows at best.
//!   It gives way to that signomial. This undoes what readers do to a nonlinear objective.
//! - If no row and no cost gains from a new variable w being larger, its equation w = f becomes
//!   w ≥ f, and the other way round. Moving w to f then keeps a solution, at no greater cost. So
//!   it is with a maximum, which is at least each operand. If something gains, that only relaxes.

use super::choices::{Choice, Choices};
use super::column::{Column, Source};
use super::expansion::Expansion;
use crate::model::{Interval, Model};
use crate::signomial::{Monomial, Signomial};

/// The body is at most zero, or equal to it.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub body: Signomial,
    pub is_equation: bool,
    /// The model's row that it states, unless it only serves the form.
    pub row: Option<usize>,
}

/// A column is tied to the function that is its source.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub column: usize,
    /// Whether it is at least that function, and at most.
    pub sides: [bool; 2],
}

/// A variable that left: `weight` times it, plus the rest of the row, equals `side`.
#[derive(Clone, Debug)]
struct Replaced {
    variable: usize,
    row: usize,
    weight: f64,
    side: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Form {
    /// The model's variables come first.
    pub columns: Vec<Column>,
    pub constraints: Vec<Constraint>,
    pub links: Vec<Link>,
    choices: Vec<Choice>,
    /// For each choice, the column that tells its options apart.
    pub sizes: Vec<usize>,
    /// Variables y that left for the column of exp(a·y): the two, and a.
    pub(super) exponents: Vec<(usize, usize, f64)>,
    /// The model's, negated if that is maximized.
    pub objective: Signomial,
    /// False if it only relaxes the model.
    pub is_exact: bool,
    replaced: Vec<Replaced>,
}

impl Form {
    pub fn of(model: &Model, choices: Choices) -> Self {
        Self::within(model, choices, &model.stated_bounds(|variable| !variable.is_integer))
    }

    /// `bounds` are those of the model's variables, and hold for every solution.
    pub fn within(model: &Model, choices: Choices, bounds: &[Interval]) -> Self {
        let mut expansion = Expansion::new(model, choices, bounds);
        let mut body = |row: &crate::model::Row| {
            let is_met = expansion.choices.tables.contains_key(&row.body);
            (!is_met).then(|| expansion.expand(row.body, 0))
        };
        let bodies: Vec<Option<Signomial>> = model.rows.iter().map(&mut body).collect();
        let costs = model.variables.iter().enumerate().filter(|(_, v)| v.cost != 0.0);
        let costs = costs.map(|(j, variable)| (model.sense() * variable.cost, j)).collect();
        let objective = expansion.sum(costs, model.sense() * model.offset, 0);
        let mut objective = objective.expect("variables add up").terms;
        let Expansion { columns, mut definitions, is_exact, choices, tables, .. } = expansion;
        let sizes = tables.iter().map(|columns| columns[0]).collect();
        let mut form = Self { columns, is_exact, choices: choices.all, sizes, ..Self::default() };
        for &j in form.choices.iter().flat_map(|choice| &choice.variables) {
            (form.columns[j].bounds, form.columns[j].is_integer) = (Interval::point(0.0), false);
        }
        if choices.is_infeasible {
            form.add_range(&Signomial::constant(1.0), Interval::at_most(0.0), None);
        }

        let mut uses = vec![0_usize; form.columns.len()];
        let all = bodies.iter().flatten().chain(definitions.iter().map(|definition| &definition.1));
        all.flat_map(Signomial::variables).for_each(|j| uses[j] += 1);
        for (row, body) in bodies.into_iter().enumerate() {
            let Some(body) = body else { continue };
            match form.replace_costly_variable(model, row, &body, &uses) {
                Some(change) => objective.extend(change),
                None => form.add_range(&body, model.rows[row].sides, Some(row)),
            }
        }
        form.objective = objective.into_iter().collect();
        form.exponentiate_linear_rows(model.variables.len(), &mut definitions);
        form.add_definitions(definitions);
        form
    }

    pub fn terms(&self) -> impl Iterator<Item = &Monomial> {
        let bodies = self.constraints.iter().map(|constraint| &constraint.body);
        bodies.chain([&self.objective]).flat_map(|body| &body.terms)
    }

    /// The monomials whose signs the links need.
    pub(super) fn linked_terms(&self) -> impl Iterator<Item = &Monomial> {
        self.links.iter().filter_map(|link| match &self.columns[link.column].source {
            Source::Exp(exponent) => Some(exponent),
            _ => None,
        })
    }

    /// The model's variables that have left for a choice.
    pub fn chosen(&self) -> impl Iterator<Item = usize> {
        self.choices.iter().flat_map(|choice| choice.variables.iter().copied())
    }

    pub fn has_functions(&self) -> bool {
        self.links.iter().any(|link| self.columns[link.column].listed().is_none())
    }

    fn add_range(&mut self, body: &Signomial, sides: Interval, row: Option<usize>) {
        let is_equation = sides.lower == sides.upper;
        let size = body.constant_part().abs();
        for (sign, side) in [(1.0, sides.upper), (-1.0, sides.lower)] {
            if side.is_finite() && !(is_equation && sign < 0.0) {
                let body: Signomial =
                    body.plus(-side, &Signomial::constant(1.0)).weighted(sign).collect();
                // Fixed variables may meet a row only as well as they were rounded.
                if !body.as_constant().is_some_and(|excess| excess.abs() <= 1e-6 * size) {
                    self.constraints.push(Constraint { body, is_equation, row });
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
        self.add_range(&value, bounds, None);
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
                self.constraints.push(Constraint { body, is_equation: false, row: None });
                continue;
            }
            if !matches!(self.columns[variable].source, Source::Node(_) | Source::Sum(_)) {
                self.add_link(variable, &value, &mut pressure);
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
            self.constraints.push(Constraint { body, is_equation, row: None });
        }
    }

    /// Each function but the sine rises with its operand.
    fn add_link(&mut self, column: usize, operand: &Signomial, pressure: &mut Pressure) {
        let sides = pressure.0[column];
        let is_rising = !matches!(self.columns[column].source, Source::Sine(_));
        for (sign, _) in [1.0, -1.0].into_iter().zip(sides).filter(|side| side.1) {
            pressure.note(&self.columns, &operand.clone().scale(sign), !is_rising);
        }
        self.links.extend(sides.contains(&true).then_some(Link { column, sides }));
    }

    /// The model's variables at a point of the form.
    pub fn restore(&self, model: &Model, point: &[f64]) -> Vec<f64> {
        let mut restored = point[..model.variables.len()].to_vec();
        for (Choice { variables, options }, &size) in self.choices.iter().zip(&self.sizes) {
            let values = self.columns[size].listed().unwrap_or_default().iter();
            let distances = values.map(|value| (value - point[size]).abs()).zip(options);
            let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(&[][..], |it| it.1);
            variables.iter().zip(nearest).for_each(|(&j, &value)| restored[j] = value);
        }
        for &(variable, column, rate) in &self.exponents {
            restored[variable] = model.variables[variable].bounds.clamp(point[column].ln() / rate);
        }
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
        let gone = self.replaced.iter().map(|it| it.variable);
        let gone = gone.chain(self.exponents.iter().map(|it| it.0));
        gone.chain(self.chosen()).for_each(|j| extended[j] = 0.0);
        extended
    }

    /// The columns' values, given those of the model's nodes.
    fn spread(&self, nodes: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.columns.len());
        for column in &self.columns {
            values.push(column.value(nodes, &values, &self.choices));
        }
        values
    }

    /// The columns' natural sizes, given those of the model's nodes.
    pub fn natural_sizes(&self, nodes: &[f64]) -> Vec<f64> {
        let size = |(value, column): (f64, &Column)| match column.source {
            Source::Table { .. } => (column.bounds.lower * column.bounds.upper).sqrt(),
            Source::Exp(_) => value.clamp(0.01, 100.0),
            Source::Log(_) => value.abs().max(1.0),
            _ => value.abs(),
        };
        self.spread(nodes).into_iter().zip(&self.columns).map(size).collect()
    }

    /// The most by which a point misses a constraint, as a share of the constraint's terms.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let of = |Constraint { body, is_equation, .. }: &Constraint| match body.value(point) {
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
