//! Integers with bounds that stand for "no bound", against enumeration of the few that matter.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::cip::cip;
use crate::common::Folder;
use crate::{Verdict, judge_all};

/// The largest |a·x·y − b| + |c·x + y| − d·x² + e·y, for y from 1 to 5.
struct Program {
    weights: [f64; 5],
    range: [f64; 2],
}

impl Program {
    fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut weights = [0.0; 5].map(|_| *[0.25, 0.5, 1.0, 2.0, 3.5].choose(&mut rng).unwrap());
        weights[4] *= if rng.random() { 1.0 } else { -1.0 };
        let range = [-1.0, 1.0].map(|sign| sign * [1e9, 1e15, 1e17].choose(&mut rng).unwrap());
        Self { weights, range }
    }

    /// The square outgrows the rest well before x is 200.
    fn optimum(&self) -> f64 {
        let [a, b, c, d, e] = self.weights;
        let value = |x: f64, y: f64| (a * x * y - b).abs() + (c * x + y).abs() - d * x * x + e * y;
        let points = (-200..=200).flat_map(|x| (1..=5).map(move |y| (x.into(), y.into())));
        -points.map(|(x, y)| value(x, y)).fold(f64::MIN, f64::max)
    }

    fn solve(&self, folder: &Folder) -> Value {
        let ([a, b, c, d, e], [lower, upper]) = (self.weights, self.range);
        let x = format!("integer x 0 {lower:e} {upper:e}");
        let row = format!("abs({a}*<x>*<y> - {b}) + abs({c}*<x> + <y>) - {d}*<x>^2 {e:+}*<y>");
        let variables = [&x, "integer y 0 1 5", "continuous t -1 -inf +inf"];
        folder.write("m.cip", cip(&variables, &[format!("{row} - <t> >= 0")]));
        folder.solve("m.cip --node-limit 20000")
    }

    fn judge(&self, folder: &Folder) -> Verdict {
        let (result, optimum) = (self.solve(folder), self.optimum());
        let is_close = |value: f64| (value - optimum).abs() <= 2e-4 * optimum.abs().max(1.0);
        match result["status"].as_str().unwrap() {
            "optimal" if result["primal_bound"].as_f64().is_some_and(is_close) => Verdict::Right,
            "node_limit" | "unverified" => Verdict::Open,
            _ => Verdict::Wrong(format!("{optimum} is right, not {result}")),
        }
    }
}

#[test]
fn integers_with_huge_bounds_agree_with_enumeration() {
    judge_all(60, 0.05, |folder, seed| Program::random(seed).judge(folder));
}

#[test]
fn a_moderate_range_keeps_its_cuts() {
    let count = |bound: f64| {
        let program = Program { range: [-bound, bound], ..Program::random(0) };
        program.solve(&Folder::new())["techniques"]["hugeranges"].as_u64()
    };
    assert_eq!([count(1e6), count(1e9)], [None, Some(4)]);
}
