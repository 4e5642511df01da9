//! Ordinary and damaged files, through `espcuts-run` and a real SCIP.

mod damaged;
mod forms;
mod native;
#[path = "../common/objective.rs"]
mod objective;
mod operators;
mod ordinary;

use serde_json::Value;
use std::fs;
use std::process::{Command, Output};
use tempfile::TempDir;

/// A working folder with a temporary folder of its own.
struct Desk {
    folder: TempDir,
    temporary: TempDir,
}

impl Desk {
    fn with(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        Self { folder: TempDir::new().unwrap(), temporary: TempDir::new().unwrap() }
            .and(name, bytes)
    }

    fn and(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.folder.path().join(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.folder.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_espcuts-run"));
        command.args(arguments).args(["--quiet", "--json", "-"]);
        command.current_dir(&self.folder).env("TMPDIR", self.temporary.path());
        command
    }

    fn run(&self, arguments: &[&str]) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(fs::read_dir(&self.temporary).unwrap().count(), 0, "a copy was left behind");
        output
    }

    #[track_caller]
    fn solve(&self, arguments: &[&str], case: &str) -> Value {
        let output = self.run(arguments);
        assert!(output.status.success(), "{case}: {}", String::from_utf8_lossy(&output.stderr));
        let result = serde_json::from_slice(&output.stdout).unwrap();
        objective::assert_agrees(&self.folder.path().join(arguments[0]), &result);
        result
    }

    /// Asserts exit code 2 and one line that names `file`, and returns the rest of the line.
    #[track_caller]
    fn refusal(&self, arguments: &[&str], file: &str) -> String {
        let output = self.run(arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(2), 1), "{message}");
        message.split_once(&format!("{file}: ")).expect(&message).1.trim_end().to_owned()
    }
}

#[track_caller]
fn assert_optimum(result: &Value, optimum: f64, case: &str) {
    assert_eq!(result["status"], "optimal", "{case}");
    let value = result["primal_bound"].as_f64().unwrap();
    assert!((value - optimum).abs() <= 2e-4 * optimum.abs(), "{case}: {value}");
}
