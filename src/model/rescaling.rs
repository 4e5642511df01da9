//! The same model in units in which variables, inner nodes, rows and the objective are near one.
//!
//! Each node of the copy is the original's over a positive constant, which moves up through
//! products and powers until a sum takes it into a weight. So x solves the model exactly when x over
//! the units solves the copy, and the objectives differ by a positive factor. Integers keep theirs.

use super::extremes::{USUAL_OBJECTIVES, USUAL_ROWS};
use super::{Function, Model, Node, Row, Units, Variable};

/// The size of the copy's objective, and of a row that was smaller.
const ROW_SIZE: f64 = 8.0;

/// A row is scaled down only beyond this size, because that loosens its tolerance.
const MAX_ROW_SIZE: f64 = 4e6;

/// A row's unit is at least this share of its terms, however small its side is. A divisor's bound
/// stays at least this share of its unit, lest it be taken for zero.
const MIN_SHARE: f64 = 1e-5;

#[derive(Clone)]
pub struct Rescaled {
    pub model: Model,
    /// An original variable is this times the copy's.
    pub variables: Vec<f64>,
    pub objective: f64,
}

fn power_of_two(size: f64) -> f64 {
    size.log2().round().exp2()
}

fn row_unit(row: &Row, size: f64, units: &Units) -> f64 {
    let size = size.max(MIN_SHARE * units.nodes[row.body]);
    power_of_two(size / size.clamp(ROW_SIZE, MAX_ROW_SIZE))
}

impl Model {
    /// A copy in which only the extreme rows and a tiny objective are scaled.
    pub fn with_rows_scaled(&self, units: &Units) -> Rescaled {
        let mut model = self.clone();
        for (index, (row, &size)) in self.rows.iter().zip(&units.rows).enumerate() {
            if !USUAL_ROWS.contains(size.log2()) {
                let factor = row_unit(row, size, units).recip();
                model.rows[index].body = model.add_affine(0.0, (factor, row.body));
                model.rows[index].sides = row.sides.scale(factor);
            }
        }
        let is_tiny = |v: &Variable| v.cost.abs().log2() < USUAL_OBJECTIVES.lower;
        let objective = match self.variables.iter().all(is_tiny) {
            true => power_of_two(units.objective / ROW_SIZE).min(1.0),
            false => 1.0,
        };
        model.variables.iter_mut().for_each(|variable| variable.cost /= objective);
        model.offset /= objective;
        Rescaled { model, variables: vec![1.0; self.variables.len()], objective }
    }

    /// `None` if a constant would leave the range of floating-point numbers.
    pub fn rescaled(&self, units: &Units) -> Option<Rescaled> {
        let variables = self.variable_units(units);
        let objective = power_of_two(units.objective / ROW_SIZE);
        let copy = |(variable, &unit): (&Variable, &f64)| Variable {
            bounds: variable.bounds.scale(unit.recip()),
            cost: variable.cost * unit / objective,
            ..variable.clone()
        };
        let mut model = Self {
            is_maximized: self.is_maximized,
            offset: self.offset / objective,
            is_complete: self.is_complete,
            ..Self::new(self.variables.iter().zip(&variables).map(copy).collect())
        };
        let mut copies: Vec<Scaled> = variables.iter().copied().zip(0..).collect();
        for (node, &size) in self.nodes.iter().zip(&units.nodes).skip(variables.len()) {
            copies.push(model.add_scaled(node, power_of_two(size), &copies));
        }
        for (row, &size) in self.rows.iter().zip(&units.rows) {
            let unit = row_unit(row, size, units);
            let (scale, body) = copies[row.body];
            let body = model.add_affine(0.0, (scale / unit, body));
            model.rows.push(Row {
                name: row.name.clone(),
                body,
                sides: row.sides.scale(unit.recip()),
            });
        }
        let is_sound = copies.iter().all(|copy| copy.0.is_normal());
        is_sound.then_some(Rescaled { model, variables, objective })
    }

    fn variable_units(&self, units: &Units) -> Vec<f64> {
        let unit = |(v, &size): (&Variable, &f64)| if v.is_integer { 1.0 } else { size };
        let mut sizes: Vec<f64> = self.variables.iter().zip(&units.nodes).map(unit).collect();
        for j in self.variables_below(&self.pole_arguments().collect::<Vec<_>>()) {
            let least = self.variables[j].bounds.clamp(0.0).abs();
            if least > 0.0 && !self.variables[j].is_integer {
                sizes[j] = sizes[j].min((least / MIN_SHARE).max(sizes[j] * MIN_SHARE));
            }
        }
        sizes.into_iter().map(power_of_two).collect()
    }

    fn add_affine(&mut self, constant: f64, term: Scaled) -> usize {
        self.add(Node::Sum { constant, terms: vec![term] })
    }

    fn add_scaled(&mut self, node: &Node, size: f64, copies: &[Scaled]) -> Scaled {
        let split =
            |number: f64| if number == 0.0 { (1.0, 0.0) } else { (number.abs(), number.signum()) };
        let (scale, node) = match *node {
            Node::Variable(j) => return copies[j],
            Node::Constant(value) => (split(value).0, Node::Constant(split(value).1)),
            Node::Sum { constant, ref terms } => {
                let term = |&(weight, child): &(f64, usize)| {
                    (weight * (copies[child].0 / size), copies[child].1)
                };
                (
                    size,
                    Node::Sum {
                        constant: constant / size,
                        terms: terms.iter().map(term).collect(),
                    },
                )
            }
            Node::Product { coefficient, ref factors } => {
                let (scale, coefficient) = split(coefficient);
                let scale = factors.iter().fold(scale, |scale, &child| scale * copies[child].0);
                let factors = factors.iter().map(|&child| copies[child].1).collect();
                (scale, Node::Product { coefficient, factors })
            }
            Node::Power { base, exponent } => {
                (copies[base].0.powf(exponent), Node::Power { base: copies[base].1, exponent })
            }
            Node::VariablePower { base, exponent } => {
                let [base, exponent] =
                    [base, exponent].map(|part| self.add_affine(0.0, copies[part]));
                (1.0, Node::VariablePower { base, exponent })
            }
            Node::Call(function, argument) => self.scaled_call(function, copies[argument], size),
        };
        (scale, self.add(node))
    }

    fn scaled_call(&mut self, function: Function, argument: Scaled, size: f64) -> (f64, Node) {
        let (scale, inner) = argument;
        match function {
            Function::Abs => (scale, Node::Call(function, inner)),
            Function::SignedPower(exponent) => (scale.powf(exponent), Node::Call(function, inner)),
            Function::Exp => (size, Node::Call(function, self.add_affine(-size.ln(), argument))),
            Function::Sin | Function::Cos => {
                (1.0, Node::Call(function, self.add_affine(0.0, argument)))
            }
            Function::Log => {
                let terms = vec![(1.0, self.add(Node::Call(function, inner)))];
                (1.0, Node::Sum { constant: scale.ln(), terms })
            }
            Function::Entropy => {
                let terms =
                    vec![(1.0, self.add(Node::Call(function, inner))), (-scale.ln(), inner)];
                (scale, Node::Sum { constant: 0.0, terms })
            }
        }
    }
}

/// A positive factor and a node of the copy, whose product is a node of the original.
type Scaled = (f64, usize);

impl Rescaled {
    /// Whether a variable has a weight in a row that SCIP would refuse as infinite.
    pub fn has_infinite_weight(&self) -> bool {
        let (model, mut largest) = (&self.model, 0.0_f64);
        for row in &model.rows {
            model.for_each_summand(row.body, |weight, node| {
                largest =
                    largest.max(if node < model.variables.len() { weight.abs() } else { 0.0 });
            });
        }
        largest >= 1e20
    }

    pub fn to_original(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.variables).map(|(x, unit)| x * unit).collect()
    }

    pub fn to_copy(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.variables).map(|(x, unit)| x / unit).collect()
    }
}
