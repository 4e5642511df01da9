//! `espcuts-run`: solves one model with SCIP and the plugin.

mod advice;
mod ampl;
mod arguments;
mod closing;
mod completion;
mod configure;
mod conflict;
mod console;
mod description;
mod error;
mod hints;
mod internal;
mod log;
mod memory;
mod nearest;
mod outputs;
mod quantities;
mod report;
mod signals;
mod solve;
mod start;
mod summary;
mod verdict;
mod version;
mod words;

use std::ffi::OsString;

use arguments::{Arguments, Mode};
use configure::Parameters;
use error::{RunError, note};

/// Runs `espcuts-run` and returns its exit code. `args` begins with the program's name.
///
/// This is a program's whole `main`: it takes over the process's signals and standard streams, and
/// sets `OMP_NUM_THREADS`, so no other thread may be running.
pub fn run_main(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let result = match Arguments::from_command_line(args.into_iter().map(Into::into)) {
        Ok(arguments) => run(&arguments),
        Err(usage) if usage.use_stderr() => Err(RunError::from(usage)),
        Err(help) => console::print(help.render().to_string()),
    };
    result.map_or_else(RunError::report, |()| 0)
}

fn run(arguments: &Arguments) -> Result<(), RunError> {
    scip_wrapper::default_to_one_openmp_thread();
    signals::survive_file_size_limit();
    match arguments.mode() {
        Mode::Version => console::print(version::text(arguments)?),
        Mode::Locate => {
            let path = arguments.search().bind(&note)?;
            console::print([path.as_os_str().as_encoded_bytes(), b"\n"].concat())
        }
        Mode::Shell => shell(arguments),
        Mode::Ampl(stub) => ampl::run(arguments, stub),
        Mode::Solve(model) => solve::run(arguments, model),
    }
}

fn shell(arguments: &Arguments) -> Result<(), RunError> {
    let mut solver = configure::new_solver(arguments, &Parameters::from_arguments(arguments)?)?;
    solver.print_version();
    Ok(solver.run_shell()?)
}
