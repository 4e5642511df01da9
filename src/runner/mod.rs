//! `espcuts-run`: solves one model with SCIP and the plugin.
//!
//! The files here are the command. They use `output`, which uses `input`, and all use `messages`.

mod ampl;
mod configure;
pub mod input;
mod memory;
pub mod messages;
pub mod output;
mod serve;
mod signals;
mod solve;
mod version;

use std::ffi::OsString;

use input::options::arguments::{Arguments, Mode};
use input::options::parameters::Parameters;
use messages::error::{RunError, note};
use output::console;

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
        Mode::Serve => serve::run(arguments),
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
