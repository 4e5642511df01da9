//! An interval around the values of each node, at the points of a box where the node is defined.

use super::{Function, Interval, Model, Node, Variable};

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

    /// The variables' bounds, with those that a root or a linear row in one variable states.
    pub fn stated_bounds(&self, takes_rows: impl Fn(&Variable) -> bool) -> Vec<Interval> {
        let mut bounds: Vec<Interval> = self.variables.iter().map(|v| v.bounds).collect();
        let mut is_used = vec![false; self.nodes.len()];
        self.rows.iter().for_each(|row| is_used[row.body] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_used[index] {
                node.children().for_each(|child| is_used[child] = true);
                if let &Node::Power { base, exponent } = node
                    && let Some(bounds) = bounds.get_mut(base)
                {
                    *bounds = bounds.domain_of_power(exponent);
                }
            }
        }
        for row in &self.rows {
            let (mut count, mut last) = (0, (0.0, 0));
            let constant = self.for_each_summand(row.body, |weight, node| {
                (count, last) = (count + 1, (weight, node));
            });
            if let (1, true, Some(bounds)) = (count, last.0 != 0.0, bounds.get_mut(last.1)) {
                let [lower, upper] =
                    [row.sides.lower, row.sides.upper].map(|s| (s - constant) / last.0);
                let narrowed = bounds.intersect(Interval::between(lower, upper));
                // The row stays, and decides whether bounds that cross do so by rounding.
                if !narrowed.is_empty() && takes_rows(&self.variables[last.1]) {
                    *bounds = narrowed;
                }
            }
        }
        bounds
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
