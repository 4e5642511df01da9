//! Short ways to write a model in a test.

use super::{Interval, Model, Node, Row, Variable};

/// A coefficient, and pairs of a node and its exponent.
pub type Product<'a> = (f64, &'a [(usize, f64)]);

impl Model {
    /// Continuous variables x0, x1, ... with these bounds and no cost.
    pub fn with_bounds(bounds: &[(f64, f64)]) -> Self {
        let variable = |(j, &bounds): (usize, &(f64, f64))| Variable {
            name: format!("x{j}"),
            bounds: bounds.into(),
            is_integer: false,
            cost: 0.0,
        };
        Self::new(bounds.iter().enumerate().map(variable).collect())
    }

    pub fn add_signomial(&mut self, products: &[Product]) -> usize {
        let mut terms = Vec::new();
        for &(coefficient, powers) in products {
            let factor = |&(base, exponent): &(usize, f64)| match exponent {
                1.0 => base,
                _ => self.add(Node::Power { base, exponent }),
            };
            let factors = powers.iter().map(factor).collect();
            terms.push((coefficient, self.add(Node::Product { coefficient: 1.0, factors })));
        }
        self.add(Node::Sum { constant: 0.0, terms })
    }

    /// Adds a row c0, c1, ... and returns its body.
    pub fn add_row(&mut self, products: &[Product], sides: Interval) -> usize {
        let body = self.add_signomial(products);
        self.rows.push(Row { name: format!("c{}", self.rows.len()), body, sides });
        body
    }
}
