//! `qasp export`: the program as a QBF or as plain ASP(Q), for other solvers.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueEnum;

use super::Exit;
use super::options::{InputArgs, LimitArgs};
use super::session::{Session, Voice};
use qasp_api::{Event, ExportFormat, Task};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The format to write
    #[arg(long, value_enum, default_value_t = Format::Qdimacs)]
    format: Format,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Qdimacs,
    Qcir,
    /// ASP(Q) with each repeated section written out
    Aspq,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let task = match args.format {
        Format::Qdimacs => Task::Export(ExportFormat::Qdimacs),
        Format::Qcir => Task::Export(ExportFormat::Qcir),
        Format::Aspq => Task::Unroll,
    };
    // A part of a formula is another formula, so nothing is written until all of it is known.
    let mut formula = String::new();
    let session = Session::run(&args.input.load(), task, args.limits.limits(), Voice::Full, |event| {
        if let Event::Text(text) = event {
            formula.push_str(&text);
        }
        Ok(())
    })?;
    let exit = session.conclude();
    match &args.output {
        _ if exit != Exit::Success => {}
        Some(path) => std::fs::write(path, formula)
            .map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))?,
        None => io::stdout().write_all(formula.as_bytes())?,
    }
    Ok(exit)
}
