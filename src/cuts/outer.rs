//! Outer-approximation cuts (§5 of the paper): a facet of the convex envelope of ψ_β over the box of
//! u is at most a tangent of ψ_γ.
//!
//! Valid because facet ≤ ψ_β(u) ≤ ψ_γ(v) ≤ tangent. ψ_β is concave, so an affine function that is
//! below it at the corners is below it on the whole box. ψ_γ is concave, so its tangents are above
//! it. Where ψ_β is affine, no bound is used.

use smallvec::SmallVec;

use super::lower_hull::{Affine, Corners, Goal, MAX_DIMENSION, support};
use super::{Cut, Sample};
use crate::model::{Interval, ROUNDING, power};
use crate::signomial::{Dcc, Power, Shape, Side, Small, Term, power_product};

pub fn cut(term: &Term, side: Side, sample: Sample) -> Option<Cut> {
    // Borrowing saves a copy of this large value.
    let Some(dcc) = &Dcc::new(term, side, sample.bounds) else { return None };
    let coefficients = Small::from_elem(0.0, term.arity() + 1);
    let mut cut = Cut { coefficients, rhs: 0.0, valid_on: Small::from_slice(&dcc.valid_on) };
    let level = match (dcc.shape(), dcc.u.first()) {
        (Shape::Convex, Some(u)) => {
            cut.add_slope(u.coordinate, u.scale, 0.0);
            u.at(sample.point)
        }
        _ => add_facet(&mut cut, &dcc.u, sample.point)?,
    };

    let v: Small<f64> = dcc.v.iter().map(|power| power.at(sample.point)).collect();
    let value = power_product(&dcc.v, &v);
    if level <= value {
        return None;
    }
    let mut at = dcc.tangent_point(&v, level)?;
    let mut value = if at == v { value } else { power_product(&dcc.v, &at) };
    // Moving t onto the relaxed set gives the best bound on t at this point.
    if let Some(last) = dcc.v.last().filter(|power| power.coordinate == term.arity()) {
        let moved = power(level / value, 1.0 / last.exponent);
        at[dcc.v.len() - 1] *= moved;
        value *= power(moved, last.exponent);
    }
    let (constant, slopes) = dcc.tangent(&at, value);
    cut.add_constant(-constant - ROUNDING * level);
    for (power, slope) in dcc.v.iter().zip(&slopes) {
        cut.add_slope(power.coordinate, -slope * power.scale, 0.0);
    }
    cut.finite()
}

/// Adds the envelope's facet at `point` to the left side of the cut, and returns its value there.
fn add_facet(cut: &mut Cut, u: &[Power], point: &[f64]) -> Option<f64> {
    let mut corners = SmallVec::<[f64; 1 << MAX_DIMENSION]>::new();
    corners.push(1.0);
    let (mut axes, mut fractions) = (Small::new(), Small::new());
    for component in u {
        let Power { coordinate, scale, exponent, bounds } = *component;
        let low = power(bounds.lower, exponent);
        let count = corners.len();
        if bounds.is_finite() && bounds.width() > 1e-9 * bounds.upper {
            if axes.len() == MAX_DIMENSION {
                return None;
            }
            let high = power(bounds.upper, exponent);
            (0..count).for_each(|i| corners.push(corners[i] * high));
            axes.push((coordinate, bounds.lower / scale, bounds.upper / scale));
            fractions.push(bounds.fraction(component.at(point)));
        } else {
            // ψ_β increases, so the lower bound serves where there is no secant.
            let beyond = Interval::at_least(bounds.lower).scale(1.0 / scale);
            cut.valid_on[coordinate] = cut.valid_on[coordinate].intersect(beyond);
        }
        corners[..count].iter_mut().for_each(|value| *value *= low);
    }
    let facet = envelope_facet(&corners, &fractions)?;
    facet.add_to(cut, axes.iter().copied());
    Some(facet.constant + facet.slopes.iter().zip(&fractions).map(|(a, w)| a * w).sum::<f64>())
}

/// The facet at `point` of the convex envelope of a supermodular function on the unit cube.
fn envelope_facet(corners: &[f64], point: &[f64]) -> Option<Affine> {
    let mut facet = Affine { constant: corners[0], ..Affine::default() };
    match (corners, point) {
        (_, []) => {}
        (&[low, high], _) => facet.slopes[0] = high - low,
        // The square splits along the diagonal from (1, 0) to (0, 1) (§5.2).
        (&[f00, f10, f01, _], &[w1, w2]) if w1 + w2 <= 1.0 => {
            facet.slopes[..2].copy_from_slice(&[f10 - f00, f01 - f00]);
        }
        (&[_, f10, f01, f11], _) => {
            facet.slopes[..2].copy_from_slice(&[f11 - f01, f11 - f10]);
            facet.constant = f10 + f01 - f11;
        }
        _ => return support(&Corners(corners), point, Goal::Exact),
    }
    facet.constant -= ROUNDING * corners[corners.len() - 1];
    Some(facet)
}

#[cfg(test)]
mod tests;
