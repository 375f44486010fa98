//! The phase that a job is in, and a spinner for it on a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::worker::limits::phase_name;
use qasp_api::Phase;

/// How long a job is silent before a spinner appears, and how often that turns.
pub const TICK: Duration = Duration::from_millis(150);

pub struct Progress {
    spinner: Option<ProgressBar>,
    started: Instant,
    last_output: Instant,
    phase: Phase,
    phase_started: Instant,
    pub detail: String,
    /// What outlasts the phases.
    pub subject: String,
}

impl Progress {
    pub fn new() -> Self {
        let now = Instant::now();
        Self {
            spinner: None,
            started: now,
            last_output: now,
            phase: Phase::Grounding,
            phase_started: now,
            detail: String::new(),
            subject: String::new(),
        }
    }

    /// Returns the phase that ends, and how long it took.
    pub fn enter(&mut self, phase: Phase) -> (Phase, Duration) {
        let ended = (self.phase, self.phase_started.elapsed());
        (self.phase, self.phase_started) = (phase, Instant::now());
        self.detail.clear();
        ended
    }

    pub fn show_if_due(&mut self) {
        if self.last_output.elapsed() < TICK || !io::stderr().is_terminal() {
            return;
        }
        let spinner = self.spinner.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
            ProgressBar::new_spinner().with_style(style)
        });
        let seconds = self.started.elapsed().as_secs_f64();
        spinner.set_message(format!(
            "{seconds:.1} s  {}{}  {}",
            self.subject,
            phase_name(self.phase),
            self.detail
        ));
        spinner.tick();
    }

    /// Makes way for output.
    pub fn hide(&mut self) {
        self.last_output = Instant::now();
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}
