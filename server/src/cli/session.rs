//! One job as the command line runs it: diagnostics are printed, and a terminal sees progress.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use qasp_syntax::{Diagnostic, Severity, Sources};
use serde_json::{Value, json};

use super::program::Program;
use super::{Exit, report};
use crate::worker::limits::{Frontend, Limits, Stop, phase_name};
use crate::worker::protocol::{Event, Phase, Task};
use crate::worker::supervisor::{Job, Step, Switch};

/// How long a job is silent before a spinner appears, and how often that turns.
const TICK: Duration = Duration::from_millis(150);

pub trait Handler: FnMut(Event) -> io::Result<()> {}
impl<F: FnMut(Event) -> io::Result<()>> Handler for F {}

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
    pub fn run(program: &Program, task: Task, limits: Limits, handle: impl Handler) -> io::Result<Self> {
        Self::run_printing(Some(Severity::Info), program, task, limits, handle)
    }

    /// For a program whose warnings the user has seen, or has not asked for.
    pub fn run_quietly(
        program: &Program,
        task: Task,
        limits: Limits,
        handle: impl Handler,
    ) -> io::Result<Self> {
        Self::run_printing(Some(Severity::Error), program, task, limits, handle)
    }

    /// Prints the diagnostics of severity `least` and above. With `None` they are kept just as the child sent them.
    pub fn run_printing(
        least: Option<Severity>,
        program: &Program,
        task: Task,
        limits: Limits,
        mut handle: impl Handler,
    ) -> io::Result<Self> {
        let mut session = Self::default();
        if !program.loaded.diagnostics.is_empty() {
            session.report(program.loaded.diagnostics.clone(), least, program)?;
            return Ok(session);
        }
        let mut job = Job::start(&program.request(task), limits, Switch::default());
        let mut progress = Progress::new();
        let mut unreported = Vec::new();
        let patience = if io::stderr().is_terminal() { TICK } else { Duration::MAX };
        loop {
            let mut flush = |session: &mut Self, unreported: &mut Vec<Diagnostic>| {
                progress.hide();
                let found = std::mem::take(unreported);
                session.report(if least.is_some() { program.reworded(found) } else { found }, least, program)
            };
            match job.step(patience) {
                Step::Quiet => {}
                Step::Event(Event::Progress(detail)) => progress.detail = detail,
                Step::Event(Event::Phase(phase)) => session.add_time(progress.enter(phase)),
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
    pub fn finish_json(&self, out: &mut impl Write, sources: &Sources) -> io::Result<()> {
        let cause = self.stops.last().map(|stop| {
            let message = stop.describe(Frontend::CommandLine);
            json!({"kind": stop.kind(), "phase": phase_name(stop.phase), "message": message})
        });
        let diagnostics: Value =
            self.diagnostics.iter().map(|found| report::to_json(found, sources)).collect();
        writeln!(out, ",\n  \"cause\": {},\n  \"diagnostics\": {diagnostics}\n}}", json!(cause))
    }

    fn report(
        &mut self,
        found: Vec<Diagnostic>,
        least: Option<Severity>,
        program: &Program,
    ) -> io::Result<()> {
        for diagnostic in found.iter().filter(|found| least.is_some_and(|least| found.severity >= least)) {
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

struct Progress {
    spinner: Option<ProgressBar>,
    started: Instant,
    last_output: Instant,
    phase: Phase,
    phase_started: Instant,
    detail: String,
}

impl Progress {
    fn new() -> Self {
        let now = Instant::now();
        Self {
            spinner: None,
            started: now,
            last_output: now,
            phase: Phase::Grounding,
            phase_started: now,
            detail: String::new(),
        }
    }

    /// Returns the phase that ends, and how long it took.
    fn enter(&mut self, phase: Phase) -> (Phase, Duration) {
        let ended = (self.phase, self.phase_started.elapsed());
        (self.phase, self.phase_started) = (phase, Instant::now());
        self.detail.clear();
        ended
    }

    fn show_if_due(&mut self) {
        if self.last_output.elapsed() < TICK || !io::stderr().is_terminal() {
            return;
        }
        let spinner = self.spinner.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
            ProgressBar::new_spinner().with_style(style)
        });
        let seconds = self.started.elapsed().as_secs_f64();
        spinner.set_message(format!("{seconds:.1} s  {}  {}", phase_name(self.phase), self.detail));
        spinner.tick();
    }

    /// Makes way for output.
    fn hide(&mut self) {
        self.last_output = Instant::now();
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}
