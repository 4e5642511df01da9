//! A model around a solution, in units that give its cost, limits and variables a size of one.

use super::{Duals, sizes};
use crate::model::{Hessian, Interval, Model, Slopes, Units};

/// A larger Hessian would take hundreds of megabytes.
const MAX_ENTRIES: usize = 20_000_000;

/// factor·(node − side) is at most zero, or zero in an equation.
pub struct Limit {
    /// `None` for a variable's bound.
    pub row: Option<usize>,
    pub node: usize,
    pub factor: f64,
    side: f64,
    pub is_equation: bool,
}

impl Limit {
    pub fn excess(&self, values: &[f64]) -> f64 {
        self.factor * (values[self.node] - self.side)
    }
}

pub struct Scaled<'a> {
    pub model: &'a Model,
    /// The nodes' values at the solution, and so first the solution.
    pub origin: Vec<f64>,
    /// By variable. It is zero for one that is held.
    pub sizes: Vec<f64>,
    pub limits: Vec<Limit>,
    /// The cost is the objective times this.
    factor: f64,
}

impl<'a> Scaled<'a> {
    pub fn new(model: &'a Model, units: &Units, solution: &[f64]) -> Option<Self> {
        let origin = model.evaluate(&model.within_bounds(solution.to_vec()));
        origin.iter().all(|value| value.is_finite()).then_some(())?;
        let row_sizes = sizes::of_rows(model, units, &origin);

        // A variable's size is the change that moves some row by that row's own size.
        let mut sizes = units.nodes[..solution.len()].to_vec();
        for (row, size) in model.rows.iter().zip(&row_sizes) {
            for (j, slope) in model.gradient(row.body, &origin) {
                sizes[j] = if slope.is_finite() { sizes[j].min(size / slope.abs()) } else { 0.0 };
            }
        }
        let mut limits = Vec::new();
        for (j, variable) in model.variables.iter().enumerate() {
            let is_held = variable.is_integer || variable.bounds.width() == 0.0 || sizes[j] == 0.0;
            sizes[j] = if is_held { 0.0 } else { sizes[j].max(origin[j].abs()) };
            sizes[j] = sizes[j].min(variable.bounds.width());
            limits.extend(limits_of(None, j, variable.bounds, sizes[j]).filter(|_| !is_held));
        }
        for (index, (row, &size)) in model.rows.iter().zip(&row_sizes).enumerate() {
            if model.variables_of(row.body).iter().any(|&j| sizes[j] > 0.0) {
                limits.extend(limits_of(Some(index), row.body, row.sides, size));
            }
        }
        let terms = model.variables.iter().zip(&sizes).map(|(it, size)| it.cost.abs() * size);
        let size = Some(terms.fold(0.0, f64::max)).filter(|&size| size > 0.0).unwrap_or(1.0);
        Some(Self { model, origin, sizes, limits, factor: model.sense() / size })
    }

    pub fn cost(&self, values: &[f64]) -> f64 {
        self.factor * self.model.objective(values)
    }

    /// The derivatives of the cost plus each limit's excess times its multiplier, by the model's
    /// own variables.
    pub fn slopes(&self, values: &[f64], multipliers: &[f64]) -> Slopes {
        let costs = self.model.variables.iter().map(|it| self.factor * it.cost).zip(0..);
        let limits = self.limits.iter().zip(multipliers).map(|(it, y)| (y * it.factor, it.node));
        self.model.slopes(costs.chain(limits), values)
    }

    pub fn hessian(&self, slopes: &Slopes, values: &[f64]) -> Option<Hessian> {
        let mut hessian =
            self.model.hessian(slopes, values, |j| self.sizes[j] > 0.0, MAX_ENTRIES)?;
        hessian.gradients.values_mut().flatten().for_each(|(j, slope)| *slope *= self.sizes[*j]);
        Some(hessian)
    }

    pub fn gradient(&self, limit: &Limit, values: &[f64]) -> Vec<(usize, f64)> {
        let slopes = self.model.gradient(limit.node, values).into_iter();
        let free = slopes.filter(|term| self.sizes[term.0] > 0.0);
        free.map(|(j, slope)| (j, limit.factor * slope * self.sizes[j])).collect()
    }

    pub fn duals(&self, values: &[f64], multipliers: &[f64]) -> Duals {
        let slopes = self.slopes(values, multipliers).by_node;
        let held = |(&size, slope): (&f64, f64)| if size > 0.0 { 0.0 } else { slope / self.factor };
        let mut duals = Duals {
            rows: vec![0.0; self.model.rows.len()],
            variables: self.sizes.iter().zip(slopes).map(held).collect(),
            point: values[..self.sizes.len()].to_vec(),
        };
        for (limit, y) in self.limits.iter().zip(multipliers) {
            let own = match limit.row {
                Some(row) => &mut duals.rows[row],
                None => &mut duals.variables[limit.node],
            };
            *own -= y * limit.factor / self.factor;
        }
        duals
    }
}

fn limits_of(
    row: Option<usize>,
    node: usize,
    range: Interval,
    size: f64,
) -> impl Iterator<Item = Limit> {
    let is_equation = range.width() == 0.0;
    let ends = [(-1.0, range.lower), (1.0, range.upper)].into_iter().skip(is_equation.into());
    ends.filter(|end| end.1.is_finite()).map(move |(sign, side)| Limit {
        row,
        node,
        factor: sign / size,
        side,
        is_equation,
    })
}
