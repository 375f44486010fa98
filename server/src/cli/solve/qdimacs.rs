//! `--format qdimacs`: the answer that the QDIMACS standard asks of a solver.

use std::io::{self, Write};

use qasp_logic::qbf;

use super::{Args, print_stats, verdict};
use crate::cli::Exit;
use crate::cli::program::LoadedProgram;
use crate::cli::session::{Session, Voice};
use crate::worker::answer::{Answer, Passing};
use qasp_api::{Event, ExportFormat, InputFormat, Solve, Task};

/// Solves, and answers as a QBF solver does. An input that is not QDIMACS has the numbers and sizes of its export.
pub fn run(args: &Args, program: &LoadedProgram) -> io::Result<Exit> {
    let is_qdimacs =
        |name: &str, text: &str| InputFormat::of(name, text) == InputFormat::Qbf(qbf::Format::Qdimacs);
    let own = program.sources().files.iter().find(|file| is_qdimacs(&file.name, &file.text));
    let mut sizes = own.and_then(|file| qbf::announced_sizes(&file.text));
    if own.is_none() {
        let task = Task::Export(ExportFormat::Qdimacs);
        let export = Session::run(program, task, args.limits(), Voice::ErrorsOnly, |event| {
            if let Event::Text(text) = event {
                sizes = qbf::announced_sizes(&text);
            }
            Ok(())
        })?;
        if sizes.is_none() {
            return Ok(export.conclude());
        }
    }
    let task = Solve { take: Some(1), counter_policy: true, count: false, explain: false, ..args.task() };
    let mut answer = Answer::default();
    let mut policy = None;
    let session = Session::run(program, Task::Solve(task), args.limits(), Voice::Full, |event| {
        if let Some(Passing::Policy(found)) = answer.record(event) {
            policy = Some(found);
        }
        Ok(())
    })?;
    if let Some((variables, clauses)) = sizes.filter(|_| !session.has_errors()) {
        let mut out = io::stdout().lock();
        let verdict = verdict(&answer, &session);
        writeln!(out, "s cnf {} {variables} {clauses}", verdict.map_or(-1, i8::from))?;
        if let Some(strategy) =
            policy.as_ref().or(answer.counter_policy.as_ref()).filter(|_| verdict.is_some())
            && let Some((circuit, named_prefix)) = strategy.circuit().zip(answer.named_prefix())
            && let Some(first) =
                named_prefix.prefix.blocks().first().filter(|first| first.quantifier == strategy.player)
        {
            for (atom, value) in circuit.reply(|_| false).into_iter().take(first.atoms.len()) {
                let number =
                    own.map_or_else(|| (atom.0 + 1).to_string(), |_| named_prefix.name(atom)[1..].to_owned());
                writeln!(out, "V {}{number} 0", if value { "" } else { "-" })?;
            }
        }
    }
    if args.stats {
        print_stats(&session)?;
    }
    Ok(args.conclude(&answer, &session))
}
