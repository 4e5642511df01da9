//! Finds choices from a list, however they are written.
//!
//! A choice is a set of binaries that add up to one, or an integer with few values. A continuous
//! variable belongs to it if linear rows in the two alone leave it one value for each option. Any
//! node that depends on one choice alone is then a table. Nothing is lost, as an option is dropped
//! only if it misses such a row or a domain.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::{Interval, Model, Node, Row};
use crate::signomial::sparse::{Sparse, collect};

const MAX_OPTIONS: usize = 500;

/// An option may miss a row by this share of its largest term, as a solver would allow.
const EASE: f64 = 9e-7;
/// Rows leave a variable one value if they do so but for this share of their terms.
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Debug)]
pub struct Choice {
    pub variables: Vec<usize>,
    /// The variables' values under each option.
    pub options: Vec<Vec<f64>>,
}

impl Choice {
    /// The option nearest to the values that a point has. `None` if it has none.
    pub fn option_at(&self, point: &[f64]) -> Option<usize> {
        let given = || self.variables.iter().map(|&j| point[j]);
        let distance = |&option: &usize| -> f64 {
            let pairs = given().zip(&self.options[option]).filter(|pair| !pair.0.is_nan());
            pairs.map(|(x, value)| (x - value).abs()).sum()
        };
        let options = (0..self.options.len()).filter(|_| given().any(|x| !x.is_nan()));
        options.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// What a node depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Owner {
    Nothing,
    Choice(usize),
    Several,
}

#[derive(Default)]
pub struct Choices {
    pub all: Vec<Choice>,
    /// For each node that depends on one choice alone, that choice and its value by option.
    pub tables: FxHashMap<usize, (usize, Vec<f64>)>,
    /// Whether a choice has lost all options.
    pub is_infeasible: bool,
}

/// A linear row in the variables that are not fixed.
struct Linear {
    terms: Sparse,
    sides: Interval,
}

impl Choices {
    /// None, unless one of them picks a size that stands in something nonlinear.
    pub fn of(model: &Model) -> Self {
        if !model.variables.iter().any(|variable| variable.is_integer) {
            return Self::default();
        }
        let rows: Vec<Linear> = model.rows.iter().filter_map(|row| linear(model, row)).collect();
        let (mut all, sets) = candidates(model, &rows);
        tie_sizes(model, &rows, &mut all);
        let picks_size = picks_size(model, &all, sets);
        if !picks_size.contains(&true) {
            return Self::default();
        }
        let kept =
            all.into_iter().enumerate().filter(|(index, _)| *index < sets || picks_size[*index]);
        let mut choices = Self { all: kept.map(|it| it.1).collect(), ..Self::default() };
        choices.tabulate(model);
        choices
    }

    fn tabulate(&mut self, model: &Model) {
        let owners = owners(model, &self.all);
        let (mut nodes, mut rows) = (vec![vec![]; self.all.len()], vec![vec![]; self.all.len()]);
        let mut is_used = vec![false; model.nodes.len()];
        for row in &model.rows {
            is_used[row.body] = true;
            if let Owner::Choice(choice) = owners[row.body] {
                rows[choice].push(row);
            }
        }
        for (index, node) in model.nodes.iter().enumerate().rev() {
            if is_used[index] || index < model.variables.len() {
                node.children().for_each(|child| is_used[child] = true);
                if let Owner::Choice(choice) = owners[index] {
                    nodes[choice].push(index);
                }
            }
        }
        let mut point: Vec<f64> = model.variables.iter().map(|it| it.bounds.clamp(1.0)).collect();
        let mut values = model.evaluate(&point);
        for (index, Choice { variables, options }) in self.all.iter_mut().enumerate() {
            let first = options[0].clone();
            options.retain(|option| {
                variables.iter().zip(option).for_each(|(&j, &value)| point[j] = value);
                for &node in nodes[index].iter().rev() {
                    values[node] = model.nodes[node].value(&point, &values);
                }
                let is_kept = nodes[index].iter().all(|&node| !values[node].is_nan())
                    && rows[index].iter().all(|row| is_met(model, row, &values));
                for &node in nodes[index].iter().filter(|_| is_kept) {
                    self.tables.entry(node).or_insert((index, Vec::new())).1.push(values[node]);
                }
                is_kept
            });
            if options.is_empty() {
                self.is_infeasible = true;
                self.tables.extend(nodes[index].iter().map(|&node| (node, (index, vec![1.0]))));
                options.push(first);
            }
        }
    }
}

fn is_met(model: &Model, row: &Row, values: &[f64]) -> bool {
    let mut size = 0.0_f64;
    model.for_each_summand(row.body, |weight, node| size = size.max((weight * values[node]).abs()));
    row.sides.widen(0.0, EASE * size).contains(values[row.body])
}

fn linear(model: &Model, row: &Row) -> Option<Linear> {
    let (mut terms, mut fixed, mut is_linear) = (Vec::new(), 0.0, true);
    let constant =
        model.for_each_summand(row.body, |weight, node| match model.variables.get(node) {
            Some(it) if it.bounds.width() == 0.0 => fixed += weight * it.bounds.lower,
            Some(_) => terms.push((node, weight)),
            None => is_linear = false,
        });
    let sides = row.sides.plus(Interval::point(-constant - fixed));
    is_linear.then(|| Linear { terms: collect(terms), sides })
}

/// The sets of binaries, whose number comes along, and then the other integers with few values.
fn candidates(model: &Model, rows: &[Linear]) -> (Vec<Choice>, usize) {
    let whole = |j: usize| {
        let Interval { lower, upper } = model.variables[j].bounds;
        model.variables[j].is_integer.then(|| ((lower - 1e-9).ceil(), (upper + 1e-9).floor()))
    };
    let (mut all, mut is_taken) = (Vec::new(), vec![false; model.variables.len()]);
    for Linear { terms, sides } in rows.iter().filter(|row| row.sides.width() == 0.0) {
        let is_member = |&(j, a): &(usize, f64)| {
            a == sides.lower && !is_taken[j] && whole(j) == Some((0.0, 1.0))
        };
        if (1..=MAX_OPTIONS).contains(&terms.len()) && terms.iter().all(is_member) {
            let variables: Vec<usize> = terms.iter().map(|term| term.0).collect();
            variables.iter().for_each(|&j| is_taken[j] = true);
            let option = |&on: &usize| variables.iter().map(|&j| f64::from(j == on)).collect();
            all.push(Choice { options: variables.iter().map(option).collect(), variables });
        }
    }
    let sets = all.len();
    for j in (0..is_taken.len()).filter(|&j| !is_taken[j]) {
        if let Some((lower, upper)) = whole(j)
            && (1.0..MAX_OPTIONS as f64).contains(&(upper - lower))
        {
            let options = (0..=(upper - lower) as u32).map(|step| vec![lower + f64::from(step)]);
            all.push(Choice { variables: vec![j], options: options.collect() });
        }
    }
    (all, sets)
}

/// Adds the continuous variables that a choice leaves one value each.
fn tie_sizes(model: &Model, rows: &[Linear], all: &mut [Choice]) {
    let mut places = FxHashMap::default();
    for (index, choice) in all.iter().enumerate() {
        places.extend(choice.variables.iter().zip(0..).map(|(&j, place)| (j, (index, place))));
    }
    // For a variable and a choice: by option, the variable's range and the size of its rows.
    let mut left: BTreeMap<(usize, usize), Vec<(Interval, f64)>> = BTreeMap::new();
    for Linear { terms, sides } in rows {
        let mut others = terms.iter().filter(|term| !places.contains_key(&term.0));
        let (Some(&(size, weight)), None) = (others.next(), others.next()) else { continue };
        let members: Vec<((usize, usize), f64)> =
            terms.iter().filter_map(|&(j, a)| Some((*places.get(&j)?, a))).collect();
        let Some(&((choice, _), _)) = members.first() else { continue };
        if model.variables[size].is_integer || members.iter().any(|it| it.0.0 != choice) {
            continue;
        }
        let options = &all[choice].options;
        let fresh = || vec![(model.variables[size].bounds, 0.0); options.len()];
        for ((range, scale), option) in
            left.entry((size, choice)).or_insert_with(fresh).iter_mut().zip(options)
        {
            let rest: f64 = members.iter().map(|&((_, place), a)| a * option[place]).sum();
            *range = range.intersect(sides.plus(Interval::point(-rest)).scale(weight.recip()));
            *scale = scale.max((rest / weight).abs());
        }
    }
    let mut tied: Vec<(usize, usize, Vec<f64>)> = Vec::new();
    for ((size, choice), ranges) in left {
        let is_one_value = |&(range, scale): &(Interval, f64)| {
            range.width() <= (ROUNDING * (scale + range.lower.abs())).min(1e-8 * range.lower.abs())
                && range.is_finite()
        };
        if ranges.iter().all(is_one_value) && tied.last().is_none_or(|last| last.0 != size) {
            // An option that leaves no value at all then misses a row.
            let bounds = model.variables[size].bounds;
            tied.push((
                size,
                choice,
                ranges.iter().map(|it| bounds.clamp(it.0.middle())).collect(),
            ));
        }
    }
    for (size, choice, values) in tied {
        all[choice].variables.push(size);
        all[choice].options.iter_mut().zip(values).for_each(|(option, value)| option.push(value));
    }
}

/// For each choice, whether a variable or a sum of its own stands in something nonlinear. A lone
/// integer is better off as it is, unless that is positive while the integer is not.
fn picks_size(model: &Model, all: &[Choice], sets: usize) -> Vec<bool> {
    let (is_nonlinear, owners) = (model.is_nonlinear(), owners(model, all));
    let is_size = |(index, choice): (usize, &Choice)| {
        let is_positive = |place: usize| choice.options.iter().all(|option| option[place] > 0.0);
        choice.variables.iter().enumerate().any(|(place, &j)| {
            !model.variables[j].is_integer
                && is_nonlinear[j]
                && (index < sets || is_positive(place))
        })
    };
    let mut picks: Vec<bool> = all.iter().enumerate().map(is_size).collect();
    for node in (0..model.nodes.len()).filter(|&node| is_nonlinear[node]) {
        if !matches!(model.nodes[node], Node::Sum { .. }) {
            continue;
        }
        let mut members: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        let constant = model.for_each_summand(node, |weight, child| {
            if let (Owner::Choice(choice), Node::Variable(_)) = (owners[child], &model.nodes[child])
            {
                members.entry(choice).or_default().push(weight);
            }
        });
        for (choice, weights) in members {
            let options = &all[choice].options;
            let is_stepped =
                options.len() > 2 && options[0][0] == 0.0 && constant * weights[0] > 0.0;
            picks[choice] |= if choice < sets { weights.len() > 1 } else { is_stepped };
        }
    }
    picks
}

fn owners(model: &Model, all: &[Choice]) -> Vec<Owner> {
    let is_fixed =
        |bounds: Interval| if bounds.width() == 0.0 { Owner::Nothing } else { Owner::Several };
    let mut owners: Vec<Owner> = model.variables.iter().map(|it| is_fixed(it.bounds)).collect();
    for (index, choice) in all.iter().enumerate() {
        choice.variables.iter().for_each(|&j| owners[j] = Owner::Choice(index));
    }
    for node in &model.nodes[owners.len()..] {
        let join = |owner, child: usize| match (owner, owners[child]) {
            (Owner::Nothing, other) | (other, Owner::Nothing) => other,
            (owner, other) if owner == other => owner,
            _ => Owner::Several,
        };
        owners.push(node.children().fold(Owner::Nothing, join));
    }
    owners
}
