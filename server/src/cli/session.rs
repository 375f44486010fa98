//! One job as the command line runs it: diagnostics are printed, and a terminal sees progress.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use qasp_syntax::{Diagnostic, Severity, Sources};
use serde_json::{Value, json};

use super::{Exit, report};
use crate::worker::limits::{Frontend, Limits, Stop, phase_name};
use crate::worker::protocol::{Event, Phase, Request};
use crate::worker::supervisor::{Job, Step, Switch};

/// How long a job is silent before a spinner appears, and how often that turns.
const TICK: Duration = Duration::from_millis(150);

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
        request: &Request,
        limits: Limits,
        handle: impl FnMut(Event) -> io::Result<()>,
    ) -> io::Result<Self> {
        Self::run_printing(Severity::Info, request, limits, handle)
    }

    /// For a program whose warnings the user has seen, or has not asked for.
    pub fn run_quietly(
        request: &Request,
        limits: Limits,
        handle: impl FnMut(Event) -> io::Result<()>,
    ) -> io::Result<Self> {
        Self::run_printing(Severity::Error, request, limits, handle)
    }

    fn run_printing(
        least: Severity,
        request: &Request,
        limits: Limits,
        mut handle: impl FnMut(Event) -> io::Result<()>,
    ) -> io::Result<Self> {
        let mut session = Self::default();
        let mut job = Job::start(request, limits, Switch::default());
        let mut progress = Progress::new();
        let patience = if io::stderr().is_terminal() { TICK } else { Duration::MAX };
        loop {
            match job.step(patience) {
                Step::Quiet => progress.show(),
                Step::Event(Event::Progress(detail)) => progress.detail = detail,
                Step::Event(Event::Phase(phase)) => session.add_time(progress.enter(phase)),
                Step::Event(Event::Stats(stats)) => session.stats.extend(stats),
                Step::Event(Event::Diagnostic(diagnostic)) => {
                    progress.hide();
                    if diagnostic.severity >= least {
                        report::print(&diagnostic, &request.input.sources)?;
                    }
                    session.diagnostics.push(diagnostic);
                }
                Step::Event(event) => {
                    progress.hide();
                    handle(event)?;
                }
                Step::Skipped(stop) => session.stops.push(stop),
                Step::End(end) => {
                    progress.hide();
                    session.add_time(progress.enter(Phase::Grounding));
                    session.stops.extend(end.err());
                    return Ok(session);
                }
            }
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

    fn show(&mut self) {
        if !io::stderr().is_terminal() {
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

    fn hide(&mut self) {
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}
