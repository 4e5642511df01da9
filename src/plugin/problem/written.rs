//! Reads SCIP's original problem into a [`Model`].

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use scip_wrapper::plugin::{Constraint, Expr, ExprKind, OriginalConstraint, Unary, Var};
use scip_wrapper::{Result, Scip};

use crate::logspace::Plan;
use crate::model::{Extremes, Function, Interval, Model, Node, Row, Units, Variable};
use crate::plugin::name::NAME;

pub struct Written {
    pub model: Arc<Model>,
    pub units: Units,
    pub is_nonlinear: bool,
    /// SCIP's original variable for each of the model's.
    pub vars: Vec<Var>,
    plan: OnceCell<Option<Rc<Plan>>>,
    is_convex: OnceCell<bool>,
    extremes: OnceCell<Extremes>,
}

impl Written {
    pub fn read(scip: Scip) -> Self {
        let vars = scip.original_vars();
        let variable = |&var: &Var| Variable {
            name: var.name(),
            bounds: scip.original_bounds(var).into(),
            is_integer: var.is_integral(),
            cost: var.cost(),
        };
        let mut reader = Reader {
            model: Model::new(vars.iter().map(variable).collect()),
            numbers: vars.iter().copied().zip(0..).collect(),
            nodes: FxHashMap::default(),
        };
        let mut is_complete = !scip.has_implicit_parts(NAME);
        for constraint in scip.original_constraints() {
            let row = reader.row(scip, constraint);
            is_complete &= row.is_some();
            reader.model.rows.extend(row);
        }
        let (is_maximized, offset) = (scip.is_maximized(), scip.objective_offset());
        let model = Model { is_maximized, offset, is_complete, ..reader.model };
        Self::new(model, vars)
    }

    fn new(model: Model, vars: Vec<Var>) -> Self {
        Self {
            units: Units::of(&model),
            is_nonlinear: !model.nodes.iter().all(Node::is_linear),
            model: Arc::new(model),
            vars,
            plan: OnceCell::new(),
            is_convex: OnceCell::new(),
            extremes: OnceCell::new(),
        }
    }

    /// Returns whether SCIP kept the point, as it is or polished.
    pub fn offer(&self, scip: Scip, point: &[f64]) -> Result<bool> {
        let Self { model, units, vars, .. } = self;
        let tolerance = scip.feasibility_tolerance();
        let is_near = |point: &[f64]| model.violation(point, units).is_within(tolerance);
        let is_exact =
            |point: &[f64]| model.is_complete && model.holds_to_rounding(point, units, tolerance);
        if !is_near(point) {
            return Ok(false);
        } else if scip.offer_original(vars, point, true)? {
            return Ok(true);
        }
        let polished = if is_exact(point) { point.to_vec() } else { model.polished(point, units) };
        Ok(is_near(&polished)
            && (scip.offer_original(vars, &polished, true)?
                || (is_exact(&polished) && scip.offer_original(vars, &polished, false)?)))
    }

    /// The model with bounds and constraints of a transformed problem that was not presolved.
    /// `None` if it cannot hold one of them.
    pub fn amended(
        &self,
        scip: Scip,
        bounds: &[(Var, Interval)],
        constraints: &[Constraint],
    ) -> Option<Self> {
        let numbers =
            self.vars.iter().zip(0..).filter_map(|(var, j)| Some((var.transformed()?, j)));
        let (model, numbers) = (Model::clone(&self.model), numbers.collect());
        let mut reader = Reader { model, numbers, nodes: FxHashMap::default() };
        for (var, bounds) in bounds {
            let variable = &mut reader.model.variables[*reader.numbers.get(var)?];
            variable.bounds = variable.bounds.intersect(*bounds);
        }
        for &constraint in constraints {
            let row = reader.row(scip, scip.classify(constraint))?;
            reader.model.rows.push(row);
        }
        Some(Self::new(reader.model, self.vars.clone()))
    }

    pub fn is_convex(&self) -> bool {
        *self.is_convex.get_or_init(|| self.model.is_convex())
    }

    pub fn extremes(&self) -> Extremes {
        *self.extremes.get_or_init(|| self.model.extremes(&self.units))
    }

    /// The model in log space, if logarithms can describe it.
    pub fn plan(&self) -> Option<Rc<Plan>> {
        self.plan.get_or_init(|| Plan::of(&self.model, &self.units).map(Rc::new)).clone()
    }

    /// SCIP's best solution, and its objective value.
    pub fn best(&self, scip: Scip) -> Option<(Vec<f64>, f64)> {
        scip.best_point().map(|(point, objective)| (scip.values(point, &self.vars), objective))
    }
}

struct Reader {
    model: Model,
    numbers: FxHashMap<Var, usize>,
    /// The expressions of the current constraint. SCIP shares none between original constraints.
    nodes: FxHashMap<Expr, usize>,
}

impl Reader {
    /// `None` for what a model cannot hold.
    fn row(&mut self, scip: Scip, constraint: OriginalConstraint) -> Option<Row> {
        match constraint {
            OriginalConstraint::Linear { name, vars, coefficients, sides } => {
                let term = |(&weight, var)| Some((weight, *self.numbers.get(var)?));
                let terms = coefficients.iter().zip(vars).map(term).collect::<Option<_>>()?;
                let body = self.model.add(Node::Sum { constant: 0.0, terms });
                Some(Row { name, body, sides: sides.into() })
            }
            OriginalConstraint::Nonlinear(constraint) => Some(Row {
                body: self.expression(constraint.expr())?,
                name: constraint.name(),
                sides: scip.sides(constraint).into(),
            }),
            OriginalConstraint::Other => None,
        }
    }

    fn expression(&mut self, root: Expr) -> Option<usize> {
        // Clearing a large map for each small constraint would take quadratic time.
        self.nodes.clear();
        self.nodes.shrink_to(256);
        let mut open = vec![(root, false)];
        while let Some((expr, is_ready)) = open.pop() {
            if is_ready {
                let node = self.node(expr)?;
                self.nodes.insert(expr, node);
            } else if !self.nodes.contains_key(&expr) {
                let power = variable_power(expr);
                let children = power.as_ref().map_or(expr.children(), |parts| parts);
                open.push((expr, true));
                open.extend(children.iter().rev().map(|&child| (child, false)));
            }
        }
        self.nodes.get(&root).copied()
    }

    fn node(&mut self, expr: Expr) -> Option<usize> {
        if let Some([base, exponent]) = variable_power(expr) {
            let (base, exponent) = (self.nodes[&base], self.nodes[&exponent]);
            return Some(self.model.add(Node::VariablePower { base, exponent }));
        }
        let mut children = expr.children().iter().map(|child| self.nodes[child]);
        let node = match expr.kind() {
            ExprKind::Var(var) => return self.numbers.get(&var).copied(),
            ExprKind::Value(value) => Node::Constant(value),
            ExprKind::Sum { constant, coefficients } => {
                Node::Sum { constant, terms: coefficients.iter().copied().zip(children).collect() }
            }
            ExprKind::Product { coefficient } => {
                self.model.product(coefficient, children.collect())
            }
            ExprKind::Power { exponent } => Node::Power { base: children.next()?, exponent },
            _ => Node::Call(function(expr.unary()?), children.next()?),
        };
        Some(self.model.add(node))
    }
}

pub fn function(unary: Unary) -> Function {
    match unary {
        Unary::Exp => Function::Exp,
        Unary::Log => Function::Log,
        Unary::Entropy => Function::Entropy,
        Unary::Abs => Function::Abs,
        Unary::Sin => Function::Sin,
        Unary::Cos => Function::Cos,
        Unary::SignedPower(exponent) => Function::SignedPower(exponent),
    }
}

/// The base and the exponent, if this is how readers write a power: exp(log(base)·exponent).
fn variable_power(expr: Expr) -> Option<[Expr; 2]> {
    let &[product] = expr.children() else { return None };
    let &[first, second] = product.children() else { return None };
    if expr.kind() != ExprKind::Exp || product.kind() != (ExprKind::Product { coefficient: 1.0 }) {
        return None;
    }
    let mut orders = [(first, second), (second, first)].into_iter();
    let (logarithm, exponent) = orders.find(|(log, _)| log.kind() == ExprKind::Log)?;
    Some([logarithm.children()[0], exponent])
}
