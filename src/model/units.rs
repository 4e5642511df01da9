//! The natural size of each variable, node and row, whatever units the model is written in.
//!
//! In logarithms, a product's size is the sum of its factors' sizes. The variables' sizes are a
//! robust fit of these wishes: the terms of a sum are alike, a variable is near its bounds,
//! an integer is near one, and so is the argument of an exponential. These wishes move with a change
//! of unit. Where they say little, the user's own units are trusted.

use rustc_hash::FxHashMap;

use super::fit::Fit;
use super::{Function, Interval, Model, Node, Row};

/// The weights of wishes, where a term of a sum has one.
const WEIGHT_OF_CONSTANT: f64 = 2.0;
const WEIGHT_OF_EQUATION: f64 = 30.0;
const WEIGHT_OF_NARROW_BOUNDS: f64 = 30.0;
const WEIGHT_OF_BOUND: f64 = 1.0;
const WEIGHT_OF_GUARD: f64 = 0.02;
const WEIGHT_OF_ONE: f64 = 0.1;
const WEIGHT_OF_INTEGER: f64 = 30.0;

/// Bounds tell a size if they are at most this many binary digits apart.
const NARROW: f64 = 10.0;

/// A constant below this many binary digits, and a bound above those, mostly stand for "positive"
/// and "finite".
const GUARDS: Interval = Interval::new(-9.0, 13.0);

/// A product of more unknown sizes gets an unknown of its own, which keeps the fit sparse.
const MAX_TERMS: usize = 32;

/// A row that picks a size counts as this share of itself, and so gets a finer tolerance. Powers of
/// that size multiply its error, and a solution would gain by it.
const PICKING_ROW: f64 = 1.0 / 16.0;

/// Positive sizes.
#[derive(Clone, Debug)]
pub struct Units {
    /// By node, and so first by variable.
    pub nodes: Vec<f64>,
    pub rows: Vec<f64>,
    pub objective: f64,
}

impl Units {
    pub fn of(model: &Model) -> Self {
        let logs = Wishes::of(model).solve();
        let sizes = model.variables.iter().zip(logs).map(|(variable, log)| {
            let (least, most) = (variable.bounds.clamp(0.0).abs(), variable.bounds.magnitude());
            let least = if variable.is_integer { least.max(1.0) } else { least };
            log.clamp(-300.0, 300.0).exp2().min(most).max(least)
        });
        Self::from_variables(model, &sizes.collect::<Vec<_>>())
    }

    /// The sizes that follow from those of the variables.
    pub fn from_variables(model: &Model, variables: &[f64]) -> Self {
        // Zero stands for a node that is zero, and so adds nothing to a sum.
        let mut nodes: Vec<f64> = Vec::with_capacity(model.nodes.len());
        let exponentials = exponentials(model);
        for (index, node) in model.nodes.iter().enumerate() {
            nodes.push(match *node {
                Node::Sum { constant, ref terms } => {
                    let terms = terms.iter().map(|&(weight, child)| weight.abs() * nodes[child]);
                    terms.fold(constant.abs(), f64::max)
                }
                Node::Call(Function::Exp, _) | Node::VariablePower { .. } => exponentials[&index],
                Node::Call(Function::Log | Function::Sin | Function::Cos, _) => 1.0,
                Node::Call(Function::Entropy, argument) => nodes[argument],
                _ => node.value(variables, &nodes).abs(),
            });
        }
        let is_base = model.is_below(|node| matches!(node, Node::Power { .. }));
        let size = |row| {
            let share = if picks_a_size(model, row, &is_base) { PICKING_ROW } else { 1.0 };
            positive(share * row_size(model, row, &nodes))
        };
        let rows = model.rows.iter().map(size).collect();
        let costs = model.variables.iter().zip(variables).map(|(v, size)| v.cost.abs() * size);
        let objective = positive(costs.fold(0.0, f64::max));
        Self { nodes: nodes.into_iter().map(positive).collect(), rows, objective }
    }
}

/// The size of each exponential: as near to one as its range allows.
fn exponentials(model: &Model) -> FxHashMap<usize, f64> {
    let is_exponential = |&index: &usize| {
        matches!(model.nodes[index], Node::Call(Function::Exp, _) | Node::VariablePower { .. })
    };
    let found: Vec<usize> = (0..model.nodes.len()).filter(is_exponential).collect();
    let ranges = if found.is_empty() { Vec::new() } else { model.ranges() };
    found.into_iter().map(|index| (index, positive(ranges[index].clamp(1.0).abs()))).collect()
}

fn positive(size: f64) -> f64 {
    if size.is_normal() { size } else { 1.0 }
}

/// Whether a row ties one continuous variable, which has a power elsewhere, to integers alone,
/// other than by switching it off.
fn picks_a_size(model: &Model, row: &Row, is_base: &[bool]) -> bool {
    let (mut integers, mut sizes, mut others) = (0, 0, 0);
    model.for_each_summand(row.body, |_, node| match model.variables.get(node) {
        Some(variable) if variable.is_integer => integers += 1,
        Some(_) if is_base[node] => sizes += 1,
        _ => others += 1,
    });
    let is_switch = row.sides.width() > 0.0 && [row.sides.lower, row.sides.upper].contains(&0.0);
    integers > 0 && sizes == 1 && others == 0 && !is_switch
}

/// The largest term; or the side, if that is smaller without being mere rounding noise.
fn row_size(model: &Model, row: &Row, sizes: &[f64]) -> f64 {
    let mut largest = 0.0_f64;
    let constant = model.for_each_summand(row.body, |weight, node| {
        largest = largest.max(weight.abs() * sizes[node])
    });
    let sides = [row.sides.lower, row.sides.upper].map(|side| (side - constant).abs());
    let side = sides.into_iter().filter(|side| side.is_finite()).fold(0.0, f64::max);
    if side > 1e-12 * largest && side < largest { side } else { largest }
}

/// A logarithm of a size, as a constant plus multiples of unknowns.
#[derive(Clone, Default)]
struct Form {
    constant: f64,
    terms: smallvec::SmallVec<[(usize, f64); 4]>,
}

struct Wishes<'a> {
    model: &'a Model,
    fit: Fit,
    /// The variables come first.
    unknowns: usize,
    /// The unknowns of the nodes that are not products of powers of others.
    own: FxHashMap<usize, usize>,
    /// Such nodes whose wishes are still to be made.
    open: Vec<usize>,
    exponentials: FxHashMap<usize, f64>,
}

impl<'a> Wishes<'a> {
    fn of(model: &'a Model) -> Self {
        let (unknowns, own) = (model.variables.len(), FxHashMap::default());
        let (fit, exponentials) = (Fit::default(), exponentials(model));
        let mut wishes = Self { model, fit, unknowns, own, open: Vec::new(), exponentials };
        for (j, variable) in model.variables.iter().enumerate() {
            wishes.of_bounds(j, variable.bounds, variable.is_integer);
        }
        for row in &model.rows {
            wishes.unknowns += 1;
            wishes.of_sum(wishes.unknowns - 1, row.body, Some(row.sides));
        }
        for node in &model.nodes {
            if let Node::Call(Function::Exp | Function::Sin | Function::Cos, argument)
            | Node::VariablePower { exponent: argument, .. } = *node
            {
                let form = wishes.form(argument);
                wishes.fit.wish(form.terms, -form.constant, 1.0);
            }
        }
        while let Some(node) = wishes.open.pop() {
            wishes.of_sum(wishes.own[&node], node, None);
        }
        wishes
    }

    fn solve(self) -> Vec<f64> {
        self.fit.solve_robustly(self.unknowns)
    }

    fn of_bounds(&mut self, j: usize, bounds: Interval, is_integer: bool) {
        let (least, most) = (bounds.clamp(0.0).abs().log2(), bounds.magnitude().log2());
        if most - least <= NARROW {
            self.fit.wish([(j, 1.0)], 0.5 * (least + most), WEIGHT_OF_NARROW_BOUNDS);
        } else if is_integer {
            self.fit.wish([(j, 1.0)], 0.5 * most.clamp(0.0, NARROW), WEIGHT_OF_INTEGER);
        } else {
            let weight = if most > GUARDS.upper { 0.2 } else { 1.0 } * WEIGHT_OF_BOUND;
            self.fit.wish([(j, 1.0)], least, WEIGHT_OF_GUARD);
            self.fit.wish([(j, 1.0)], most - 1.0, weight);
            self.fit.wish([(j, 1.0)], 0.0, WEIGHT_OF_ONE);
        }
    }

    /// Wishes each term of a sum, and its distance to each side, to have the size `unknown`.
    fn of_sum(&mut self, unknown: usize, node: usize, sides: Option<Interval>) {
        let (model, is_row) = (self.model, sides.is_some());
        let sides = sides.unwrap_or(Interval::point(0.0));
        let mut terms = Vec::new();
        let constant = model.for_each_summand(node, |weight, term| terms.push((weight, term)));
        // An equation of two parts is no mere wish.
        let parts = terms.len() + usize::from(sides.lower != constant);
        let is_exact = is_row && sides.width() == 0.0 && parts == 2;
        let strength = if is_exact { WEIGHT_OF_EQUATION } else { 1.0 };
        for &(weight, term) in &terms {
            let Form { constant, terms } = self.factors(term);
            let terms = terms.into_iter().chain([(unknown, -1.0)]);
            self.fit.wish(terms, -constant - weight.abs().log2(), strength);
        }
        let is_linear = terms.iter().all(|term| term.1 < model.variables.len());
        let is_cap = sides.upper > constant
            && sides.upper.is_finite()
            && terms.iter().all(|term| term.0 > 0.0);
        for side in [sides.lower, sides.upper] {
            let size = (side - constant).abs().log2();
            let is_guard = is_linear && !is_exact && size < GUARDS.lower && !is_cap;
            let weight = if is_guard { WEIGHT_OF_GUARD } else { strength * WEIGHT_OF_CONSTANT };
            self.fit.wish(
                [(unknown, 1.0)],
                size,
                weight / if sides.is_finite() { 2.0 } else { 1.0 },
            );
        }
    }

    fn form(&mut self, node: usize) -> Form {
        self.expand(node, false)
    }

    /// The form of a node that must not stand for itself.
    fn factors(&mut self, node: usize) -> Form {
        self.expand(node, true)
    }

    fn expand(&mut self, root: usize, must_expand: bool) -> Form {
        let (mut form, mut steps) = (Form::default(), 0);
        let mut open = smallvec::SmallVec::<[(usize, f64); 8]>::from_slice(&[(root, 1.0)]);
        while let Some((node, power)) = open.pop() {
            steps += 1;
            let is_short = steps < 4 * MAX_TERMS || (must_expand && node == root);
            match self.model.nodes[node] {
                Node::Variable(j) if self.model.variables[j].bounds.magnitude() == 0.0 => {
                    form.constant = f64::NAN;
                }
                Node::Variable(j) => form.terms.push((j, power)),
                Node::Constant(value) => form.constant += power * value.abs().log2(),
                Node::Product { coefficient, ref factors } if is_short => {
                    form.constant += power * coefficient.abs().log2();
                    open.extend(factors.iter().map(|&factor| (factor, power)));
                }
                Node::Power { base, exponent }
                | Node::Call(Function::SignedPower(exponent), base)
                    if is_short =>
                {
                    open.push((base, power * exponent));
                }
                Node::Call(Function::Abs | Function::Entropy, argument) if is_short => {
                    open.push((argument, power));
                }
                Node::Call(Function::Exp, _) | Node::VariablePower { .. } => {
                    form.constant += power * self.exponentials[&node].log2();
                }
                Node::Call(Function::Log | Function::Sin | Function::Cos, _) => {}
                _ => form.terms.push((self.unknown_of(node), power)),
            }
        }
        form
    }

    fn unknown_of(&mut self, node: usize) -> usize {
        *self.own.entry(node).or_insert_with(|| {
            self.open.push(node);
            self.unknowns += 1;
            self.unknowns - 1
        })
    }
}
