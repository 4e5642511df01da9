//! Whether a model's values are too large or too small for a solver's absolute tolerances.

use super::{Interval, Model, Node, Units, Variable};

/// The sizes, in binary digits, that tolerances of 1e-6 and a zero of 1e-9 can serve.
const USUAL_VARIABLES: Interval = Interval::new(-13.0, 23.0);
const USUAL_NODES: Interval = Interval::new(-20.0, 40.0);
pub(super) const USUAL_ROWS: Interval = Interval::new(-7.0, 24.0);
pub(super) const USUAL_OBJECTIVES: Interval = Interval::new(-10.0, 33.0);

/// A range proves a tiny size if it ends at most this many binary digits above the usual ones.
const SLACK: f64 = 3.0;

/// A solver drops a smaller weight from a linear row.
const DROPPED: f64 = 2e-9;

/// A weight this close to the tolerances, on the inverse of something this small.
const FAINT: f64 = 1e-4;
const LARGE_INVERSE: f64 = 30.0;

/// The share of its natural size below which a solution's value may as well be zero.
const NOISE: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extremes {
    None,
    /// Only the fit of the sizes says so, or only rows or the objective are extreme.
    Suspected,
    /// The bounds agree with the fit.
    Certain,
}

impl Model {
    pub fn extremes(&self, units: &Units) -> Extremes {
        let mut suspects = self.suspects(units).peekable();
        if self.has_faint_weight_on_divisor(units) {
            return Extremes::Certain;
        } else if suspects.peek().is_none() {
            let is_usual = units.rows.iter().all(|size| USUAL_ROWS.contains(size.log2()))
                && USUAL_OBJECTIVES.contains(units.objective.log2());
            return if is_usual { Extremes::None } else { Extremes::Suspected };
        }
        let ranges = self.ranges();
        let is_proved = |(node, usual): (usize, Interval)| match units.nodes[node] < 1.0 {
            true => ranges[node].magnitude().log2() < usual.lower + SLACK,
            false => ranges[node].is_finite(),
        };
        let loses_weight = |node: &Node| {
            matches!(node, Node::Sum { terms, .. } if terms.iter().any(|&(weight, child)|
                weight != 0.0 && weight.abs() < DROPPED && child < self.variables.len()))
        };
        match suspects.any(is_proved) || self.nodes.iter().any(loses_weight) {
            true => Extremes::Certain,
            false => Extremes::Suspected,
        }
    }

    /// Such as 1e-6/d² for a size d in metres. The term matters, yet in an LP its weight and those
    /// of its cuts are near the tolerances, and SCIP has cut the optimum off with them.
    fn has_faint_weight_on_divisor(&self, units: &Units) -> bool {
        let mut has_divisor: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let is_inverse = matches!(node, Node::Power { exponent: ..0.0, .. });
            has_divisor.push(is_inverse || node.children().any(|child| has_divisor[child]));
        }
        let is_faint = |weight: f64, child: usize| {
            (f64::MIN_POSITIVE..FAINT).contains(&weight.abs())
                && has_divisor[child]
                && units.nodes[child] > LARGE_INVERSE
        };
        self.nodes.iter().any(|node| match node {
            Node::Sum { terms, .. } => terms.iter().any(|&(weight, child)| is_faint(weight, child)),
            Node::Product { coefficient, factors } => {
                factors.iter().any(|&child| is_faint(*coefficient, child))
            }
            _ => false,
        })
    }

    /// Whether a solution has an extreme value where the fit expects one.
    pub fn confirms_extremes(&self, point: &[f64], units: &Units) -> bool {
        let values = self.evaluate(&self.without_noise(point, units));
        self.suspects(units).any(|(node, usual)| {
            let size = values[node].abs().log2();
            let is_alike = (size < 0.0) == (units.nodes[node] < 1.0);
            size.is_finite() && is_alike && !usual.contains(size)
        })
    }

    /// The sizes at a point. A variable that is as good as zero there keeps its size.
    pub fn units_at(&self, point: &[f64], units: &Units) -> Units {
        let size = |(x, &before): (f64, &f64)| if x == 0.0 { before } else { x.abs() };
        let sizes = self.without_noise(point, units).into_iter().zip(&units.nodes).map(size);
        Units::from_variables(self, &sizes.collect::<Vec<_>>())
    }

    /// A tiny lower bound far below the upper one stands for zero too.
    fn without_noise(&self, point: &[f64], units: &Units) -> Vec<f64> {
        let value = |((&x, variable), &size): ((&f64, &Variable), &f64)| {
            let (least, most) = (variable.bounds.clamp(0.0).abs(), variable.bounds.magnitude());
            let is_guard = x.abs() <= 2.0 * least && least < NOISE * most.min(1.0);
            if is_guard || x.abs() < NOISE * size { 0.0 } else { x }
        };
        point.iter().zip(&self.variables).zip(&units.nodes).map(value).collect()
    }

    /// The variables and nonlinear nodes of an unusual size, each with what would be usual.
    fn suspects(&self, units: &Units) -> impl Iterator<Item = (usize, Interval)> {
        let usual = |(index, node): (usize, &Node)| match *node {
            Node::Variable(j) => {
                let Variable { bounds, is_integer, .. } = self.variables[j];
                (!is_integer && bounds.width() > 0.0).then_some((index, USUAL_VARIABLES))
            }
            _ => (!node.is_linear()).then_some((index, USUAL_NODES)),
        };
        let all = self.nodes.iter().enumerate().filter_map(usual);
        all.filter(|&(node, usual)| !usual.contains(units.nodes[node].log2()))
    }
}
