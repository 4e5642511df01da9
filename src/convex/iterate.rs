//! A point of the interior-point method, and where it begins.

use super::affine::softplus;
use super::newton::Terms;
use super::{Problem, Warm};

/// A cold start has at most this gap.
const FIRST_GAP: f64 = 1000.0;

/// A bound this near to a warm start may hold a slope.
const HOLDING: f64 = 0.1;

/// Multipliers and slacks come in this order: terms, equations, and each variable's two bounds.
#[derive(Clone)]
pub struct Iterate {
    pub point: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub slacks: Vec<f64>,
}

impl Iterate {
    /// A point of the box with the room that it leaves each term and bound, and no multipliers.
    fn at(problem: &Problem, terms: &Terms, start: &[f64]) -> Self {
        let point: Vec<f64> = problem.bounds.iter().zip(start).map(|(b, &z)| b.clamp(z)).collect();
        let mut slacks = terms.constants.clone();
        terms.add_products(&point, &mut slacks);
        slacks.iter_mut().for_each(|slack| *slack = -*slack);
        let sides = problem.bounds.iter().zip(&point);
        slacks.extend(sides.flat_map(|(b, z)| [z - b.lower, b.upper - z]));
        Self { point, multipliers: vec![0.0; slacks.len()], slacks }
    }

    pub fn cold(problem: &Problem, terms: &Terms) -> Self {
        let mut at = Self::at(problem, terms, &problem.start);
        let mean = (FIRST_GAP / at.slacks.len() as f64).min(1.0);
        for (multiplier, slack) in at.multipliers.iter_mut().zip(&mut at.slacks) {
            *slack = slack.max(1.0);
            *multiplier = mean / *slack;
        }
        let count = terms.constants.len();
        at.multipliers[count - problem.equations.len()..count].fill(0.0);
        at
    }

    /// An optimum lies on the boundary, where steps are short. So each row and bound gives way, or
    /// gets more weight, until every product ν·σ has its share of the gap.
    pub fn warm(problem: &Problem, terms: &Terms, warm: Warm) -> Self {
        let (mut at, count) = (Self::at(problem, terms, warm.point), terms.constants.len());
        let Self { multipliers, slacks, .. } = &mut at;
        multipliers[..count].copy_from_slice(warm.multipliers);
        let mut slopes = vec![0.0; problem.bounds.len()];
        problem.cost.terms.iter().for_each(|&(j, a)| slopes[j] = a);
        (0..count).for_each(|t| terms.add_to(t, multipliers[t], &mut slopes));
        let sides = multipliers[count..].iter_mut().zip(&slacks[count..]);
        for ((multiplier, &slack), slope) in sides.zip(slopes.iter().flat_map(|&it| [it, -it])) {
            *multiplier = if slack < HOLDING { slope.max(0.0) } else { 0.0 };
        }
        let mean = warm.gap / slacks.len() as f64;
        let bounds = (count..slacks.len()).map(|t| t..t + 1);
        for row in terms.rows().take(problem.rows.len()).chain(bounds) {
            centre(&mut multipliers[row.clone()], &mut slacks[row], mean);
        }
        at
    }
}

/// Gives one row's terms the product `mean`, with f + σ − log(ν/λ) alike for all. The slacks come
/// in as −f.
fn centre(multipliers: &mut [f64], slacks: &mut [f64], mean: f64) {
    let least = slacks.iter().copied().fold(f64::INFINITY, f64::min);
    let room = match slacks.len() {
        1 => least,
        _ => least - slacks.iter().map(|slack| (least - slack).exp()).sum::<f64>().ln(),
    };
    let (given, own) =
        (multipliers.iter().map(|nu| nu.max(0.0)).sum::<f64>(), mean * slacks.len() as f64);
    let total = given.max(own / room.abs().max(own.sqrt()));
    if let ([multiplier], [slack]) = (&mut *multipliers, &mut *slacks) {
        (*multiplier, *slack) = (total, room.max(mean / total));
        return;
    }
    let shift = (mean / total).ln() - room;
    for (multiplier, slack) in multipliers.iter_mut().zip(&mut *slacks) {
        // σ·exp(σ) = mean/(λ·share), by Winitzki's estimate of Lambert's function.
        let log = softplus(shift + *slack);
        let own = log * (1.0 - log.ln_1p() / (2.0 + log));
        (*multiplier, *slack) = (mean / own, own);
    }
    // A row with room to spare is met as it is.
    let extra = room + (total / multipliers.iter().sum::<f64>()).ln();
    if room > 0.0 && extra > 0.0 {
        slacks.iter_mut().for_each(|slack| *slack += extra);
    }
}
