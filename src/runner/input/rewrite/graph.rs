//! A model's expressions, whichever format they came from.
//!
//! It is a file's syntax, to be written back, so it has operators that a `Node` of a model lacks.

use crate::model::Function;

pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Number(f64),
    Variable(u32),
    /// A variable that the rewriting adds.
    Added(u32),
    /// A defined variable of an `.nl` file. Its operand is its definition.
    Defined(u32),
    Sum,
    Minus,
    Negate,
    Product,
    Divide,
    Power,
    Call(Function),
    Min,
    Max,
    Tanh,
    Sinh,
    Cosh,
    Tan,
    /// One that passes through as it is, under a code of its format.
    Other(u32),
}

#[derive(Clone)]
struct Node {
    operator: Operator,
    operands: std::ops::Range<usize>,
    /// Of identities, one inside the other, at and below this node.
    levels: u8,
}

/// Until it is rewritten, each node comes after its operands.
#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    operands: Vec<Id>,
}

impl Graph {
    pub fn add(&mut self, operator: Operator, operands: &[Id]) -> Id {
        if let Some(value) = self.folded(operator, operands) {
            return self.number(value);
        }
        let (id, start) = (self.nodes.len(), self.operands.len());
        self.operands.extend(operands);
        self.nodes.push(Node { operator, operands: start..self.operands.len(), levels: 0 });
        self.inherit_levels(id);
        id
    }

    /// A function of a constant stays a constant, which matters to SCIP in an exponent.
    fn folded(&self, operator: Operator, operands: &[Id]) -> Option<f64> {
        let function = match operator {
            Operator::Negate => |x: f64| -x,
            Operator::Tanh => f64::tanh,
            Operator::Sinh => f64::sinh,
            Operator::Cosh => f64::cosh,
            Operator::Tan => f64::tan,
            _ => return None,
        };
        self.constant(*operands.first()?).map(function).filter(|value| value.is_finite())
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.add(Operator::Number(value), &[])
    }

    pub fn operator(&self, id: Id) -> Operator {
        self.nodes[id].operator
    }

    pub fn operands(&self, id: Id) -> &[Id] {
        &self.operands[self.nodes[id].operands.clone()]
    }

    pub(super) fn ids(&self) -> std::ops::Range<Id> {
        0..self.nodes.len()
    }

    pub(super) fn constant(&self, id: Id) -> Option<f64> {
        if let Operator::Number(value) = self.operator(id) { Some(value) } else { None }
    }

    /// Adds the topmost node of an identity.
    pub(super) fn add_identity(&mut self, operator: Operator, operands: &[Id]) -> Id {
        let id = self.add(operator, operands);
        self.nodes[id].levels += 1;
        id
    }

    pub(super) fn levels(&self, id: Id) -> u8 {
        self.nodes[id].levels
    }

    pub(super) fn inherit_levels(&mut self, id: Id) {
        let below = self.operands(id).iter().map(|&operand| self.levels(operand)).max();
        self.nodes[id].levels = below.unwrap_or(0);
    }

    pub(super) fn replace(&mut self, id: Id, replacement: Id) {
        self.nodes[id] = self.nodes[replacement].clone();
    }
}
