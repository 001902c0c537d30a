//! The `allocade` command.

fn main() -> std::process::ExitCode {
    allocade_cli::run(std::env::args_os()).into()
}
