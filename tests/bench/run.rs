//! `run` with the real runner and SCIP. Faults are signals to the test's own processes.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use serde_json::Value;

use crate::{Desk, EASY_MODEL, has};

/// A market split problem, which branch and bound does not solve in hours.
fn hard_model() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut model = "Minimize\n obj: x0\nSubject To\n".to_owned();
    for row in 0..8 {
        let weights: Vec<u32> = (0..70).map(|_| random.u32(1..100)).collect();
        let terms: String = weights.iter().zip(0..).map(|(w, j)| format!(" + {w} x{j}")).collect();
        model += &format!(" c{row}:{terms} = {}\n", weights.iter().sum::<u32>() / 2);
    }
    model + "Binary\n" + &(0..70).map(|j| format!(" x{j}\n")).collect::<String>() + "End\n"
}

fn json(desk: &Desk, name: &str) -> Value {
    serde_json::from_str(&desk.read(name)).unwrap()
}

fn eventually<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(started.elapsed() < Duration::from_secs(300), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A running benchmark, which ends with its test.
struct Bench(Child);

impl Bench {
    fn start(desk: &Desk, arguments: &str) -> Self {
        Self(desk.command(arguments).process_group(0).stderr(Stdio::null()).spawn().unwrap())
    }

    /// This benchmark's child that works on `model`.
    fn solver(&self, model: &str) -> Pid {
        let is_solver = |pid: &i32| {
            let read = |file| fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap_or_default();
            read("status").contains(&format!("PPid:\t{}\n", self.0.id()))
                && read("comm") == "espcuts-run\n"
                && read("cmdline").contains(model)
        };
        eventually(model, || {
            let entries = fs::read_dir("/proc").unwrap().flatten();
            let mut pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
            pids.find(is_solver).and_then(Pid::from_raw)
        })
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn runs_interleave_and_a_wider_command_extends_the_folder() {
    let desk = Desk::new();
    desk.write("models/a.lp", EASY_MODEL);
    desk.write("models/deep/-b $(x).LP", EASY_MODEL);
    desk.write("lists/one.txt", "\u{feff}# mine\r\n../models/a.lp\r\n\r\n");
    let errors = desk.exits(0, "run lists/one.txt --settings scip,oc --time-limit 60 --out out").1;
    has(&errors, "[2/2] a oc seed 0: optimal");
    let first = desk.read("out/results/a/scip.0.json");

    let wider = "run models --settings scip,oc --seeds 0,5 --time-limit 60 --out out \
                 --setting Stop=oc,limits/totalnodes=0,presolving/maxrounds=0";
    let errors = desk.exits(0, wider).1;
    has(&errors, "12 runs: 2 finished, 10 to do");
    for step in ["[2/10] -b $(x) oc seed 0", "[4/10] -b $(x) scip seed 0", "[5/10] a oc seed 5"] {
        has(&errors, step);
    }
    assert_eq!(desk.read("out/results/a/scip.0.json"), first);
    assert_eq!(json(&desk, "out/results/a/oc.5.json")["solve"]["primal_bound"], 4.0);
    assert_eq!(json(&desk, "out/results/a/stop.5.json")["status"], "node_limit");
    let report = desk.prints("report out --per-model");
    has(&report, "2 models, 3 settings, 2 seeds");
    has(&report, "SCIP 10.");
    has(&report, "oc 2.0 2 2\n stop 0.0 0 0\n");
    has(&report, "*60.00 100.00");
}

#[test]
fn only_a_short_solution_is_stored() {
    let desk = Desk::new();
    let terms: String = (0..101).map(|j| format!(" + x{j}\n")).collect();
    desk.write("long.lp", format!("Minimize\n obj:{terms}End\n"));
    desk.write("short.lp", EASY_MODEL);
    desk.exits(0, "run long.lp short.lp --settings auto --time-limit 60 --out out");
    let solve = |model| json(&desk, &format!("out/results/{model}/auto.0.json"))["solve"].take();
    assert_eq!(solve("short")["solution"]["x"], 4.0);
    assert_eq!(solve("long")["primal_bound"], 0.0);
    assert_eq!(solve("long").get("solution"), None);
}

#[test]
fn what_would_spoil_a_folder_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("a.lp", EASY_MODEL);
    desk.write("other/a.lp", EASY_MODEL.replace('4', "5"));
    desk.write("list.txt", "a.lp\ngone.nl\n");
    desk.exits(0, "run a.lp --setting x=oc --time-limit 60 --out out");
    let manifest = desk.read("out/benchmark.json");
    for (arguments, cause) in [
        ("a.lp --time-limit 61", "--time-limit 60 (not 61)"),
        ("a.lp --time-limit 60 --gap 0.1", "--gap 0.0001 (not 0.1)"),
        ("a.lp --time-limit 60 --memory-limit 99", "--memory-limit unset (not 99)"),
        ("a.lp --time-limit 60 --setting x=ic", "has the setting x=oc"),
        ("a.lp --time-limit 60 --setting y=ic --setting y=oc", "two settings have the label y"),
        ("a.lp --time-limit 60 --setting y=oc,no/such=1", "no/such"),
        ("a.lp --time-limit 60 --setting y=oc,limits/gap=1", "use --gap"),
        ("a.lp --time-limit 60 --settings fastest", "setting fastest"),
        ("other/a.lp --time-limit 60", "has results for another a"),
        ("a.lp other --time-limit 60", "the name a is taken"),
        ("list.txt --time-limit 60", "line 2 of this list: no such file"),
    ] {
        desk.refuses(&format!("run {arguments} --out out"), cause);
    }
    assert_eq!(desk.read("out/benchmark.json"), manifest);
    desk.refuses("run a.lp --time-limit 60 --out other", "neither empty nor a benchmark folder");
}

#[test]
fn a_crash_and_a_bad_model_are_recorded_and_the_rest_go_on() {
    let desk = Desk::new();
    desk.write("hard.lp", hard_model());
    desk.write("bad.nl", "<html>");
    desk.write("easy.lp", EASY_MODEL);
    let flags = "--settings scip --time-limit 600 --jobs 2 --out out";
    let mut bench = Bench::start(&desk, &format!("run hard.lp bad.nl easy.lp {flags}"));
    kill_process(bench.solver("hard.lp"), Signal::KILL).unwrap();
    assert!(bench.0.wait().unwrap().success());
    let report = desk.prints("report out");
    has(&report, "hard scip 0 crash: signal: 9");
    has(&report, "bad scip 0 bad_input");
    has(&report, "\n scip 1 ");

    desk.write("bad.lp", EASY_MODEL);
    has(&desk.exits(0, &format!("run bad.lp {flags}")).1, "bad scip seed 0: optimal");
}

#[test]
fn a_solver_that_hangs_past_its_limit_is_killed() {
    let desk = Desk::new();
    desk.write("hard.lp", hard_model());
    let run = "run hard.lp --settings scip --time-limit 3 --grace 0 --out out";
    let mut bench = Bench::start(&desk, run);
    kill_process(bench.solver("hard.lp"), Signal::STOP).unwrap();
    assert!(bench.0.wait().unwrap().success());
    has(&desk.prints("report out"), "hard scip 0 overrun: still running after");
}

#[test]
fn a_solver_far_above_its_memory_limit_is_killed() {
    let desk = Desk::new();
    // SCIP does not look at its limit while it reads.
    let terms: String = (0..2_000_000).map(|j| format!(" + x{j}\n")).collect();
    desk.write("large.lp", format!("Minimize\n obj:{terms}End\n"));
    desk.exits(0, "run large.lp --settings scip --time-limit 600 --memory-limit 1 --out out");
    assert_eq!(json(&desk, "out/results/large/scip.0.json")["status"], "memory_overrun");
}

#[test]
fn after_ctrl_c_or_kill_the_same_command_resumes() {
    let desk = Desk::new();
    desk.write("easy.lp", EASY_MODEL);
    desk.write("hard.lp", hard_model());
    let run = "run easy.lp hard.lp --settings scip --time-limit 3600 --out out";

    let mut bench = Bench::start(&desk, run);
    bench.solver("hard.lp");
    let finished = desk.read("out/results/easy/scip.0.json");
    has(&desk.exits(1, run).1, "another espcuts-bench is running");
    kill_process_group(Pid::from_child(&bench.0), Signal::INT).unwrap();
    assert_eq!(bench.0.wait().unwrap().code(), Some(130));

    let bench = Bench::start(&desk, run);
    let command_line = format!("/proc/{}/cmdline", bench.solver("hard.lp").as_raw_nonzero());
    drop(bench);
    let is_gone = || fs::read(&command_line).unwrap_or_default().is_empty();
    eventually("the solver to die with its parent", || is_gone().then_some(()));
    assert!(!desk.path("out/results/hard").exists());

    Bench::start(&desk, run).solver("hard.lp");
    assert_eq!(desk.read("out/results/easy/scip.0.json"), finished);
}
