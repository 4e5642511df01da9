//! Tangent cuts for convex quadratic forms and for their square roots, which are norms.
//!
//! A form q(x) = xᵀQx with a positive semidefinite Q lies above its tangents, and so does √q, by
//! the inequality of Cauchy and Schwarz. A Cholesky factorization proves that Q + εI is such a
//! matrix, for an ε that covers its rounding. What ε adds to the form on the box is taken off the cut.

use rustc_hash::FxHashMap;

use super::{Block, Cut, Sample};
use crate::model::Interval;
use crate::signomial::{Function, Operation};

const MAX_VARIABLES: usize = 150;

/// ε for each variable, as a share of the largest entry.
const SHIFT: f64 = 1e-14;

/// `weight * result`, where the result is `coefficient` times the product of two factors.
#[derive(Clone, Copy)]
struct Product {
    weight: f64,
    result: usize,
    coefficient: f64,
    factors: [usize; 2],
}

/// Stands for the number one among the factors.
const ONE: usize = usize::MAX;

pub fn blocks(operations: &[Operation]) -> Vec<Block> {
    let (mut products, mut sums, mut blocks) =
        (FxHashMap::default(), FxHashMap::default(), Vec::new());
    for Operation { result, arguments, function } in operations {
        match function {
            Function::Term(term) => match (&term.exponents[..], &arguments[..]) {
                ([1.0, 1.0], &[x, y]) => drop(products.insert(*result, (term.coefficient, [x, y]))),
                ([2.0], &[x]) => drop(products.insert(*result, (term.coefficient, [x, x]))),
                ([0.5], [x]) if term.coefficient == 1.0 => {
                    blocks.extend(sums.get(x).and_then(|sum: &Vec<Product>| norm(sum, *result)));
                }
                _ => {}
            },
            Function::Linear { constant, coefficients } => {
                let product = |(&result, &weight): (&usize, &f64)| {
                    let (coefficient, factors) =
                        products.get(&result).copied().unwrap_or((1.0, [result, ONE]));
                    Product { weight, result, coefficient, factors }
                };
                let mut sum: Vec<Product> =
                    arguments.iter().zip(coefficients).map(product).collect();
                blocks.extend(components(&sum).iter().filter_map(|component| convex(component)));
                let constant =
                    Product { weight: *constant, result: ONE, coefficient: 1.0, factors: [ONE; 2] };
                sum.extend(Some(constant).filter(|constant| constant.weight != 0.0));
                sums.insert(*result, sum);
            }
            _ => {}
        }
    }
    blocks
}

/// The groups of products that are connected through their factors.
fn components(sum: &[Product]) -> Vec<Vec<Product>> {
    let (mut groups, mut group_of) = (Vec::<Vec<Product>>::new(), FxHashMap::default());
    for &product in sum.iter().filter(|product| product.factors[1] != ONE) {
        let [mut kept, mut merged] = product.factors.map(|factor| {
            *group_of.entry(factor).or_insert_with(|| {
                groups.push(Vec::new());
                groups.len() - 1
            })
        });
        if groups[kept].len() < groups[merged].len() {
            std::mem::swap(&mut kept, &mut merged);
        }
        let moved = if kept == merged { Vec::new() } else { std::mem::take(&mut groups[merged]) };
        for member in moved.into_iter().chain([product]) {
            group_of.extend(member.factors.map(|factor| (factor, kept)));
            groups[kept].push(member);
        }
    }
    groups.retain(|group| group.len() >= 3);
    groups
}

fn convex(products: &[Product]) -> Option<Block> {
    let (sign, form) =
        [1.0, -1.0].into_iter().find_map(|sign| Some((sign, Form::new(products, sign)?)))?;
    let weights: Vec<f64> = products.iter().map(|product| -sign * product.weight).collect();
    let variables =
        form.variables.iter().copied().chain(products.iter().map(|p| p.result)).collect();
    let work = form.work();
    let separate = move |sample: Sample| {
        let n = form.variables.len();
        let (mut cut, point) = (Cut::empty(sample.point.len()), &sample.point[..n]);
        let (slopes, value) = form.times(point);
        cut.coefficients.iter_mut().zip(slopes).for_each(|(a, slope)| *a = 2.0 * slope);
        cut.coefficients[n..].copy_from_slice(&weights);
        cut.valid_on[..n].copy_from_slice(&sample.bounds[..n]);
        cut.rhs = value + 4.0 * form.shift * squared_reach(&sample.bounds[..n]);
        cut.finite()
    };
    Some(Block { is_of_graph: false, variables, separate: Box::new(separate), work })
}

fn norm(sum: &[Product], root: usize) -> Option<Block> {
    let form = Form::new(sum, 1.0)?;
    let variables: Vec<usize> =
        form.variables.iter().copied().filter(|&j| j != ONE).chain([root]).collect();
    let (n, work) = (variables.len() - 1, form.work());
    let separate = move |sample: Sample| {
        let point: Vec<f64> =
            sample.point[..n].iter().copied().chain([1.0]).take(form.variables.len()).collect();
        let ((slopes, value), mut cut) = (form.times(&point), Cut::empty(n + 1));
        // Nearer to the tip, rounding would tilt the cut by more than its slopes are lowered.
        if value <= 1e7 * form.shift * point.iter().map(|x| x * x).sum::<f64>() {
            return None;
        }
        let scale = (1.0 - 1e-7) / value.sqrt();
        cut.coefficients.iter_mut().zip(&slopes[..n]).for_each(|(a, slope)| *a = scale * slope);
        cut.coefficients[n] = -1.0;
        cut.valid_on[..n].copy_from_slice(&sample.bounds[..n]);
        cut.add_constant(scale * slopes.get(n).unwrap_or(&0.0));
        cut.rhs += (2.0 * form.shift * (1.0 + squared_reach(&sample.bounds[..n]))).sqrt();
        cut.finite()
    };
    Some(Block { is_of_graph: false, variables, separate: Box::new(separate), work })
}

fn squared_reach(bounds: &[Interval]) -> f64 {
    bounds.iter().map(|bounds| bounds.magnitude().powi(2)).sum()
}

/// The positive semidefinite matrix Q + εI.
struct Form {
    /// In ascending order, so that `ONE` is last.
    variables: Vec<usize>,
    matrix: Vec<f64>,
    shift: f64,
}

impl Form {
    fn new(products: &[Product], sign: f64) -> Option<Self> {
        let mut variables: Vec<usize> =
            products.iter().flat_map(|product| product.factors).collect();
        variables.sort_unstable();
        variables.dedup();
        let n = Some(variables.len()).filter(|&n| n <= MAX_VARIABLES)?;
        let mut matrix = vec![0.0; n * n];
        for product in products {
            let [i, j] = product.factors.map(|factor| variables.partition_point(|&v| v < factor));
            let half = 0.5 * sign * product.weight * product.coefficient;
            matrix[i * n + j] += half;
            matrix[j * n + i] += half;
        }
        let largest = matrix.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let shift = SHIFT * (n * n.div_ceil(16)) as f64 * largest;
        let mut raise = || {
            matrix.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal += 0.5 * shift);
            matrix.clone()
        };
        let is_definite = has_cholesky_factor(raise(), n);
        is_definite.then(|| Self { matrix: raise(), variables, shift })
    }

    fn work(&self) -> u64 {
        200 + self.matrix.len() as u64
    }

    /// The matrix times a point, and the form's value there.
    fn times(&self, point: &[f64]) -> (Vec<f64>, f64) {
        let dot = |row: &[f64]| row.iter().zip(point).map(|(a, x)| a * x).sum::<f64>();
        let product: Vec<f64> = self.matrix.chunks_exact(point.len()).map(dot).collect();
        let value = dot(&product);
        (product, value)
    }
}

fn has_cholesky_factor(mut matrix: Vec<f64>, n: usize) -> bool {
    for k in 0..n {
        let pivot = matrix[k * n + k];
        if pivot <= 0.0 || pivot.is_nan() {
            return false;
        }
        for i in k + 1..n {
            let factor = matrix[k * n + i] / pivot;
            (i..n).for_each(|j| matrix[i * n + j] -= factor * matrix[k * n + j]);
        }
    }
    true
}

#[cfg(test)]
mod tests;
