//! Fixes variables of a program, and gives the smaller program that is left.

use crate::lp::Row;
use crate::model::Interval;
use crate::signomial::{Function, Operation, Small};
use crate::spatial::envelope;
use crate::spatial::network::Network;
use crate::spatial::pinning::{EXACT, pin_narrow, shortened};
use crate::spatial::program::Program;
use crate::spatial::propagation::Propagation;

/// What a smaller program and its tree cost for each variable and term of the whole one.
const WORK_OF_COPY: u64 = 150;

pub struct Fixing {
    program: Program,
    pub network: Network,
    pub objective: Row,
    pub propagation: Propagation,
    root: Vec<Interval>,
    pub bounds: Vec<Interval>,
    size: u64,
}

impl Fixing {
    pub fn new(program: Program) -> Self {
        let objective = Row::new(program.objective.clone(), Interval::ENTIRE, 0.0);
        let network = Network::new(program.clone());
        let mut propagation = Propagation::new(&network, &objective);
        propagation.leniency = EXACT;
        let mut root = network.bounds.clone();
        (0..root.len()).for_each(|j| propagation.wake(j));
        if propagation.run(&network, &objective, &mut root).is_err() {
            root.clone_from(&network.bounds);
        }
        let size = root.len() + network.rows.iter().map(|row| row.terms.len()).sum::<usize>();
        propagation.work += WORK_OF_COPY * size as u64;
        Self {
            program,
            network,
            objective,
            propagation,
            bounds: root.clone(),
            root,
            size: size as u64,
        }
    }

    pub fn work(&self) -> u64 {
        self.propagation.work
    }

    /// From now on, a row may use that share of its tolerance.
    pub fn free_all(&mut self, leniency: f64) {
        self.propagation.leniency = leniency;
        self.bounds.clone_from(&self.root);
    }

    pub fn is_free(&self, variable: usize) -> bool {
        self.bounds[variable].width() > 0.0
    }

    /// Fixes each variable at its value, or as near as its range allows. False, and no change, if
    /// they conflict.
    fn fix(&mut self, values: &[(usize, f64)]) -> bool {
        let before = self.bounds.clone();
        self.propagation.work += before.len() as u64 / 2;
        let Self { network, objective, propagation, bounds, .. } = self;
        values.iter().for_each(|&value| propagation.pin(network, bounds, value));
        let holds = propagation.run(network, objective, bounds).is_ok();
        if !holds {
            self.bounds = before;
        }
        holds
    }

    /// Leaves out those that conflict with the ones before them. False if that is all of them.
    pub fn fix_most(&mut self, values: &[(usize, f64)]) -> bool {
        if self.fix(values) {
            return true;
        }
        let (first, second) = values.split_at(values.len() / 2);
        !first.is_empty() && (self.fix_most(first) | self.fix_most(second))
    }

    pub fn pin_narrow(&mut self) {
        pin_narrow(&self.network, &mut self.bounds);
    }

    /// The program on the box, with the same numbers for the variables.
    pub fn rest(&mut self) -> Program {
        self.pin_narrow();
        for Operation { result, arguments, function } in &self.program.operations {
            if arguments.iter().all(|&j| self.bounds[j].width() == 0.0) {
                let at: Small<f64> = arguments.iter().map(|&j| self.bounds[j].lower).collect();
                let value = self.bounds[*result].clamp(function.value(&at));
                self.bounds[*result] = Interval::point(if value.is_finite() { value } else { 0.0 });
            }
        }
        self.propagation.work += WORK_OF_COPY * self.size;
        let (program, bounds) = (&self.program, &self.bounds);
        let rows = |rows: &[Row]| rows.iter().filter_map(|row| shortened(row, bounds)).collect();
        let is_open = |variables: &[usize]| variables.iter().any(|&j| bounds[j].width() > 0.0);
        Program {
            bounds: bounds.clone(),
            is_integral: program.is_integral.clone(),
            objective: program.objective.clone(),
            rows: rows(&program.rows),
            cuts: rows(&program.cuts),
            operations: program.operations.iter().filter_map(|it| self.simplified(it)).collect(),
            constraints: program.constraints.clone(),
            blocks: program.blocks.iter().filter(|it| is_open(&it.variables)).cloned().collect(),
            ..*program
        }
    }

    /// `None` if it is settled. With one free factor, a product is linear.
    fn simplified(&self, operation: &Operation) -> Option<Operation> {
        let Operation { result, arguments, function } = operation;
        let ranges: Small<Interval> = arguments.iter().map(|&j| self.bounds[j]).collect();
        let free: Vec<usize> = (0..ranges.len()).filter(|&i| ranges[i].width() > 0.0).collect();
        let mut at: Small<f64> = ranges.iter().map(|range| range.lower).collect();
        let function = match (function, &free[..]) {
            (_, []) => return None,
            (Function::Linear { coefficients, .. }, _) => {
                free.iter().for_each(|&i| at[i] = 0.0);
                let coefficients = free.iter().map(|&i| coefficients[i]).collect();
                Function::Linear { constant: function.value(&at), coefficients }
            }
            (Function::Term(term), &[i]) if term.exponents[i] == 1.0 => {
                at[i] = 1.0;
                let slope = Some(function.value(&at)).filter(|slope| slope.is_finite())?;
                Function::Linear { constant: 0.0, coefficients: vec![slope] }
            }
            _ if self.bounds[*result].width() == 0.0
                && envelope::range(function, &ranges).width() <= self.network.tolerance =>
            {
                return None;
            }
            _ => return Some(operation.clone()),
        };
        let arguments = free.iter().map(|&i| arguments[i]).collect();
        Some(Operation { result: *result, arguments, function })
    }
}
