//! Helpers for tests that start `espcuts-run`.
#![allow(dead_code)] // Each test program uses a part.

pub mod objective;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::OnceLock;

use serde_json::Value;
use tempfile::TempDir;

pub const RUNNER: &str = env!("CARGO_BIN_EXE_espcuts-run");

/// max x^0.8 y^1.2 subject to x + y ≤ 5 on [0.5, 5]². The budget splits as the exponents do.
pub const BUDGET_NL: &str = include_str!("budget.nl");

pub fn budget_optimum() -> f64 {
    2f64.powf(0.8) * 3f64.powf(1.2)
}

/// A market split problem in LP format: a solution comes at once, a proof not within days.
pub fn endless_lp() -> String {
    const ROWS: usize = 7;
    const COLUMNS: usize = 60;
    let mut state = 1u64;
    let mut text = String::from("Minimize\n obj:");
    text.extend((0..ROWS).map(|row| format!(" + s{row} + t{row}")));
    text += "\nSubject to\n";
    for row in 0..ROWS {
        let mut total = 0;
        for column in 0..COLUMNS {
            state = state * 48271 % 2147483647;
            total += state % 100;
            text += &format!(" + {} x{column}\n", state % 100);
        }
        text += &format!(" + s{row} - t{row} = {}\n", total / 2);
    }
    text += "Binary\n";
    text.extend((0..COLUMNS).map(|column| format!(" x{column}\n")));
    text + "End\n"
}

/// The SCIP library of this machine, installed on first use.
pub fn scip_library() -> &'static Path {
    static LIBRARY: OnceLock<PathBuf> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        let located = Run::of(Command::new(RUNNER).arg("--locate-scip"));
        located.expect_code(0).stdout.trim_end().into()
    })
}

/// `espcuts-run`, told where SCIP is.
pub fn runner() -> Command {
    let mut command = Command::new(RUNNER);
    command.env("ESPCUTS_SCIP_LIB", scip_library()).stdin(Stdio::null());
    command
}

/// Solves `model` and returns the JSON result. The exit code must be 0, and the bounds must agree
/// with the solution.
pub fn solve(model: impl AsRef<OsStr>, args: &[&str]) -> Value {
    let run = Run::of(runner().arg(&model).args(["--quiet", "--json", "-"]).args(args));
    let result = run.expect_code(0).json();
    objective::assert_agrees(Path::new(&model), &result);
    result
}

#[track_caller]
pub fn assert_close(found: &Value, expected: f64) {
    let close = |found: f64| (found - expected).abs() <= 2e-4 * expected.abs().max(1.0);
    assert!(found.as_f64().is_some_and(close), "found {found}, expected {expected}");
}

/// A finished process.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().expect("the program starts").into()
    }

    #[track_caller]
    pub fn expect_code(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Expects `code`, no log, and one line on standard error that holds all of `words`.
    #[track_caller]
    pub fn expect_error(self, code: i32, words: &[&str]) {
        let run = self.expect_code(code);
        assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1), "{}", run.stderr);
        for word in words {
            assert!(run.stderr.contains(word), "no {word:?} in {}", run.stderr);
        }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect("standard output is JSON and nothing else")
    }
}

/// A temporary working folder that holds `budget.nl` and `endless.lp`.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("budget.nl", BUDGET_NL);
        folder.write("endless.lp", endless_lp());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// `espcuts-run` in this folder, with the words of `line` as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = runner();
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// As [`run`](Self::run), for a quiet solve that must exit with 0. The model comes first,
    /// and the bounds must agree with the solution.
    pub fn solve(&self, line: &str) -> Value {
        let result = self.run(&format!("{line} --quiet --json -")).expect_code(0).json();
        objective::assert_agrees(&self.path(line.split_whitespace().next().unwrap()), &result);
        result
    }
}
