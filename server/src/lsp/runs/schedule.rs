//! Which runs start unasked, which are outdated, and telling the client so.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use qasp_ide::results::shortened;
use qasp_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::MessageType;
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest};

use super::status::{Progress, Stage, Status, StatusChanged};
use super::{Run, RunKey, RunSpec};
use crate::lsp::state::State;

/// The most runs that saving starts at a time. Each may use several cores and all of its memory limit.
const MAX_UNASKED_RUNS: usize = 2;

const MAX_MESSAGE_CHARS: usize = 200;

impl State {
    pub fn selected_run(&self, path: &Path) -> Option<RunKey> {
        let configurations = self.open_document(path)?.configurations().len();
        let chosen = self.documents.open[path].selected.filter(|&index| index <= configurations);
        Some(RunKey { path: path.to_owned(), index: chosen.unwrap_or(configurations.min(1)) })
    }

    /// The current result that the hints and hovers of a file show: its own, or that of a program it is part of.
    pub fn shown_run(&self, path: &Path) -> Option<(&RunKey, &Run)> {
        let reading = self.runs.current().filter(|(_, run)| run.spec.file(path).is_some());
        let selected = reading.filter(|(key, _)| self.selected_run(&key.path).as_ref() == Some(key));
        selected.max_by_key(|(key, run)| (key.path == path, run.revision))
    }

    /// Queues what a save of the file calls for.
    pub fn queue_runs_of(&mut self, saved: &Path) {
        let mut keys: Vec<RunKey> = Vec::new();
        for path in self.workspace.affected_by(saved) {
            let Some(document) = self.open_document(&path) else { continue };
            let configurations = document.configurations().len();
            let is_whole =
                configurations == 0 && self.workspace.has_prefix(&path) && !self.workspace.is_part(&path);
            let selected = self.documents.open[&path].selected.filter(|&index| index <= configurations);
            let indices = selected.into_iter().chain(is_whole.then_some(0)).chain(1..=configurations);
            keys.extend(indices.map(|index| RunKey { path: path.clone(), index }));
        }
        for key in keys {
            let is_settled = |run: &Run| !run.is_stale && (run.is_busy() || run.verdict().is_some());
            if !self.runs.all.get(&key).is_some_and(is_settled) && !self.runs.queue.contains(&key) {
                self.runs.queue.push_back(key);
                self.runs.has_news = true;
            }
        }
    }

    /// A run that has its verdict and only counts or explains holds no other back.
    pub fn start_queued_runs(&mut self) {
        let is_deciding = |run: &&Run| run.is_busy() && run.verdict().is_none();
        while self.runs.all.values().filter(is_deciding).count() < MAX_UNASKED_RUNS
            && let Some(key) = self.runs.queue.pop_front()
        {
            if let Some(spec) = self.spec(&key) {
                self.runs.start(key, spec);
            }
        }
    }

    /// Outdates the runs that read these files, unless the texts are what they were.
    pub fn recheck_runs(&mut self, paths: &[PathBuf]) {
        let surveyed =
            self.runs.model_search.iter().map(|model_search| (&model_search.key, &model_search.spec));
        let plans = self.runs.current().map(|(key, run)| (key, &*run.spec)).chain(surveyed);
        let reading =
            plans.filter(|(_, spec)| paths.iter().any(|path| self.workspace.reads(&spec.loaded, path)));
        let is_same = |now: RunSpec, then: &RunSpec| {
            now.input == then.input && now.deepen == then.deepen && now.problems == then.problems
        };
        let changed = reading.filter(|(key, spec)| !self.spec(key).is_some_and(|now| is_same(now, spec)));
        let changed: Vec<Vec<PathBuf>> = changed.map(|(_, spec)| spec.loaded.paths.clone()).collect();
        self.runs.outdate(|spec| changed.contains(&spec.loaded.paths));
    }

    pub fn status(&self, key: &RunKey, label: String) -> Option<Status> {
        // After an edit, the index may be that of another configuration.
        let run = self.runs.all.get(key).filter(|run| run.spec.label == label);
        let mut progress = match run {
            _ if self.runs.queue.contains(key) => Progress::waiting(),
            Some(run) => Progress::of(run),
            None => Progress::idle(),
        };
        if run.is_some_and(|run| self.is_suspect(key, run)) && progress.state == Stage::Satisfiable {
            progress.suspect = true;
            progress.title += ", but ∀ never had a chance";
        }
        let selected = self.selected_run(&key.path).as_ref() == Some(key);
        Some(Status { uri: self.documents.uri(&key.path)?, run: key.index, selected, label, progress })
    }

    pub fn publish_statuses(&mut self) {
        if !std::mem::take(&mut self.runs.has_news) {
            return;
        }
        let mut statuses = BTreeMap::new();
        for document in self.documents.open.keys().filter_map(|path| self.open_document(path)) {
            for (index, target) in self.targets(document).into_iter().enumerate() {
                let key = RunKey { path: document.path().to_owned(), index };
                statuses.extend(self.status(&key, target.label).map(|status| (key, status)));
            }
        }
        let old = std::mem::replace(&mut self.runs.sent, statuses);
        let changed = self.runs.sent.iter().filter(|(key, status)| old.get(key) != Some(status));
        for (key, status) in changed {
            let has_ended = |status: &Status| {
                !status.progress.busy && !status.progress.stale && status.progress.state != Stage::Idle
            };
            let is_news = old
                .get(key)
                .is_none_or(|old| !has_ended(old) || old.progress.revision != status.progress.revision);
            if self.client.status {
                self.outbox.notify::<StatusChanged>(status.clone());
            } else if !self.client.lens_refresh && has_ended(status) && is_news {
                self.outbox.show(MessageType::INFO, self.in_one_line(key, status));
            }
        }
        if self.client.lens_refresh && !in_lenses(&old).eq(in_lenses(&self.runs.sent)) {
            self.outbox.refresh::<CodeLensRefresh>();
        }
        if self.client.hint_refresh && !hinted(&old).eq(hinted(&self.runs.sent)) {
            self.outbox.refresh::<InlayHintRefreshRequest>();
        }
    }
}

impl State {
    /// The result of a run in one line, for a client that has no other way to hear that it has ended.
    fn in_one_line(&self, key: &RunKey, status: &Status) -> String {
        let document = self.open_document(&key.path).filter(|_| status.selected);
        let hints =
            document.map(|it| self.hints(it, TextRange::up_to(TextSize::of(it.text())))).unwrap_or_default();
        let labels: Vec<String> = hints.into_iter().map(|hint| hint.label).collect();
        let lead = if status.progress.state == Stage::Unsatisfiable { "; ∀ wins with" } else { ":" };
        let rules = if labels.is_empty() { String::new() } else { format!("{lead} {}", labels.join("; ")) };
        shortened(&format!("{}: {}{rules}", status.label, status.progress.title), MAX_MESSAGE_CHARS)
    }
}

/// What the lenses depend on. They have no clock, because a click is lost while they are drawn anew.
fn in_lenses(statuses: &BTreeMap<RunKey, Status>) -> impl Iterator<Item = Status> + '_ {
    let without_clock = |status: &Status| Status {
        progress: Progress { clock: None, ..status.progress.clone() },
        ..status.clone()
    };
    statuses.values().map(without_clock)
}

/// What the hints depend on.
fn hinted(statuses: &BTreeMap<RunKey, Status>) -> impl Iterator<Item = (u64, bool)> + '_ {
    let shown = statuses.values().filter(|status| status.progress.has_current_verdict());
    shown.map(|status| (status.progress.revision, status.selected))
}
