fn main() -> std::process::ExitCode {
    espcuts::run_main(std::env::args_os()).into()
}
