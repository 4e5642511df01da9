use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::common::{Run, assert_close};
use crate::{folder, least_of_hollow};

/// Ends a test that would otherwise never end.
const BACKSTOP: &str = "--time-limit 30";

#[track_caller]
fn assert_stopped(result: &Value, status: &str) {
    assert_eq!([&result["status"], &result["search"]], [status, "logspace"], "{result}");
    assert_close(&result["primal_bound"], 12.0 * least_of_hollow());
    assert!(result["dual_bound"].as_f64().unwrap() < 12.0 * least_of_hollow());
}

#[test]
fn each_limit_ends_the_search_with_both_bounds() {
    let folder = folder();
    for threads in [1, 2] {
        let result =
            folder.solve(&format!("long.cip --threads {threads} --node-limit 7 {BACKSTOP}"));
        assert_stopped(&result, "node_limit");
        assert_eq!(result["nodes"], 7);
    }
    let result = folder.solve("long.cip --time-limit 0.5 --threads 2");
    assert_eq!(result["status"], "time_limit");

    let (loose, tight) = (folder.solve("short.cip --gap 20%"), folder.solve("short.cip"));
    assert!((1e-3..=0.2).contains(&loose["gap"].as_f64().unwrap()), "{loose}");
    assert!(loose["nodes"].as_u64() < tight["nodes"].as_u64());
}

#[test]
fn the_open_nodes_count_against_the_memory_limit() {
    // SCIP's own share is not known, so the limit rises until the search gets to start.
    let folder = folder();
    let solve = |tenths: u32| {
        folder.solve(&format!(
            "long.cip --param limits/memory={} {BACKSTOP}",
            f64::from(tenths) / 10.0
        ))
    };
    let result = (5..100).map(solve).find(|result| result["nodes"].as_u64() > Some(1)).unwrap();
    assert_stopped(&result, "memory_limit");
}

#[test]
fn ctrl_c_keeps_the_results() {
    for threads in [1, 2] {
        let folder = folder();
        let mut command =
            folder.command(&format!("long.cip --json r.json --threads {threads} {BACKSTOP}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.contains("s|") && !line.contains(" -- ")));
        Run::of(Command::new("sh").args(["-c", &format!("kill -s INT {}", child.id())]))
            .expect_code(0);
        Run::from(child.wait_with_output().unwrap()).expect_code(0);
        assert_stopped(&folder.read_json("r.json"), "interrupted");
    }
}

#[test]
fn a_stopped_solve_goes_on_where_it_was() {
    let folder = folder();
    let lines = [
        "read short.cip",
        "set limits nodes 5",
        "optimize",
        "set limits nodes -1",
        "set limits gap 0.2",
        "optimize",
        "set limits gap 0",
        "optimize",
        "free",
        "read short.cip",
        "optimize",
        "quit\n",
    ];
    let input = std::fs::File::open(folder.write("commands", lines.join("\n"))).unwrap();
    let log = Run::of(folder.command("--shell").stdin(input)).expect_code(0).stdout;
    let after = |label| {
        log.lines()
            .filter_map(move |line| line.strip_prefix(label)?.split_once(": "))
            .map(|pair| pair.1)
    };
    let statuses: Vec<&str> = after("SCIP Status").collect();
    let expected = ["node limit", "gap limit", "optimal", "optimal"];
    assert!(
        statuses.len() == 4
            && statuses.iter().zip(expected).all(|(found, word)| found.contains(word)),
        "{log}"
    );
    for bound in after("Dual Bound").skip(2) {
        assert_close(&bound.trim().parse::<f64>().unwrap().into(), 2.0 * least_of_hollow());
    }
}
