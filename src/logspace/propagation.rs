//! The box that a program's rows imply one at a time, which is about what SCIP's presolving finds.
//!
//! No left term of a row is above the most that the right side can be, and a lone right term is not
//! below the least that the left side can be. The box only informs the plan: no proof uses it.

use super::program::Program;
use crate::convex::affine::{Affine, softplus};
use crate::model::Interval;

const ROUNDS: usize = 6;

pub fn implied_box(program: &Program) -> Vec<Interval> {
    let mut bounds = program.bounds.clone();
    for _ in 0..ROUNDS {
        for row in program.rows() {
            propagate(&row.left, &row.right, &mut bounds);
            if row.is_equation {
                propagate(&row.right, &row.left, &mut bounds);
            }
        }
    }
    bounds
}

fn propagate(left: &[Affine], right: &[Affine], bounds: &mut [Interval]) {
    if let [only] = right {
        let least = add_up(left.iter().map(|term| term.range(bounds).lower));
        cap(&only.times(-1.0), -least, bounds);
        left.iter().for_each(|term| cap(&term.minus(only), 0.0, bounds));
    }
    let most = add_up(right.iter().map(|term| term.range(bounds).upper));
    left.iter().for_each(|term| cap(term, most, bounds));
}

fn add_up(logs: impl Iterator<Item = f64>) -> f64 {
    let add = |a: f64, b: f64| {
        if a.is_finite() && b.is_finite() { a + softplus(b - a) } else { a.max(b) }
    };
    logs.fold(f64::NEG_INFINITY, add)
}

/// Uses that a function is at most `limit`.
fn cap(function: &Affine, limit: f64, bounds: &mut [Interval]) {
    let leasts: Vec<f64> = function.terms.iter().map(|&(j, a)| bounds[j].scale(a).lower).collect();
    let endless = leasts.iter().filter(|least| !least.is_finite()).count();
    let room =
        limit - function.constant - leasts.iter().filter(|least| least.is_finite()).sum::<f64>();
    for (&(j, a), least) in function.terms.iter().zip(leasts) {
        if room.is_finite() && endless == usize::from(!least.is_finite()) {
            let own = if least.is_finite() { room + least } else { room };
            let narrowed = bounds[j].intersect(Interval::at_most(own).scale(a.recip()));
            if !narrowed.is_empty() {
                bounds[j] = narrowed;
            }
        }
    }
}
