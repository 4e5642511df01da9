//! Which way the model presses each expression.
//!
//! Where a smaller value is never worse, anything at or above the expression may stand in for it:
//! a solution with the stand-in is a solution without, and is no better.

use super::Row;
use super::graph::{Graph, Id, Operator};
use crate::model::Function::Exp;
use crate::model::Interval;

const MODERATE: f64 = 1e6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Direction {
    smaller: bool,
    larger: bool,
}

impl Direction {
    pub const UNUSED: Self = Self { smaller: false, larger: false };
    pub const SMALLER: Self = Self { smaller: true, larger: false };
    pub const LARGER: Self = Self { smaller: false, larger: true };
    const BOTH: Self = Self { smaller: true, larger: true };

    /// Whether a maximum or a minimum is pressed against its operands.
    pub fn presses(self, operator: Operator) -> bool {
        self == if operator == Operator::Max { Self::SMALLER } else { Self::LARGER }
    }

    fn reversed(self) -> Self {
        Self { smaller: self.larger, larger: self.smaller }
    }

    fn times(self, factor: Interval) -> Self {
        match factor {
            Interval { lower: 0.0.., .. } => self,
            Interval { upper: ..=0.0, .. } => self.reversed(),
            _ => Self::BOTH,
        }
    }

    fn join(&mut self, other: Self) {
        self.smaller |= other.smaller;
        self.larger |= other.larger;
    }
}

pub fn of_nodes(graph: &Graph, rows: &[Row], ranges: &[Interval]) -> Vec<Direction> {
    let mut directions = vec![Direction::UNUSED; ranges.len()];
    for row in rows {
        directions[row.expression].join(match (row.lower.is_finite(), row.upper.is_finite()) {
            (false, true) => Direction::SMALLER,
            (true, false) => Direction::LARGER,
            _ => Direction::BOTH,
        });
    }
    let mut has_extremum = Vec::new();
    for id in graph.ids() {
        let below = graph.operands(id).iter().any(|&operand| has_extremum[operand]);
        has_extremum.push(below || matches!(graph.operator(id), Operator::Min | Operator::Max));
    }
    // A stand-in may leave the range of what it stands for.
    let firm_range = |id: Id| (!has_extremum[id]).then(|| ranges[id]);

    for id in graph.ids().rev() {
        let (own, operands) = (directions[id], graph.operands(id));
        let is_pressed = own.presses(graph.operator(id));
        let scaled_by = |other: Id| firm_range(other).map_or(Direction::BOTH, |it| own.times(it));
        for (place, &operand) in operands.iter().enumerate().filter(|_| own != Direction::UNUSED) {
            use Operator::*;
            directions[operand].join(match (graph.operator(id), place) {
                // Under an absolute value, a huge stand-in would drown the other operand's digits.
                (Min | Max, _) if !is_pressed && ranges[operand].magnitude() > MODERATE => {
                    Direction::BOTH
                }
                (Defined(_) | Sum | Min | Max | Call(Exp) | Tanh | Sinh, _) | (Minus, 0) => own,
                (Minus | Negate, _) => own.reversed(),
                (Product, _) if operands.len() == 2 => scaled_by(operands[1 - place]),
                (Divide, 0) => scaled_by(operands[1]),
                // A base that can only grow stays where the power rises.
                (Power, 0)
                    if own == Direction::SMALLER
                        && ranges[operand].lower >= 0.0
                        && graph.constant(operands[1]).is_some_and(|exponent| exponent > 0.0) =>
                {
                    own
                }
                _ => Direction::BOTH,
            });
        }
    }
    directions
}
