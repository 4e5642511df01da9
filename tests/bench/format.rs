//! A folder of format 1 opens in every release. Never edit `folder-v1`, whose figures are made up.

use std::fs;
use std::path::Path;

use crate::{Desk, EASY_MODEL, has};

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

fn with_stored_folder() -> Desk {
    let desk = Desk::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/bench/folder-v1"), &desk.path("old"));
    desk
}

#[test]
fn format_1_is_reported_whole() {
    let text = with_stored_folder().prints("report old --per-model");
    for part in [
        "2 models, 2 settings, 2 seeds; baseline scip.",
        "Limits: 15 s, 2000 MB, gap 0.0001.",
        "espcuts 0.1.0 and SCIP 10.0.2 on Example CPU, 4 cores, 8 GB",
        "Setting no.nlp=oic,nlp/disable=TRUE",
        // sqrt(400 * 900) - 100 nodes, sqrt(4 * 16) - 1 s, sqrt(1 * 26) - 1 percent.
        "scip 1.0 500 1.00 7.00 1.00 4.10 1.00",
        // The crash counts as 15 s: (2 * 2 * 4 * 16)^(1/4) - 1.
        "] 3.00 0.43 [",
        "Affected-hard (1 model): the baseline took 2.08 s or more",
        "no.nlp 1.5 2 1\n",
        "no.nlp 1.25 - 10.0 -",
        "réseau 2 no.nlp 1 crash: signal: 11 (SIGSEGV)",
        "réseau 2 - *15.00 25.00 800 !9.00 50.00 450",
    ] {
        has(&text, part);
    }
}

#[test]
fn format_1_is_resumed() {
    let desk = with_stored_folder();
    desk.write("models/pump.lp", EASY_MODEL);
    desk.write("models/réseau 2.lp", EASY_MODEL);
    let run = "run models --settings scip --setting no.nlp=oic,nlp/disable=TRUE --seeds 0,1 \
               --time-limit 15 --memory-limit 2000 --out old";
    let errors = desk.exits(0, run).1;
    has(&errors, "8 runs: 8 finished, 0 to do");
    has(&errors, "warning: earlier runs had another CPU");
    has(&desk.exits(0, &format!("{run} --retry-failed")).1, "7 finished, 1 to do");
    has(&desk.prints("report old"), "no.nlp 2.0 2 2\n");
}

#[test]
fn newer_results_stand_beside_those_without_their_keys() {
    let desk = with_stored_folder();
    has(&desk.prints("report old"), "Affected (1 model): some setting added a cut");
    let file = "old/results/r%C3%A9seau%202/no%2Enlp.0.json";
    let mut record: serde_json::Value = serde_json::from_str(&desk.read(file)).unwrap();
    record["status"] = "unverified".into();
    record["solve"]["primal_bound"] = serde_json::Value::Null;
    record["solve"]["techniques"] = serde_json::json!({"factored": 1});
    record["solve"]["warnings"] = serde_json::json!(["The best point violates c1."]);
    desk.write(file, record.to_string());
    let from_folder = desk.prints("report old --out page");
    for text in [from_folder, desk.prints("report page/runs.csv")] {
        has(&text, "Affected (2 models): some technique acted");
        has(&text, "no.nlp 1.0 1 1\n");
        has(&text, "Wrong answers: 0");
        has(&text, "Unverified runs: 1");
        has(&text, "réseau 2 no.nlp 0 The best point violates c1.");
    }
}

#[test]
fn a_later_format_and_a_damaged_result_are_named() {
    let desk = with_stored_folder();
    desk.write("old/results/pump/scip.1.json", "{\"instance\":");
    desk.refuses("report old", "scip.1.json: is damaged");
    desk.write("old/benchmark.json", "{\"format\": 2}");
    desk.refuses("report old", "has format 2");
}

#[test]
fn exported_runs_give_the_same_means() {
    let desk = with_stored_folder();
    let from_folder = desk.prints("report old --format csv --out page");
    assert_eq!(desk.prints("report page/runs.csv --format csv"), from_folder);
    desk.refuses("report page/runs.csv --out page", "would be overwritten");
}
