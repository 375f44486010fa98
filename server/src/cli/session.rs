//! One job as the command line runs it: diagnostics are printed, and a terminal sees progress.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use qasp_syntax::{Diagnostic, Severity};
use serde_json::{Value, json};

use super::program::LoadedProgram;
use super::progress::{Progress, TICK};
use super::texts::Texts;
use super::{Exit, report};
use crate::worker::limits::{Frontend, Limits, Stop, phase_name};
use crate::worker::supervisor::{Job, Step, Switch};
use qasp_api::{Event, Phase, Task};

/// Which diagnostics a session prints.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Voice {
    /// None, and it keeps them just as the child sent them.
    Silent,
    /// For a program whose warnings the user has seen, or has not asked for.
    ErrorsOnly,
    /// All but hints.
    Full,
}

/// What every task leaves behind.
#[derive(Default)]
pub struct Session {
    pub diagnostics: Vec<Diagnostic>,
    pub stops: Vec<Stop>,
    pub times: Vec<(Phase, Duration)>,
    pub stats: Vec<(String, u64)>,
}

impl Session {
    /// Passes the task's own events to `handle`.
    pub fn run(
        program: &LoadedProgram,
        task: Task,
        limits: Limits,
        voice: Voice,
        mut handle: impl FnMut(Event) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut session = Self::default();
        if !program.loaded.diagnostics.is_empty() {
            session.report(program.loaded.diagnostics.clone(), voice, program)?;
            return Ok(session);
        }
        let mut job = Job::start(&program.request(task), limits, Switch::default());
        let mut analysis = if voice == Voice::Full { program.quick_analysis() } else { None };
        let mut progress = Progress::new();
        let mut unreported = Vec::new();
        let patience = if io::stderr().is_terminal() { TICK } else { Duration::MAX };
        loop {
            let mut flush = |session: &mut Self, unreported: &mut Vec<Diagnostic>| {
                progress.hide();
                let found = match (std::mem::take(unreported), voice) {
                    (found, Voice::Silent) => found,
                    (found, _) => program.reworded(found, analysis.take(), limits),
                };
                session.report(found, voice, program)
            };
            match job.step(patience) {
                Step::Quiet => {}
                Step::Event(Event::Progress(detail)) => progress.detail = detail,
                Step::Event(Event::Phase(phase)) => session.add_time(progress.enter(phase)),
                Step::Event(Event::Constant(name, value)) => {
                    progress.subject = format!("{name}={value}  ");
                    handle(Event::Constant(name, value))?;
                }
                Step::Event(Event::Stats(stats)) => session.stats.extend(stats),
                Step::Event(Event::Diagnostic(diagnostic)) => unreported.push(diagnostic),
                Step::Event(event) => flush(&mut session, &mut unreported).and_then(|()| handle(event))?,
                Step::Skipped(stop) => session.stops.push(stop),
                Step::End(end) => {
                    flush(&mut session, &mut unreported)?;
                    session.add_time(progress.enter(Phase::Grounding));
                    session.stops.extend(end.err());
                    return Ok(session);
                }
            }
            progress.show_if_due();
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Says what cut the task short, for tasks that are of no use in part.
    pub fn conclude(&self) -> Exit {
        for stop in &self.stops {
            report::error(&stop.describe(Frontend::CommandLine));
        }
        match (self.has_errors(), self.stops.is_empty()) {
            (true, _) => Exit::Errors,
            (false, false) => Exit::Unknown,
            (false, true) => Exit::Success,
        }
    }

    /// Ends a JSON object that has a field already with the fields that every command has.
    pub fn finish_json(&self, out: &mut impl Write, sources: &Texts) -> io::Result<()> {
        let cause = self.stops.last().map(|stop| {
            let message = stop.describe(Frontend::CommandLine);
            json!({"kind": stop.kind(), "phase": phase_name(stop.phase), "message": message})
        });
        let diagnostics: Value =
            self.diagnostics.iter().map(|found| report::to_json(found, sources)).collect();
        writeln!(out, ",\n  \"cause\": {},\n  \"diagnostics\": {diagnostics}\n}}", json!(cause))
    }

    fn report(&mut self, found: Vec<Diagnostic>, voice: Voice, program: &LoadedProgram) -> io::Result<()> {
        let is_printed = |found: &&Diagnostic| match voice {
            Voice::Silent => false,
            Voice::ErrorsOnly => found.is_error(),
            Voice::Full => found.severity > Severity::Hint,
        };
        for diagnostic in found.iter().filter(is_printed) {
            report::print(diagnostic, program.sources())?;
        }
        self.diagnostics.extend(found);
        Ok(())
    }

    fn add_time(&mut self, (phase, time): (Phase, Duration)) {
        match self.times.iter_mut().find(|(known, _)| *known == phase) {
            Some((_, total)) => *total += time,
            None => self.times.push((phase, time)),
        }
    }
}
