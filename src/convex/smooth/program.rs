//! A convex model as a cost over limits on nodes, with the objective's own variable eliminated.

use crate::convex::Effort;
use crate::model::{Convex, Epigraph, Hessian, Interval, Model, Slopes, Units};

/// A larger Hessian or Newton matrix is refused: it would take hundreds of megabytes.
pub const MAX_ENTRIES: usize = 4_000_000;

/// A natural size can be too large by the length of a sum, so a variable may count as this share of
/// it.
const LEAST_SIZE: f64 = 1e-3;

/// The work of a pass over the nodes, for each edge; and of other jobs, in such passes.
const WORK_PER_EDGE: usize = 15;
const PASSES_TO_RECOGNISE: usize = 20;
const PASSES_TO_DERIVE: usize = 10;
const PASSES_TO_POLISH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bound,
    Inequality,
    Equation,
}

/// sign·(node − side) is convex and at most zero. In an equation it is affine and zero.
pub struct Limit {
    pub kind: Kind,
    pub node: usize,
    pub sign: f64,
    pub side: f64,
}

impl Limit {
    pub fn excess(&self, values: &[f64]) -> f64 {
        self.sign * (values[self.node] - self.side)
    }
}

pub struct Program<'a> {
    pub model: &'a Model,
    pub units: &'a Units,
    pub effort: &'a Effort<'a>,
    /// An eliminated variable is fixed at zero.
    pub bounds: Vec<Interval>,
    /// The cost is the constant plus these weighted nodes.
    pub costs: Vec<(f64, usize)>,
    pub constant: f64,
    pub limits: Vec<Limit>,
    epigraphs: Vec<Epigraph>,
    edges: usize,
}

impl<'a> Program<'a> {
    pub fn of(model: &'a Model, units: &'a Units, effort: &'a Effort<'a>) -> Option<Self> {
        let Convex { mut bounds, mut sides, epigraphs } = model.as_convex()?;
        let costs = model.variables.iter().map(|variable| model.sense() * variable.cost);
        let mut costs: Vec<_> = costs.zip(0..).collect();
        let mut constant = model.sense() * model.offset;
        for &Epigraph { row, variable, side, multiplier, is_free, .. } in &epigraphs {
            if is_free {
                costs.push((multiplier, model.rows[row].body));
                constant -= multiplier * side;
                (bounds[variable], sides[row]) = (Interval::point(0.0), Interval::ENTIRE);
            }
        }
        let mut limits = Vec::new();
        let of_box = bounds.iter().enumerate().map(|(j, range)| (Kind::Bound, j, range));
        let of_rows =
            model.rows.iter().zip(&sides).map(|(row, range)| (Kind::Inequality, row.body, range));
        for (kind, node, range) in of_box.chain(of_rows) {
            if range.width() > 0.0 {
                let ends = [(-1.0, range.lower), (1.0, range.upper)];
                let ends = ends.into_iter().filter(|end| end.1.is_finite());
                limits.extend(ends.map(|(sign, side)| Limit { kind, node, sign, side }));
            } else if kind != Kind::Bound {
                limits.push(Limit { kind: Kind::Equation, node, sign: 1.0, side: range.upper });
            }
        }
        let edges: usize = model.nodes.iter().map(|node| 1 + node.children().count()).sum();
        effort.add(PASSES_TO_RECOGNISE * WORK_PER_EDGE * edges);
        Some(Self { model, units, effort, bounds, costs, constant, limits, epigraphs, edges })
    }

    pub fn is_free(&self, j: usize) -> bool {
        self.bounds[j].width() > 0.0
    }

    /// The size against which a change of a variable counts.
    pub fn size(&self, j: usize, values: &[f64]) -> f64 {
        values[j].abs().max(LEAST_SIZE * self.units.nodes[j])
    }

    fn count_passes(&self, passes: usize) {
        self.effort.add(passes * WORK_PER_EDGE * self.edges);
    }

    /// The nodes' values, if all are defined.
    pub fn evaluate(&self, point: &[f64]) -> Option<Vec<f64>> {
        self.count_passes(1);
        Some(self.model.evaluate(point)).filter(|values| values.iter().all(|v| v.is_finite()))
    }

    pub fn cost(&self, values: &[f64]) -> f64 {
        self.constant + self.costs.iter().map(|&(weight, node)| weight * values[node]).sum::<f64>()
    }

    /// The derivatives of the Lagrangian: the cost plus each limit's excess times its multiplier.
    pub fn slopes(&self, values: &[f64], multipliers: &[f64]) -> Slopes {
        self.count_passes(2);
        let limits =
            self.limits.iter().zip(multipliers).map(|(limit, y)| (y * limit.sign, limit.node));
        self.model.slopes(self.costs.iter().copied().chain(limits), values)
    }

    pub fn hessian(&self, slopes: &Slopes, values: &[f64]) -> Option<Hessian> {
        self.count_passes(PASSES_TO_DERIVE);
        self.model.hessian(slopes, values, |j| self.is_free(j), MAX_ENTRIES)
    }

    /// The derivatives of a limit's excess by the free variables.
    pub fn gradient(&self, limit: &Limit, values: &[f64]) -> Vec<(usize, f64)> {
        let slopes = self.model.gradient(limit.node, values).into_iter();
        slopes
            .filter(|term| self.is_free(term.0))
            .map(|(j, slope)| (j, limit.sign * slope))
            .collect()
    }

    /// The largest relative move of a variable, and the largest away from zero with no bound ahead.
    pub fn movement(&self, from: &[f64], to: &[f64]) -> (f64, f64) {
        let (mut any, mut outwards) = (0.0_f64, 0.0_f64);
        for (j, range) in self.bounds.iter().enumerate() {
            any = any.max((to[j] - from[j]).abs() / self.size(j, to));
            if (if to[j] > 0.0 { range.upper } else { range.lower }).is_infinite() {
                outwards = outwards.max((to[j].abs() - from[j].abs()) / self.size(j, to));
            }
        }
        (any, outwards)
    }

    /// The point of the model, with each epigraph's row binding.
    pub fn solution(&self, mut point: Vec<f64>) -> Vec<f64> {
        self.count_passes(PASSES_TO_POLISH);
        let values = self.model.evaluate(&point);
        for &Epigraph { row, variable, weight, side, .. } in &self.epigraphs {
            point[variable] += (side - values[self.model.rows[row].body]) / weight;
        }
        self.model.polished(&point, self.units)
    }
}
