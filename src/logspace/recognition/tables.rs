//! Writes what depends on one choice alone as a positive column that takes one value by option.
//!
//! Each choice has one such column, its size, whose values all differ. Powers of it stay monomials.

use super::column::Source;
use super::expansion::Expansion;
use crate::model::{Interval, Node};
use crate::signomial::Signomial;

/// Values in the same proportions up to this are one table, and sizes must differ by more than that.
const SAME: f64 = 1e-13;
const DISTINCT: f64 = 1e-9;

/// A table with a zero is shifted to begin at this share of its width.
const LIFT: f64 = 0.2;

impl Expansion<'_> {
    /// A choice's size is the first that will do of its own variables and sums, best one that is in
    /// something nonlinear. Failing that it is the option's number.
    pub(super) fn add_sizes(&mut self) {
        if self.choices.all.is_empty() {
            return;
        }
        let (is_nonlinear, tables) = (self.model.is_nonlinear(), &self.choices.tables);
        let mut nodes: Vec<usize> = tables.keys().copied().collect();
        nodes.retain(|&node| self.model.nodes[node].is_linear() && are_sizes(&tables[&node].1));
        nodes.sort_by_key(|&node| std::cmp::Reverse((!is_nonlinear[node], node)));
        let numbers = |count: usize| (1..=count).map(|number| number as f64).collect();
        let mut sizes: Vec<Vec<f64>> =
            self.choices.all.iter().map(|it| numbers(it.options.len())).collect();
        nodes.iter().for_each(|node| sizes[tables[node].0] = tables[node].1.clone());
        for (choice, values) in sizes.into_iter().enumerate() {
            let column = self.add_table(choice, values);
            self.tables.push(vec![column]);
        }
    }

    /// `None` if the node is no table, or is better expanded as it is.
    pub(super) fn as_table(&mut self, node: usize, depth: usize) -> Option<Signomial> {
        let (choice, values) = self.choices.tables.get(&node)?.clone();
        let kind = &self.model.nodes[node];
        let mut is_monomial = |child| self.expand(child, depth).terms.len() == 1;
        let stays = matches!(kind, Node::Product { .. } | Node::Power { .. })
            && range(&values).lower > 0.0
            && kind.children().all(&mut is_monomial);
        (!stays).then(|| self.table(choice, values, 0.0))
    }

    /// Takes the summands that are tables, but no monomials, out of a sum. They are added up for
    /// each choice, and returned with the sum's constant.
    pub(super) fn take_tables(
        &mut self,
        summands: &mut Vec<(f64, usize)>,
        mut constant: f64,
    ) -> Vec<Signomial> {
        let mut sums = std::collections::BTreeMap::<usize, Vec<f64>>::new();
        summands.retain(|&(weight, node)| {
            let is_loose = |table: &&(usize, Vec<f64>)| {
                node < self.model.variables.len() || range(&table.1).contains(0.0)
            };
            let Some((choice, values)) = self.choices.tables.get(&node).filter(is_loose) else {
                return true;
            };
            let sum = sums.entry(*choice).or_insert_with(|| vec![0.0; values.len()]);
            sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            false
        });
        let mut parts = Vec::new();
        for (choice, values) in sums {
            let shifted = range(&values).plus(Interval::point(constant));
            let takes_constant = range(&values).contains(0.0) && !shifted.contains(0.0);
            let shift = if takes_constant { std::mem::take(&mut constant) } else { 0.0 };
            parts.push(self.table(choice, values, shift));
        }
        parts.push(Signomial::constant(constant));
        parts
    }

    fn table(&mut self, choice: usize, mut values: Vec<f64>, shift: f64) -> Signomial {
        values.iter_mut().for_each(|value| *value += shift);
        let range = range(&values);
        if range.width() == 0.0 || !range.is_finite() {
            return Signomial::constant(if range.is_finite() { range.lower } else { f64::NAN });
        }
        let (sign, near) = if range.upper > 0.0 { (1.0, range.lower) } else { (-1.0, range.upper) };
        let base = if range.contains(0.0) { near - sign * LIFT * range.width() } else { 0.0 };
        values.iter_mut().for_each(|value| *value = sign * (*value - base));
        let multiple = |&column: &usize| {
            let known = self.columns[column].listed()?;
            let factor = values[0] / known[0];
            let agrees =
                |(value, known): (&f64, &f64)| (value - factor * known).abs() <= SAME * value;
            values.iter().zip(known).all(agrees).then_some((column, factor))
        };
        let (column, factor) = self.tables[choice].iter().find_map(multiple).unwrap_or_else(|| {
            let column = self.add_table(choice, values);
            self.tables[choice].push(column);
            self.definitions.push((column, Signomial::default()));
            (column, 1.0)
        });
        Signomial::constant(base).plus(sign * factor, &Signomial::variable(column))
    }

    fn add_table(&mut self, choice: usize, values: Vec<f64>) -> usize {
        self.add_column(range(&values), Source::Table { choice, values })
    }
}

fn range(values: &[f64]) -> Interval {
    let widen = |range: Interval, &x: &f64| Interval::new(range.lower.min(x), range.upper.max(x));
    values.iter().fold(Interval::new(f64::INFINITY, f64::NEG_INFINITY), widen)
}

fn are_sizes(values: &[f64]) -> bool {
    let mut logs: Vec<f64> = values.iter().map(|value| value.ln()).collect();
    logs.sort_by(f64::total_cmp);
    logs.iter().all(|log| log.is_finite()) && logs.windows(2).all(|it| it[1] - it[0] > DISTINCT)
}
