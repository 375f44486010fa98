//! The `qasp` binary: the command line, the language server, and the child process that both of them start.

mod cli;
mod lsp;
mod platform;
mod worker;

use std::process::ExitCode;

fn main() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|first| first == worker::child::SUBCOMMAND) {
        worker::child::main();
    }
    cli::main()
}
