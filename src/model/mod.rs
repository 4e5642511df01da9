//! The model as the user wrote it, with every digit and every domain. Nothing here knows of SCIP.

mod brink;
mod check;
pub mod corners;
mod curvature;
mod derivatives;
mod domains;
mod expression;
mod extremes;
mod fit;
mod interval;
mod numbers;
mod poles;
mod polish;
mod ranges;
mod reach;
mod rescaling;
mod runaway;
mod slack;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod units;

pub use check::Flaw;
pub use curvature::{Convex, Epigraph};
pub use derivatives::{Hessian, Slopes};
pub use domains::Requirement;
pub use expression::{Function, Node};
pub use extremes::Extremes;
pub use interval::Interval;
pub use numbers::{ROUNDING, SCIPS_INFINITY, is_integer, power};
pub use rescaling::Rescaled;
pub use runaway::Runaway;
pub use units::Units;

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    pub bounds: Interval,
    pub is_integer: bool,
    /// Its coefficient in the objective, in the model's own sense.
    pub cost: f64,
}

/// A constraint: the node `body` lies within `sides`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: String,
    pub body: usize,
    pub sides: Interval,
}

/// A linear objective over rows. Readers put a nonlinear one in a row of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub variables: Vec<Variable>,
    /// Children come first, and node j is variable j. A node may have several parents.
    pub nodes: Vec<Node>,
    pub rows: Vec<Row>,
    pub is_maximized: bool,
    /// The objective's constant.
    pub offset: f64,
    /// False if the problem has more to it, such as an SOS constraint, a pricer or lazy constraints.
    /// The model is then a relaxation of it.
    pub is_complete: bool,
}

impl Model {
    /// A complete model that minimizes, and has no rows yet.
    pub fn new(variables: Vec<Variable>) -> Self {
        let nodes = (0..variables.len()).map(Node::Variable).collect();
        Self { variables, nodes, is_complete: true, ..Self::default() }
    }

    /// Adds a node whose children exist, and returns its number.
    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// A product whose constant factors are part of its coefficient, so that 2·x counts as linear.
    pub fn product(&self, coefficient: f64, factors: Vec<usize>) -> Node {
        let (mut folded, mut others) = (coefficient, Vec::with_capacity(factors.len()));
        for &factor in &factors {
            match self.nodes[factor] {
                Node::Constant(value) => folded *= value,
                _ => others.push(factor),
            }
        }
        match folded.is_normal() && !others.is_empty() {
            true => Node::Product { coefficient: folded, factors: others },
            false => Node::Product { coefficient, factors },
        }
    }

    /// One if the objective is minimized, and minus one otherwise.
    pub fn sense(&self) -> f64 {
        if self.is_maximized { -1.0 } else { 1.0 }
    }

    pub fn objective(&self, point: &[f64]) -> f64 {
        self.offset + self.variables.iter().zip(point).map(|(v, x)| v.cost * x).sum::<f64>()
    }

    /// The value of each node at a point; NaN where a function at or below it is undefined.
    pub fn evaluate(&self, point: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            values.push(node.value(point, &values));
        }
        values
    }

    /// Calls `visit` with each weighted node that `node` adds up, through nested sums and
    /// multiples of sums. Returns the constant.
    pub fn for_each_summand(&self, node: usize, mut visit: impl FnMut(f64, usize)) -> f64 {
        // Shared sums could be reached in very many ways.
        let (mut constant, mut open, mut sums_left) = (0.0, vec![(1.0, node)], self.nodes.len());
        while let Some((weight, node)) = open.pop() {
            match &self.nodes[node] {
                Node::Constant(value) => constant += weight * value,
                Node::Sum { constant: own, terms } if sums_left > 0 => {
                    constant += weight * own;
                    open.extend(terms.iter().rev().map(|&(inner, child)| (weight * inner, child)));
                    sums_left -= 1;
                }
                Node::Product { coefficient, factors } if factors.len() == 1 => {
                    open.push((weight * coefficient, factors[0]));
                }
                _ => visit(weight, node),
            }
        }
        constant
    }

    /// For each node, whether it stands below anything but sums and multiples.
    pub fn is_nonlinear(&self) -> Vec<bool> {
        self.is_below(|node| !node.is_linear())
    }

    /// For each node, whether it stands below one that passes the test.
    fn is_below(&self, passes: impl Fn(&Node) -> bool) -> Vec<bool> {
        let mut is_below = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_below[index] || passes(node) {
                node.children().for_each(|child| is_below[child] = true);
            }
        }
        is_below
    }

    /// For each node, whether it is one of `marked` or has one of them below it.
    pub fn is_above(&self, marked: &[usize]) -> Vec<bool> {
        let mut is_above = vec![false; self.nodes.len()];
        marked.iter().for_each(|&node| is_above[node] = true);
        for (index, node) in self.nodes.iter().enumerate().filter(|_| !marked.is_empty()) {
            is_above[index] |= node.children().any(|child| is_above[child]);
        }
        is_above
    }

    /// The numbers of the variables at and below any of `roots`.
    pub fn variables_below(&self, roots: &[usize]) -> Vec<usize> {
        let mut is_below = vec![false; self.nodes.len()];
        roots.iter().for_each(|&node| is_below[node] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_below[index] {
                node.children().for_each(|child| is_below[child] = true);
            }
        }
        (0..self.variables.len()).filter(|&j| is_below[j]).collect()
    }

    /// The numbers of the nodes at and below `root`, children first.
    pub fn below(&self, root: usize) -> Vec<usize> {
        let (mut seen, mut open) = (rustc_hash::FxHashSet::default(), vec![root]);
        while let Some(node) = open.pop() {
            if seen.insert(node) {
                open.extend(self.nodes[node].children());
            }
        }
        let mut nodes: Vec<usize> = seen.into_iter().collect();
        nodes.sort_unstable();
        nodes
    }

    /// The numbers of the variables at and below `root`.
    pub fn variables_of(&self, root: usize) -> Vec<usize> {
        self.below(root).into_iter().take_while(|&node| node < self.variables.len()).collect()
    }
}
