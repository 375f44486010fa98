//! The runs of the open documents: those that wait, those at work, and their results.

mod activity;
mod model_search;
mod run;
mod schedule;
mod spec;
pub mod status;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::PathBuf;

use activity::{Activity, Ticket};
pub use model_search::ModelSearch;
use qasp_logic::{Policy, Quantifier};
pub use run::{Plays, Run};
pub use spec::{RunSpec, Target};
use status::Status;
use tokio::sync::oneshot;
use tower_lsp::lsp_types::{MessageType, ProgressToken};

use super::main_loop::MainLoop;
use super::outbox::{Outbox, unlinked};
use crate::worker::limits::Frontend;
use crate::worker::supervisor::{Oracle, Step};
use qasp_api::Event;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RunKey {
    pub path: PathBuf,
    /// 0 is the document by itself, and n its n-th run configuration.
    pub index: usize,
}

pub struct Runs {
    pub all: BTreeMap<RunKey, Run>,
    pub model_search: Option<ModelSearch>,
    /// Runs that nobody asked for by name wait here for a free core.
    queue: VecDeque<RunKey>,
    /// The files for which some run has new diagnostics.
    pub touched: BTreeSet<PathBuf>,
    /// Whether a status may differ from the one that was last sent.
    pub has_news: bool,
    sent: BTreeMap<RunKey, Status>,
    outbox: Outbox,
    main_loop: MainLoop,
}

impl Runs {
    pub fn new(outbox: Outbox, main_loop: MainLoop) -> Self {
        let (all, queue, touched, sent) = Default::default();
        Self { all, model_search: None, queue, touched, has_news: false, sent, outbox, main_loop }
    }

    pub fn current(&self) -> impl Iterator<Item = (&RunKey, &Run)> {
        self.all.iter().filter(|(_, run)| !run.is_stale)
    }

    pub fn start(&mut self, key: RunKey, spec: RunSpec) {
        self.queue.retain(|queued| *queued != key);
        self.touch(&key);
        // The old child is killed before the new one starts.
        self.all.remove(&key);
        self.all.insert(key, Run::start(spec, &self.main_loop));
    }

    pub fn start_model_search(&mut self, key: RunKey, spec: RunSpec) -> oneshot::Receiver<()> {
        let (model_search, ended) = ModelSearch::start(key, spec, &self.main_loop);
        self.model_search = Some(model_search);
        ended
    }

    pub fn turn_page(&mut self, key: &RunKey, forward: bool) {
        if let Some(run) = self.all.get_mut(key) {
            run.turn_page(forward, &self.main_loop);
            self.has_news = true;
        }
    }

    pub fn stop(&mut self, chosen: impl Fn(&RunKey) -> bool) {
        self.queue.retain(|key| !chosen(key));
        for (_, run) in self.all.iter_mut().filter(|(key, _)| chosen(key)) {
            run.cancel();
        }
        self.has_news = true;
    }

    pub fn stop_by_token(&mut self, token: &ProgressToken) {
        if let Some((stopped, _)) = self.find(|activity| activity.ticket.token() == *token) {
            self.stop(|key| *key == stopped);
        }
    }

    /// A run that is outdated before it has a verdict leaves nothing worth keeping.
    pub fn outdate(&mut self, chosen: impl Fn(&RunSpec) -> bool) {
        self.model_search.take_if(|model_search| chosen(&model_search.spec));
        let keys: Vec<RunKey> =
            self.current().filter(|(_, run)| chosen(&run.spec)).map(|(key, _)| key.clone()).collect();
        for key in keys {
            self.touch(&key);
            if let Some(mut run) = self.all.remove(&key).filter(|run| run.verdict().is_some()) {
                run.cancel();
                run.is_stale = true;
                self.all.insert(key, run);
            }
        }
    }

    pub fn forget(&mut self, chosen: impl Fn(&RunKey) -> bool) {
        self.model_search.take_if(|model_search| chosen(&model_search.key));
        self.queue.retain(|key| !chosen(key));
        let keys: Vec<RunKey> = self.all.keys().filter(|key| chosen(key)).cloned().collect();
        for key in keys {
            self.touch(&key);
            self.all.remove(&key);
        }
    }

    /// Moves the clocks of the running jobs on.
    pub fn tick(&mut self) {
        for activity in self.all.values_mut().flat_map(Run::activities) {
            self.has_news |= activity.tick();
        }
    }

    pub fn request_bars(&mut self) {
        for activity in self.all.values_mut().flat_map(Run::activities) {
            activity.request_bar_if_due(&self.outbox, &self.main_loop);
        }
    }

    fn show_bar(&mut self, ticket: Ticket) {
        let outbox = self.outbox.clone();
        match self.find(|activity| activity.ticket == ticket) {
            Some((_, run)) => {
                let title = format!("QASP {}", unlinked(&run.spec.label));
                let own = run.activities().filter(|activity| activity.ticket == ticket);
                for activity in own {
                    activity.show_bar(&outbox, title.clone());
                }
            }
            None => ticket.release(&outbox),
        }
    }

    fn advance(&mut self, ticket: Ticket, step: Step) {
        let is_its_own = |model_search: &&mut ModelSearch| {
            model_search.work.as_ref().is_some_and(|work| work.0.ticket == ticket)
        };
        if let Some(model_search) = self.model_search.as_mut().filter(is_its_own) {
            model_search.advance(step);
        } else if let Some((key, run)) = self.find(|activity| activity.ticket == ticket) {
            let is_progress =
                matches!(step, Step::Event(Event::Phase(_) | Event::Progress(_) | Event::Stats(_)));
            if let Some(stop) = run.advance(ticket, step) {
                let message = format!("No other policy can be shown: {}.", stop.describe(Frontend::Editor));
                self.outbox.show(MessageType::WARNING, message);
            }
            self.has_news = true;
            if !is_progress {
                self.touch(&key);
            }
        }
    }

    fn open(&mut self, ticket: Ticket, player: Quantifier, opening: Policy, oracle: Oracle) {
        if let Some((key, run)) = self.find(|activity| activity.ticket == ticket) {
            run.open(player, opening, oracle);
            self.touch(&key);
        }
    }

    fn find(&mut self, wanted: impl Fn(&Activity) -> bool) -> Option<(RunKey, &mut Run)> {
        self.all.iter_mut().find_map(|(key, run)| {
            let is_found = run.activities().any(|activity| wanted(activity));
            is_found.then(|| (key.clone(), run))
        })
    }

    fn touch(&mut self, key: &RunKey) {
        self.touched.extend(self.all.get(key).iter().flat_map(|run| &run.spec.loaded.paths).cloned());
        self.touched.insert(key.path.clone());
        self.has_news = true;
    }
}
