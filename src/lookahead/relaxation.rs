//! A node's LP together with the nonlinear operations that it relaxes.

use super::envelope;
use super::simplex::{FormId, Simplex};
use crate::cuts::{Cut, Sample};
use crate::signomial::{Function, Interval, Operation, Side, Small};

/// The envelopes of a box are renewed once a side has shrunk to this share of its width.
const RENEWAL: f64 = 0.95;

const CUT_ROUNDS: usize = 2;

/// It is proved that no solution is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub simplex: Simplex,
    operations: &'a [Operation],
    objective: Option<FormId>,
    bounds: Vec<Interval>,
    /// The width of each variable when its envelopes were made; infinite before that.
    outlined_widths: Vec<f64>,
    /// The rows of the outlines, each with its operation.
    outlines: Vec<(usize, FormId)>,
    /// By how much a solution may violate an operation.
    tolerance: f64,
}

impl<'a> Relaxation<'a> {
    /// `simplex` was made for `bounds`, and has the node's rows, `objective` among them.
    pub fn new(
        simplex: Simplex,
        bounds: Vec<Interval>,
        objective: Option<FormId>,
        operations: &'a [Operation],
        tolerance: f64,
    ) -> Self {
        let outlined_widths = vec![f64::INFINITY; bounds.len()];
        Self {
            simplex,
            operations,
            objective,
            bounds,
            outlined_widths,
            outlines: Vec::new(),
            tolerance,
        }
    }

    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Narrows a variable's bounds, and moves the point into them.
    pub fn restrict(&mut self, variable: usize, bounds: Interval) -> Result<(), Infeasible> {
        let narrowed = self.bounds[variable].intersect(bounds);
        if narrowed.lower > narrowed.upper + self.tolerance * narrowed.magnitude().max(1.0) {
            return Err(Infeasible);
        }
        if let Some(form) = self.simplex.variable(variable)
            && !narrowed.is_empty()
            && narrowed != self.bounds[variable]
        {
            self.bounds[variable] = narrowed;
            self.simplex.narrow(form, narrowed);
            return self.repair(form);
        }
        Ok(())
    }

    /// Gives new ranges and outlines to the operations whose arguments have shrunk.
    pub fn renew(&mut self) -> Result<(), Infeasible> {
        let (old_rows, mut renewed) = (self.outlines.len(), vec![false; self.operations.len()]);
        for (index, operation) in self.operations.iter().enumerate() {
            if !operation.arguments.iter().any(|&argument| self.has_shrunk(argument)) {
                continue;
            }
            renewed[index] = true;
            let bounds: Small<Interval> =
                operation.arguments.iter().map(|&j| self.bounds[j]).collect();
            let range = envelope::range(&operation.function, &bounds);
            self.restrict(operation.result, range.widen(0.0, self.tolerance))?;
            envelope::outline(&operation.function, &bounds, |cut| {
                let row = self.add(operation, &cut);
                self.outlines.extend(row.map(|row| (index, row)));
            });
            self.simplex.work += 200;
        }
        self.simplex.work += (4 * self.operations.len() + 2 * self.bounds.len()) as u64;
        for variable in 0..self.bounds.len() {
            if self.has_shrunk(variable) {
                self.outlined_widths[variable] = self.bounds[variable].width();
            }
        }
        let new_rows = self.outlines.split_off(old_rows);
        let outdated = self.outlines.extract_if(.., |(index, _)| renewed[*index]);
        self.simplex.retire(&outdated.map(|(_, row)| row).collect::<Vec<_>>());
        self.outlines.extend(&new_rows);
        new_rows.into_iter().try_for_each(|(_, row)| self.repair(row))
    }

    /// Cuts the point off from each operation that it violates. False if no cut does.
    pub fn separate(&mut self) -> Result<bool, Infeasible> {
        let mut rows = Vec::new();
        for operation in
            self.operations.iter().filter(|o| !matches!(o.function, Function::Linear { .. }))
        {
            let variables = || operation.arguments.iter().copied().chain([operation.result]);
            let point: Small<f64> = variables().map(|j| self.simplex.variable_value(j)).collect();
            let (value, result) = (operation.function.value(&point), point[point.len() - 1]);
            let violation = (value - result).abs();
            self.simplex.work += 50;
            if violation > 10.0 * self.tolerance {
                let bounds: Small<Interval> = variables().map(|j| self.bounds[j]).collect();
                let sample = Sample { bounds: &bounds, point: &point };
                let cut =
                    envelope::deepest(&operation.function, Side::violated(value, result), sample);
                let is_deep = |cut: &Cut| {
                    cut.violation(&point)
                        > 0.1 * violation * cut.coefficients[point.len() - 1].abs()
                };
                rows.extend(cut.filter(is_deep).and_then(|cut| self.add(operation, &cut)));
                self.simplex.work += 100 << operation.arguments.len().min(8);
            }
        }
        rows.iter().try_for_each(|&row| self.repair(row))?;
        Ok(!rows.is_empty())
    }

    /// A proven lower bound on the objective, after a few rounds of cuts.
    pub fn objective_bound(&mut self) -> Result<f64, Infeasible> {
        let Some(objective) = self.objective else { return Ok(f64::NEG_INFINITY) };
        let mut best = f64::NEG_INFINITY;
        for round in 0..=CUT_ROUNDS {
            let bound = self.simplex.minimize(objective, 1.0, f64::NEG_INFINITY);
            best = best.max(bound.unwrap_or(best));
            if round == CUT_ROUNDS || self.simplex.is_exhausted() || !self.separate()? {
                break;
            }
        }
        Ok(best)
    }

    fn has_shrunk(&self, variable: usize) -> bool {
        let (width, outlined) = (self.bounds[variable].width(), self.outlined_widths[variable]);
        width < RENEWAL * outlined || (outlined.is_infinite() && self.outlines.is_empty())
    }

    fn add(&mut self, operation: &Operation, cut: &Cut) -> Option<FormId> {
        let variables = operation.arguments.iter().copied().chain([operation.result]);
        let tolerance = self.tolerance * cut.coefficients[operation.arguments.len()].abs();
        let terms = variables.zip(cut.coefficients.iter().copied());
        self.simplex.add_row(terms, Interval::at_most(cut.rhs), tolerance)
    }

    fn repair(&mut self, form: FormId) -> Result<(), Infeasible> {
        if self.simplex.repair(form) { Ok(()) } else { Err(Infeasible) }
    }
}
