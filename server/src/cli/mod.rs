//! The command line. Answers go to standard output; diagnostics and progress go to standard error.

mod export;
mod models;
mod options;
mod play;
mod report;
mod session;
mod solve;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Solver and language server for Quantified Answer Set Programming
#[derive(Parser)]
#[command(name = "qasp", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Decide whether a program has a policy, and print it
    Solve(solve::Args),
    /// List the equilibrium models of a program, or say why a set is not one
    Models(models::Args),
    /// Play against the policy or, if there is none, against the counter-policy
    Play(play::Args),
    /// Write a program as a QBF, in QDIMACS or QCIR
    Export(export::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How a command ends. An `Err` beside it is a failure to read or write, and ends as `Errors`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    /// Errors in the input, or a failed expectation.
    Errors = 1,
    Usage = 2,
    /// A limit or a crash left the question open.
    Unknown = 3,
    Satisfiable = 10,
    Unsatisfiable = 20,
}

pub fn main() -> ExitCode {
    let ended = match Cli::parse().command {
        Command::Solve(args) => solve::run(&args),
        Command::Models(args) => models::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Completions { shell } => completions(shell),
    };
    let exit = match ended {
        Ok(exit) => exit,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Exit::Success,
        Err(error) => {
            report::error(&error.to_string());
            Exit::Errors
        }
    };
    ExitCode::from(exit as u8)
}

fn completions(shell: clap_complete::Shell) -> io::Result<Exit> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "qasp", &mut script);
    io::Write::write_all(&mut io::stdout(), &script)?;
    Ok(Exit::Success)
}
