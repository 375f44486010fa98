//! A job that runs in the background and reports to the main loop.

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{self as lsp, NumberOrString, ProgressParamsValue, WorkDoneProgress};

use crate::lsp::main_loop::MainLoop;
use crate::lsp::outbox::Outbox;
use crate::worker::limits::{Limits, phase_name};
use crate::worker::supervisor::{Job, Step, Switch};
use qasp_api::{Event, Phase, Request};

/// Quicker jobs would only make the status bar flicker.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

/// Tells a job's reports from those of the job that it replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticket(u64);

/// Dropping it kills the job and ends its progress bar.
pub struct Activity {
    pub ticket: Ticket,
    pub phase: Phase,
    pub started: Instant,
    /// What the user was last told, once the job has run for a second.
    pub clock: Option<Clock>,
    /// How far the phase is, or which value of a constant is tried.
    detail: String,
    time_limit: Option<Duration>,
    switch: Switch,
    bar: Bar,
}

/// How long a job has run, and how far it has come.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub seconds: u64,
    /// Such as "12 s of 30 s; 1.2 million positions searched".
    pub text: String,
}

enum Bar {
    Absent,
    Requested,
    Shown(Outbox),
}

impl Activity {
    pub fn start(request: Request, limits: Limits, main_loop: MainLoop) -> Self {
        static TICKETS: AtomicU64 = AtomicU64::new(0);
        let ticket = Ticket(TICKETS.fetch_add(1, Ordering::Relaxed));
        let switch = Switch::default();
        let job_switch = switch.clone();
        thread::spawn(move || {
            let mut job = Job::start(&request, limits, job_switch);
            loop {
                let step = job.step(Duration::MAX);
                if let Step::Event(Event::Opening(player, opening)) = step {
                    let oracle = job.into_oracle();
                    return main_loop.tell(move |state| state.runs.open(ticket, player, opening, oracle));
                }
                let is_last = matches!(step, Step::End(_));
                main_loop.tell(move |state| state.runs.advance(ticket, step));
                if is_last {
                    break;
                }
            }
        });
        Self {
            ticket,
            phase: Phase::Grounding,
            started: Instant::now(),
            clock: None,
            detail: String::new(),
            time_limit: limits.time.filter(|&time| time < Duration::MAX),
            switch,
            bar: Bar::Absent,
        }
    }

    pub fn observe(&mut self, event: &Event) {
        match event {
            Event::Phase(phase) => {
                self.phase = *phase;
                self.detail.clear();
                self.report(phase_name(*phase).to_owned());
            }
            Event::Constant(name, value) => self.report(format!("trying {name}={value}")),
            Event::Progress(detail) => self.detail.clone_from(detail),
            _ => {}
        }
    }

    /// Moves the clock on if another second has passed, and returns whether it has.
    pub fn tick(&mut self) -> bool {
        let seconds = self.started.elapsed().as_secs();
        if seconds == self.clock.as_ref().map_or(0, |clock| clock.seconds) {
            return false;
        }
        let mut text = duration_in_words(Duration::from_secs(seconds));
        // Counting and explaining have limits of their own.
        if let Some(limit) =
            self.time_limit.filter(|_| !matches!(self.phase, Phase::Counting | Phase::Explaining))
        {
            text += &format!(" of {}", duration_in_words(limit));
        }
        if !self.detail.is_empty() {
            text += &format!("; {}", self.detail);
        }
        self.report(format!("{}: {text}", phase_name(self.phase)));
        self.clock = Some(Clock { seconds, text });
        true
    }

    pub fn request_bar_if_due(&mut self, outbox: &Outbox, main_loop: &MainLoop) {
        if matches!(self.bar, Bar::Absent) && self.started.elapsed() >= PROGRESS_DELAY {
            self.bar = Bar::Requested;
            let ticket = self.ticket;
            let main_loop = main_loop.clone();
            let params = lsp::WorkDoneProgressCreateParams { token: ticket.token() };
            outbox.request::<WorkDoneProgressCreate>(params, move |()| {
                main_loop.tell(move |state| state.runs.show_bar(ticket));
            });
        }
    }

    pub fn show_bar(&mut self, outbox: &Outbox, title: String) {
        let message = Some(phase_name(self.phase).to_owned());
        let begin = lsp::WorkDoneProgressBegin { title, cancellable: Some(true), message, percentage: None };
        self.bar = Bar::Shown(outbox.clone());
        self.send(WorkDoneProgress::Begin(begin));
    }

    fn report(&self, message: String) {
        let report = lsp::WorkDoneProgressReport { message: Some(message), ..Default::default() };
        self.send(WorkDoneProgress::Report(report));
    }

    fn send(&self, progress: WorkDoneProgress) {
        if let Bar::Shown(outbox) = &self.bar {
            self.ticket.send(outbox, progress);
        }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.switch.cancel();
        self.send(WorkDoneProgress::End(lsp::WorkDoneProgressEnd::default()));
    }
}

impl Ticket {
    pub fn token(self) -> NumberOrString {
        NumberOrString::String(format!("qasp/{}", self.0))
    }

    /// The client holds a token until its bar ends, even if the job ended before the bar could begin.
    pub fn release(self, outbox: &Outbox) {
        self.send(outbox, WorkDoneProgress::Begin(lsp::WorkDoneProgressBegin::default()));
        self.send(outbox, WorkDoneProgress::End(lsp::WorkDoneProgressEnd::default()));
    }

    fn send(self, outbox: &Outbox, progress: WorkDoneProgress) {
        let value = ProgressParamsValue::WorkDone(progress);
        outbox.notify::<Progress>(lsp::ProgressParams { token: self.token(), value });
    }
}

/// Such as "45 s", "2 min" or "2 min 5 s".
pub fn duration_in_words(time: Duration) -> String {
    match (time.as_secs() / 60, time.as_secs() % 60) {
        (0, _) => format!("{} s", time.as_secs_f32()),
        (minutes, 0) => format!("{minutes} min"),
        (minutes, seconds) => format!("{minutes} min {seconds} s"),
    }
}
