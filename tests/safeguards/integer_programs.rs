//! Integer programs whose ranges include poles and leave the domains of roots, against enumeration.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cip::cip;
use crate::common::Folder;
use crate::formula::Generator;
use crate::{Verdict, judge_all};

/// The program, and its optimum with rows held exactly and with rows held loosely.
fn program(seed: u64) -> (String, [f64; 2]) {
    let mut generator = Generator(ChaCha8Rng::seed_from_u64(seed), 2 + seed as usize % 3);
    let ranges = [(0, 6), (0, 4), (-3, 3), (-2, 5), (-5, 0), (1, 6), (-6, -1), (0, 1), (-1, 1)];
    let (mut variables, mut points) = (Vec::new(), vec![Vec::new()]);
    for j in 0..generator.1 {
        let (lower, upper): (i32, i32) = *ranges.choose(&mut generator.0).unwrap();
        variables.push(format!("integer x{j} 0 {lower} {upper}"));
        let extend =
            |point: Vec<f64>| (lower..=upper).map(move |x| [&point[..], &[x.into()]].concat());
        points = points.into_iter().flat_map(extend).collect();
    }
    variables.push("continuous t 1 -inf +inf".into());
    let objective = generator.body();
    let mut rows = vec![format!("{} - <t> <= 0", objective.text())];
    let mut excesses = vec![0.0; points.len()];
    for _ in 0..generator.0.random_range(0..=2) {
        let (body, relation) =
            (generator.body(), *["<=", ">=", "=="].choose(&mut generator.0).unwrap());
        let mut tried = (0..5).map(|_| body.value(points.choose(&mut generator.0).unwrap()));
        let side = tried.find(|value| !value.is_nan()).unwrap_or(1.0);
        rows.push(format!("{} {relation} {side}", body.text()));
        for (worst, point) in excesses.iter_mut().zip(&points) {
            let excess = match (relation, body.value(point) - side) {
                (_, above) if above.is_nan() => f64::INFINITY,
                ("<=", above) => above,
                (">=", above) => -above,
                (_, above) => above.abs(),
            };
            *worst = (excess / side.abs().max(1.0)).max(*worst);
        }
    }
    let optimum = |tolerance: f64| {
        let feasible = points.iter().zip(&excesses).filter(|(_, excess)| **excess <= tolerance);
        feasible.map(|(point, _)| objective.value(point)).fold(f64::INFINITY, f64::min)
    };
    (cip(&variables, &rows), [1e-12, 1e-5].map(optimum))
}

fn judge(folder: &Folder, seed: u64) -> Verdict {
    let (text, [exact, loose]) = program(seed);
    folder.write("m.cip", &text);
    let run = folder.run("m.cip --node-limit 5000 --time-limit 20 --quiet --json -");
    let wrong = || Verdict::Wrong(format!("{exact} is right\n{text}{}", run.stderr));
    if run.code != Some(0) {
        return wrong();
    }
    let (result, margin) = (run.json(), |value: f64| 2e-4 * value.abs().clamp(0.1, 1e9));
    let [primal, dual] = ["primal_bound", "dual_bound"].map(|key| result[key].as_f64());
    let is_untrue = primal.is_some_and(|value| value < loose - margin(loose))
        || dual.is_some_and(|value| value > exact + margin(exact));
    match result["status"].as_str().unwrap() {
        _ if is_untrue => wrong(),
        "optimal" if primal.is_some_and(|value| value <= exact + margin(exact)) => Verdict::Right,
        "infeasible" | "infeasible_or_unbounded" if exact.is_infinite() => Verdict::Right,
        "node_limit" | "time_limit" | "unverified" => Verdict::Open,
        _ => wrong(),
    }
}

#[test]
fn integer_programs_agree_with_enumeration() {
    judge_all(150, 0.02, judge);
}
