//! The equilibrium models of the program under the cursor, found when a hover first asks for them.

use std::time::Duration;

use qasp_ide::results::Models;
use tokio::sync::oneshot;

use super::activity::Activity;
use super::{RunKey, RunSpec};
use crate::lsp::main_loop::MainLoop;
use crate::worker::answer::{Answer, Passing};
use crate::worker::limits::{Limits, Stop};
use crate::worker::supervisor::Step;
use qasp_api::{Event, Task};

const SAMPLE: u64 = 6;
const COUNT_UP_TO: u64 = 1000;

/// The time limit of the search for models. It is short, because the user has only hovered and has not asked for a run.
const TIME: Duration = Duration::from_secs(5);

pub struct ModelSearch {
    pub key: RunKey,
    pub spec: RunSpec,
    pub answer: Answer,
    pub models: Models,
    pub is_optimal: bool,
    pub stop: Option<Stop>,
    /// Dropping the sender wakes the hover that waits.
    pub work: Option<(Activity, oneshot::Sender<()>)>,
}

impl ModelSearch {
    /// The receiver closes when the search for models ends.
    pub fn start(key: RunKey, spec: RunSpec, main_loop: &MainLoop) -> (Self, oneshot::Receiver<()>) {
        let task = Task::Models(qasp_api::Models {
            limit: Some(SAMPLE),
            count_up_to: COUNT_UP_TO,
            consequences: true,
            optimal: true,
            project: false,
        });
        let limits = Limits { time: Some(TIME), counting: None, ..spec.limits };
        let (sender, ended) = oneshot::channel();
        let work = Some((Activity::start(spec.request(task), limits, main_loop.clone()), sender));
        (
            Self {
                key,
                spec,
                answer: Answer::default(),
                models: Models::default(),
                is_optimal: false,
                stop: None,
                work,
            },
            ended,
        )
    }

    /// What one of its models is called.
    pub fn noun(&self) -> &'static str {
        match (self.answer.has_sections(), self.is_optimal) {
            (true, _) => "legal play",
            (false, true) => "optimal model",
            (false, false) => "equilibrium model",
        }
    }

    pub fn advance(&mut self, step: Step) {
        match step {
            Step::Event(event) => match self.answer.record(event) {
                Some(Passing::Other(Event::Model(model))) => {
                    self.is_optimal = !model.cost.is_empty();
                    self.models.sample.push([model.shown, model.hidden].concat())
                }
                Some(Passing::Other(Event::ModelCount { count, exact })) => {
                    self.models.count = Some((count, exact))
                }
                Some(Passing::Other(Event::Consequences { all, some })) => {
                    self.models.consequences = Some((all, some))
                }
                _ => {}
            },
            Step::Quiet => {}
            Step::Skipped(stop) => self.stop = Some(stop),
            Step::End(end) => {
                self.work = None;
                self.stop = end.err().or(self.stop.take());
                if self.stop.as_ref().is_some_and(Stop::is_fault) {
                    (self.answer, self.models) = Default::default();
                }
            }
        }
    }
}
