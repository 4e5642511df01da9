//! Writes a model as cases of a signomial program, and says what kind of program that is.

use std::cell::LazyCell;
use std::fmt;

use rustc_hash::FxHashSet;

use super::program::{Program, Row};
use super::propagation::implied_box;
use super::recognition::{Case, Choices, Form, Source};
use super::steps::Steps;
use crate::model::{Interval, Model, Units};
use crate::signomial::Monomial;

/// The most splits on signs that lead to one case, and the most cases.
const MAX_SPLITS: usize = 10;
const MAX_CASES: usize = 256;

/// The most terms in all cases after the first few.
const MAX_TERMS_IN_CASES: usize = 100_000;
const FEW_CASES: usize = 8;

/// A bound this far from a variable's natural size, in logarithms, is as good as none.
const FAR: f64 = 14.0;

/// A model is nearly geometric, or has no box to speak of, by one in this many of its variables.
const FEW: usize = 4;

pub struct Plan {
    pub(super) form: Form,
    /// The natural size of each column.
    pub(super) sizes: Vec<f64>,
    pub(super) cases: Vec<Case>,
    /// Whether it is a design model: nearly geometric, or with many variables that nothing bounds.
    /// SCIP's presolving calls some of those infeasible.
    pub is_beyond_scip: bool,
    /// Whether it has a few functions, or catalogues with a few ratios each. SCIP can be trusted with
    /// those, but is mostly slower.
    pub is_promising: bool,
    pub terms: usize,
    pub ratios: usize,
    /// The functions of one variable, beside the ratios.
    pub curves: usize,
    /// The discrete variables, and those of them that are sizes from a list.
    pub integers: usize,
    pub catalogues: usize,
    /// The model's, if it has curves.
    pub(super) units: Option<Units>,
}

impl Plan {
    /// `None` if logarithms cannot describe the model, or would only obscure a linear one.
    pub fn of(model: &Model, units: &Units) -> Option<Self> {
        if !model.is_complete || model.nodes.iter().all(|node| node.is_linear()) {
            return None;
        }
        let choices = Choices::of(model);
        let may_be_off = model.variables.iter().enumerate().filter(|(j, v)| {
            v.is_integer
                && v.bounds.lower <= 0.0
                && v.bounds.upper == 1.0
                && !choices.tables.contains_key(j)
        });
        if may_be_off.count() > MAX_SPLITS {
            return None;
        }
        let form = Form::of(model, choices);
        if form.terms().all(Monomial::is_linear) && form.columns.len() == model.variables.len() {
            return None;
        }
        if has_integer_pole(model, &form) {
            return None;
        }
        let terms = form.terms().count();
        let cases = settle(&form, (MAX_TERMS_IN_CASES / terms.max(1)).clamp(FEW_CASES, MAX_CASES))?;
        let is_signomial = form.is_exact && !form.has_functions();
        let mut plan = Self {
            sizes: form.natural_sizes(&units.nodes),
            units: form.has_functions().then(|| units.clone()),
            form,
            cases,
            is_beyond_scip: false,
            is_promising: false,
            terms,
            ratios: 0,
            curves: 0,
            integers: 0,
            catalogues: 0,
        };

        // The first case with a point is the one with the most terms.
        let program = |case: &Case| Program::of(&plan.form, case.clone(), &plan.sizes, 0.0);
        let first = plan.cases.iter().find_map(program);
        let Some(program) = first else {
            plan.is_beyond_scip = plan.form.is_exact;
            return Some(plan);
        };
        plan.ratios = program.nonconvex.iter().map(Row::ratios).sum();
        plan.curves = program.curves.iter().filter(|curve| !curve.is_table()).count();
        plan.integers = program.discrete.len();
        plan.catalogues =
            program.discrete.iter().filter(|it| matches!(it.1, Steps::Listed(_))).count();
        let unfixed = plan.form.columns.iter().filter(|column| column.bounds.width() > 0.0).count();
        let is_nearly_geometric =
            plan.cases.len() <= 2 && FEW * (plan.ratios + plan.integers) <= unfixed;
        plan.is_beyond_scip = is_signomial
            && (is_nearly_geometric || FEW * plan.endless_variables(&program) >= unfixed);
        plan.is_promising = plan.form.is_exact
            && match plan.curves {
                0 => plan.catalogues > 0 && plan.ratios <= FEW * plan.catalogues,
                curves => plan.cases.len() <= 2 && FEW * curves <= unfixed,
            };
        (plan.is_beyond_scip || !has_integer_equation(&plan.form)).then_some(plan)
    }

    /// Whether one convex solve decides it.
    pub fn is_geometric(&self) -> bool {
        self.form.is_exact
            && self.ratios + self.curves + self.integers == 0
            && self.cases.len() <= 2
    }

    pub fn nonlinear_terms(&self) -> usize {
        self.form.terms().filter(|term| !term.is_linear()).count()
    }

    /// Counts those that leave a term without a useful bound. SCIP copes with a quadratic one.
    fn endless_variables(&self, program: &Program) -> usize {
        let bounds = implied_box(program);
        let is_endless = |&&(j, exponent): &&(usize, f64)| {
            let log = &program.logs[j];
            let reach = log.range(&bounds).plus(Interval::point(-log.value(&program.centre)));
            reach.scale(exponent.signum()).upper > FAR
        };
        let powers =
            self.form.terms().filter(|term| !term.is_quadratic()).flat_map(|term| &term.powers);
        powers.filter(is_endless).map(|pair| pair.0).collect::<FxHashSet<_>>().len()
    }
}

/// Such an equation has isolated solutions, which no relaxation helps to find.
fn has_integer_equation(form: &Form) -> bool {
    let mut equations = form.constraints.iter().filter(|constraint| constraint.is_equation);
    equations.any(|equation| equation.body.variables().all(|j| form.columns[j].is_integer))
}

/// Whether a divisor is a sum in integers that can be zero. Within any tolerance it can then also
/// be all but zero, which no branching on the integers rules out.
fn has_integer_pole(model: &Model, form: &Form) -> bool {
    let mut divisors = form.columns[model.variables.len()..].iter().filter(|c| c.is_nonzero);
    let chosen: FxHashSet<usize> = form.chosen().collect();
    let is_whole = |j: usize| {
        !chosen.contains(&j)
            && (model.variables[j].is_integer || form.columns[j].bounds.width() == 0.0)
    };
    let ranges = LazyCell::new(|| model.ranges());
    divisors.any(|column| {
        matches!(column.source, Source::Node(node)
            if ranges[node].widen(0.0, 1e-9).contains(0.0) && model.variables_of(node).into_iter().all(is_whole))
    })
}

/// The cases of signs that may have a point, unless there are more than `limit`.
fn settle(form: &Form, limit: usize) -> Option<Vec<Case>> {
    let (mut open, mut settled) = (vec![Case::whole(form)], Vec::new());
    for _ in 0..2 * limit {
        let Some(case) = open.pop() else { return Some(settled) };
        settled.extend(case.settle(form, &mut open, MAX_SPLITS));
        if open.len() > MAX_SPLITS || settled.len() > limit {
            break;
        }
    }
    None
}

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let kind = match (self.form.is_exact, self.ratios) {
            (is_exact, _) if !is_exact || self.curves > 0 => "a partly signomial model",
            (_, 0) => "a geometric program",
            _ => "a signomial program",
        };
        let choices = [
            (self.ratios, "ratio"),
            (self.curves, "function"),
            (self.catalogues, "catalogue"),
            (self.integers - self.catalogues, "integer variable"),
        ];
        let mut choices: Vec<String> =
            choices.iter().filter(|c| c.0 > 0).map(|c| counted(c.0, c.1)).collect();
        if self.cases.len() > 2 {
            choices.push(format!("{} cases of signs", self.cases.len()));
        }
        write!(out, "{kind} with {}: ", counted(self.terms, "term"))?;
        match choices.is_empty() {
            true => write!(out, "a convex solve in log space"),
            false => write!(out, "the log-space search over {}", choices.join(" and ")),
        }
    }
}
