//! An interval around the values of each node, at the points of a box where the node is defined.

use super::{Function, Interval, Model, Node};

impl Model {
    /// The ranges within the variables' own bounds.
    pub fn ranges(&self) -> Vec<Interval> {
        self.ranges_in(&self.variables.iter().map(|variable| variable.bounds).collect::<Vec<_>>())
    }

    pub fn ranges_in(&self, bounds: &[Interval]) -> Vec<Interval> {
        let mut ranges = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let range = node.range(bounds, &ranges);
            ranges.push(if range.lower <= range.upper { range } else { Interval::ENTIRE });
        }
        ranges
    }
}

impl Node {
    fn range(&self, bounds: &[Interval], ranges: &[Interval]) -> Interval {
        match *self {
            Self::Variable(variable) => bounds[variable],
            Self::Constant(value) => Interval::point(value),
            Self::Sum { constant, ref terms } => {
                let terms = terms.iter().map(|&(weight, child)| ranges[child].scale(weight));
                terms.fold(Interval::point(constant), Interval::plus)
            }
            Self::Product { coefficient, ref factors } => {
                let factors = factors.iter().map(|&child| ranges[child]);
                factors.fold(Interval::point(coefficient), Interval::times)
            }
            Self::Power { base, exponent } => ranges[base].power(exponent),
            Self::VariablePower { base, .. } if ranges[base].lower < 0.0 => Interval::ENTIRE,
            Self::VariablePower { base, exponent } => {
                Function::Exp.range(Function::Log.range(ranges[base]).times(ranges[exponent]))
            }
            Self::Call(function, argument) => function.range(ranges[argument]),
        }
    }
}

impl Function {
    pub fn range(self, x: Interval) -> Interval {
        let of_ends = |x: Interval| Interval::between(self.value(x.lower), self.value(x.upper));
        match self {
            Self::Exp | Self::SignedPower(_) => of_ends(x),
            Self::Log => Interval::new(x.lower.max(0.0).ln(), x.upper.max(0.0).ln()),
            Self::Entropy => {
                let (x, peak) = (x.intersect(Interval::NONNEGATIVE), (-1.0_f64).exp());
                Interval::new(of_ends(x).lower, self.value(x.clamp(peak)))
            }
            Self::Abs => Interval::new(x.clamp(0.0).abs(), x.magnitude()),
            Self::Sin | Self::Cos => Interval::new(-1.0, 1.0),
        }
    }
}
