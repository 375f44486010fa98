//! `qasp test`: runs every run configuration, and checks what each expects.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anstream::AutoStream;
use clap::builder::styling::{AnsiColor, Style};
use qasp_ide::{Configuration, ProgramOptions};
use qasp_syntax::FileId;

use super::options::LimitArgs;
use super::program::LoadedProgram;
use super::session::{Session, Voice};
use super::{Exit, report};
use crate::worker::answer::{Answer, verdict_name};
use crate::worker::limits::{Frontend, Limits};
use qasp_api::{Deepen, Engine, Solve, Task};

#[derive(clap::Args)]
pub struct Args {
    /// Files, or folders to search for .qasp, .aspq and .lp files
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also check each policy and counter-policy by a route independent of the search
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Passed,
    Failed,
    Unknown,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let mut out = anstream::stdout();
    let mut marks = Vec::new();
    for path in &args.paths {
        for file in super::programs_at(path)? {
            marks.extend(test_file(&mut out, &file, args)?);
        }
    }
    if marks.is_empty() {
        report::error(
            "found no run configuration, which is a comment such as `% qasp: --expect satisfiable`",
        );
        return Ok(Exit::Errors);
    }
    let [passed, failed, unknown] = [Mark::Passed, Mark::Failed, Mark::Unknown]
        .map(|kind| marks.iter().filter(|&&mark| mark == kind).count());
    writeln!(out, "\n{passed} passed, {failed} failed, {unknown} unknown")?;
    Ok(match (failed, unknown) {
        (0, 0) => Exit::Success,
        (0, _) => Exit::Unknown,
        _ => Exit::Errors,
    })
}

fn test_file(out: &mut AutoStream<io::Stdout>, file: &Path, args: &Args) -> io::Result<Vec<Mark>> {
    let owner = LoadedProgram::load(&[file.to_owned()], ProgramOptions::default());
    let Some(source) = owner.sources().files.first() else {
        owner.loaded.diagnostics.iter().try_for_each(|error| report::print(error, owner.sources()))?;
        return Ok(vec![Mark::Failed]);
    };
    let mut marks = Vec::new();
    for configuration in qasp_ide::configurations(&source.text) {
        let started = Instant::now();
        let (mark, remark) =
            compare_with_expected(&owner, &configuration, args.limits.limits(), args.verify)?;
        let (word, colour) = match mark {
            Mark::Passed => ("ok", AnsiColor::Green),
            Mark::Failed => ("FAILED", AnsiColor::Red),
            Mark::Unknown => ("unknown", AnsiColor::Yellow),
        };
        let style = Style::new().fg_color(Some(colour.into()));
        let line = owner.sources().line_at(FileId(0), configuration.range.start()).0;
        let time = Some(started.elapsed().as_secs()).filter(|&seconds| seconds >= 5);
        let time = time.map(|seconds| format!(" ({seconds} s)")).unwrap_or_default();
        writeln!(
            out,
            "{style}{word:<7}{style:#} {}:{line} {}{remark}{time}",
            source.name, configuration.label
        )?;
        marks.push(mark);
    }
    Ok(marks)
}

fn compare_with_expected(
    owner: &LoadedProgram,
    configuration: &Configuration,
    limits: Limits,
    verify: bool,
) -> io::Result<(Mark, String)> {
    if let Some(error) = configuration.errors.first() {
        report::print(&error.clone().in_file(FileId(0)), owner.sources())?;
        return Ok((Mark::Failed, ": errors".to_owned()));
    }
    let program = LoadedProgram::configured(&owner.loaded.paths[0], configuration);
    let engine = Engine::from_qem(configuration.qem == Some(true));
    let deepen = configuration.deepen.clone().map(|(constant, values)| Deepen { constant, values });
    let solve = Solve {
        // Only the verdict is checked.
        ignores_costs: true,
        deepen,
        engine,
        take: Some(verify.into()),
        counter_policy: verify,
        verify,
        ..Solve::default()
    };
    let mut answer = Answer::default();
    let session = Session::run(&program, Task::Solve(solve), limits, Voice::ErrorsOnly, |event| {
        answer.record(event);
        Ok(())
    })?;
    let value =
        answer.constant.as_ref().map(|(name, value)| format!(" with {name}={value}")).unwrap_or_default();
    let found = format!("{}{value}", verdict_name(answer.satisfiable));
    Ok(match (session.stops.last(), configuration.expect) {
        _ if session.has_errors() => (Mark::Failed, ": errors".to_owned()),
        (Some(stop), _) => (Mark::Unknown, format!(": {}", stop.describe(Frontend::CommandLine))),
        (None, Some(expected)) if answer.satisfiable != Some(expected) => {
            (Mark::Failed, format!(": it is {found}"))
        }
        (None, Some(_)) => (Mark::Passed, if value.is_empty() { value } else { format!(": {found}") }),
        (None, None) => (Mark::Passed, format!(": {found}")),
    })
}
