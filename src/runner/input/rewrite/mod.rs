//! Rewrites `min`, `max`, `tanh`, `sinh`, `cosh` and `tan` exactly into operators that SCIP has.
//!
//! Most identities name an operand more than once, and SCIP stores expressions as trees. So an
//! operand that has been through a few of them gets a variable of its own, which keeps the growth
//! of the model linear.

mod direction;
mod graph;
mod range;
#[cfg(test)]
mod tests;

pub use graph::{Graph, Id, Operator};

use crate::model::Function::{Abs, Cos, Exp, Sin};
use crate::model::Interval;
use direction::Direction;
use range::INFINITE;

/// How the names of added variables and rows start.
pub const ADDED_PREFIX: &str = "espcuts_operand";

/// Levels of identities, one inside the other, that an expression may hold.
const MOST_LEVELS: u8 = 3;

/// Up to this argument, exp(2x) is of a size that SCIP's LP can handle.
const TAME_ARGUMENT: f64 = 8.0;

/// Relative room for rounding in a range that becomes a variable's bounds.
const ROUNDING: f64 = 1e-12;

/// lower ≤ expression ≤ upper. An objective counts as bounded on the side that is worse.
#[derive(Clone, Copy)]
pub struct Row {
    pub expression: Id,
    pub lower: f64,
    pub upper: f64,
}

impl Row {
    pub fn objective(expression: Id, maximize: bool) -> Self {
        let (lower, upper) = if maximize { (0.0, f64::INFINITY) } else { (f64::NEG_INFINITY, 0.0) };
        Self { expression, lower, upper }
    }
}

/// What the model needs besides its rewritten expressions.
#[derive(Default)]
pub struct Additions {
    /// Of each new variable. They hold every value of the expression that it stands for.
    pub bounds: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
}

impl Additions {
    pub fn variables(&self) -> u32 {
        self.bounds.len() as u32
    }
}

pub fn variable_name(index: u32) -> String {
    format!("{ADDED_PREFIX}{index}")
}

pub fn row_name(index: usize) -> String {
    format!("{ADDED_PREFIX}_row{index}")
}

/// Each node keeps its `Id`. `bounds` are those of the model's variables.
pub fn rewrite(graph: &mut Graph, rows: &[Row], bounds: &[(f64, f64)]) -> Additions {
    let ranges = range::of_nodes(graph, bounds);
    let directions = direction::of_nodes(graph, rows, &ranges);
    let mut rewriter = Rewriter { graph, ranges, additions: Additions::default() };
    for (id, direction) in directions.into_iter().enumerate() {
        rewriter.rewrite(id, direction);
    }
    rewriter.additions
}

struct Rewriter<'a> {
    graph: &'a mut Graph,
    ranges: Vec<Interval>,
    additions: Additions,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, id: Id, direction: Direction) {
        use Operator::*;
        let operands = self.graph.operands(id).to_vec();
        let replacement = match self.graph.operator(id) {
            // An unused defined variable must not bring in rows.
            _ if direction == Direction::UNUSED => self.graph.number(0.0),
            Max => self.extremum(id, 1.0, direction.presses(Max)),
            Min => self.extremum(id, -1.0, direction.presses(Min)),
            Tanh => self.tanh(operands[0]),
            Sinh => self.half_of_exponentials(Minus, operands[0]),
            Cosh => self.half_of_exponentials(Sum, operands[0]),
            Tan => {
                let x = self.repeatable(operands[0]);
                let parts = [Sin, Cos].map(|function| self.graph.add(Call(function), &[x]));
                self.graph.add_identity(Divide, &parts)
            }
            _ => return self.graph.inherit_levels(id),
        };
        self.graph.replace(id, replacement);
    }

    /// A maximum for `sign` 1, a minimum for -1. If the model presses it against its operands, a
    /// variable beyond them all serves, and needs no branching.
    fn extremum(&mut self, id: Id, sign: f64, is_pressed: bool) -> Id {
        let mut operands = self.without_idle_constants(sign, self.graph.operands(id).to_vec());
        if is_pressed && operands.len() > 1 {
            let variable = self.new_variable(id);
            let sides = if sign > 0.0 { (f64::NEG_INFINITY, 0.0) } else { (0.0, f64::INFINITY) };
            operands.into_iter().for_each(|operand| self.tie(operand, variable, sides));
            return variable;
        }
        while operands.len() > 1 {
            let pairs = operands.chunks(2).map(|pair| match *pair {
                [a, b] => self.extremum_of_two(sign, a, b),
                _ => pair[0],
            });
            operands = pairs.collect();
        }
        operands[0]
    }

    /// A constant that never decides, as in min(x, 1e30), would only cancel the others' digits.
    fn without_idle_constants(&mut self, sign: f64, mut operands: Vec<Id>) -> Vec<Id> {
        let constant = |id: &Id| self.graph.constant(*id).map(|value| sign * value);
        let best = operands.iter().filter_map(constant).reduce(f64::max);
        operands.retain(|id| constant(id).is_none());
        let floors = operands.iter().map(|&id| self.ranges[id].scale(sign).lower.max(-INFINITE));
        let floor = floors.fold(f64::NEG_INFINITY, f64::max);
        operands.extend(best.filter(|&best| best > floor).map(|it| self.graph.number(sign * it)));
        operands
    }

    /// (a + b ± |a − b|) / 2
    fn extremum_of_two(&mut self, sign: f64, a: Id, b: Id) -> Id {
        use Operator::*;
        let pair = [a, b].map(|operand| self.repeatable(operand));
        let [sum, difference] = [Sum, Minus].map(|operator| self.graph.add(operator, &pair));
        let distance = self.graph.add(Call(Abs), &[difference]);
        let double = self.graph.add(if sign > 0.0 { Sum } else { Minus }, &[sum, distance]);
        let result = self.half(double);
        let range = range::of_extremum(sign, [self.range(a), self.range(b)]);
        self.ranges.resize(result, Interval::ENTIRE);
        self.ranges.push(range);
        result
    }

    /// (eˣ ± e⁻ˣ) / 2
    fn half_of_exponentials(&mut self, joint: Operator, x: Id) -> Id {
        let x = self.repeatable(x);
        let exponents = [x, self.graph.add(Operator::Negate, &[x])];
        let powers = exponents.map(|exponent| self.graph.add(Operator::Call(Exp), &[exponent]));
        let double = self.graph.add(joint, &powers);
        self.half(double)
    }

    /// With s(t) = 2 / (1 + eᵗ), tanh x = 1 − s(2x) = s(−2x) − 1. Where either exponent can grow
    /// large, it is s(−|x + |x||) − s(−|x − |x||), whose exponents are never positive.
    fn tanh(&mut self, x: Id) -> Id {
        use Operator::*;
        let Interval { lower, upper } = self.ranges[x];
        let x = self.repeatable(x);
        let parts = if upper.min(-lower) <= TAME_ARGUMENT {
            let rises = upper <= -lower;
            let factor = self.graph.number(if rises { 2.0 } else { -2.0 });
            let exponent = self.graph.add(Product, &[factor, x]);
            let (one, step) = (self.graph.number(1.0), self.step(exponent));
            if rises { [one, step] } else { [step, one] }
        } else {
            let magnitude = self.graph.add(Call(Abs), &[x]);
            [Sum, Minus].map(|joint| {
                let doubled_part = self.graph.add(joint, &[x, magnitude]);
                let size = self.graph.add(Call(Abs), &[doubled_part]);
                let exponent = self.graph.add(Negate, &[size]);
                self.step(exponent)
            })
        };
        self.graph.add_identity(Minus, &parts)
    }

    /// 2 / (1 + eᵗ)
    fn step(&mut self, t: Id) -> Id {
        let terms = [self.graph.number(1.0), self.graph.add(Operator::Call(Exp), &[t])];
        let fraction = [self.graph.number(2.0), self.graph.add(Operator::Sum, &terms)];
        self.graph.add(Operator::Divide, &fraction)
    }

    fn half(&mut self, double: Id) -> Id {
        let half = self.graph.number(0.5);
        self.graph.add_identity(Operator::Product, &[half, double])
    }

    /// The operand, or a variable that equals it.
    fn repeatable(&mut self, operand: Id) -> Id {
        if self.graph.levels(operand) < MOST_LEVELS {
            return operand;
        }
        let variable = self.new_variable(operand);
        self.tie(operand, variable, (0.0, 0.0));
        variable
    }

    /// Without the bounds, SCIP would derive far wider ones from the identities.
    fn new_variable(&mut self, stands_for: Id) -> Id {
        let index = self.additions.variables();
        self.additions
            .bounds
            .push(range::open_ended(self.range(stands_for)).widen(ROUNDING, 0.0).into());
        self.graph.add(Operator::Added(index), &[])
    }

    fn range(&self, id: Id) -> Interval {
        let known = || self.ranges.get(id).copied().unwrap_or(Interval::ENTIRE);
        self.graph.constant(id).map_or_else(known, Interval::point)
    }

    /// Adds lower ≤ operand − variable ≤ upper.
    fn tie(&mut self, operand: Id, variable: Id, (lower, upper): (f64, f64)) {
        let expression = self.graph.add(Operator::Minus, &[operand, variable]);
        self.additions.rows.push(Row { expression, lower, upper });
    }
}
