//! The benchmark tool: `run` fills a folder with results, and `report` compares them.

mod error;
mod folder;
mod models;
mod record;
mod report;
mod run;
mod setting;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::Parser;

use crate::runner::messages::words::count as counted;

/// Compares espcuts's settings on your models.
#[derive(Parser)]
#[command(name = "espcuts-bench", version)]
enum Command {
    /// Solve models x settings x seeds. The same command resumes; a wider one extends the folder.
    Run(run::Options),
    /// Compare the settings in a benchmark folder or a results CSV.
    Report(report::Options),
    /// One task of a Slurm array.
    #[command(hide = true)]
    Task { array: PathBuf, index: usize },
    /// Becomes `program`, which then dies with the process `parent`.
    #[cfg(target_os = "linux")]
    #[command(hide = true)]
    Tether {
        parent: u32,
        program: PathBuf,
        #[arg(last = true)]
        arguments: Vec<OsString>,
    },
}

/// Runs `espcuts-bench` and returns its exit code. `args` starts with the program's path.
pub fn bench_main(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let args: Vec<OsString> = args.into_iter().map(Into::into).collect();
    let invoked_as = PathBuf::from(args.first().cloned().unwrap_or_default());
    let outcome = match Command::try_parse_from(args) {
        Ok(Command::Run(options)) => run::run(&options, &invoked_as),
        Ok(Command::Report(options)) => report::report(&options),
        Ok(Command::Task { array, index }) => run::slurm::run_task(&array, index),
        #[cfg(target_os = "linux")]
        Ok(Command::Tether { parent, program, arguments }) => {
            Err(run::process::become_tethered(parent, &program, &arguments))
        }
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    outcome.map_or_else(
        |error| {
            say(&format!("espcuts-bench: {error}"));
            error.exit_code()
        },
        |()| 0,
    )
}

/// One line on standard error. A closed terminal must not end a benchmark.
fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(line));
}

/// `text` with its control characters spelled out.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown
}

fn non_negative(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| (0.0..=1e9).contains(number));
    number.ok_or_else(|| "expected a number from 0 to 1e9".to_owned())
}

fn positive(text: &str) -> Result<f64, String> {
    let number = non_negative(text).ok().filter(|number| *number > 0.0);
    number.ok_or_else(|| "expected a number above 0, up to 1e9".to_owned())
}
