//! Right answers on models as people write them, against oracles other than SCIP.

#[path = "../common/mod.rs"]
mod common;

#[path = "../common/cip.rs"]
mod cip;

mod audit;
mod continuous_poles;
mod formula;
mod huge_ranges;
mod integer_programs;
mod known_answers;
mod mixed_units;

use std::ops::Range;
use std::sync::Mutex;

use common::Folder;

/// What became of a generated program.
enum Verdict {
    Right,
    /// A limit with true bounds, or an admitted doubt.
    Open,
    Wrong(String),
}

/// `ESPCUTS_RANDOM_PROGRAMS` is a count, or a range of seeds such as `100..200`.
fn seeds(default: u64) -> Range<u64> {
    let Ok(text) = std::env::var("ESPCUTS_RANDOM_PROGRAMS") else { return 0..default };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    first.parse().unwrap()..end.parse().unwrap()
}

/// Judges the program of each seed. None may be wrong, and at most the share `open_share` open.
/// Those of either kind are kept in `target/tmp`.
fn judge_all(default: u64, open_share: f64, judge: fn(&Folder, u64) -> Verdict) {
    let (count, queue) = (seeds(default).count(), Mutex::new(seeds(default)));
    let (open, wrong) = (Mutex::new(Vec::new()), Mutex::new(Vec::new()));
    let work = || {
        let (folder, next) = (Folder::new(), || queue.lock().unwrap().next());
        while let Some(seed) = next() {
            let verdict = judge(&folder, seed);
            if !matches!(verdict, Verdict::Right) {
                let kept = format!("{}/program{seed}.cip", env!("CARGO_TARGET_TMPDIR"));
                std::fs::copy(folder.path("m.cip"), kept).unwrap();
            }
            match verdict {
                Verdict::Right => {}
                Verdict::Open => open.lock().unwrap().push(seed),
                Verdict::Wrong(why) => wrong.lock().unwrap().push(format!("seed {seed}: {why}")),
            }
        }
    };
    std::thread::scope(|scope| {
        if std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1) {
            scope.spawn(work);
        }
        work();
    });
    let (open, wrong) = (open.into_inner().unwrap(), wrong.into_inner().unwrap());
    println!("{count} programs: {} wrong, {} open {open:?}", wrong.len(), open.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(open.len() as f64 <= open_share * count as f64, "{open:?}");
}
