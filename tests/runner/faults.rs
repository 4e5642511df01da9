//! Signals, outputs that fail, memory limits, and SCIP giving up.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::symlink;
use std::process::{Child, Command, Stdio};

use crate::common::{BUDGET_NL, Folder, RUNNER, Run, scip_library};
use crate::models::{ILL_SCALED_LP, convert};

/// Ends a solve that a broken runner would leave running.
const BACKSTOP: &str = "--time-limit 120";

/// Starts the endless solve, and returns once its log shows a solution.
fn start(folder: &Folder, flags: &str) -> Child {
    let mut command = folder.command(&format!("endless.lp {BACKSTOP} {flags}"));
    command.env("TMPDIR", folder.path("")).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut log = BufReader::new(child.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
    assert!(log.any(|line| line.contains("s|") && line.contains("e+0") && !line.contains(" --  ")));
    child
}

fn signal(child: &Child, name: &str) {
    Run::of(Command::new("sh").args(["-c", &format!("kill -s {name} {}", child.id())]))
        .expect_code(0);
}

fn finish(child: Child) -> Run {
    child.wait_with_output().unwrap().into()
}

fn with_ulimit(folder: &Folder, limit: &str, line: &str) -> Run {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit {limit} && exec \"$0\" {line}"), RUNNER]);
    Run::of(command.current_dir(folder.path("")).env("ESPCUTS_SCIP_LIB", scip_library()))
}

#[test]
fn a_signal_ends_the_solve_and_keeps_the_results() {
    for (name, threads) in [("INT", 1), ("TERM", 1), ("INT", 2), ("TERM", 2)] {
        let folder = Folder::new();
        let child =
            start(&folder, &format!("--json r.json --write-solution r.sol --threads {threads}"));
        // As `timeout` does.
        signal(&child, name);
        signal(&child, name);
        assert!(finish(child).expect_code(0).stdout.contains("status        interrupted"));
        let result = folder.read_json("r.json");
        assert_eq!(result["status"], "interrupted");
        let objective = format!("objective value: {}\n", result["primal_bound"]);
        assert!(folder.read("r.sol").starts_with(&objective), "{name} {threads}");
    }
}

#[test]
fn an_unwritable_output_is_reported_before_the_solve() {
    let folder = Folder::new();
    let mut permissions = folder.write("locked", "old").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("locked"), permissions).unwrap();
    for flag in ["--json", "--write-solution", "--log"] {
        for path in ["no/folder", ".", "locked", "budget.nl/below"] {
            folder
                .run(&format!("budget.nl {flag} {path}"))
                .expect_error(1, &["cannot write", path]);
        }
    }
    assert_eq!(folder.read("locked"), "old");
    with_ulimit(&folder, "-f 0", "budget.nl --json r.json").expect_error(1, &["r.json"]);
    std::fs::create_dir(folder.path("budget.sol")).unwrap();
    folder.run("budget -AMPL").expect_error(1, &["budget.sol"]);
}

#[test]
fn an_output_never_overwrites_an_input_or_another_output() {
    let folder = Folder::new();
    symlink("budget.nl", folder.path("link.nl")).unwrap();
    folder.write("a.set", "");
    for line in [
        "budget.nl --json budget.nl",
        "budget.nl --write-solution ./budget.nl",
        "budget.nl --json link.nl",
        "link.nl --json budget.nl",
        "budget.nl --json budget.col",
        "budget.nl --params a.set --json a.set",
        "budget.nl --audit a.sol --write-solution a.sol",
        "budget.nl --log budget.nl",
        "budget.nl --start a.sol --log a.sol",
        "budget.nl --json out --write-solution out",
        "budget -AMPL display/logfile=budget.nl",
    ] {
        folder.run(line).expect_error(2, &["would overwrite"]);
    }
    assert_eq!(folder.read("budget.nl"), BUDGET_NL);
}

#[test]
fn a_killed_run_leaves_the_old_result_whole() {
    let folder = Folder::new();
    folder.write("out/r.json", "old");
    let mut child = start(&folder, "--json out/r.json");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.read("out/r.json"), "old");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[test]
fn a_result_whose_place_fails_during_the_solve_is_rescued() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("gone")).unwrap();
    let child = start(&folder, "--write-solution gone/r.sol --json r.json");
    std::fs::remove_dir(folder.path("gone")).unwrap();
    signal(&child, "TERM");
    let run = finish(child).expect_code(1);
    let (_, copy) = run.stderr.trim_end().split_once("it is saved as ").unwrap();
    assert!(folder.read(copy).starts_with("objective value"));
    assert_eq!(folder.read_json("r.json")["status"], "interrupted");
}

#[test]
fn a_full_device_is_named() {
    let folder = Folder::new();
    for line in ["budget.nl --write-solution r.sol", "budget.nl --quiet --json -"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let run = Run::of(folder.command(line).stdout(full)).expect_code(1);
        assert!(run.stderr.contains("standard output: No space left"), "{}", run.stderr);
    }
    assert!(folder.read("r.sol").starts_with("objective value"));
}

#[test]
fn a_closed_pipe_ends_a_solve_that_nobody_would_see() {
    let folder = Folder::new();
    // The summary goes to standard error, and tells why the solve ended.
    let mut command = folder.command(&format!("endless.lp {BACKSTOP} --quiet --json -"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let run = finish(child).expect_code(1);
    assert!(run.stderr.contains("interrupted") && run.stderr.contains("Broken pipe"), "{run:?}");
}

#[test]
fn a_closed_pipe_does_not_end_a_solve_that_writes_files() {
    let folder = Folder::new();
    let mut command = folder.command("endless.lp --time-limit 0.5 --json r.json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    finish(child).expect_error(1, &["Broken pipe"]);
    assert_eq!(folder.read_json("r.json")["status"], "time_limit");
}

#[test]
fn the_systems_memory_limit_ends_the_solve_in_order() {
    let folder = Folder::new();
    let grow = "--param nodeselection/breadthfirst/stdpriority=1000000 --param lp/solvefreq=0";
    let line = format!("endless.lp {BACKSTOP} {grow} --quiet --json - --write-solution r.sol");
    let run = with_ulimit(&folder, "-d 81920", &line).expect_code(0);
    assert_eq!(run.json()["status"], "memory_limit");
    assert!(run.stderr.contains("allows this process 80 MB"), "{}", run.stderr);
    assert!(folder.read("r.sol").starts_with("objective value"));
    with_ulimit(&folder, "-v 51200", "budget.nl").expect_error(1, &["50 MB", "too little"]);
}

#[test]
fn the_best_solution_survives_numerical_trouble() {
    let folder = Folder::new();
    folder.write("ill.lp", ILL_SCALED_LP);
    let run = folder.run("ill.lp --setting scip --statistics --json - --write-solution r.sol");
    let run = run.expect_code(1);
    assert!(run.stderr.lines().last().unwrap().contains("numerical trouble"), "{}", run.stderr);
    let result = run.json();
    assert_eq!(result["status"], "error");
    assert!(result["primal_bound"].as_f64().unwrap() < 0.0);
    // What a quiet solve keeps from the terminal is shown if it fails.
    assert!(
        folder.run("ill.lp --setting scip --quiet").expect_code(1).stderr.contains("] ERROR: ")
    );
    assert!(folder.read("r.sol").contains("\nu "));
}

#[test]
fn ampl_gets_the_best_solution_after_numerical_trouble() {
    let folder = Folder::new();
    folder.write("ill.lp", ILL_SCALED_LP);
    convert(&folder, "ill.lp", "ill.nl");
    let run = folder.run("ill -AMPL --setting scip").expect_code(0);
    assert!(run.stderr.contains("the best solution so far is kept"), "{}", run.stderr);
    let answer = folder.read("ill.sol");
    // Five variables, five values, and AMPL's code for a failure with a solution.
    assert!(answer.contains("\n5\n5\n") && answer.ends_with("objno 0 420\n"), "{answer}");
}
