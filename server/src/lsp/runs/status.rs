//! The state of a run in words, for lenses and the status bar.

use qasp_ide::results::cost_in_words;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

use super::Run;
use super::activity::{Clock, duration_in_words};
use crate::worker::limits::{Frontend, StopCause, phase_name};
use qasp_api::{Count, Phase};

pub enum StatusChanged {}

impl Notification for StatusChanged {
    type Params = Status;
    const METHOD: &'static str = "qasp/status";
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    pub uri: Url,
    pub run: usize,
    pub selected: bool,
    pub label: String,
    #[serde(flatten)]
    pub progress: Progress,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Progress {
    pub state: Stage,
    pub busy: bool,
    pub stale: bool,
    pub title: String,
    pub message: Option<String>,
    pub revision: u64,
    pub policy_index: u64,
    pub policy_count: Option<String>,
    pub has_previous: bool,
    pub has_next: bool,
    /// Whether the win may be a vacuous one, as a warning says.
    pub suspect: bool,
    pub clock: Option<Clock>,
    /// After a run that was out of time, how long `qasp.runLonger` would take at most, as in "2 min".
    pub longer: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    #[default]
    Idle,
    Running,
    Satisfiable,
    Unsatisfiable,
    Unknown,
    Error,
}

impl Progress {
    pub fn idle() -> Self {
        Self { title: "not run".to_owned(), ..Self::default() }
    }

    pub fn waiting() -> Self {
        Self { state: Stage::Running, busy: true, title: "waiting…".to_owned(), ..Self::default() }
    }

    pub fn has_current_verdict(&self) -> bool {
        !self.stale && matches!(self.state, Stage::Satisfiable | Stage::Unsatisfiable)
    }

    pub fn of(run: &Run) -> Self {
        let error = run.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        let stop = run.stop.as_ref().map(|stop| stop.describe(Frontend::Editor));
        let (state, message) = match (run.verdict(), error) {
            (_, Some(error)) => (Stage::Error, Some(error.message.clone())),
            (Some(true), _) => (Stage::Satisfiable, stop),
            (Some(false), _) => (Stage::Unsatisfiable, run.answer.defeat_in_words()),
            (None, _) if run.is_busy() => (Stage::Running, None),
            (None, _) => (Stage::Unknown, stop),
        };
        let title = match (with_findings(run, state, title(run, state)), run.spec.expect.zip(run.verdict())) {
            (title, _) if run.is_stale => format!("out of date ({title})"),
            (title, Some((true, false) | (false, true))) => format!("{title}, against expectation"),
            (title, Some((false, false))) => format!("{title}, as expected"),
            (title, _) => title,
        };
        Self {
            state,
            busy: run.is_busy(),
            stale: run.is_stale,
            title,
            message,
            revision: run.revision,
            policy_index: run.policy_index,
            policy_count: run.answer.count.as_ref().map(Count::in_brief),
            has_previous: run.has_previous(),
            has_next: run.has_next(),
            suspect: false,
            clock: run.solving.as_ref().and_then(|activity| activity.clock.clone()),
            longer: run.longer_time().map(duration_in_words),
        }
    }
}

/// The `title`, followed by the value that deepening has reached, and by the cost.
fn with_findings(run: &Run, stage: Stage, title: String) -> String {
    let title = match (&run.answer.constant, stage) {
        (Some((name, value)), Stage::Unsatisfiable) => format!("{title} up to {name}={value}"),
        (Some((name, value)), _) => format!("{name}={value}: {title}"),
        (None, _) => title,
    };
    match (&run.answer.cost, stage) {
        // The title of a program that is no game has its cost already.
        _ if run.answer.is_plain() => title,
        (Some(best), Stage::Satisfiable)
            if run.policy_index > 0 && run.answer.policy_cost.as_ref() != Some(best) =>
        {
            let own = run.answer.policy_cost.as_ref().map(|cost| format!(", cost {}", cost_in_words(cost)));
            format!("{title}{} (the best costs {})", own.unwrap_or_default(), cost_in_words(best))
        }
        (Some(cost), Stage::Satisfiable) if run.answer.is_cost_optimal => {
            format!("{title}, optimal cost {}", cost_in_words(cost))
        }
        (Some(cost), _) => format!("{title} (best cost so far {})", cost_in_words(cost)),
        (None, _) => title,
    }
}

fn title(run: &Run, stage: Stage) -> String {
    let number = run.policy_index + 1;
    let phase = run.solving.as_ref().map(|activity| activity.phase);
    match (stage, run.pages()) {
        (Stage::Satisfiable, _) if run.answer.is_plain() => match &run.model {
            Some((model, true)) if !model.cost.is_empty() => {
                format!("optimal answer set, cost {}", cost_in_words(&model.cost))
            }
            Some((model, false)) => format!("best answer set so far, cost {}", cost_in_words(&model.cost)),
            _ => "satisfiable".to_owned(),
        },
        (Stage::Unsatisfiable, _) if run.answer.is_plain() => "unsatisfiable".to_owned(),
        (Stage::Idle | Stage::Running, _) => format!("{}…", phase_name(phase.unwrap_or(Phase::Solving))),
        (Stage::Satisfiable, _) if run.shown().is_none() => {
            "satisfiable; no policy was worked out".to_owned()
        }
        (Stage::Satisfiable, Some(count)) => format!("policy {number} of {count}"),
        (Stage::Satisfiable, None) => format!("policy {number}"),
        (Stage::Unsatisfiable, _) => "no policy".to_owned(),
        (Stage::Error, _) => "errors".to_owned(),
        (Stage::Unknown, _) => match run.stop.as_ref().map(|stop| &stop.cause) {
            Some(StopCause::Time(..)) => "out of time",
            Some(StopCause::Memory { .. } | StopCause::MemoryRefused) => "out of memory",
            Some(StopCause::Size(_)) => "too large",
            Some(StopCause::Cancelled) => "stopped",
            _ => "failed",
        }
        .to_owned(),
    }
}
