//! What is worked out about a program before the search.

use std::rc::Rc;
use std::sync::Arc;

use super::products::{self, Product};
use super::program::{Constraint, Program};
use super::triangles::Triangles;
use crate::cuts::Block;
use crate::lp::Row;
use crate::model::Function::{Abs, Cos, Entropy, Exp, Log, SignedPower, Sin};
use crate::model::{Interval, is_integer};
use crate::signomial::Function::Call;
use crate::signomial::{Function, Operation, Side, Small, Term};

/// An operation that is not linear.
pub struct Link {
    pub function: Function,
    /// The arguments, then the result.
    pub variables: Small<usize>,
    pub tolerance: f64,
    /// Whether a value of the result below the function's matters, and one above.
    pub minded: [bool; 2],
}

impl Link {
    /// t = c·x/y as x = t·y/c, whose envelope gains from bounds on t.
    fn cleared(&self) -> Option<Self> {
        let (Function::Term(term), &[a, b, t]) = (&self.function, &self.variables[..]) else {
            return None;
        };
        let (x, y) = match term.exponents[..] {
            [1.0, -1.0] => (a, b),
            [-1.0, 1.0] => (b, a),
            _ => return None,
        };
        let product = Term {
            coefficient: 1.0 / term.coefficient,
            exponents: [1.0, 1.0].into_iter().collect(),
        };
        let (function, variables) = (Function::Term(product), [t, y, x].into_iter().collect());
        Some(Self { function, variables, tolerance: 0.0, minded: [true; 2] })
    }

    pub fn arguments(&self) -> &[usize] {
        &self.variables[..self.variables.len() - 1]
    }

    pub fn result(&self) -> usize {
        self.variables[self.variables.len() - 1]
    }
}

pub struct Network {
    pub bounds: Vec<Interval>,
    pub is_integral: Vec<bool>,
    /// The program's rows and its linear operations.
    pub rows: Vec<Rc<Row>>,
    given_rows: usize,
    pub cuts: Vec<Rc<Row>>,
    pub links: Vec<Link>,
    pub products: Vec<Product>,
    pub triangles: Triangles,
    /// The last description of each result, in order.
    pub definitions: Vec<Operation>,
    pub constraints: Vec<Constraint>,
    pub blocks: Vec<Arc<Block>>,
    /// The variables that may be split.
    pub splittable: Vec<usize>,
    pub tolerance: f64,
    /// For each variable, whether a constraint minds a value below its definition, and one above.
    minded: Vec<[bool; 2]>,
}

impl Network {
    pub fn new(program: Program) -> Self {
        let Program { bounds, is_integral, mut rows, operations, constraints, tolerance, .. } =
            program;
        let (given_rows, minded) = (rows.len(), minded_sides(&operations, &constraints, &bounds));
        let (mut tolerances, mut links) = (vec![0.0; bounds.len()], Vec::new());
        constraints.iter().for_each(|constraint| tolerances[constraint.body] = tolerance);
        for Operation { result, arguments, function } in &operations {
            let (variables, tolerance) =
                (arguments.iter().chain([result]).copied(), tolerances[*result]);
            match function {
                Function::Linear { constant, coefficients } => {
                    let terms = variables.zip(coefficients.iter().copied().chain([-1.0]));
                    rows.push(Row::new(terms, Interval::point(-constant), tolerance));
                }
                _ => {
                    let (function, variables) = (function.clone(), variables.collect());
                    let link = Link { function, variables, tolerance, minded: minded[*result] };
                    links.extend(link.cleared().filter(|_| tolerance == 0.0));
                    links.push(link);
                }
            }
        }
        let rows: Vec<Rc<Row>> = rows.into_iter().map(Rc::new).collect();
        let partners = products::partners(&operations, &bounds, &is_integral);
        let (equations, products) = products::find(&rows, &partners, &bounds);
        // Products of continuous variables in different rows gain less from a triangle than it costs.
        let mut last_row = vec![usize::MAX; bounds.len()];
        rows.iter()
            .zip(0..)
            .for_each(|(row, i)| row.terms.iter().for_each(|term| last_row[term.0] = i));
        let triangles = Triangles::new(&partners, |variables, products| {
            variables.iter().all(|&j| is_integral[j])
                || products.iter().all(|&j| last_row[j] == last_row[products[0]])
        });
        let mut is_defined = vec![false; bounds.len()];
        let mut definitions: Vec<Operation> = operations.into_iter().rev().collect();
        definitions.retain(|operation| !std::mem::replace(&mut is_defined[operation.result], true));
        definitions.reverse();
        Self {
            splittable: splittable(&definitions, &is_defined, &is_integral),
            rows,
            products,
            triangles,
            cuts: program.cuts.into_iter().chain(equations).map(Rc::new).collect(),
            blocks: program.blocks,
            bounds,
            is_integral,
            links,
            definitions,
            constraints,
            tolerance,
            minded,
            given_rows,
        }
    }

    /// The program's own rows.
    pub fn given_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows[..self.given_rows].iter().map(|row| &**row)
    }

    /// Whether a point on that side of a result's definition can make a constraint look satisfied.
    pub fn minds(&self, result: usize, side: Side) -> bool {
        self.minded[result][side as usize]
    }
}

/// This only saves work: a side that is left out weakens the relaxation at worst.
fn minded_sides(
    operations: &[Operation],
    constraints: &[Constraint],
    bounds: &[Interval],
) -> Vec<[bool; 2]> {
    let mut minded = vec![[false; 2]; bounds.len()];
    for &Constraint { body, sides, .. } in constraints {
        minded[body][0] |= sides.upper.is_finite();
        minded[body][1] |= sides.lower.is_finite();
    }
    for operation in operations.iter().rev() {
        let [below, above] = minded[operation.result];
        for (index, &argument) in operation.arguments.iter().enumerate() {
            let slope = slope_signs(operation, index, bounds);
            let (rises, falls) = (slope.upper > 0.0, slope.lower < 0.0);
            minded[argument][0] |= (rises && below) || (falls && above);
            minded[argument][1] |= (rises && above) || (falls && below);
        }
    }
    minded
}

/// An interval with the signs that a partial derivative takes.
fn slope_signs(operation: &Operation, index: usize, bounds: &[Interval]) -> Interval {
    match &operation.function {
        Function::Linear { coefficients, .. } => Interval::point(coefficients[index]),
        Function::Term(term) => {
            let factors = operation.arguments.iter().zip(&term.exponents).enumerate();
            let powers = factors.map(|(other, (&j, &a))| match is_integer(a) {
                true => bounds[j].power(a - f64::from(other == index)),
                false => Interval::point(1.0),
            });
            powers.fold(Interval::point(term.coefficient * term.exponents[index]), Interval::times)
        }
        Call(Exp | Log | SignedPower(_)) => Interval::point(1.0),
        Call(Abs) => bounds[operation.arguments[0]],
        Call(Entropy | Sin | Cos) => Interval::ENTIRE,
    }
}

/// Integers, and the inputs and sums that curved operations depend on.
fn splittable(definitions: &[Operation], is_defined: &[bool], is_integral: &[bool]) -> Vec<usize> {
    let (mut is_curved_in, mut is_sum) =
        (vec![false; is_defined.len()], vec![false; is_defined.len()]);
    for Operation { result, arguments, function } in definitions.iter().rev() {
        let is_linear = matches!(function, Function::Linear { .. });
        is_sum[*result] = is_linear && arguments.len() > 1;
        if !is_linear || is_curved_in[*result] {
            arguments.iter().for_each(|&j| is_curved_in[j] = true);
        }
    }
    let is_splittable = |&j: &usize| match is_defined[j] {
        true => is_curved_in[j] && is_sum[j],
        false => is_curved_in[j] || is_integral[j],
    };
    (0..is_defined.len()).filter(is_splittable).collect()
}
