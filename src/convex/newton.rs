//! The linear system of one interior-point step.
//!
//! A term with the slope a and a given shift h changes its multiplier by
//! Δν = D·(a·Δz + h + θ), where θ = Σ D·(a·Δz + h) / κ over the terms of its row. A row of one term
//! has Δν = θ = (a·Δz + h) / κ. The step Δz makes Σ Δν·a + diagonal·Δz cancel a given residual. That is a positive definite system in Δz,
//! with a dense block for each row. A long row keeps its θ as an unknown instead.

use std::ops::Range;

use super::Problem;
use super::factors::Factors;

/// A row with more variables keeps its θ.
const MAX_BLOCK: usize = 24;

/// The relaxation and the local solve take turns, and each has a pattern or two.
const KEPT_LAYOUTS: usize = 4;

/// Which variables each term has, and which terms each row. Equations come last, as rows.
#[derive(Clone, Default, PartialEq)]
pub struct Pattern {
    variables: usize,
    row_starts: Vec<u32>,
    term_starts: Vec<u32>,
    columns: Vec<u32>,
}

/// A problem's terms in flat arrays.
#[derive(Default)]
pub struct Terms {
    pattern: Pattern,
    slopes: Vec<f64>,
    pub constants: Vec<f64>,
}

impl Terms {
    pub fn of(problem: &Problem) -> Self {
        let mut flat = Self::default();
        let Pattern { variables, row_starts, term_starts, columns } = &mut flat.pattern;
        (*variables, *row_starts, *term_starts) = (problem.bounds.len(), vec![0], vec![0]);
        let equations = problem.equations.iter().map(std::slice::from_ref);
        for row in problem.rows.iter().map(Vec::as_slice).chain(equations) {
            for term in row {
                columns.extend(term.terms.iter().map(|pair| pair.0 as u32));
                flat.slopes.extend(term.terms.iter().map(|pair| pair.1));
                flat.constants.push(term.constant);
                term_starts.push(columns.len() as u32);
            }
            row_starts.push(flat.constants.len() as u32);
        }
        flat
    }

    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.pattern.row_starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
    }

    fn entries(&self, term: usize) -> Range<usize> {
        self.pattern.term_starts[term] as usize..self.pattern.term_starts[term + 1] as usize
    }

    fn pairs(&self, term: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let entries = self.entries(term);
        let columns = self.pattern.columns[entries.clone()].iter();
        columns.zip(&self.slopes[entries]).map(|(&j, &a)| (j as usize, a))
    }

    /// Adds each term's slope times the vector to that term's entry of `sums`.
    pub fn add_products(&self, vector: &[f64], sums: &mut [f64]) {
        for (ends, sum) in self.pattern.term_starts.windows(2).zip(sums) {
            let entries = ends[0] as usize..ends[1] as usize;
            let pairs = self.pattern.columns[entries.clone()].iter().zip(&self.slopes[entries]);
            *sum += pairs.map(|(&j, a)| a * vector[j as usize]).sum::<f64>();
        }
    }

    pub fn add_to(&self, term: usize, weight: f64, vector: &mut [f64]) {
        self.pairs(term).for_each(|(j, a)| vector[j] += weight * a);
    }
}

/// The numbers of one step: D by term, 1/κ by row, and the diagonal by variable.
pub struct Weights {
    pub own: Vec<f64>,
    pub softness: Vec<f64>,
    pub diagonal: Vec<f64>,
}

/// What follows from a pattern alone.
pub struct Layout {
    pattern: Pattern,
    factors: Factors,
    /// By row: its variables, and the unknown of its θ if it is long.
    blocks: Vec<(Vec<u32>, Option<usize>)>,
    /// The place of each product among the factors' values, in the order of [`Self::factor`].
    slots: Vec<u32>,
    /// One for each variable and each long row.
    unknowns: Vec<f64>,
}

#[derive(Default)]
pub struct Layouts(Vec<Layout>);

impl Layouts {
    pub fn of(&mut self, terms: &Terms) -> Option<&mut Layout> {
        let layout = match self.0.iter().position(|known| known.pattern == terms.pattern) {
            Some(position) => self.0.remove(position),
            None => Layout::new(terms)?,
        };
        self.0.truncate(KEPT_LAYOUTS - 1);
        self.0.insert(0, layout);
        self.0.first_mut()
    }
}

impl Layout {
    fn new(terms: &Terms) -> Option<Self> {
        let pattern = terms.pattern.clone();
        let mut pairs: Vec<(u32, u32)> = (0..pattern.variables as u32).map(|j| (j, j)).collect();
        let add_block = |pairs: &mut Vec<_>, block: &[u32]| {
            for (position, &i) in block.iter().enumerate() {
                pairs.extend(block[position..].iter().map(|&j| (i, j)));
            }
        };
        let (mut blocks, mut size) = (Vec::new(), pattern.variables);
        for row in terms.rows() {
            let mut block = Vec::new();
            for term in row.clone() {
                let columns = &pattern.columns[terms.entries(term)];
                block.extend(columns);
                if row.len() > 1 {
                    add_block(&mut pairs, columns);
                }
            }
            block.sort_unstable();
            block.dedup();
            let unknown = (block.len() > MAX_BLOCK).then_some(size);
            if unknown.is_some() {
                pairs.extend(block.iter().chain([&(size as u32)]).map(|&j| (j, size as u32)));
                size += 1;
            } else {
                add_block(&mut pairs, &block);
            }
            blocks.push((block, unknown));
        }
        let factors = Factors::new(size, pattern.variables, &pairs)?;
        let slots = pairs.iter().map(|&(i, j)| factors.slot(i, j)).collect();
        Some(Self { pattern, factors, blocks, slots, unknowns: vec![0.0; size] })
    }

    /// The work of a step, in about nanoseconds.
    pub fn work(&self) -> usize {
        let Pattern { variables, term_starts, columns, .. } = &self.pattern;
        let entries = self.slots.len() + 3 * self.factors.values.len() + 5 * columns.len();
        self.factors.operations + 2 * entries + 60 * (term_starts.len() + variables)
    }

    pub fn factor(&mut self, terms: &Terms, weights: &Weights) {
        let (values, sum) = (&mut self.factors.values, &mut self.unknowns);
        values.fill(0.0);
        sum.fill(0.0);
        let mut matrix = Assembly { values, slots: &self.slots };
        matrix.add(1.0, &weights.diagonal);
        let mut dense = Vec::new();
        for ((row, (block, unknown)), &softness) in
            terms.rows().zip(&self.blocks).zip(&weights.softness)
        {
            let coupled = if row.len() == 1 {
                &terms.slopes[terms.entries(row.start)]
            } else {
                for term in row {
                    terms.add_to(term, weights.own[term], sum);
                    matrix.add_square(weights.own[term], &terms.slopes[terms.entries(term)]);
                }
                dense.clear();
                dense.extend(block.iter().map(|&j| std::mem::take(&mut sum[j as usize])));
                &dense
            };
            if unknown.is_some() {
                matrix.add(1.0, coupled);
                matrix.add(-1.0, &[softness.recip()]);
            } else {
                matrix.add_square(softness, coupled);
            }
        }
        self.factors.factor();
    }

    /// Turns the residual into Δz, and the shifts into Δν.
    pub fn solve(
        &mut self,
        terms: &Terms,
        weights: &Weights,
        residual: &mut [f64],
        shifts: &mut [f64],
    ) {
        let (Weights { own, softness, .. }, right) = (weights, &mut self.unknowns);
        right.iter_mut().zip(&*residual).for_each(|(right, value)| *right = -value);
        let coupled = |row: Range<usize>, shifts: &[f64]| match row.len() {
            1 => shifts[row.start],
            _ => own[row.clone()].iter().zip(&shifts[row]).map(|(own, shift)| own * shift).sum(),
        };
        for ((row, block), softness) in terms.rows().zip(&self.blocks).zip(softness) {
            let mut theta = coupled(row.clone(), shifts);
            match block.1 {
                Some(unknown) => right[unknown] = -std::mem::take(&mut theta),
                None => theta *= softness,
            }
            match row.len() {
                1 => terms.add_to(row.start, -theta, right),
                _ => row.for_each(|t| terms.add_to(t, -own[t] * (shifts[t] + theta), right)),
            }
        }
        self.factors.solve(right);
        residual.copy_from_slice(&right[..residual.len()]);
        terms.add_products(right, shifts);
        for ((row, block), softness) in terms.rows().zip(&self.blocks).zip(softness) {
            let theta =
                block.1.map_or_else(|| coupled(row.clone(), shifts) * softness, |u| right[u]);
            match row.len() {
                1 => shifts[row.start] = theta,
                _ => row.for_each(|t| shifts[t] = own[t] * (shifts[t] + theta)),
            }
        }
    }
}

/// Adds numbers to a matrix in the order of its slots.
struct Assembly<'a> {
    values: &'a mut [f64],
    slots: &'a [u32],
}

impl Assembly<'_> {
    fn add(&mut self, weight: f64, numbers: &[f64]) {
        let (slots, rest) = self.slots.split_at(numbers.len());
        self.slots = rest;
        slots
            .iter()
            .zip(numbers)
            .for_each(|(&slot, number)| self.values[slot as usize] += weight * number);
    }

    /// Adds the upper half of weight·v·vᵀ, row by row.
    fn add_square(&mut self, weight: f64, mut vector: &[f64]) {
        while let [first, rest @ ..] = vector {
            self.add(weight * first, vector);
            vector = rest;
        }
    }
}
