//! Cuts from the power transformation of a whole constraint (§7.2 of the paper).
//!
//! Clear the denominators of a signomial inequality in nonnegative variables, and put zⱼ = xⱼ^γⱼ,
//! with γⱼ the highest degree of a monomial that contains xⱼ. Every monomial then has degree at most
//! one in z, so the constraint is g(z) ≤ h(z) with g and h concave. As for a single term, a facet
//! of g's envelope ≤ a tangent of h is valid on the box. That inequality is linear in z. Replacing
//! each of its summands k·x^γ with a tangent or a secant that lies below it keeps it valid.

use super::lower_hull::{Corners, Goal, support};
use super::{Block, Cut, Sample};
use crate::model::{Interval, power};
use crate::signomial::{Graph, Signomial, Small};

const MAX_VARIABLES: usize = 8;

pub fn blocks(graph: &mut Graph) -> Vec<Block> {
    let mut blocks = Vec::new();
    for mut row in graph.inequalities() {
        let is_signomial = row.terms.iter().any(|monomial| monomial.to_term().is_proper());
        let variables = row.renumber();
        let is_nonnegative = variables.iter().all(|&variable| graph.bounds[variable].lower >= 0.0);
        if is_signomial && is_nonnegative && variables.len() <= MAX_VARIABLES {
            let form = Transformed::new(row, variables.len());
            blocks.push(Block {
                is_of_graph: false,
                variables,
                separate: Box::new(move |sample| form.cut(sample)),
                work: 2000,
            });
        }
    }
    blocks
}

/// g(z) ≤ h(z).
struct Transformed {
    gamma: Small<f64>,
    g: Signomial,
    h: Signomial,
    /// The variables of g.
    axes: Vec<usize>,
}

impl Transformed {
    fn new(mut row: Signomial, dimension: usize) -> Self {
        row.denominators()
            .into_iter()
            .for_each(|(variable, lowest)| row.multiply(variable, -lowest));
        let mut gamma: Small<f64> = (0..dimension).map(|_| 1.0).collect();
        for monomial in &row.terms {
            monomial.variables().for_each(|j| gamma[j] = gamma[j].max(monomial.degree()));
        }
        for (j, exponent) in row.terms.iter_mut().flat_map(|monomial| &mut monomial.powers) {
            *exponent /= gamma[*j];
        }
        let (g, h) = row.terms.into_iter().partition(|monomial| monomial.coefficient > 0.0);
        let (g, h) = (Signomial { terms: g }, Signomial { terms: h }.scale(-1.0));
        Self { gamma, axes: g.distinct_variables(), g, h }
    }

    fn cut(&self, sample: Sample) -> Option<Cut> {
        let bounds: Small<Interval> =
            sample.bounds.iter().map(|b| b.intersect(Interval::NONNEGATIVE)).collect();
        // The tangents need a positive point.
        let inside = |(b, &x): (&Interval, &f64)| b.clamp(x).max(1e-6 * b.upper.clamp(1e-6, 1.0));
        let x: Small<f64> = bounds.iter().zip(sample.point).map(inside).collect();
        let in_z = self.cut_in_z(&bounds, &x)?;

        let mut cut = Cut { rhs: in_z.rhs, ..Cut::empty(x.len()) };
        for (j, (&k, &gamma)) in in_z.coefficients.iter().zip(&self.gamma).enumerate() {
            let (anchor, slope) = match bounds[j] {
                _ if k >= 0.0 || gamma == 1.0 => (x[j], gamma * power(x[j], gamma - 1.0)),
                b if b.width() > 0.0 => (b.lower, b.power(gamma).width() / b.width()),
                b => (b.lower, 0.0),
            };
            cut.add_slope(j, k * slope, anchor);
            cut.add_constant(k * power(anchor, gamma));
        }
        Cut { valid_on: bounds, ..cut }.finite()
    }

    fn cut_in_z(&self, bounds: &[Interval], x: &[f64]) -> Option<Cut> {
        let z: Small<f64> = x.iter().zip(&self.gamma).map(|(&x, &gamma)| power(x, gamma)).collect();
        let level = self.h.value(&z);
        if self.g.value(&z) <= level {
            return None;
        }
        let z_bounds: Small<Interval> =
            bounds.iter().zip(&self.gamma).map(|(b, &g)| b.power(g)).collect();
        // g increases, so the lower bound serves where there is no secant.
        let has_secant = |&j: &usize| z_bounds[j].is_finite() && z_bounds[j].width() > 0.0;
        let axes: Small<usize> = self.axes.iter().copied().filter(has_secant).collect();
        let at_corner = |bits: usize| {
            let mut corner: Small<f64> = z_bounds.iter().map(|bounds| bounds.lower).collect();
            let raised = axes.iter().enumerate().filter(|(axis, _)| bits >> axis & 1 == 1);
            raised.for_each(|(_, &j)| corner[j] = z_bounds[j].upper);
            self.g.value(&corner)
        };
        let corners: Vec<f64> = (0..1 << axes.len()).map(at_corner).collect();
        let point: Small<f64> = axes.iter().map(|&j| z_bounds[j].fraction(z[j])).collect();

        let mut cut = Cut::empty(x.len());
        let facet = support(&Corners(&corners), &point, Goal::Exceed(level))?;
        facet.add_to(&mut cut, axes.iter().map(|&j| (j, z_bounds[j].lower, z_bounds[j].upper)));
        for monomial in &self.h.terms {
            let value = monomial.value(&z);
            cut.add_constant(-value);
            monomial.powers.iter().for_each(|&(j, a)| cut.add_slope(j, -value * a / z[j], z[j]));
        }
        Some(cut)
    }
}

#[cfg(test)]
mod tests;
