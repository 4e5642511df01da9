//! Writes each LP to the file that `ESPCUTS_RECORD` names, for `scripts/compare_highs.py`.

use std::cell::Cell;
use std::io::Write;
use std::time::{Duration, Instant};

use serde_json::json;

use super::dual::{Dual, Task};
use super::row::Row;

thread_local!(static SPENT: Cell<Duration> = const { Cell::new(Duration::ZERO) });

/// Its life counts as time of the next LP to be written.
pub struct Stopwatch(Instant);

pub fn stopwatch() -> Stopwatch {
    Stopwatch(Instant::now())
}

impl Drop for Stopwatch {
    fn drop(&mut self) {
        SPENT.set(SPENT.get() + self.0.elapsed());
    }
}

pub fn write(dual: &Dual, task: Task) {
    let Some(path) = std::env::var_os("ESPCUTS_RECORD") else { return };
    let row = |row: &Row| json!([row.sides.lower, row.sides.upper, row.terms[..]]);
    let line = json!({
        "bounds": dual.reach.iter().map(|it| [it.lower, it.upper]).collect::<Vec<_>>(),
        "objective": row(task.objective),
        "rows": dual.rows.all().iter().filter(|it| !it.is_bound).map(|it| row(it)).collect::<Vec<_>>(),
        "seconds": SPENT.take().as_secs_f64(),
    });
    let file = std::fs::OpenOptions::new().create(true).append(true).open(path);
    _ = file.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
}
