//! Recognises a model that is convex in its own variables.
//!
//! First the points of the box at which every function is defined are shown to form a convex set.
//! Then [`rules`] judges each row on that set, as a sum of [`terms`].

mod quadratic;
mod rules;
mod terms;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use super::{Model, Node, Requirement, Row};
use crate::model::Interval;
use terms::{CONSTANT, Term};

/// Shared nodes and products of sums are read many times. A limit keeps the time linear.
const STEPS_PER_EDGE: usize = 100;

/// This many steps take too little time to matter.
const FREE_STEPS: usize = 100_000;

/// A convex problem that has the model's optimum.
pub struct Convex {
    /// The box, narrowed by domains and by rows of one variable.
    pub bounds: Vec<Interval>,
    /// By row. A body is convex if it has an upper side here, and concave if it has a lower one.
    pub sides: Vec<Interval>,
    pub epigraphs: Vec<Epigraph>,
}

/// A variable with a cost that stands in one row alone, linearly, and that only this row holds
/// back. Moving it until the row binds gains, so the row's other side can be dropped.
#[derive(Clone, Copy)]
pub struct Epigraph {
    pub row: usize,
    pub variable: usize,
    /// Its coefficient in the row.
    pub weight: f64,
    /// The side that binds.
    pub side: f64,
    /// The multiple of the row that cancels its cost.
    pub multiplier: f64,
    /// Whether it has no bound in the costly direction, so that the row can always be met.
    pub is_free: bool,
}

struct Analysis<'a> {
    model: &'a Model,
    /// By node. They hold where all functions are defined.
    ranges: Vec<Interval>,
    steps_left: Cell<usize>,
    depth: Cell<usize>,
}

impl Model {
    pub fn is_convex(&self) -> bool {
        self.as_convex().is_some()
    }

    /// `None` unless the model is complete, continuous, nonlinear and proved convex.
    pub fn as_convex(&self) -> Option<Convex> {
        let has_integers = self.variables.iter().any(|variable| variable.is_integer);
        if !self.is_complete || has_integers || self.nodes.iter().all(Node::is_linear) {
            return None;
        }
        let (uses, (bounds, mut sides)) = (self.uses()?, self.fold_rows_into_bounds()?);
        let edges: usize = self.nodes.iter().map(|node| 1 + node.children().count()).sum();
        let mut analysis = Analysis {
            model: self,
            ranges: self.ranges_in(&bounds),
            steps_left: Cell::new(FREE_STEPS + STEPS_PER_EDGE * edges),
            depth: Cell::new(0),
        };
        analysis.enter_domains()?;
        let (mut bounds, mut epigraphs) = (analysis.ranges[..bounds.len()].to_vec(), Vec::new());
        let mut is_linear = true;
        for (index, (row, sides)) in self.rows.iter().zip(&mut sides).enumerate() {
            let terms = analysis.terms(row.body)?;
            is_linear &= terms.iter().all(|term| analysis.is_affine_term(term));
            if let Some(epigraph) = analysis.epigraph(index, *sides, &terms, &uses) {
                let Epigraph { side, multiplier, .. } = epigraph;
                *sides = if multiplier > 0.0 {
                    Interval::at_most(side)
                } else {
                    Interval::at_least(side)
                };
                epigraphs.push(epigraph);
            }
            let holds =
                |side: f64, sign| side.is_infinite() || analysis.is_convex_sum(&terms, sign);
            (holds(sides.upper, 1.0) && holds(sides.lower, -1.0)).then_some(())?;
        }
        for j in (0..bounds.len()).filter(|&j| uses[j] == 0 && self.variables[j].cost == 0.0) {
            bounds[j] = Interval::point(bounds[j].clamp(0.0));
        }
        (!is_linear).then_some(Convex { bounds, sides, epigraphs })
    }

    /// In how many ways the rows reach each node. `None` if a function stands in no row, since its
    /// domain must not count.
    fn uses(&self) -> Option<Vec<u8>> {
        let mut uses = vec![0_u8; self.nodes.len()];
        self.rows.iter().for_each(|row| uses[row.body] = uses[row.body].saturating_add(1));
        for (index, node) in self.nodes.iter().enumerate().rev() {
            (uses[index] > 0 || node.is_linear()).then_some(())?;
            node.children().for_each(|child| uses[child] = uses[child].saturating_add(uses[index]));
        }
        Some(uses)
    }

    /// The box and the rows' sides, with each row of one variable as a bound. `None` if it is
    /// empty.
    fn fold_rows_into_bounds(&self) -> Option<(Vec<Interval>, Vec<Interval>)> {
        let mut bounds: Vec<_> = self.variables.iter().map(|variable| variable.bounds).collect();
        let fold = |&Row { body, sides, .. }: &Row| match self.nodes[body] {
            Node::Sum { constant, ref terms } if !sides.is_empty() => match terms[..] {
                [(weight, j)] if j < bounds.len() && weight != 0.0 => {
                    bounds[j] = bounds[j].intersect(preimage(sides, weight, constant));
                    Interval::ENTIRE
                }
                _ => sides,
            },
            _ => sides,
        };
        let sides: Vec<_> = self.rows.iter().map(fold).collect();
        (!bounds.iter().chain(&sides).any(|range| range.is_empty())).then_some((bounds, sides))
    }
}

/// An interval around the x for which weight·x + constant is allowed.
fn preimage(allowed: Interval, weight: f64, constant: f64) -> Interval {
    let [a, b] = [allowed.lower, allowed.upper].map(|end| (end - constant) / weight);
    if weight == 0.0 { Interval::ENTIRE } else { Interval::between(a, b) }
}

impl Analysis<'_> {
    /// Narrows the box to the domains that limit one variable, and then cuts it down to each domain
    /// in turn, children first. The set stays convex because a
    /// concave function is nonnegative, and positive, on a convex set.
    fn enter_domains(&mut self) -> Option<()> {
        let mut requirements = self.model.requirements();
        requirements.sort_by_key(|&(node, requirement)| (node, requirement == Requirement::Open));
        let mut bounds = self.ranges[..self.model.variables.len()].to_vec();
        for &(node, requirement) in &requirements {
            if let Requirement::Within(allowed) = requirement
                && let Some(mut affine) = self.affine(node)
            {
                let constant = affine.remove(&CONSTANT).unwrap_or(0.0);
                if let [(j, weight)] = Vec::from_iter(affine)[..] {
                    bounds[j] = bounds[j].intersect(preimage(allowed, weight, constant));
                }
            }
        }
        (!bounds.iter().any(|range| range.is_empty())).then_some(())?;
        self.ranges = self.model.ranges_in(&bounds);
        for (node, requirement) in requirements {
            let range = self.ranges[node];
            match requirement {
                Requirement::Within(Interval::NONNEGATIVE) => {
                    let holds = range.lower >= 0.0 || self.is_norm(node, 0.5);
                    (range.upper >= 0.0 && (holds || self.is_convex(node, -1.0))).then_some(())?;
                    self.ranges[node] = range.intersect(Interval::NONNEGATIVE);
                }
                Requirement::Within(allowed) => allowed.covers(range).then_some(())?,
                Requirement::Open if !range.contains(0.0) || self.is_sum_of_exponentials(node) => {}
                Requirement::Open => self.is_convex(node, -self.sign(node)?).then_some(())?,
                Requirement::Beyond(_) => return None,
            }
        }
        Some(())
    }

    fn epigraph(
        &self,
        row: usize,
        sides: Interval,
        terms: &[Term],
        uses: &[u8],
    ) -> Option<Epigraph> {
        let cost = |j: usize| self.model.sense() * self.model.variables[j].cost;
        let is_own = |&j: &usize| uses[j] == 1 && cost(j) != 0.0;
        let own = terms.iter().filter_map(|term| Some((self.variable(term).filter(is_own)?, term)));
        let end =
            |j: usize| if cost(j) > 0.0 { self.ranges[j].lower } else { self.ranges[j].upper };
        let (variable, term) = own.min_by_key(|&(j, _)| end(j).is_finite())?;
        let (weight, end) = (term.coefficient, end(variable));
        let (multiplier, range) = (-cost(variable) / weight, self.ranges[variable]);
        let (rises, is_free) = (multiplier > 0.0, range.scale(cost(variable)).upper.is_infinite());
        let side = if rises { sides.upper } else { sides.lower };
        // At its own bound, the variable must put the body on or beyond the side.
        let others = terms.iter().filter(|other| self.variable(other) != Some(variable));
        let body = others.fold(Interval::point(weight * end), |sum, t| sum.plus(self.range(t)));
        let binds =
            end.is_infinite() || if rises { body.lower >= side } else { body.upper <= side };
        (binds && side.is_finite()).then_some(Epigraph {
            row,
            variable,
            weight,
            side,
            multiplier,
            is_free,
        })
    }
}
