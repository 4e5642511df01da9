//! First and second derivatives of nodes, and of weighted sums of nodes.

use rustc_hash::FxHashMap;

use super::{Function, Model, Node};

/// The derivatives of a weighted sum by each node, and so first by each variable.
pub struct Slopes {
    pub by_node: Vec<f64>,
    /// For each derivative, the sum of the sizes of its summands.
    pub sizes: Vec<f64>,
}

/// The sum of weight·(∇a·∇bᵀ + ∇b·∇aᵀ)/2 over its products. That stays short where the matrix is
/// dense, as for a norm. Its pattern does not depend on the point.
#[derive(Default)]
pub struct Hessian {
    /// Each is a weight and the nodes a and b.
    pub products: Vec<(f64, usize, usize)>,
    pub gradients: FxHashMap<usize, Vec<(usize, f64)>>,
}

impl Hessian {
    /// The entries of a product. Those at (i, j) and (j, i) add up to the one above the diagonal.
    pub fn entries(
        &self,
        (weight, a, b): (f64, usize, usize),
    ) -> impl Iterator<Item = (usize, usize, f64)> {
        self.gradients[&a].iter().flat_map(move |&(i, left)| {
            let share = move |j: usize| if i == j { weight } else { 0.5 * weight };
            self.gradients[&b].iter().map(move |&(j, right)| (i, j, share(j) * left * right))
        })
    }

    /// For each derivative, how far it can move, to first order, per relative change of the point.
    pub fn sensitivities(&self, point: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; point.len()];
        for &(weight, a, b) in &self.products {
            for (own, other) in
                [(a, b), (b, a)].map(|(a, b)| (&self.gradients[&a], &self.gradients[&b]))
            {
                let change: f64 = other.iter().map(|&(j, slope)| (slope * point[j]).abs()).sum();
                own.iter().for_each(|&(j, slope)| sums[j] += (0.5 * weight * slope * change).abs());
            }
        }
        sums
    }
}

impl Model {
    /// The derivatives of a node by its variables.
    pub fn gradient(&self, root: usize, values: &[f64]) -> Vec<(usize, f64)> {
        let (mut slopes, mut gradient) = (FxHashMap::from_iter([(root, 1.0)]), Vec::new());
        for index in self.below(root).into_iter().rev() {
            let outer: f64 = slopes[&index];
            if let Node::Variable(j) = self.nodes[index] {
                gradient.push((j, outer));
            }
            for (child, slope) in self.nodes[index].slopes(values[index], values) {
                *slopes.entry(child).or_default() += outer * slope;
            }
        }
        gradient
    }

    /// The derivatives of a sum, whose `terms` are pairs of a weight and a node.
    pub fn slopes(&self, terms: impl Iterator<Item = (f64, usize)>, values: &[f64]) -> Slopes {
        let (mut by_node, mut sizes) = (vec![0.0; values.len()], vec![0.0; values.len()]);
        for (weight, node) in terms {
            by_node[node] += weight;
            sizes[node] += weight.abs();
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            for (child, slope) in node.slopes(values[index], values) {
                by_node[child] += by_node[index] * slope;
                sizes[child] += sizes[index] * slope.abs();
            }
        }
        Slopes { by_node, sizes }
    }

    /// The Hessian of the sum that has these slopes, by the variables that are free. `None` if it
    /// takes more than `room` numbers.
    pub fn hessian(
        &self,
        slopes: &Slopes,
        values: &[f64],
        is_free: impl Fn(usize) -> bool,
        mut room: usize,
    ) -> Option<Hessian> {
        let mut hessian = Hessian::default();
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| !node.is_linear()) {
            room = room.checked_sub(node.children().count().pow(2))?;
            for child in node.children() {
                let gradient = hessian.gradients.entry(child).or_insert_with(|| {
                    self.gradient(child, values)
                        .into_iter()
                        .filter(|term| is_free(term.0))
                        .collect()
                });
                room = room.checked_sub(gradient.len())?;
            }
            for (bend, a, b) in node.bends(values[index], values) {
                if !hessian.gradients[&a].is_empty() && !hessian.gradients[&b].is_empty() {
                    hessian.products.push((slopes.by_node[index] * bend, a, b));
                }
            }
        }
        Some(hessian)
    }
}

impl Node {
    /// The derivative by each child, where the node has the value `own`.
    fn slopes(&self, own: f64, values: &[f64]) -> Vec<(usize, f64)> {
        match *self {
            Self::Variable(_) | Self::Constant(_) => Vec::new(),
            Self::Sum { ref terms, .. } => terms.iter().map(|&(w, child)| (child, w)).collect(),
            Self::Product { coefficient, ref factors } => {
                let mut slopes: Vec<_> =
                    factors.iter().map(|&child| (child, coefficient)).collect();
                let (mut before, mut after) = (1.0, 1.0);
                for (k, last) in (0..factors.len()).zip((0..factors.len()).rev()) {
                    slopes[k].1 *= before;
                    slopes[last].1 *= after;
                    (before, after) = (before * values[factors[k]], after * values[factors[last]]);
                }
                slopes
            }
            Self::Power { base, exponent } => {
                vec![(base, exponent * values[base].powf(exponent - 1.0))]
            }
            Self::VariablePower { base, exponent } => vec![
                (base, own * values[exponent] / values[base]),
                (exponent, own * values[base].ln()),
            ],
            Self::Call(function, argument) => vec![(argument, function.slope(values[argument]))],
        }
    }

    /// The second derivatives by pairs of children. A mixed one comes once, and so is doubled.
    fn bends(&self, own: f64, values: &[f64]) -> Vec<(f64, usize, usize)> {
        match *self {
            Self::Variable(_) | Self::Constant(_) | Self::Sum { .. } => Vec::new(),
            Self::Power { exponent: 0.0 | 1.0, .. } => Vec::new(),
            Self::Product { mut coefficient, ref factors } => {
                let mut bends = Vec::new();
                for (k, &first) in factors.iter().enumerate() {
                    let later = Self::Product { coefficient, factors: factors[k + 1..].to_vec() };
                    let slopes = later.slopes(own, values).into_iter();
                    bends.extend(slopes.map(|(second, slope)| (2.0 * slope, first, second)));
                    coefficient *= values[first];
                }
                bends
            }
            Self::Power { base, exponent: a } => {
                vec![(a * (a - 1.0) * values[base].powf(a - 2.0), base, base)]
            }
            Self::VariablePower { base, exponent } => {
                let (x, a, log) = (values[base], values[exponent], values[base].ln());
                vec![
                    (own * a * (a - 1.0) / (x * x), base, base),
                    (2.0 * own * (1.0 + a * log) / x, base, exponent),
                    (own * log * log, exponent, exponent),
                ]
            }
            Self::Call(function, inner) => vec![(function.bend(values[inner]), inner, inner)],
        }
    }
}

impl Function {
    fn slope(self, x: f64) -> f64 {
        match self {
            Self::Exp => x.exp(),
            Self::Log => x.recip(),
            Self::Entropy => -1.0 - x.ln(),
            Self::Abs => x.signum(),
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::SignedPower(exponent) => exponent * x.abs().powf(exponent - 1.0),
        }
    }

    fn bend(self, x: f64) -> f64 {
        match self {
            Self::Exp => x.exp(),
            Self::Log => -(x * x).recip(),
            Self::Entropy => -x.recip(),
            Self::Abs => 0.0,
            Self::Sin | Self::Cos => -self.value(x),
            Self::SignedPower(a) => a * (a - 1.0) * x.abs().powf(a - 2.0) * x.signum(),
        }
    }
}
