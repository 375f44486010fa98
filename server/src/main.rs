//! The `qasp` binary: the command line, the language server, and the child process that both of them start.

mod cli;
mod lsp;
mod platform;
mod worker;

use std::process::ExitCode;

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_some_and(|first| first == worker::child::SUBCOMMAND)
        && let Some(memory_limit_mb) = arguments.next().and_then(|limit| limit.to_str()?.parse().ok())
    {
        worker::child::main(memory_limit_mb);
    }
    cli::main()
}
