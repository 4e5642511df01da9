//! Points at which a divisor, or the argument of a logarithm, is zero or all but zero.

use super::check::floor;
use super::domains::Domain;
use super::{Model, Units};

/// A value is all but zero below this share of its natural size, or of one.
const NEAR: f64 = 2e-5;

impl Units {
    /// The size below which a node counts as next to its pole.
    pub fn neighbourhood(&self, node: usize) -> f64 {
        NEAR * floor(self.nodes[node])
    }
}

impl Model {
    /// The nodes that must not be zero.
    pub(super) fn pole_arguments(&self) -> impl Iterator<Item = usize> {
        let domains = self.nodes.iter().filter_map(|node| node.domain());
        domains.filter(|&(_, domain)| domain != Domain::Nonnegative).map(|(base, _)| base)
    }

    /// Whether such a node can be all but zero within the bounds.
    pub fn has_pole_in_box(&self) -> bool {
        let bases: Vec<usize> = self.pole_arguments().collect();
        let ranges = if bases.is_empty() { Vec::new() } else { self.ranges() };
        bases.into_iter().any(|base| ranges[base].clamp(0.0).abs() < NEAR)
    }

    /// The nodes' values, with the variables of such an argument moved into their bounds and
    /// rounded. Also those of the variables that are all but zero, where the box includes the pole.
    pub fn evaluate_near_poles(&self, point: &[f64], units: &Units) -> (Vec<f64>, Vec<usize>) {
        let values = self.evaluate_leniently(point, units);
        let is_near = |node: usize| values[node].abs() < units.neighbourhood(node);
        let mut bases: Vec<usize> = self.pole_arguments().filter(|&base| is_near(base)).collect();
        if bases.is_empty() {
            return (values, bases);
        }
        let mut tidy = point.to_vec();
        for j in self.variables_below(&bases) {
            let variable = &self.variables[j];
            tidy[j] =
                variable.bounds.clamp(if variable.is_integer { tidy[j].round() } else { tidy[j] });
        }
        let ranges = self.ranges();
        bases.retain(|&base| ranges[base].contains(0.0));
        let mut vanishing = self.variables_below(&bases);
        vanishing.retain(|&j| is_near(j) && !self.variables[j].is_integer);
        (self.evaluate_leniently(&tidy, units), vanishing)
    }

    /// The variables in the argument of the first function that is undefined at these values.
    pub fn variables_outside_domain(&self, values: &[f64]) -> Vec<usize> {
        let first = values.iter().position(|value| value.is_nan());
        first.map_or_else(Vec::new, |node| self.variables_of(node))
    }
}
