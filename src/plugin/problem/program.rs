//! Copies SCIP's presolved problem into a [`Program`].
//!
//! The copy is a relaxation: it has global bounds and rows only, and lacks constraints of other
//! types beyond their rows in the LP. Nodes of expressions that SCIP gives no variable get one.

use rustc_hash::FxHashMap;

use scip_wrapper::Scip;
use scip_wrapper::plugin::{BasisStatus, Expr, ExprKind, Lp, Var};

use super::choices::hidden_integers;
use super::monomials::{Factors, all_nodes, function_of};
use super::structure::Structure;
use crate::lp::Row;
use crate::model::Function::Log;
use crate::model::Interval;
use crate::signomial::Function::Call;
use crate::signomial::{Function, Operation, Term};
use crate::spatial::{Constraint, Program};

/// SCIP's longer cuts would make the factors of a basis dense.
const MAX_CUT_LENGTH: usize = 100;

/// Returns SCIP's variable for each of the program's first ones too. `None` if the problem has a
/// function without an envelope here.
pub fn read(scip: Scip, structure: &Structure, lp: &Lp) -> Option<(Program, Vec<Var>)> {
    let (mut vars, mut program) = (structure.vars.clone(), Program::default());
    let mut numbers: FxHashMap<Var, usize> = vars.iter().copied().zip(0..).collect();
    for var in scip.active_vars() {
        let number = *numbers.entry(var).or_insert_with(|| {
            vars.push(var);
            vars.len() - 1
        });
        program.objective.push((number, var.cost()));
    }
    program.bounds = vars.iter().map(|&var| scip.global_bounds(var).into()).collect();
    program.is_integral = vars.iter().map(|var| var.is_integral()).collect();
    for var in hidden_integers(scip, lp) {
        let bounds = program.bounds[numbers[&var]].widen(0.0, scip.feasibility_tolerance());
        program.bounds[numbers[&var]] =
            Interval::between(bounds.lower.ceil(), bounds.upper.floor());
        program.is_integral[numbers[&var]] = true;
    }
    program.tolerance = scip.feasibility_tolerance();
    read_rows(scip, lp, &numbers, &mut program);
    read_conjunctions(scip, &numbers, &mut program);

    let mut reader = Reader { scip, program, numbers, nodes: FxHashMap::default() };
    all_nodes(scip).into_iter().try_for_each(|expr| reader.read_node(expr))?;
    let Reader { mut program, nodes, numbers, .. } = reader;
    for (logarithm, of) in structure.logarithms() {
        let (result, arguments) = (numbers[&logarithm], vec![numbers[&of]]);
        program.operations.push(Operation { result, arguments, function: Call(Log) });
    }
    for constraint in scip.nonlinear_constraints() {
        let (body, is_redundant) = (nodes[&constraint.expr()], !constraint.is_ordinary());
        // Any other constraint counts only as far as SCIP has bounded its variable.
        let sides = if is_redundant { program.bounds[body] } else { scip.sides(constraint).into() };
        program.constraints.push(Constraint { body, sides, is_redundant });
        let bounds = program.bounds[body];
        program.bounds[body] = Interval::new(sides.clamp(bounds.lower), sides.clamp(bounds.upper));
    }
    program.blocks = structure.blocks.iter().flatten().cloned().collect();
    Some((program, vars))
}

fn read_rows(scip: Scip, lp: &Lp, numbers: &FxHashMap<Var, usize>, program: &mut Program) {
    for row in lp.rows.iter().filter(|row| scip.depth() == 0 || !row.is_local()) {
        let term =
            |(column, a): (Option<usize>, f64)| Some((numbers[&lp.columns[column?].var()], a));
        let Some(terms) = row.entries().map(term).collect::<Option<Vec<_>>>() else { continue };
        // SCIP's cuts hold only within its tolerance, and the tree takes a row at its word.
        let is_exact = row.is_of_linear_constraint() && !row.is_of_unchecked_constraint();
        let margin = if is_exact { 0.0 } else { program.tolerance };
        let sides = Interval::from(row.sides(scip)).widen(margin, margin);
        let copy = Row::new(terms, sides, program.tolerance);
        if row.is_of_linear_constraint() {
            program.rows.push(copy);
        } else if row.status() != BasisStatus::Basic && copy.terms.len() <= MAX_CUT_LENGTH {
            program.cuts.push(copy);
        }
    }
}

/// SCIP has turned products of two binaries into these. Others count through their rows.
fn read_conjunctions(scip: Scip, numbers: &FxHashMap<Var, usize>, program: &mut Program) {
    let (mut is_taken, mut factors_of) = (vec![false; program.bounds.len()], FxHashMap::default());
    let number = |var: &Var| numbers.get(var).copied();
    let plain = scip.conjunctions().into_iter().filter_map(|(result, factors)| {
        Some((number(&result)?, factors.iter().map(number).collect::<Option<Vec<_>>>()?))
    });
    for (result, arguments) in
        plain.filter(|(result, factors)| factors.len() == 2 && !factors.contains(result))
    {
        // A result must not be computed twice, or after its use.
        if !std::mem::replace(&mut is_taken[result], true) {
            arguments.iter().for_each(|&j| is_taken[j] = true);
            let function =
                Function::Term(Term { coefficient: 1.0, exponents: [1.0; 2][..].into() });
            factors_of.insert(result, arguments.clone());
            program.operations.push(Operation { result, arguments, function });
            let sides = program.bounds[result];
            program.constraints.push(Constraint { body: result, sides, is_redundant: false });
        }
    }
    // The envelope says all that a product's own rows do.
    let is_of_product = |row: &Row| {
        let (result, factors) =
            row.terms.iter().find_map(|term| factors_of.get_key_value(&term.0))?;
        let value = |corner: usize, j: usize| match factors.iter().position(|&factor| factor == j) {
            Some(bit) => Some((corner >> bit & 1) as f64),
            None => (j == *result).then_some(f64::from(corner == 3)),
        };
        let holds = |corner| {
            let sum =
                row.terms.iter().map(|&(j, a)| Some(a * value(corner, j)?)).sum::<Option<f64>>();
            sum.is_some_and(|sum| row.sides.contains(sum))
        };
        (0..4).all(holds).then_some(())
    };
    program.rows.retain(|row| is_of_product(row).is_none());
}

struct Reader {
    scip: Scip,
    program: Program,
    numbers: FxHashMap<Var, usize>,
    nodes: FxHashMap<Expr, usize>,
}

impl Reader {
    fn read_node(&mut self, expr: Expr) -> Option<()> {
        let program = &mut self.program;
        let known = expr.variable().and_then(|var| self.numbers.get(&var).copied());
        let result = known.unwrap_or_else(|| program.add_variable());
        self.nodes.insert(expr, result);
        match expr.kind() {
            ExprKind::Var(_) => return known.map(|_| ()),
            ExprKind::Value(value) => {
                program.bounds[result] = Interval::point(value);
                return Some(());
            }
            _ => {}
        }
        let numbers = |exprs: &[Expr]| exprs.iter().map(|e| self.nodes[e]).collect::<Vec<_>>();
        let (function, arguments) = (function_of(expr)?, numbers(expr.children()));
        if arguments.is_empty() {
            return None;
        }
        let merged = matches!(function, Function::Term(_)).then(|| Factors::of(self.scip, expr));
        let merged =
            merged.filter(|merged| !merged.bases.is_empty() && merged.bases != expr.children());
        program.operations.push(Operation { result, arguments, function });
        program.operations.extend(merged.map(|Factors { term, bases }| Operation {
            result,
            arguments: numbers(&bases),
            function: Function::Term(term),
        }));
        Some(())
    }
}
