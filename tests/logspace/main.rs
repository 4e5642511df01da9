//! The log-space search as a solve of SCIP's, through `espcuts-run`.

#[path = "../common/cip.rs"]
mod cip;
#[path = "../common/mod.rs"]
mod common;

mod audit;
mod kinds;
mod limits;
mod results;

use cip::cip;
use common::Folder;

/// The one-variable function of which [`hollows`] adds up copies.
fn hollow(x: f64) -> f64 {
    1.8 * x * x - 2.1 * x.powf(1.5) - 1.3 * x + 4.0 * x.powf(-0.7)
}

fn least_of_hollow() -> f64 {
    (1000..30_000).map(|step| hollow(1e-4 * f64::from(step))).fold(f64::INFINITY, f64::min)
}

/// Terms that nearly cancel, in variables without bounds. Two are quick, and twelve endless.
fn hollows(count: usize) -> String {
    let mut variables: Vec<String> =
        (0..count).map(|j| format!("continuous x{j} 0 0 +inf")).collect();
    variables.push("continuous t 1 0 +inf".into());
    let term = |j| format!("+1.8*<x{j}>^2 -2.1*<x{j}>^1.5 -1.3*<x{j}> +4*<x{j}>^(-0.7)");
    cip(&variables, &[format!("{} -<t> <= 0", (0..count).map(term).collect::<Vec<_>>().join(" "))])
}

/// With `short.cip` and `long.cip`.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("short.cip", hollows(2));
    folder.write("long.cip", hollows(12));
    folder
}
