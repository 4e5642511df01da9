//! Random small programs, solved without heuristics. `ESPCUTS_RANDOM_PROGRAMS` sets how many.

use std::sync::Mutex;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::cip::cip;
use crate::common::Folder;
use crate::{NO_HEURISTICS, TECHNIQUES, switches};

/// A program with a planted solution, so that it is feasible.
fn program(seed: u64) -> String {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let boxes =
        [(0.0, 3.0), (0.5, 4.0), (0.5, 4.0), (0.1, 10.0), (-3.0, -0.5), (-2.0, 2.0), (1.0, 5.0)];
    let (mut variables, mut planted) = (Vec::new(), Vec::new());
    for j in 0..random.random_range(2..=5) {
        let (lower, upper): (f64, f64) = *boxes.choose(random).unwrap();
        let x = random.random_range(lower..upper);
        let (kind, x) = if lower == 1.0 { ("integer", x.round()) } else { ("continuous", x) };
        variables.push(format!("{kind} x{j} {} {lower} {upper}", random.random_range(-3..=3)));
        planted.push((x, lower, upper));
    }
    let signomial = |random: &mut ChaCha8Rng| {
        let (mut text, mut total) = (String::new(), 0.0);
        for _ in 0..random.random_range(1..=3) {
            let mut value = f64::from(*[-3, -2, -1, 1, 2, 3].choose(random).unwrap());
            text += &format!(" {value:+}");
            for j in rand::seq::index::sample(
                random,
                planted.len(),
                3.min(planted.len() - seed as usize % 2),
            ) {
                let (x, lower, upper) = planted[j];
                let allowed = |a: &f64| {
                    (a.fract() == 0.0 || lower >= 0.0) && (*a > 0.0 || lower * upper > 0.0)
                };
                let exponents: Vec<f64> = [1.0, 1.0, 2.0, 3.0, 0.5, 1.5, -1.0, -1.0, -0.7]
                    .into_iter()
                    .filter(allowed)
                    .collect();
                let exponent = *exponents.choose(random).unwrap();
                text += &format!("*<x{j}>^({exponent})");
                value *= x.powf(exponent);
            }
            total += value;
        }
        match random.random_range(0..8) {
            0 => (format!("0.1*({text} + 1)^2"), 0.1 * (total + 1.0).powi(2)),
            _ => (text, total),
        }
    };
    let mut rows = vec![format!("{} - <t> <= 0", signomial(random).0)];
    for _ in 0..random.random_range(1..=3) {
        let (text, value) = signomial(random);
        rows.push(match random.random_range(0..4) {
            0 => format!("{text} == {value}"),
            _ => format!("{text} <= {}", value + random.random_range(0.1..2.0)),
        });
    }
    variables.push("continuous t 1 -1000 1e9".into());
    cip(&variables, &rows)
}

/// The same program with x0 in another unit, in which it is `unit` times as large.
fn in_other_unit(program: &str, unit: f64) -> String {
    let line = |line: &str| match line.strip_prefix("  [continuous] <x0>: ") {
        Some(rest) => {
            let numbers = rest.split(['=', ',', '[', ']']).filter_map(|word| word.parse().ok());
            let [cost, lower, upper] = numbers.collect::<Vec<f64>>()[..] else { panic!() };
            let (cost, lower, upper) = (cost / unit, lower * unit, upper * unit);
            format!("  [continuous] <x0>: obj={cost}, original bounds=[{lower},{upper}]\n")
        }
        None if line.contains("[nonlinear]") => {
            line.replace("<x0>", &format!("({}*<x0>)", 1.0 / unit)) + "\n"
        }
        None => format!("{line}\n"),
    };
    program.lines().map(line).collect()
}

#[test]
fn a_change_of_unit_keeps_the_optimum() {
    let (folder, mut compared) = (Folder::new(), 0);
    folder.write("plain.set", format!("{NO_HEURISTICS}nlhdlr/espcuts/logspace = FALSE\n"));
    for seed in (0..24).filter(|&seed| program(seed).contains("[continuous] <x0>")) {
        folder.write("m.cip", program(seed));
        folder.write("other.cip", in_other_unit(&program(seed), 1000.0));
        let known =
            folder.solve("m.cip --setting disable --node-limit 300")["primal_bound"].clone();
        let Some(known) = known.as_f64() else { continue };
        let other = folder.solve("other.cip --params plain.set --node-limit 300");
        let bound = other["dual_bound"].as_f64().unwrap();
        compared += 1;
        assert!(bound - known <= 3e-4 * known.abs().max(1.0), "seed {seed}: {bound} > {known}");
    }
    assert!(compared >= 5, "{compared}");
}

#[derive(Default)]
struct Tally {
    audit_checks: u64,
    /// Seeds of the programs that SCIP alone gets wrong too.
    excused: Vec<u64>,
    wrong: Vec<String>,
}

fn check(folder: &Folder, seed: u64, tally: &Mutex<Tally>) {
    folder.write("m.cip", program(seed));
    let solve = |more: &str| {
        let run = folder.run(&format!("m.cip --node-limit 300 --quiet --json - {more}"));
        if run.code != Some(0) {
            tally.lock().unwrap().wrong.push(format!(
                "seed {seed}, {more}: {}{}{}",
                run.stderr,
                program(seed),
                folder.read("m.sol")
            ));
        }
        run.json()
    };
    // Only this run has heuristics. Its solution is tight enough to hold the others to.
    let reference = solve("--setting disable --param numerics/feastol=1e-8 --write-solution m.sol");
    let Some(known) = reference["primal_bound"].as_f64() else { return };
    let is_wrong = |result: &Value| {
        let excess = result["dual_bound"].as_f64().map_or(0.0, |bound| bound - known);
        result["status"] == "infeasible" || excess > 3e-4 * known.abs().max(1.0)
    };
    for more in [
        "--params plain.set",
        "--params plain.set --setting oic --audit m.sol",
        "--params all.set --audit m.sol",
    ] {
        let result = solve(more);
        tally.lock().unwrap().audit_checks += result["audit"]["checked"].as_u64().unwrap_or(0);
        if is_wrong(&result) {
            let alone = |run: usize| {
                format!(
                    "--params plain.set --setting {} --seed {}",
                    ["disable", "scip"][run % 2],
                    run / 2
                )
            };
            match (0..12).any(|run| is_wrong(&solve(&alone(run)))) {
                true => tally.lock().unwrap().excused.push(seed),
                false => tally.lock().unwrap().wrong.push(format!(
                    "seed {seed}, {more}: {result} against {known}\n{}",
                    program(seed)
                )),
            }
        }
    }
}

#[test]
fn settings_agree_and_the_audit_passes() {
    let count = std::env::var("ESPCUTS_RANDOM_PROGRAMS").map_or(16, |text| text.parse().unwrap());
    let tally = Mutex::new(Tally::default());
    let half = |first: u64| {
        let folder = Folder::new();
        folder.write("plain.set", NO_HEURISTICS);
        let in_scips_tree = "nlhdlr/espcuts/logspace = FALSE\n";
        folder.write("all.set", switches(&TECHNIQUES) + NO_HEURISTICS + in_scips_tree);
        (first..count).step_by(2).for_each(|seed| check(&folder, seed, &tally));
    };
    std::thread::scope(|scope| {
        scope.spawn(|| half(1));
        half(0);
    });
    let Tally { audit_checks, excused, wrong } = tally.into_inner().unwrap();
    println!(
        "{count} programs, {audit_checks} audit checks; SCIP alone is wrong too on {excused:?}"
    );
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(audit_checks > 10 * count);
}
