//! Programs with equations and a planted point, solved in natural units and in others.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cip::cip;
use crate::common::Folder;
use crate::{Verdict, judge_all};

/// A coefficient, and pairs of a variable and its exponent.
type Monomial = (f64, Vec<(usize, f64)>);

struct Program {
    bounds: Vec<(f64, f64)>,
    objective: Vec<Monomial>,
    rows: Vec<(Vec<Monomial>, &'static str, f64)>,
    /// The objective at the planted point.
    planted: f64,
}

fn value(body: &[Monomial], point: &[f64]) -> f64 {
    let product =
        |powers: &[(usize, f64)]| powers.iter().map(|&(j, a)| point[j].powf(a)).product::<f64>();
    body.iter().map(|(coefficient, powers)| coefficient * product(powers)).sum()
}

fn body(random: &mut ChaCha8Rng, bounds: &[(f64, f64)]) -> Vec<Monomial> {
    let mut monomials = Vec::new();
    for _ in 0..random.random_range(1..=3) {
        let (count, mut powers) = (random.random_range(1..=bounds.len().min(3)), Vec::new());
        for j in rand::seq::index::sample(random, bounds.len(), count) {
            let (lower, upper) = bounds[j];
            let is_allowed =
                |a: &f64| (a.fract() == 0.0 || lower >= 0.0) && (*a > 0.0 || lower * upper > 0.0);
            let exponents = [1.0, 1.0, 2.0, 3.0, 0.5, 1.5, -1.0, -1.0, -0.7, -2.0];
            let allowed: Vec<f64> = exponents.into_iter().filter(is_allowed).collect();
            powers.push((j, *allowed.choose(random).unwrap()));
        }
        monomials.push((*[-3.0, -2.0, -1.0, 1.0, 2.0, 3.0].choose(random).unwrap(), powers));
    }
    monomials
}

impl Program {
    fn new(random: &mut ChaCha8Rng) -> Self {
        let boxes = [(0.0, 3.0), (0.5, 4.0), (0.5, 4.0), (0.1, 10.0), (-3.0, -0.5), (-2.0, 2.0)];
        let bounds: Vec<(f64, f64)> =
            (0..random.random_range(2..=4)).map(|_| *boxes.choose(random).unwrap()).collect();
        let point: Vec<f64> = bounds.iter().map(|b| random.random_range(b.0..b.1)).collect();
        let (objective, mut rows) = (body(random, &bounds), Vec::new());
        for row in 0..random.random_range(1..=3) {
            let body = body(random, &bounds);
            let at_point = value(&body, &point);
            rows.push(match row == 0 || (row + 1 < bounds.len() && random.random_bool(0.3)) {
                true => (body, "==", at_point),
                false => (body, "<=", at_point + random.random_range(0.1..2.0)),
            });
        }
        Self { planted: value(&objective, &point), bounds, objective, rows }
    }

    /// With each variable, each row and then the objective so many times as large.
    fn text(&self, factors: &[f64]) -> String {
        let inverse: Vec<f64> = factors.iter().map(|factor| factor.recip()).collect();
        let write = |body: &[Monomial], factor: f64| -> String {
            let monomial = |monomial: &Monomial| {
                let powers: String =
                    monomial.1.iter().map(|(j, a)| format!("*<x{j}>^({a})")).collect();
                // SCIP's reader refuses a single number of 1e20 or more.
                match factor * value(std::slice::from_ref(monomial), &inverse) {
                    huge if huge.abs() > 1e18 => {
                        let root = huge.abs().powf(0.25);
                        format!(
                            " {:+e}*({root:e}*({root:e}*({root:e}{powers})))",
                            root.copysign(huge)
                        )
                    }
                    coefficient => format!(" {coefficient:+e}{powers}"),
                }
            };
            body.iter().map(monomial).collect()
        };
        let bounds = self.bounds.iter().zip(factors).enumerate();
        let mut variables: Vec<String> = bounds
            .map(|(j, (b, factor))| {
                format!("continuous x{j} 0 {:e} {:e}", b.0 * factor, b.1 * factor)
            })
            .collect();
        variables.push("continuous t 1 -inf +inf".into());
        let mut rows = vec![write(&self.objective, factors[factors.len() - 1]) + " - <t> <= 0"];
        for ((body, relation, side), &factor) in self.rows.iter().zip(&factors[self.bounds.len()..])
        {
            rows.push(format!("{} {relation} {:e}", write(body, factor), side * factor));
        }
        cip(&variables, &rows)
    }
}

fn judge(folder: &Folder, seed: u64) -> Verdict {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let program = Program::new(random);
    let count = program.bounds.len() + program.rows.len() + 1;
    // A third of the quantities keep their unit, so that mild mixtures occur too.
    let factor =
        |_| 10f64.powi(if random.random_bool(0.33) { 0 } else { random.random_range(-6..=9) });
    let other: Vec<f64> = (0..count).map(factor).collect();

    let (mut best, mut bound, mut is_open, mut story) =
        (program.planted, f64::MIN, false, String::new());
    for factors in [vec![1.0; count], other] {
        let text = program.text(&factors);
        folder.write("m.cip", &text);
        let run = folder.run("m.cip --node-limit 3000 --time-limit 20 --quiet --json -");
        story += &format!("{text}{}", run.stderr);
        if run.code != Some(0) {
            return Verdict::Wrong(story);
        }
        let result = run.json();
        let natural = |key: &str| result[key].as_f64().map(|value| value / factors[count - 1]);
        best = best.min(natural("primal_bound").unwrap_or(best));
        bound = bound.max(natural("dual_bound").unwrap_or(bound));
        match result["status"].as_str().unwrap() {
            "optimal" => {}
            "node_limit" | "time_limit" | "unverified" => is_open = true,
            _ => return Verdict::Wrong(story),
        }
    }
    match bound - best > 5e-4 * best.abs().max(1.0) {
        true => Verdict::Wrong(format!("the bound {bound} excludes {best}\n{story}")),
        false if is_open => Verdict::Open,
        false => Verdict::Right,
    }
}

#[test]
fn the_answer_does_not_depend_on_units() {
    judge_all(50, 0.04, judge);
}
