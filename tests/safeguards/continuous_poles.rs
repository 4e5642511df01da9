//! Continuous programs whose boxes include poles and the edges of domains, against dense sampling.
//!
//! Many have no optimum, so only what is claimed is judged: no sample may beat a bound.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cip::cip;
use crate::common::Folder;
use crate::formula::Generator;
use crate::{Verdict, judge_all};

const SAMPLES: usize = 3000;

fn judge(folder: &Folder, seed: u64) -> Verdict {
    let mut generator = Generator(ChaCha8Rng::seed_from_u64(seed), 2 + seed as usize % 2);
    let ranges = [(0.0, 6.0), (0.0, 2.0), (0.0, 4.0), (-3.0, 3.0), (-5.0, 0.0), (1.0, 6.0)];
    let bounds: Vec<(f64, f64)> =
        (0..generator.1).map(|_| *ranges.choose(&mut generator.0).unwrap()).collect();
    let (objective, row) = (generator.body(), generator.body());
    let mut sample = || bounds.iter().map(|b| generator.0.random_range(b.0..b.1)).collect();
    let points: Vec<Vec<f64>> = (0..SAMPLES).map(|_| sample()).collect();
    let side = points.iter().map(|x| row.value(x)).find(|value| !value.is_nan()).unwrap_or(1.0);
    let feasible = points.iter().filter(|point| row.value(point) <= side);
    // The objective is cut off below, so that a pole in it does not decide every program.
    let values = feasible.map(|point| objective.value(point)).filter(|value| !value.is_nan());
    let sampled = values.fold(f64::INFINITY, f64::min).max(-1000.0);

    let declare = |(j, b): (usize, &(f64, f64))| format!("continuous x{j} 0 {} {}", b.0, b.1);
    let mut variables: Vec<String> = bounds.iter().enumerate().map(declare).collect();
    variables.push("continuous t 1 -1000 +inf".into());
    let rows = [format!("{} - <t> <= 0", objective.text()), format!("{} <= {side}", row.text())];
    let text = cip(&variables, &rows);
    folder.write("m.cip", &text);
    let run = folder.run("m.cip --node-limit 200 --time-limit 20 --quiet --json -");
    let wrong = || Verdict::Wrong(format!("a sample has {sampled}\n{text}{}", run.stderr));
    if run.code != Some(0) {
        return wrong();
    }
    let (result, margin) = (run.json(), |value: f64| 1e-3 * value.abs().max(1.0));
    let is_solution = |value: f64| {
        let x = |j| result["solution"][format!("x{j}")].as_f64().unwrap();
        let point: Vec<f64> = (0..bounds.len()).map(x).collect();
        // A root's base may be below zero by rounding.
        let near =
            [0.0, 1e-7, -1e-7].map(|step| point.iter().map(|x| x + step).collect::<Vec<_>>());
        let is_off = |x: &[f64]| {
            row.value(x) > side + margin(side) || objective.value(x) > value + margin(value)
        };
        !near.iter().all(|x| is_off(x))
    };
    let is_untrue = result["primal_bound"].as_f64().is_some_and(|value| !is_solution(value))
        || result["dual_bound"].as_f64().is_some_and(|bound| bound > sampled + margin(sampled));
    match result["status"].as_str().unwrap() {
        _ if is_untrue => wrong(),
        "optimal" => Verdict::Right,
        "infeasible" if sampled.is_infinite() => Verdict::Right,
        "node_limit" | "time_limit" | "unverified" => Verdict::Open,
        _ => wrong(),
    }
}

#[test]
fn no_claim_is_refuted_by_a_sample() {
    judge_all(50, 0.5, judge);
}
