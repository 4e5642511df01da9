//! Chooses a unit for each variable, so that powers and their coefficients are moderate.
//!
//! In units uⱼ, the coefficient of c·∏ xⱼ^aⱼ becomes c·∏ uⱼ^aⱼ. A least-squares fit in logarithms
//! brings those near one, and each unit near its variable's size where the bounds tell that size.
//! A wide bound alone says nothing about a solution's size, so it only limits the unit.

use super::{Interval, Monomial};

/// Units stay one unless they change some power or monomial by this many binary digits.
const MIN_CHANGE: f64 = 14.0;

/// Bounds tell a variable's size if they are at most this many binary digits apart.
const MAX_SPREAD: f64 = 7.0;

/// How strongly a unit is drawn to a known size, and otherwise to one.
const PULL_OF_SIZE: f64 = 100.0;
const PULL_OF_ONE: f64 = 0.2;

/// No unit is further from one than this many binary digits.
const MAX_DIGITS: f64 = 16.0;

const SWEEPS: usize = 20;

/// What the bounds say about the logarithm of a unit.
struct Prior {
    target: f64,
    pull: f64,
    allowed: Interval,
}

impl Prior {
    fn new(bounds: Option<Interval>) -> Self {
        let Some(bounds) = bounds.filter(|bounds| bounds.width() > 0.0) else {
            return Self { target: 0.0, pull: PULL_OF_ONE, allowed: Interval::point(0.0) };
        };
        let (least, most) = (bounds.clamp(0.0).abs().log2(), bounds.magnitude().log2());
        let digits = Interval::new(-MAX_DIGITS, MAX_DIGITS);
        let allowed = Interval::new(digits.clamp(most.min(0.0)), digits.clamp(most.max(0.0)));
        match most - least <= MAX_SPREAD {
            true => {
                let target = digits.clamp(0.5 * (least + most));
                let allowed = Interval::new(target.min(0.0), target.max(0.0));
                Self { target, pull: PULL_OF_SIZE, allowed }
            }
            false => Self { target: 0.0, pull: PULL_OF_ONE, allowed },
        }
    }
}

/// A power of two for each variable; one for those without `bounds`, which must keep their unit.
pub fn units(monomials: &[Monomial], bounds: &[Option<Interval>]) -> Vec<f64> {
    let monomials: Vec<&Monomial> =
        monomials.iter().filter(|m| !m.is_affine() && m.coefficient.is_normal()).collect();
    let logs = fit(&monomials, bounds);
    let mut units = vec![1.0; bounds.len()];
    for monomial in monomials {
        let changes = || monomial.powers.iter().map(|&(j, exponent)| exponent * logs[j]);
        if changes().chain([changes().sum()]).any(|change| change.abs() >= MIN_CHANGE) {
            monomial.variables().for_each(|j| units[j] = logs[j].round().exp2());
        }
    }
    units
}

/// The logarithms of the units, by coordinate descent.
fn fit(monomials: &[&Monomial], bounds: &[Option<Interval>]) -> Vec<f64> {
    let mut uses = vec![Vec::new(); bounds.len()];
    for (k, monomial) in monomials.iter().enumerate() {
        monomial.powers.iter().for_each(|&(j, exponent)| uses[j].push((k, exponent)));
    }
    let priors: Vec<Prior> = bounds.iter().map(|&bounds| Prior::new(bounds)).collect();
    let mut residuals: Vec<f64> = monomials.iter().map(|m| m.coefficient.abs().log2()).collect();
    let mut logs = vec![0.0; bounds.len()];
    for _ in 0..SWEEPS {
        for ((log, uses), prior) in logs.iter_mut().zip(&uses).zip(&priors) {
            let slope: f64 = uses.iter().map(|&(k, a)| a * residuals[k]).sum();
            let curvature: f64 = uses.iter().map(|&(_, a)| a * a).sum();
            let step = -(slope + prior.pull * (*log - prior.target)) / (curvature + prior.pull);
            let step = prior.allowed.clamp(*log + step) - *log;
            uses.iter().for_each(|&(k, a)| residuals[k] += a * step);
            *log += step;
        }
    }
    logs
}

#[cfg(test)]
mod tests;
