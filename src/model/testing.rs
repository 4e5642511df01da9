//! Short ways to write a model in a test.

use super::{Function, Interval, Model, Node, Row, Variable};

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

/// A tree as readers give it, with nothing simplified.
#[derive(Clone, Debug)]
pub enum Tree {
    X(usize),
    Number(f64),
    Sum(Vec<(f64, Tree)>),
    Product(Vec<Tree>),
    Power(Box<Tree>, f64),
    Call(Function, Box<Tree>),
}

impl Tree {
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::Sum(terms.into_iter().map(|term| (1.0, term)).collect())
    }

    pub fn pow(self, exponent: f64) -> Self {
        Self::Power(Box::new(self), exponent)
    }

    pub fn call(self, function: Function) -> Self {
        Self::Call(function, Box::new(self))
    }

    pub fn log(self) -> Self {
        self.call(Function::Log)
    }

    pub fn exp(self) -> Self {
        self.call(Function::Exp)
    }

    /// Any tree over three variables, convex or not.
    pub fn random(random: &mut fastrand::Rng, depth: usize) -> Self {
        let numbers = [-2.0, -1.0, 0.5, 1.0, 3.0];
        let exponents = [-2.0, -1.0, -1.0, -0.5, 1.0 / 3.0, 0.5, 0.5, 1.5, 2.0, 2.0, 3.0, 4.0];
        let functions =
            [Function::Entropy, Function::Abs, Function::Sin, Function::SignedPower(2.0)];
        let (kind, number) =
            (random.usize(..if depth == 0 { 3 } else { 16 }), random.choice(numbers));
        let (exponent, function) = (random.choice(exponents), random.choice(functions));
        let mut child = || Self::random(random, depth - 1);
        match kind {
            0 | 1 => Self::X(random.usize(..3).min(random.usize(..3))),
            2 => Self::X(0) * number.unwrap() + random.choice(numbers).unwrap(),
            3 => child() * number.unwrap(),
            4 => child() + number.unwrap(),
            5 | 6 => child() + child(),
            7..=9 => child() * child(),
            10..=12 => child().pow(exponent.unwrap()),
            13 => child().log(),
            14 => child().exp(),
            _ => child().call(function.unwrap()),
        }
    }
}

impl From<f64> for Tree {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $make:expr) => {
        impl<T: Into<Tree>> std::ops::$name<T> for Tree {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                $make(self, other.into())
            }
        }
    };
}

operator!(Add, add, |a, b| Tree::sum([a, b]));
operator!(Sub, sub, |a, b| Tree::Sum(vec![(1.0, a), (-1.0, b)]));
operator!(Mul, mul, |a, b| Tree::Product(vec![a, b]));
operator!(Div, div, |a, b| Tree::Product(vec![a, Tree::pow(b, -1.0)]));

impl Model {
    fn add_tree(&mut self, tree: Tree) -> usize {
        let node = match tree {
            Tree::X(j) => return j,
            Tree::Number(number) => Node::Constant(number),
            Tree::Sum(terms) => {
                let terms = terms.into_iter().map(|(w, term)| (w, self.add_tree(term))).collect();
                Node::Sum { constant: 0.0, terms }
            }
            Tree::Product(factors) => {
                let factors = factors.into_iter().map(|factor| self.add_tree(factor)).collect();
                Node::Product { coefficient: 1.0, factors }
            }
            Tree::Power(base, exponent) => Node::Power { base: self.add_tree(*base), exponent },
            Tree::Call(function, argument) => Node::Call(function, self.add_tree(*argument)),
        };
        self.add(node)
    }

    pub fn subject_to(mut self, tree: Tree, sides: Interval) -> Self {
        let body = self.add_tree(tree);
        self.rows.push(Row { name: format!("c{}", self.rows.len()), body, sides });
        self
    }

    /// The objective goes into the first row, with a free last variable.
    pub fn minimizing(objective: Tree, bounds: &[(f64, f64)]) -> Self {
        let mut model = Self::with_bounds(&[bounds, &[Interval::ENTIRE.into()]].concat());
        model.variables[bounds.len()].cost = 1.0;
        model.subject_to(objective - Tree::X(bounds.len()), Interval::at_most(0.0))
    }
}
