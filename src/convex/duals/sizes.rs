//! The size of each row at a solution, which tells terms that are tiny from those that vanish.
//!
//! A term of 1e-12 can be a solver's noise around zero, or the product of two micrometres. It is
//! real if a chain of rows ties it to a number of the model that is not zero.

use crate::model::{Model, Row, Units};

/// A row whose terms all vanish counts as this share of its natural size.
const LEAST_SIZE: f64 = 1e-3;
/// A term counts in its row from this share of the largest on.
const SIGNIFICANT: f64 = 1e-3;
/// The longest chain that is followed against the order of the rows.
const MAX_PASSES: usize = 10;

pub fn of_rows(model: &Model, units: &Units, values: &[f64]) -> Vec<f64> {
    let sizes: Vec<f64> = model.rows.iter().map(|row| model.largest_term(row, values)).collect();
    let is_large = |(size, natural): (&f64, &f64)| *size > LEAST_SIZE.powi(3) * natural.min(1.0);
    let mut is_real: Vec<bool> = sizes.iter().zip(&units.rows).map(is_large).collect();
    if is_real.iter().zip(&sizes).any(|(is_real, &size)| !is_real && size > 0.0) {
        follow_ties(model, values, &sizes, &mut is_real);
    }
    let size = |i: usize| if is_real[i] { sizes[i] } else { LEAST_SIZE * units.rows[i] };
    (0..sizes.len()).map(size).collect()
}

/// A row with a real term that counts is real, and so are the variables of its others that count.
fn follow_ties(model: &Model, values: &[f64], sizes: &[f64], is_real: &mut [bool]) {
    let rows = model.rows.iter().zip(sizes);
    let terms: Vec<_> = rows.map(|(row, &size)| counting_terms(model, row, values, size)).collect();
    let mut is_tied: Vec<bool> = model.variables.iter().map(|v| !v.bounds.contains(0.0)).collect();
    let count = |flags: &[bool]| flags.iter().filter(|&&it| it).count();
    for _ in 0..MAX_PASSES {
        let before = count(&is_tied);
        for (terms, is_real) in terms.iter().zip(&mut *is_real) {
            *is_real |= terms.iter().any(|term| term.iter().all(|&j| is_tied[j]));
            terms.iter().flatten().for_each(|&j| is_tied[j] |= *is_real);
        }
        if count(&is_tied) == before {
            break;
        }
    }
}

/// The variables of each. A constant or a side is a term with none.
fn counting_terms(model: &Model, row: &Row, values: &[f64], size: f64) -> Vec<Vec<usize>> {
    let (mut terms, counts) = (Vec::new(), |value: f64| value.abs() > SIGNIFICANT * size);
    let constant = model.for_each_summand(row.body, |weight, node| {
        terms.extend(counts(weight * values[node]).then(|| model.variables_of(node)));
    });
    let sides = [row.sides.lower, row.sides.upper].map(|side| side - constant);
    terms.extend(sides.iter().any(|&side| counts(side) && side.abs() <= 2.0 * size).then(Vec::new));
    terms
}
