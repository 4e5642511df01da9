//! How far each bound is from the reference's solution. This shows progress where the gap stays at
//! 100%, as it does without a solution, or with a dual bound of zero or the other sign.

use super::comparison::Comparison;
use super::csv_input::Reference;
use super::results::Run;

/// In percent, of a bound that is missing or wrong.
const FARTHEST: f64 = 100.0;
/// A reference value below this is a rounded zero, and gives no scale.
const ZERO: f64 = 1e-9;
/// A bound this near, relatively, has reached the value. Ratios of what is left would be noise.
const REACHED: f64 = 1e-4;

/// Gives the runs their distances, where the reference has a solution.
pub fn measure(comparison: &mut Comparison, reference: &Reference) {
    for model in &mut comparison.models {
        let known = reference.get(&model.name.to_lowercase());
        let Some((value, sense)) = known.and_then(|known| known.primal.zip(known.sense)) else {
            continue;
        };
        for run in model.cells.iter_mut().flat_map(|cell| &mut cell.runs) {
            let sign = run.bounds.sense.unwrap_or(sense).sign();
            run.distances = Some(of_run(run, value, sign));
        }
    }
}

fn of_run(run: &Run, value: f64, sign: f64) -> [f64; 2] {
    let dual = run.bounds.dual.or(run.bounds.primal.filter(|_| run.solved));
    [(run.bounds.primal, sign), (dual, -sign)].map(|(bound, outwards)| match bound {
        Some(bound) if run.wrong.is_none() => percent(outwards * (bound - value), value),
        _ => FARTHEST,
    })
}

/// d / (d + |value|): the relative distance where that is small, and below 100% at any distance.
fn percent(distance: f64, value: f64) -> f64 {
    let (distance, scale) = (distance.max(0.0), if value.abs() < ZERO { 1.0 } else { value.abs() });
    if distance <= REACHED * scale { 0.0 } else { FARTHEST * distance / (distance + scale) }
}
