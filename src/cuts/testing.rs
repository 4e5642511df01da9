//! Seeded random terms, boxes and points for the property tests.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Block, Cut, Sample, TermFamily};
use crate::model::{Interval, is_integer};
use crate::signomial::{Graph, Monomial, Side, Sum, Summand, Term};

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.0).unwrap()
    }

    pub fn uniform(&mut self, lower: f64, upper: f64) -> f64 {
        self.0.random_range(lower..=upper)
    }

    pub fn count(&mut self, least: usize, most: usize) -> usize {
        self.0.random_range(least..=most)
    }

    pub fn side(&mut self) -> Side {
        self.pick(&[Side::Below, Side::Above])
    }

    pub fn term(&mut self, arity: usize) -> Term {
        let exponents = [1.0, 1.0, 2.0, 3.0, -1.0, -2.0, 0.5, 0.29, 0.71, 1.5, -0.5, -1.3, 4.0];
        let exponents = (0..arity).map(|_| self.pick(&exponents)).collect();
        Term { coefficient: self.pick(&[1.0, -1.0, 0.03, -250.0]), exponents }
    }

    /// Ordinary, touching zero, tiny, ten decades wide or fixed; for a whole exponent also negative
    /// or across zero.
    pub fn bounds(&mut self, exponent: f64) -> Interval {
        let start = self.uniform(0.1, 3.0);
        let bounds = match self.count(0, 9) {
            0 => Interval::new(0.0, start),
            1 => Interval::new(start, start * (1.0 + self.pick(&[1e-11, 1e-8, 1e-5]))),
            2 => Interval::new(1e-5 * start, 1e5 * start),
            3 => Interval::point(start),
            4 if is_integer(exponent) => Interval::new(-start, self.uniform(0.1, 3.0)),
            _ => Interval::new(start, start + self.uniform(0.1, 9.0)),
        };
        bounds.scale(if is_integer(exponent) { self.pick(&[1.0, 1.0, -1.0]) } else { 1.0 })
    }

    pub fn positive_bounds(&mut self) -> Interval {
        let bounds = self.bounds(0.5);
        if bounds.lower > 0.0 { bounds } else { self.positive_bounds() }
    }

    /// An end, zero, or a member at any scale. Infinite ends are cut short.
    pub fn member(&mut self, bounds: Interval) -> f64 {
        let bounds = bounds
            .intersect(Interval::new(bounds.upper.min(0.0) - 1e6, bounds.lower.max(0.0) + 1e6));
        bounds.clamp(match self.count(0, 7) {
            0 => bounds.lower,
            1 => bounds.upper,
            2 => 0.0,
            3 => bounds.lower + bounds.width() * 10f64.powf(self.uniform(-10.0, 0.0)),
            _ => self.uniform(bounds.lower, bounds.upper),
        })
    }

    pub fn point(&mut self, bounds: &[Interval]) -> Vec<f64> {
        bounds.iter().map(|&bounds| self.member(bounds)).collect()
    }

    /// A box with t's bounds, and a point in it that mostly violates the side.
    pub fn violation(&mut self, term: &Term, side: Side) -> (Vec<Interval>, Vec<f64>) {
        let mut bounds: Vec<_> = term.exponents.iter().map(|&a| self.bounds(a)).collect();
        if self.count(0, 9) == 0 && bounds[0].lower >= 0.0 {
            bounds[0].upper = f64::INFINITY;
        }
        let mut point = self.point(&bounds);
        let (value, range) = (term.value(&point).clamp(-1e12, 1e12), term.range(&bounds));
        let value = if value.is_nan() { 1.0 } else { value };
        point
            .push(range.clamp(value - side.sign() * self.uniform(0.0, 2.0) * value.abs().max(0.1)));
        bounds.push(range);
        (bounds, point)
    }

    /// A point of the term's graph in `valid_on`, and sometimes outside `bounds`.
    pub fn graph_point(
        &mut self,
        term: &Term,
        bounds: &[Interval],
        valid_on: &[Interval],
    ) -> Option<Vec<f64>> {
        let reach = self.pick(&[0.0, 0.0, 0.5]);
        let within = |j: usize| {
            bounds[j].widen(reach, reach).intersect(valid_on[j]).domain_of_power(term.exponents[j])
        };
        let mut point = self.point(&(0..term.arity()).map(within).collect::<Vec<_>>());
        let t = term.value(&point);
        point.push(t);
        (t.is_finite() && valid_on[term.arity()].contains(t)).then_some(point)
    }

    /// One constraint over `bounds`, with a variable for each monomial after those.
    pub fn graph(
        &mut self,
        bounds: Vec<Interval>,
        exponents: &[f64],
        signs: &[f64],
        rhs: f64,
    ) -> Graph {
        let (dimension, mut graph) = (bounds.len(), Graph { bounds, ..Graph::default() });
        let mut summands = Vec::new();
        for sign in signs {
            let mut monomial = Monomial::constant(1.0);
            for j in 0..dimension {
                if self.count(0, 2) > 0 || (j == dimension - 1 && monomial.powers.is_empty()) {
                    monomial.multiply(j, self.pick(exponents));
                }
            }
            let (variable, weight) = (graph.bounds.len(), sign * self.uniform(0.1, 3.0));
            let factors: Vec<_> = monomial.variables().map(|j| graph.bounds[j]).collect();
            graph.bounds.push(monomial.to_term().range(&factors).widen(1e-13, 0.0));
            graph.monomials.push((variable, monomial.clone()));
            summands.push(Summand { weight, variable: Some(variable), monomial });
        }
        graph.sums.push(Sum { summands, sides: Some(Interval::at_most(rhs)) });
        graph
    }

    /// A point where every monomial and logarithm has its true value.
    pub fn lifted_point(&mut self, graph: &Graph) -> Vec<f64> {
        let mut point = self.point(&graph.bounds[..graph.monomials[0].0]);
        graph.monomials.iter().for_each(|(_, monomial)| point.push(monomial.value(&point)));
        graph.logarithms.iter().for_each(|&of| point.push(point[of].ln()));
        point
    }
}

/// Allows only the rounding of evaluating the cut itself.
#[track_caller]
pub fn assert_keeps(cut: &Cut, point: &[f64], context: impl std::fmt::Debug) {
    let size: f64 = cut.coefficients.iter().zip(point).map(|(a, x)| (a * x).abs()).sum();
    assert!(
        cut.violation(point) <= 1e-12 * size + 1e-300,
        "{cut:?} removes {point:?}: {context:?}"
    );
}

/// No cut removes a point of its term's graph. Returns how many removed the point they aimed at.
pub fn check_term_family(family: TermFamily, cases: u64, most_factors: usize) -> usize {
    let is_violated = |seed: &u64| {
        let mut random = Random::new(*seed);
        let arity = random.count(1, most_factors);
        let (term, side) = (random.term(arity), random.side());
        let (bounds, point) = random.violation(&term, side);
        let Some(cut) = family(&term, side, Sample { bounds: &bounds, point: &point }) else {
            return false;
        };
        for (j, (valid_on, bounds)) in cut.valid_on.iter().zip(&bounds).enumerate() {
            assert!(
                valid_on.widen(1e-15, 0.0).covers(*bounds),
                "seed {seed}: coordinate {j} of {cut:?}"
            );
        }
        for _ in 0..60 {
            if let Some(solution) = random.graph_point(&term, &bounds, &cut.valid_on) {
                assert_keeps(&cut, &solution, (seed, &term, side, &bounds));
            }
        }
        cut.violation(&point) > 0.0
    };
    (0..cases).filter(is_violated).count()
}

/// No cut at a random point removes a solution. Returns how many removed the point they aimed at.
pub fn check_blocks(random: &mut Random, graph: &Graph, blocks: &[Block]) -> usize {
    let rows = graph.inequalities();
    let mut solutions: Vec<_> = (0..60).map(|_| random.lifted_point(graph)).collect();
    solutions
        .retain(|x| x.iter().all(|x| x.is_finite()) && rows.iter().all(|row| row.value(x) <= 0.0));
    let mut violated = 0;
    for block in blocks {
        let bounds: Vec<_> = block.variables.iter().map(|&j| graph.bounds[j]).collect();
        let point = random.point(&bounds);
        let Some(cut) = (block.separate)(Sample { bounds: &bounds, point: &point }) else {
            continue;
        };
        for solution in &solutions {
            let own: Vec<f64> = block.variables.iter().map(|&j| solution[j]).collect();
            assert_keeps(&cut, &own, graph);
        }
        violated += usize::from(cut.violation(&point) > 0.0 && !solutions.is_empty());
    }
    violated
}

/// The least value at `point` of a convex combination of `samples`, by an independent LP solver.
pub fn envelope_by_lp(samples: &[(Vec<f64>, f64)], point: &[f64]) -> f64 {
    use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
    let mut problem = ProblemVariables::new();
    let weights = problem.add_vector(variable().min(0), samples.len());
    type Valued = (Vec<f64>, f64);
    let mix = |of: &dyn Fn(&Valued) -> f64| -> Expression {
        weights.iter().zip(samples).map(|(&weight, sample)| weight * of(sample)).sum()
    };
    let mut model =
        problem.minimise(mix(&|sample| sample.1)).using(microlp).with(mix(&|_| 1.0).eq(1));
    for (j, &target) in point.iter().enumerate() {
        model = model.with(mix(&|sample| sample.0[j]).eq(target));
    }
    model.solve().unwrap().eval(mix(&|sample| sample.1))
}
