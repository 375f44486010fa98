//! `qasp check`: the editor's diagnostics and the grounder's, without solving.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use qasp_ide::ProgramOptions;
use qasp_syntax::{Code, Diagnostic, Severity, Span, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::options::{InputArgs, LimitArgs};
use super::program::LoadedProgram;
use super::session::{Session, Voice};
use super::texts::Texts;
use super::{Exit, report};
use crate::worker::limits::{Frontend, Stop};
use crate::worker::text_check::Findings;
use qasp_api::Task;

#[derive(clap::Args)]
#[command(mut_arg("files", |files| files.help(
    "The files of one program; one file, to check each of its run configurations; or folders of programs"
)))]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Check the text alone, without grounding it
    #[arg(long)]
    no_ground: bool,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Reports on standard error
    #[default]
    Text,
    /// One object on standard output
    Json,
}

pub fn run(args: &Args) -> io::Result<Exit> {
    let mut seen = FxHashSet::default();
    let mut severities = Vec::new();
    let mut as_json = Vec::new();
    let mut stops = Vec::new();
    let programs = programs(&args.input)?;
    if programs.is_empty() {
        report::note("nothing was checked: no file in these folders ends in .qasp, .aspq or .lp");
    }
    for of_one_file in programs.chunk_by(|one, other| one.loaded.paths.first() == other.loaded.paths.first())
    {
        let mut results: Vec<(&LoadedProgram, Vec<Diagnostic>)> = Vec::new();
        let mut occurrences: FxHashMap<Identity, usize> = FxHashMap::default();
        for program in of_one_file {
            let found = check(program, args, &mut stops)?;
            for identity in found.iter().map(|it| identity(it, program)).collect::<FxHashSet<Identity>>() {
                *occurrences.entry(identity).or_default() += 1;
            }
            results.push((program, found));
        }
        for (program, found) in results {
            for mut diagnostic in found {
                let identity = identity(&diagnostic, program);
                let is_in_all = occurrences[&identity] == of_one_file.len();
                if !seen.insert(identity) {
                    continue;
                }
                if let Some(label) = program.configuration.as_ref().filter(|_| !is_in_all) {
                    let origin =
                        format!("this comes with the run configuration `{label}`, and not with all of them");
                    diagnostic.help =
                        Some(diagnostic.help.map_or(origin.clone(), |help| format!("{help}; {origin}")));
                }
                severities.push(diagnostic.severity);
                match args.format {
                    Format::Text => report::print(&diagnostic, program.sources())?,
                    Format::Json => as_json.push(with_fixes(&diagnostic, program.sources())),
                }
            }
        }
    }

    let count = |severity| severities.iter().filter(|&&other| other == severity).count();
    let errors = count(Severity::Error);
    let warnings = count(Severity::Warning);
    if args.format == Format::Json {
        let cause = stops
            .last()
            .map(|stop| json!({"kind": stop.kind(), "message": stop.describe(Frontend::CommandLine)}));
        let answer = json!({"diagnostics": as_json, "errors": errors, "warnings": warnings, "cause": cause});
        writeln!(io::stdout(), "{answer:#}")?;
    } else {
        for stop in stops.iter() {
            report::error(&stop.describe(Frontend::CommandLine));
        }
        let rest = if stops.is_empty() { "" } else { ", as far as the check got" };
        writeln!(io::stderr(), "{}, {}{rest}", counted(errors, "error"), counted(warnings, "warning"))?;
    }
    Ok(match (errors > 0 || args.deny_warnings && warnings > 0, stops.is_empty()) {
        (true, _) => Exit::Errors,
        (false, false) => Exit::Unknown,
        (false, true) => Exit::Success,
    })
}

/// Programs share files, and so diagnostics. This is the same for one diagnostic in any of them: its file and range, its code
/// and its message.
type Identity = (Option<(String, TextRange)>, Code, String);

fn identity(diagnostic: &Diagnostic, program: &LoadedProgram) -> Identity {
    let place = |at: Span| (program.sources().file(at.file).name.clone(), at.range);
    (diagnostic.at.map(place), diagnostic.code, diagnostic.message.clone())
}

/// The static checks and then, unless they find errors, the grounder's. Each has the limits to itself. A limit that is reached
/// is added to `stops`.
fn check(program: &LoadedProgram, args: &Args, stops: &mut Vec<Stop>) -> io::Result<Vec<Diagnostic>> {
    let limits = args.limits.limits();
    let ground = |stops: &mut Vec<Stop>| -> io::Result<Vec<Diagnostic>> {
        let session = Session::run(program, Task::Check, limits, Voice::Silent, |_| Ok(()))?;
        stops.extend(session.stops);
        Ok(session.diagnostics)
    };
    if !program.is_text() {
        return ground(stops);
    }
    let analysis = program.quick_analysis();
    let merged_with = |found| program.checked(analysis.as_ref(), Findings::OfCheck(found), limits);
    let of_text = match merged_with(Vec::new()) {
        Ok(found) => found,
        Err(stop) => {
            stops.push(stop);
            return Ok(program.loaded.diagnostics.clone());
        }
    };
    if args.no_ground || of_text.iter().any(Diagnostic::is_error) {
        return Ok(of_text);
    }
    let of_grounder = ground(stops)?;
    if of_grounder.is_empty() {
        return Ok(of_text);
    }
    Ok(merged_with(of_grounder).unwrap_or_else(|stop| {
        stops.push(stop);
        of_text
    }))
}

fn programs(input: &InputArgs) -> io::Result<Vec<LoadedProgram>> {
    if !input.files.iter().all(|path| path.is_dir()) {
        let program = input.load();
        let stands_alone = input.files.len() == 1
            && program.options == ProgramOptions::default()
            && program.tester.files.is_empty()
            && program.after.is_empty();
        return Ok(if stands_alone && input.files[0].is_file() {
            configured(program)
        } else {
            vec![program]
        });
    }
    let options = input.load().options;
    let mut programs = Vec::new();
    for folder in &input.files {
        for file in super::programs_at(folder)? {
            programs.extend(configured(LoadedProgram::load(&[file], options.clone())));
        }
    }
    // A file that is part of other programs is checked within them. In a cycle of includes, the first file stays.
    let canonical = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let files = |program: &LoadedProgram| {
        program.loaded.paths.iter().map(|path| canonical(path)).collect::<Vec<PathBuf>>()
    };
    programs.sort_by_key(|program| std::cmp::Reverse(program.loaded.paths.len()));
    let mut parts = FxHashSet::default();
    programs.retain(|program| {
        let files = files(program);
        let has_configurations = !configurations(program).is_empty();
        let is_whole = has_configurations || files.first().is_none_or(|first| !parts.contains(first));
        parts.extend(files.into_iter().skip(1));
        is_whole
    });
    programs.sort_by(|a, b| a.loaded.paths.cmp(&b.loaded.paths));
    Ok(programs)
}

fn configurations(program: &LoadedProgram) -> Vec<qasp_ide::Configuration> {
    program.sources().files.first().map(|source| qasp_ide::configurations(&source.text)).unwrap_or_default()
}

/// The programs that the run configurations of a file make of it, or else the file by itself.
fn configured(program: LoadedProgram) -> Vec<LoadedProgram> {
    let load = |it: qasp_ide::Configuration| LoadedProgram::configured(&program.loaded.paths[0], &it);
    let programs: Vec<_> = configurations(&program).into_iter().map(load).collect();
    if programs.is_empty() { vec![program] } else { programs }
}

fn with_fixes(diagnostic: &Diagnostic, sources: &Texts) -> Value {
    let fixes = diagnostic.fixes.iter().filter_map(|fix| {
        let file = diagnostic.at?.file;
        let edits = fix.edits.iter().map(|edit| {
            json!({"location": report::location(Span { file, range: edit.range }, sources), "text": edit.insert})
        });
        Some(json!({"title": fix.title, "edits": edits.collect::<Value>()}))
    });
    let mut value = report::to_json(diagnostic, sources);
    value["fixes"] = fixes.collect();
    value
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
