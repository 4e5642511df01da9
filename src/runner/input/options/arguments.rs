//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Parser, value_parser};
use scip_wrapper::Search;

use super::quantities;
use crate::plugin::Setting;

const USAGE: &str = "espcuts-run MODEL [OPTIONS]
       espcuts-run --shell [OPTIONS]
       espcuts-run STUB -AMPL [NAME=VALUE]...";

const EXIT_CODES: &str = "Exit codes:
  0  the solve ended, at a limit or unverified too
  1  no SCIP, a solver error, or an output that cannot be written
  2  bad usage or input
  3  a cut, a bound or the final result contradicts the point of --audit";

/// Proves the global optimum of a model with signomial terms, with SCIP and the espcuts plugin.
#[derive(Clone, Debug, Parser)]
#[command(name = "espcuts-run", override_usage = USAGE, after_help = EXIT_CODES)]
#[command(args_override_self = true, allow_negative_numbers = true)]
pub struct Arguments {
    /// An .nl or .osil file, or any other format that SCIP reads
    #[arg(required_unless_present_any = ["shell", "locate_scip", "version", "serve"])]
    pub model: Option<PathBuf>,

    /// Which techniques to use
    #[arg(long, value_name = "S", ignore_case = true, default_value_t, value_parser = setting_parser())]
    pub setting: Setting,

    /// Stop after this many seconds, or a time such as 90m or 1h
    #[arg(long, value_name = "TIME", value_parser = quantities::seconds)]
    pub time_limit: Option<f64>,

    /// Stop after this many nodes
    #[arg(long, value_name = "N", value_parser = quantities::count)]
    pub node_limit: Option<i64>,

    /// Stop at this relative gap, such as 0.01 or 1% [default: 1e-4]
    #[arg(long, value_name = "G", value_parser = quantities::fraction)]
    pub gap: Option<f64>,

    /// Stop when SCIP counts this many megabytes in use, or a size such as 4G
    #[arg(long, value_name = "SIZE", value_parser = quantities::megabytes)]
    pub memory_limit: Option<f64>,

    /// Shift SCIP's random seeds
    #[arg(long, value_name = "N", value_parser = value_parser!(i32).range(0..))]
    pub seed: Option<i32>,

    /// Divide the plugin's searches among threads, or else run this many copies of SCIP
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=64))]
    pub threads: u8,

    /// Read SCIP parameters from a file, after the setting
    #[arg(long, value_name = "FILE.set")]
    pub params: Option<PathBuf>,

    /// Set a SCIP parameter, after everything else; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub param: Vec<(String, String)>,

    /// Start from this point in SCIP's solution format, which may be partial or infeasible
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,

    /// For an infeasible model, work for constraints that conflict, within the time limit
    #[arg(long)]
    pub explain: bool,

    /// Add the dual value of each constraint and bound to the JSON
    #[arg(long)]
    pub duals: bool,

    /// For the points of a sweep: spend no time on constraints that conflict.
    #[arg(long, hide = true, conflicts_with = "explain")]
    pub no_conflict: bool,

    /// Leave out the log
    #[arg(long, short)]
    quiet: bool,

    /// Write the whole log to a file, with --quiet too; with -, to standard output
    #[arg(long, value_name = "FILE|-")]
    pub log: Option<PathBuf>,

    /// Print SCIP's statistics, with the plugin's table
    #[arg(long)]
    pub statistics: bool,

    /// Write the result as JSON; with -, to standard output, and the log to standard error
    #[arg(long, value_name = "FILE|-")]
    pub json: Option<PathBuf>,

    /// Write the best solution in SCIP's format
    #[arg(long, value_name = "FILE")]
    pub write_solution: Option<PathBuf>,

    /// Check every cut, every bound and the result against this feasible solution
    #[arg(long, value_name = "SOLUTION")]
    pub audit: Option<PathBuf>,

    /// Use this SCIP 10 library [env: ESPCUTS_SCIP_LIB]
    #[arg(long, value_name = "PATH")]
    scip_lib: Option<PathBuf>,

    /// Never install SCIP
    #[arg(long)]
    offline: bool,

    /// Start SCIP's interactive shell with the plugin in it
    #[arg(long, conflicts_with_all = ["model", "json", "write_solution", "audit", "start", "log", "statistics", "quiet", "threads", "ampl"])]
    shell: bool,

    /// Print the path of the SCIP library, installing it if need be
    #[arg(long, conflicts_with_all = ["model", "shell"])]
    locate_scip: bool,

    /// Print the versions of SCIP and espcuts
    #[arg(long, short = 'V', short_alias = 'v')]
    version: bool,

    /// Solve one model after another, for the Python package.
    #[arg(long, hide = true)]
    serve: bool,

    /// Spelled -AMPL on the command line.
    #[arg(long, hide = true)]
    ampl: bool,

    /// Options that follow -AMPL.
    #[arg(hide = true, value_name = "NAME=VALUE")]
    pub ampl_options: Vec<String>,
}

pub enum Mode<'a> {
    Version,
    Locate,
    Shell,
    Serve,
    Ampl(&'a Path),
    Solve(&'a Path),
}

impl Arguments {
    pub fn from_command_line(args: impl Iterator<Item = OsString>) -> Result<Self, clap::Error> {
        let args = args.map(|word| if word == "-AMPL" { "--ampl".into() } else { word });
        let arguments = Self::try_parse_from(args)?;
        let conflict = match arguments.ampl_options.first() {
            Some(word) if !arguments.ampl => format!("unexpected '{word}': give one model"),
            _ if arguments.audit.is_some() && arguments.threads > 1 => {
                "--audit follows a single solve, and cannot be used with --threads".into()
            }
            _ => return Ok(arguments),
        };
        Err(clap::Error::raw(ErrorKind::ArgumentConflict, conflict))
    }

    pub fn mode(&self) -> Mode<'_> {
        match &self.model {
            _ if self.version => Mode::Version,
            _ if self.shell => Mode::Shell,
            _ if self.serve => Mode::Serve,
            Some(stub) if self.ampl => Mode::Ampl(stub),
            Some(model) => Mode::Solve(model),
            None => Mode::Locate,
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet && !self.shows_full_log()
    }

    pub fn shows_full_log(&self) -> bool {
        self.log.as_deref().is_some_and(is_stdout)
    }

    pub fn log_file(&self) -> Option<&Path> {
        self.log.as_deref().filter(|path| !is_stdout(path))
    }

    pub fn search(&self) -> Search {
        Search { library: self.scip_lib.clone(), offline: self.offline }
    }
}

pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name))
}

fn setting_parser() -> impl TypedValueParser<Value = Setting> {
    PossibleValuesParser::new(Setting::ALL.iter().map(|setting| setting.name()))
        .try_map(|name| name.parse::<Setting>().map_err(|error| error.to_string()))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().into(), value.trim().trim_matches('"').into()))
}
