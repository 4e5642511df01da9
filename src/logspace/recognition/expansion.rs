//! Writes a model's expressions as signomials.
//!
//! Products distribute over sums, and a power distributes over a monomial if it is whole or the
//! variables are not negative. Any other base of a power, and a factor that would multiply the
//! number of terms, becomes a new variable with an equation. Every point of the model extends to
//! the new variables, and each function's domain is kept as their bounds, so nothing is lost or
//! gained where x/x cancels. |A − B| is 2·max(A, B) − A − B, or A + B − 2·min(A, B), with a new
//! variable for the extreme; that undoes how readers write a maximum. What has no such form, as the sine of an
//! unbounded angle, becomes a variable with only its range, which makes the result a relaxation.

use rustc_hash::FxHashMap;

use super::choices::Choices;
use super::column::{Column, Source};
use crate::model::{Function, Interval, Model, Node, is_integer};
use crate::signomial::{Monomial, Signomial};

/// Sums with terms of both signs are multiplied out up to this many terms.
const MAX_PRODUCT_TERMS: usize = 200;
const MAX_DEPTH: usize = 200;

pub struct Expansion<'a> {
    pub(super) model: &'a Model,
    pub(super) ranges: Vec<Interval>,
    pub choices: Choices,
    /// The columns of each choice, its size first.
    pub tables: Vec<Vec<usize>>,
    /// By the exponent's powers: the column of an exponential, and the exponent's coefficient.
    pub(super) exponentials: FxHashMap<Vec<(usize, i64)>, (usize, f64)>,
    /// By node: whether a logarithm is at or below it.
    has_logarithm: Vec<bool>,
    /// The expansions of the nodes that may be asked for again.
    known: FxHashMap<usize, Signomial>,
    is_shared: Vec<bool>,
    /// The new variables of the nodes that have one.
    named: FxHashMap<usize, usize>,
    pub columns: Vec<Column>,
    /// New variables and what they equal, inner ones first. An extreme has an entry for each
    /// operand, and a function the monomial that it depends on.
    pub definitions: Vec<(usize, Signomial)>,
    pub is_exact: bool,
}

impl<'a> Expansion<'a> {
    pub fn new(model: &'a Model, choices: Choices, bounds: &[Interval]) -> Self {
        let columns =
            model.variables.iter().zip(bounds).enumerate().map(|(node, (v, &bounds))| Column {
                source: Source::Node(node),
                bounds,
                is_integer: v.is_integer,
                is_nonzero: false,
            });
        let is_log = |&node: &usize| matches!(model.nodes[node], Node::Call(Function::Log, _));
        let logs: Vec<usize> = (0..model.nodes.len()).filter(is_log).collect();
        let mut expansion = Self {
            model,
            is_shared: is_shared(model, !logs.is_empty() || !choices.all.is_empty()),
            choices,
            tables: Vec::new(),
            exponentials: FxHashMap::default(),
            has_logarithm: model.is_above(&logs),
            ranges: model.ranges_in(bounds),
            known: FxHashMap::default(),
            named: FxHashMap::default(),
            columns: columns.collect(),
            definitions: Vec::new(),
            is_exact: model.is_complete,
        };
        expansion.add_sizes();
        expansion
    }

    pub fn expand(&mut self, node: usize, depth: usize) -> Signomial {
        if let Node::Variable(j) = self.model.nodes[node]
            && !self.choices.tables.contains_key(&j)
        {
            let Interval { lower, upper } = self.ranges[j];
            let is_fixed = lower == upper && !(self.columns[j].is_integer && lower.fract() != 0.0);
            return if is_fixed { Signomial::constant(lower) } else { Signomial::variable(j) };
        }
        if let Some(known) = self.known.get(&node) {
            return known.clone();
        }
        let sum = (depth < MAX_DEPTH).then(|| self.try_expand(node, depth + 1)).flatten();
        let is_in_range =
            |sum: &Signomial| sum.terms.iter().all(|term| term.coefficient.is_normal());
        let sum = sum.filter(is_in_range).unwrap_or_else(|| {
            self.is_exact = false;
            Signomial::variable(self.add_node(node))
        });
        if self.is_shared[node] {
            self.known.insert(node, sum.clone());
        }
        sum
    }

    fn try_expand(&mut self, node: usize, depth: usize) -> Option<Signomial> {
        let model = self.model;
        if let Some(table) = self.as_table(node, depth) {
            return Some(table);
        }
        match model.nodes[node] {
            Node::Variable(_) | Node::Constant(_) | Node::Sum { .. } => {
                let mut summands = Vec::new();
                let constant = model.for_each_summand(node, |w, child| summands.push((w, child)));
                self.sum(summands, constant, depth)
            }
            Node::Product { coefficient, ref factors } => {
                let with_means =
                    self.has_logarithm[node].then(|| self.product_with_means(node, depth));
                with_means.flatten().or_else(|| {
                    let parts =
                        factors.iter().map(|&it| (Some(it), self.expand(it, depth))).collect();
                    self.product(coefficient, parts)
                })
            }
            Node::Power { base, exponent } => self.power(base, exponent, depth),
            Node::VariablePower { base, exponent } => {
                let exponent = self.expand(exponent, depth);
                match exponent.as_constant() {
                    Some(exponent) => self.power(base, exponent, depth),
                    None => self.variable_power(base, exponent, depth),
                }
            }
            Node::Call(function, argument) => {
                let is_nonnegative = self.ranges[argument].lower >= 0.0;
                match function {
                    Function::Abs => Some(self.absolute(argument, 1.0, depth)),
                    Function::SignedPower(exponent) if is_nonnegative => {
                        self.power(argument, exponent, depth)
                    }
                    _ if self.ranges[argument].width() == 0.0 => {
                        let argument = self.expand(argument, depth).as_constant()?;
                        Some(Signomial::constant(function.value(argument)))
                    }
                    _ => self.call(function, argument, depth),
                }
            }
        }
    }

    /// The nodes with their weights, plus a constant.
    pub fn sum(
        &mut self,
        mut summands: Vec<(f64, usize)>,
        constant: f64,
        depth: usize,
    ) -> Option<Signomial> {
        let (model, mut logs) = (self.model, Vec::new());
        let parts = self.take_tables(&mut summands, constant);
        let mut terms: Vec<Monomial> = parts.into_iter().flat_map(|part| part.terms).collect();
        for (weight, child) in summands {
            let sum = match model.nodes[child] {
                _ if self.choices.tables.contains_key(&child) => self.expand(child, depth),
                Node::Call(Function::Abs, inner) if weight < 0.0 => {
                    self.absolute(inner, -1.0, depth)
                }
                Node::Call(Function::Log, inner) => {
                    logs.push((weight, inner));
                    continue;
                }
                _ => self.expand(child, depth),
            };
            terms.extend(sum.weighted(weight));
        }
        if !logs.is_empty() {
            terms.extend(self.logarithms(&logs, depth)?.terms);
        }
        Some(terms.into_iter().collect())
    }

    /// Each factor comes with its node, if it has one.
    pub(super) fn product(
        &mut self,
        coefficient: f64,
        factors: Vec<(Option<usize>, Signomial)>,
    ) -> Option<Signomial> {
        let has_several_sums = factors.iter().filter(|it| it.1.terms.len() > 1).count() > 1;
        let mut product = Signomial::constant(coefficient);
        for (factor, mut sum) in factors {
            let is_long = product.terms.len() * sum.terms.len() > MAX_PRODUCT_TERMS;
            if has_several_sums && sum.terms.len() > 1 && (is_long || self.is_posynomial(&sum)) {
                sum = Signomial::variable(self.name(factor, sum));
            }
            product = product.times(&sum)?;
        }
        Some(product)
    }

    pub(super) fn power(&mut self, base: usize, exponent: f64, depth: usize) -> Option<Signomial> {
        let sum = self.expand(base, depth);
        if exponent == 1.0 {
            return Some(sum);
        }
        let is_whole = is_integer(exponent);
        let monomial = match &sum.terms[..] {
            [] if exponent > 0.0 => return Some(sum),
            [] => return None,
            [term] if is_whole || self.is_posynomial(&sum) => term.clone(),
            terms => {
                let is_short = (terms.len() as f64).powf(exponent) <= MAX_PRODUCT_TERMS as f64;
                let keeps_sign = self.ranges[base].lower >= 0.0;
                if is_whole && exponent > 0.0 && is_short && !keeps_sign {
                    let mut times = 0..exponent as usize;
                    return times
                        .try_fold(Signomial::constant(1.0), |product, _| product.times(&sum));
                }
                match is_whole {
                    true => Signomial::variable(self.name(Some(base), sum)).terms.pop()?,
                    false => self.nonnegative_sum(Some(base), sum)?,
                }
            }
        };
        if exponent < 0.0 {
            monomial.powers.iter().for_each(|&(j, _)| self.columns[j].is_nonzero = true);
        }
        let result: Monomial = monomial.to_the(exponent);
        result.coefficient.is_normal().then(|| Signomial { terms: vec![result] })
    }

    /// The absolute value of a node: through a maximum if `sign` is 1, and a minimum if it is −1.
    fn absolute(&mut self, node: usize, sign: f64, depth: usize) -> Signomial {
        let (sum, range) = (self.expand(node, depth), self.ranges[node]);
        if let Some(constant) = sum.as_constant() {
            return Signomial::constant(constant.abs());
        } else if !range.straddles_zero() {
            return sum.weighted(if range.lower < 0.0 { -1.0 } else { 1.0 }).collect();
        }
        let part =
            |sign| sum.weighted(sign).filter(|term| term.coefficient > 0.0).collect::<Signomial>();
        let operands = [part(1.0), part(-1.0)];
        let is_nonnegative = operands.iter().all(|operand| self.is_posynomial(operand));
        let bounds = if is_nonnegative { Interval::NONNEGATIVE } else { Interval::ENTIRE };
        let source = Source::Extreme { sign, operands: operands.clone() };
        let variable = self.recent_column(&source).unwrap_or_else(|| {
            let variable = self.add_column(bounds, source);
            self.definitions.extend(operands.iter().map(|operand| (variable, operand.clone())));
            variable
        });
        let both = operands[0].plus(1.0, &operands[1]);
        both.plus(-2.0, &Signomial::variable(variable)).weighted(-sign).collect()
    }

    fn is_posynomial(&self, sum: &Signomial) -> bool {
        Column::is_posynomial(&self.columns, sum)
    }

    /// A monomial that equals a node which must not be negative.
    pub(super) fn nonnegative(&mut self, node: usize, depth: usize) -> Option<Monomial> {
        let sum = self.expand(node, depth);
        self.nonnegative_sum(Some(node), sum)
    }

    pub(super) fn nonnegative_sum(
        &mut self,
        node: Option<usize>,
        mut sum: Signomial,
    ) -> Option<Monomial> {
        if sum.terms.len() > 1 || !self.is_posynomial(&sum) {
            let variable = self.name(node, sum);
            let bounds = &mut self.columns[variable].bounds;
            *bounds = bounds.intersect(Interval::NONNEGATIVE);
            sum = Signomial::variable(variable);
        }
        sum.terms.pop()
    }

    /// The variable that equals a sum, which may be a node's.
    pub(super) fn name(&mut self, node: Option<usize>, sum: Signomial) -> usize {
        if let Some(&variable) = node.and_then(|node| self.named.get(&node)) {
            return variable;
        }
        let is_named =
            |j: usize| matches!(self.columns[j].source, Source::Node(_) | Source::Sum(_));
        let mut recent = self.definitions.iter().rev().take(MAX_PRODUCT_TERMS);
        let twin = recent.find(|(j, other)| *other == sum && is_named(*j));
        let variable = twin.map(|twin| twin.0).unwrap_or_else(|| {
            let variable = match node {
                Some(node) => self.add_node(node),
                None => self.add_column(self.range_of_sum(&sum), Source::Sum(sum.clone())),
            };
            if self.is_posynomial(&sum) {
                self.columns[variable].bounds = Interval::NONNEGATIVE;
            }
            self.definitions.push((variable, sum));
            variable
        });
        self.named.extend(node.map(|node| (node, variable)));
        variable
    }

    pub(super) fn recent_column(&self, source: &Source) -> Option<usize> {
        (0..self.columns.len())
            .rev()
            .take(MAX_PRODUCT_TERMS)
            .find(|&j| self.columns[j].source == *source)
    }

    fn add_node(&mut self, node: usize) -> usize {
        self.add_column(self.ranges[node].widen(1e-12, 0.0), Source::Node(node))
    }

    pub(super) fn add_column(&mut self, bounds: Interval, source: Source) -> usize {
        self.columns.push(Column { source, bounds, is_integer: false, is_nonzero: false });
        self.columns.len() - 1
    }
}

/// Whether each node has several parents, unless `all` are to count as such.
fn is_shared(model: &Model, all: bool) -> Vec<bool> {
    let (mut is_seen, mut is_shared) =
        (vec![false; model.nodes.len()], vec![all; model.nodes.len()]);
    for child in
        model.nodes.iter().flat_map(Node::children).chain(model.rows.iter().map(|row| row.body))
    {
        is_shared[child] |= std::mem::replace(&mut is_seen[child], true);
    }
    // A sum's summands are reached once for each way to the sum.
    for (index, node) in model.nodes.iter().enumerate().rev() {
        if is_shared[index] {
            node.children().for_each(|child| is_shared[child] = true);
        }
    }
    is_shared
}
