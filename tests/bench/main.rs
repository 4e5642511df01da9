//! `espcuts-bench`, as a user runs it.

mod format;
mod report;
#[cfg(target_os = "linux")]
mod run;
mod spreadsheet;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

const HEADER: &str = "instance,setting,solved,time,nodes,gap_percent,cuts";
const EASY_MODEL: &str = "Minimize\n obj: x\nSubject To\n c: x >= 4\nEnd\n";

/// A scratch folder to run commands in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_espcuts-bench"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Standard output and standard error, with runs of spaces made one.
    fn exits(&self, code: i32, arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| {
            let text = String::from_utf8_lossy(bytes);
            text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
        });
        assert_eq!(output.status.code(), Some(code), "{arguments}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    fn prints(&self, arguments: &str) -> String {
        self.exits(0, arguments).0
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, cause: &str) {
        has(&self.exits(2, arguments).1, cause);
    }
}

#[track_caller]
fn has(text: &str, part: &str) {
    assert!(text.contains(part), "no '{part}' in:\n{text}");
}
