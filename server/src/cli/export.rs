//! `qasp export`: the program as a QBF, for other solvers.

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
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let format = match args.format {
        Format::Qdimacs => ExportFormat::Qdimacs,
        Format::Qcir => ExportFormat::Qcir,
    };
    // A part of a formula is another formula, so nothing is written until all of it is known.
    let mut formula = String::new();
    let session =
        Session::run(&args.input.load(), Task::Export(format), args.limits.limits(), Voice::Full, |event| {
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
