//! Copies SCIP's expression graph into a [`Graph`], once its auxiliary variables exist.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use scip_wrapper::plugin::{Expr, ExprKind, Var};
use scip_wrapper::{Result, Scip};

use super::monomials::{Factors, all_nodes, function_of, summands};
use crate::cuts::{Block, GraphFamily};
use crate::signomial::{Function, Graph, Monomial, Operation, Sum, Summand};

/// What the techniques know about the model during one run.
#[derive(Default)]
pub struct Structure {
    pub graph: Graph,
    /// SCIP's variable for each of the graph's.
    pub vars: Vec<Var>,
    /// The blocks of each technique.
    pub blocks: Vec<Vec<Arc<Block>>>,
    pub has_signomial_term: bool,
    numbers: FxHashMap<Var, usize>,
}

impl Structure {
    /// `families` has an entry for each technique. Give it back with [`Self::release`] before the run ends.
    pub fn read(
        scip: Scip,
        families: &[Option<GraphFamily>],
        is_reformulated: bool,
    ) -> Result<Self> {
        let mut structure = Self::default();
        for expr in all_nodes(scip) {
            structure.read_node(scip, expr);
        }
        for constraint in scip.nonlinear_constraints().into_iter().filter(|c| c.is_ordinary()) {
            let sum = structure.read_sum(scip, constraint.expr());
            let sides = Some(scip.sides(constraint).into());
            structure.graph.sums.extend(sum.map(|summands| Sum { summands, sides }));
        }
        structure.has_signomial_term |= is_reformulated;
        // Without their constraints, SCIP could fix auxiliary variables to other values.
        structure.held().try_for_each(|var| scip.hold(var))?;

        for find in families {
            let blocks = find
                .filter(|_| structure.has_signomial_term)
                .map(|find| find(&mut structure.graph));
            structure.blocks.push(blocks.into_iter().flatten().map(Arc::new).collect());
        }
        for new in structure.vars.len()..structure.graph.bounds.len() {
            let bounds = structure.graph.bounds[new].into();
            structure.vars.push(scip.add_relaxation_var(&format!("espcuts_log_{new}"), bounds)?);
        }
        Ok(structure)
    }

    pub fn release(&self, scip: Scip) -> Result<()> {
        self.held().try_for_each(|var| scip.let_go(var))
    }

    /// Each added variable, with the one whose logarithm it is.
    pub fn logarithms(&self) -> impl Iterator<Item = (Var, Var)> {
        let added = &self.vars[self.numbers.len()..];
        added.iter().zip(&self.graph.logarithms).map(|(&log, &of)| (log, self.vars[of]))
    }

    fn held(&self) -> impl Iterator<Item = Var> {
        self.vars.iter().copied().filter(|var| var.is_relaxation_only())
    }

    fn number(&mut self, scip: Scip, expr: Expr) -> Option<usize> {
        let var = expr.variable()?;
        Some(*self.numbers.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.graph.bounds.push(scip.global_bounds(var).into());
            self.vars.len() - 1
        }))
    }

    fn numbers(&mut self, scip: Scip, exprs: &[Expr]) -> Option<Vec<usize>> {
        exprs.iter().map(|&expr| self.number(scip, expr)).collect()
    }

    fn read_node(&mut self, scip: Scip, expr: Expr) -> Option<()> {
        let result = self.number(scip, expr)?;
        let function = function_of(expr)?;
        let is_term = matches!(function, Function::Term(_));
        let arguments = self.numbers(scip, expr.children()).filter(|found| !found.is_empty());
        if let Some(arguments) = arguments.clone() {
            self.graph.operations.push(Operation { result, arguments, function });
        }
        for &child in expr.children() {
            if let ExprKind::Sum { .. } = child.kind() {
                let sum = self.read_sum(scip, child);
                self.graph.sums.extend(sum.map(|summands| Sum { summands, sides: None }));
            }
        }
        let monomial =
            is_term.then(|| self.read_monomial(scip, expr))?.filter(|m| !m.powers.is_empty())?;
        let (bases, term) = (monomial.variables().collect::<Vec<_>>(), monomial.to_term());
        self.has_signomial_term |= term.is_signomial();
        if arguments.as_ref() != Some(&bases) {
            self.graph.operations.push(Operation {
                result,
                arguments: bases,
                function: Function::Term(term),
            });
        }
        self.graph.monomials.push((result, monomial));
        Some(())
    }

    fn read_monomial(&mut self, scip: Scip, expr: Expr) -> Option<Monomial> {
        let Factors { term, bases } = Factors::of(scip, expr);
        let powers = self.numbers(scip, &bases)?.into_iter().zip(term.exponents).collect();
        Some(Monomial { coefficient: term.coefficient, powers })
    }

    fn read_sum(&mut self, scip: Scip, expr: Expr) -> Option<Vec<Summand>> {
        let (constant, children) = summands(expr);
        let constant =
            Summand { weight: constant, variable: None, monomial: Monomial::constant(1.0) };
        let read = |(weight, child)| {
            Some(Summand {
                weight,
                variable: self.number(scip, child),
                monomial: self.read_monomial(scip, child)?,
            })
        };
        children
            .into_iter()
            .map(read)
            .chain((constant.weight != 0.0).then_some(Some(constant)))
            .collect()
    }
}
