use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(espcuts::bench_main(std::env::args_os()))
}
