//! The `bifil` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(bifil::run_command(std::env::args_os()))
}
