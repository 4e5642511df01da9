//! The plugin inside a real SCIP, through `espcuts-run`.

#[path = "../common/mod.rs"]
mod common;

#[path = "../common/cip.rs"]
mod cip;

mod audit;
mod convex;
mod instances;
mod local_search;
mod neighbourhoods;
mod parameters;
mod random_programs;
mod search;
mod unaided;

use std::path::{Path, PathBuf};

const SETTINGS: [&str; 6] = ["disable", "oc", "ic", "oic", "scip", "auto"];

/// Those that derive something, which the audit must therefore cover.
const TECHNIQUES: [&str; 10] = [
    "hull",
    "multilinear",
    "oc",
    "ic",
    "polynomial",
    "loglift",
    "power",
    "factored",
    "denominators",
    "tree",
];

fn instance(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name)
}

/// A settings file that switches the given techniques on.
fn switches(techniques: &[&str]) -> String {
    techniques.iter().map(|key| format!("nlhdlr/espcuts/{key} = TRUE\n")).collect()
}

/// Without heuristics, a wrong cut changes the optimum instead of hiding behind a known solution.
const NO_HEURISTICS: &str = "emphasis: heuristics off\n";

/// Keeps SCIP from finishing a small model at the root.
const SLOW_ROOT: &str = "emphasis: heuristics off
separating/maxroundsroot = 3
propagating/obbt/freq = -1
constraints/nonlinear/weakcutthreshold = 1
";
