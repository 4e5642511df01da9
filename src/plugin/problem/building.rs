//! States a [`Model`], or a part of one, in SCIP's terms.

use rustc_hash::FxHashMap;

use scip_wrapper::plugin::{OwnedExpr, Unary, Var};
use scip_wrapper::{Result, Scip};

use crate::model::{Function, Interval, Model, Node};

/// Makes the model the problem of a new instance, and returns its variables.
pub fn problem(scip: Scip, model: &Model) -> Result<Vec<Var>> {
    scip.create_problem("rescaled", model.is_maximized, model.offset)?;
    let variables = model.variables.iter();
    let vars = variables.map(|v| scip.add_var(&v.name, v.bounds.into(), v.cost, v.is_integer));
    let vars = vars.collect::<Result<Vec<_>>>()?;
    let builder = Builder { scip, model, vars: &vars };
    model.rows.iter().try_for_each(|row| builder.constrain(&row.name, row.body, row.sides))?;
    Ok(vars)
}

pub struct Builder<'a> {
    pub scip: Scip,
    pub model: &'a Model,
    /// For each variable of the model.
    pub vars: &'a [Var],
}

impl Builder<'_> {
    /// Adds a constraint that keeps a node within `sides`; a linear one if that will do.
    pub fn constrain(&self, name: &str, node: usize, sides: Interval) -> Result<()> {
        let mut terms = Vec::new();
        let constant = self.model.for_each_summand(node, |weight, term| terms.push((weight, term)));
        let linear = terms.iter().map(|&(weight, term)| Some((weight, *self.vars.get(term)?)));
        match linear.collect::<Option<Vec<_>>>() {
            Some(terms) => {
                self.scip.add_linear(name, &terms, sides.plus(Interval::point(-constant)).into())
            }
            None => self.scip.add_nonlinear(name, &self.expression(node)?, sides.into()).map(drop),
        }
    }

    pub fn expression(&self, root: usize) -> Result<OwnedExpr> {
        expression(self.scip, self.model, root, |j| Ok(self.vars[j]))
    }
}

/// A node as an expression of SCIP's, whose variable for each of the model's `var` gives.
pub fn expression(
    scip: Scip,
    model: &Model,
    root: usize,
    mut var: impl FnMut(usize) -> Result<Var>,
) -> Result<OwnedExpr> {
    let mut built: FxHashMap<usize, OwnedExpr> = FxHashMap::default();
    for index in model.below(root) {
        let node = &model.nodes[index];
        let children: Vec<OwnedExpr> = node.children().map(|child| built[&child].clone()).collect();
        let expr = match *node {
            Node::Variable(j) => scip.variable(var(j)?),
            Node::Constant(value) => scip.constant(value),
            Node::Sum { constant, ref terms } => {
                let weights: Vec<f64> = terms.iter().map(|term| term.0).collect();
                scip.weighted_sum(constant, &weights, &children)
            }
            Node::Product { coefficient, .. } => scip.product(coefficient, &children),
            Node::Power { exponent, .. } => children[0].power(scip, exponent),
            Node::VariablePower { .. } => {
                let factors = [scip.unary(Unary::Log, &children[0])?, children[1].clone()];
                scip.unary(Unary::Exp, &scip.product(1.0, &factors)?)
            }
            Node::Call(function, _) => scip.unary(unary(function), &children[0]),
        };
        built.insert(index, expr?);
    }
    Ok(built[&root].clone())
}

fn unary(function: Function) -> Unary {
    match function {
        Function::Exp => Unary::Exp,
        Function::Log => Unary::Log,
        Function::Entropy => Unary::Entropy,
        Function::Abs => Unary::Abs,
        Function::Sin => Unary::Sin,
        Function::Cos => Unary::Cos,
        Function::SignedPower(exponent) => Unary::SignedPower(exponent),
    }
}
