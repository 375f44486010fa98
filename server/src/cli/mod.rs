//! The command line. Answers go to standard output; diagnostics and progress go to standard error.

mod analyse;
mod check;
mod export;
mod fmt;
mod models;
mod options;
mod play;
mod position;
mod program;
mod progress;
mod report;
mod session;
mod solve;
mod test;
mod texts;
mod verify;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{lsp, worker};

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
    /// Play a game, on either side or on both, and see which moves win
    Play(play::Args),
    /// Show a position: its moves and which of them win, or why a play was won or lost
    #[command(alias = "analyze")]
    Analyse(analyse::Args),
    /// Check a stored policy against a program, and print a play that beats it
    Verify(verify::Args),
    /// Write a program for other solvers, in QDIMACS, QCIR or plain ASP(Q)
    Export(export::Args),
    /// Report errors and likely mistakes, without solving
    Check(check::Args),
    /// Put programs into the standard layout
    Fmt(fmt::Args),
    /// Run the run configurations in files or folders, and check what each expects
    Test(test::Args),
    /// Start the language server on standard input and output
    Lsp {
        /// Changes nothing; some clients add it
        #[arg(long, hide = true)]
        stdio: bool,
        /// Changes nothing either: the server ends with its input
        #[arg(long = "clientProcessId", hide = true, value_name = "PID")]
        client_process_id: Option<String>,
    },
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
    let command = Cli::parse().command;
    let runs_a_job = matches!(
        command,
        Command::Solve(_) | Command::Models(_) | Command::Play(_) | Command::Verify(_) | Command::Export(_)
    );
    let _spare = runs_a_job.then(worker::process::fork_spare);
    crate::platform::explain_when_memory_is_refused(
        Exit::Unknown as i32,
        "error: the system refused more memory\n",
    );
    let ended = match command {
        Command::Solve(args) => solve::run(&args),
        Command::Models(args) => models::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Analyse(args) => analyse::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Lsp { .. } => {
            lsp::serve().map(|was_shut_down| if was_shut_down { Exit::Success } else { Exit::Errors })
        }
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

/// The file at `path` or, if that is a folder, the programs in it and below it, outside hidden folders.
fn programs_at(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_hidden = |entry: &walkdir::DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut programs = Vec::new();
    for entry in
        walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry))
    {
        let file = entry?.into_path();
        if qasp_ide::is_program(&file) && file.is_file() {
            programs.push(file.strip_prefix(".").unwrap_or(&file).to_owned());
        }
    }
    Ok(programs)
}

fn completions(shell: clap_complete::Shell) -> io::Result<Exit> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "qasp", &mut script);
    io::Write::write_all(&mut io::stdout(), &script)?;
    Ok(Exit::Success)
}
