//! What the functions of a model ask of their arguments, as constraints that a solver can keep.
//!
//! A solver that simplifies x/x or fixes a variable at a pole loses the domain. So each domain
//! whose edge lies in the box becomes a requirement of its own. Valid because a point outside a
//! domain is no solution, and because a whole number other than zero is at least one in size.

use super::{Function, Interval, Model, Node, is_integer};

/// The arguments for which a function is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Nonnegative,
    Nonzero,
    Positive,
}

/// What every solution meets, at a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Requirement {
    Within(Interval),
    /// The node is at least this far from zero, on either side.
    Beyond(f64),
    /// The node is not zero, but can come arbitrarily close.
    Open,
}

impl Node {
    /// The child that is restricted, if any.
    pub(super) fn domain(&self) -> Option<(usize, Domain)> {
        match *self {
            Self::Power { base, exponent } => match (exponent < 0.0, is_integer(exponent)) {
                (false, true) => None,
                (false, false) => Some((base, Domain::Nonnegative)),
                (true, true) => Some((base, Domain::Nonzero)),
                (true, false) => Some((base, Domain::Positive)),
            },
            Self::Call(Function::Log, argument) => Some((argument, Domain::Positive)),
            Self::Call(Function::Entropy, argument) => Some((argument, Domain::Nonnegative)),
            _ => None,
        }
    }

    /// The children of which one is zero wherever this node is zero, and the reverse.
    fn vanishes_with(&self) -> Option<Vec<usize>> {
        match *self {
            Self::Product { coefficient, ref factors } if coefficient != 0.0 => {
                Some(factors.clone())
            }
            Self::Sum { constant: 0.0, ref terms } if terms.len() == 1 && terms[0].0 != 0.0 => {
                Some(vec![terms[0].1])
            }
            Self::Power { base, exponent } if exponent != 0.0 => Some(vec![base]),
            Self::Call(Function::Abs | Function::SignedPower(_), base) => Some(vec![base]),
            _ => None,
        }
    }
}

impl Model {
    /// The rows with a variable power whose base can be negative at a whole exponent, or a whole
    /// zero. It has a value there, which a solver that takes the base's logarithm does not see.
    pub fn undecided_powers(&self) -> Vec<usize> {
        if !self.nodes.iter().any(|node| matches!(node, Node::VariablePower { .. })) {
            return Vec::new();
        }
        let (ranges, grains) = (self.ranges(), self.grains());
        let mut is_affected = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let is_source = matches!(*node, Node::VariablePower { base, exponent }
                if (ranges[base].lower < 0.0 && ranges[exponent].lower.ceil() <= ranges[exponent].upper)
                    || (grains[base] > 0.0 && ranges[base].contains(0.0) && ranges[exponent].upper >= 0.0));
            is_affected.push(is_source || node.children().any(|child| is_affected[child]));
        }
        (0..self.rows.len()).filter(|&row| is_affected[self.rows[row].body]).collect()
    }

    /// What the domains ask of nodes beyond their ranges, in the order of the nodes.
    pub fn requirements(&self) -> Vec<(usize, Requirement)> {
        let mut domains: Vec<Option<Domain>> = vec![None; self.nodes.len()];
        let (ranges, grains, mut found) = (self.ranges(), self.grains(), Vec::new());
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let own = domains[index];
            let mut ask = |child: usize, domain: Domain| {
                domains[child] = Some(domains[child].map_or(domain, |other| other.and(domain)));
            };
            match *node {
                Node::VariablePower { base, .. } => ask(base, Domain::Positive),
                _ => node.domain().into_iter().for_each(|(child, domain)| ask(child, domain)),
            }
            // Without this bound, a solver takes such a power for 1e9 or more.
            if let Node::Power { base, exponent: exponent @ ..0.0 } = *node
                && grains[base] > 0.0
                && ranges[base].straddles_zero()
            {
                let most = grains[base].powf(exponent);
                found.push((index, Requirement::Within(Interval::new(-most, most))));
            }
            let Some(own) = own else { continue };
            // A product is zero only where a factor is, so the factors can answer for it.
            let factors = node.vanishes_with().filter(|_| own != Domain::Nonnegative);
            factors.iter().flatten().for_each(|&factor| ask(factor, Domain::Nonzero));
            let left = match (own, factors) {
                (Domain::Nonzero, Some(_)) => continue,
                (_, Some(_)) => Domain::Nonnegative,
                (_, None) => own,
            };
            found.extend(left.requirements(ranges[index], grains[index]).map(|one| (index, one)));
        }
        found.reverse();
        found
    }

    /// For each node, a power of ten of which all its values are multiples; zero if none is known.
    fn grains(&self) -> Vec<f64> {
        let mut grains: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            grains.push(match *node {
                Node::Variable(j) => f64::from(self.variables[j].is_integer),
                Node::Constant(value) => grain(value),
                Node::Sum { constant, ref terms } => {
                    let terms = terms.iter().map(|&(weight, child)| grain(weight) * grains[child]);
                    terms.fold(grain(constant), f64::min)
                }
                Node::Product { coefficient, ref factors } => {
                    factors.iter().fold(grain(coefficient), |all, &child| all * grains[child])
                }
                Node::Power { base, exponent } if exponent >= 0.0 && is_integer(exponent) => {
                    grains[base].powf(exponent)
                }
                Node::Call(Function::Abs, argument) => grains[argument],
                _ => 0.0,
            });
        }
        grains.into_iter().map(|grain| if grain > 5e-4 { grain } else { 0.0 }).collect()
    }
}

fn grain(number: f64) -> f64 {
    let divides =
        |grain: &f64| (number / grain - (number / grain).round()).abs() <= 1e-12 * number.abs();
    [1.0, 0.1, 0.01, 0.001].into_iter().find(divides).unwrap_or(0.0)
}

impl Domain {
    fn and(self, other: Self) -> Self {
        if self == other { self } else { Self::Positive }
    }

    fn requirements(self, range: Interval, grain: f64) -> impl Iterator<Item = Requirement> {
        let sign = (self != Self::Nonzero && range.lower < 0.0).then_some(Interval::NONNEGATIVE);
        let range = range.intersect(sign.unwrap_or(Interval::ENTIRE));
        let pole = (self != Self::Nonnegative && range.contains(0.0)).then(|| match grain {
            0.0 => Requirement::Open,
            _ if range.straddles_zero() => Requirement::Beyond(grain),
            _ if range.lower < 0.0 => Requirement::Within(Interval::at_most(-grain)),
            _ => Requirement::Within(Interval::at_least(grain)),
        });
        sign.map(Requirement::Within).into_iter().chain(pole)
    }
}
