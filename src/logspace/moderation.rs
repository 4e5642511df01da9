//! Brings variables that nothing holds back from the end of the range of numbers.
//!
//! They drift there because a term that has all but vanished still gains from it. So they get ever
//! higher caps, until a local solve is about as good as it was without.

use super::local::{self, Aim};
use super::program::{Program, Row};
use crate::convex::Effort;
use crate::convex::affine::Affine;

/// A variable is extreme this far above both one and its natural size, in logarithms.
const EXTREME: f64 = 25.0;
const CAPS: [f64; 4] = [7.0, 14.0, 21.0, 28.0];

/// Another goes along with the extreme ones if it comes this much nearer to its natural size.
const ALONG: f64 = 7.0;

pub struct Moderated {
    pub point: Vec<f64>,
    /// The columns that nothing holds.
    pub unheld: Vec<usize>,
}

/// A less extreme solution whose goal is higher by at most `loss`. Failing that it is the same one,
/// if only the end of the numbers has stopped a variable.
pub fn moderate(program: &Program, point: &[f64], loss: f64, effort: &Effort) -> Option<Moderated> {
    let above = |log: &Affine| log.clone().shifted(-log.value(&program.centre).max(0.0));
    let is_extreme =
        |log: &&Affine| log.value(point) > EXTREME && above(log).value(point) > EXTREME;
    let extremes: Vec<Affine> = program.logs.iter().filter(is_extreme).map(above).collect();
    let least = extremes.iter().map(|log| log.value(point)).reduce(f64::min)?;
    let to_beat = program.goal.value(point) + loss;
    let moved = CAPS.iter().filter(|&&cap| cap < least - ALONG).find_map(|cap| {
        let mut capped = program.clone();
        let row = |log: &Affine| Row::signed(log.clone().shifted(-cap), [false, true]);
        capped.convex.extend(extremes.iter().map(row));
        let found = local::solve(&capped, point, Aim::new(f64::INFINITY, to_beat), effort)?;
        (program.goal.value(&found.point) < to_beat).then_some(found.point)
    });
    let is_at_end = program.overgrown(program.logs.len(), point).is_some();
    let is_unheld = |&j: &usize| {
        let off =
            |point| (program.logs[j].value(point) - program.logs[j].value(&program.centre)).abs();
        off(point) > EXTREME && moved.as_ref().is_none_or(|moved| off(moved) < off(point) - ALONG)
    };
    let unheld = (0..program.logs.len()).filter(is_unheld).collect();
    Some(Moderated { unheld, point: moved.or_else(|| is_at_end.then(|| point.to_vec()))? })
}
