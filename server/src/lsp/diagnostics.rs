//! Publishes the diagnostics of the text together with what the current runs have found.

use std::path::Path;

use qasp_ide::Location;
use qasp_ide::results::Hint;
use qasp_syntax::{Code, Diagnostic, Label, Severity, TextRange, TextSize};
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{self as lsp, Url};

use super::runs::{Run, RunKey};
use super::state::State;
use super::to_proto;
use crate::worker::limits::{Frontend, StopCause};
use qasp_api::{Cause, Phase};

impl State {
    pub fn publish_diagnostics(&mut self) {
        // An edit may have added a run configuration, or changed one.
        self.runs.has_news |= !self.unpublished.is_empty();
        self.unpublished.append(&mut self.runs.touched);
        while let Some(path) = self.unpublished.pop_first() {
            if let Some(open) = self.documents.open.get(&path) {
                let found = self
                    .diagnostics(&path)
                    .iter()
                    .filter_map(|found| to_proto::diagnostic(self, found))
                    .collect();
                self.send_diagnostics(open.uri.clone(), Some(open.version), found);
            }
        }
    }

    pub fn send_diagnostics(&self, uri: Url, version: Option<i32>, diagnostics: Vec<lsp::Diagnostic>) {
        self.outbox.notify::<PublishDiagnostics>(lsp::PublishDiagnosticsParams { uri, diagnostics, version });
    }

    pub fn diagnostics(&self, path: &Path) -> Vec<Diagnostic<Location>> {
        let reading = self
            .runs
            .current()
            .filter(|(_, run)| run.spec.problems.is_empty() && run.spec.file(path).is_some());
        let findings = reading.flat_map(|(key, run)| self.findings(key, run));
        self.workspace.diagnostics(path, findings.chain(self.hints_as_diagnostics(path)).collect())
    }

    /// The warnings that cast doubt on the result of a run: its own, and those on text that does not mean what it seems to.
    /// Comments and settings silence them as they do in the text.
    pub fn warnings_on(&self, key: &RunKey, run: &Run) -> Vec<Diagnostic<Location>> {
        let bears_on_it = |found: &Diagnostic<Location>| {
            found.severity == Severity::Warning
                && (found.code.is_misreading() || run.diagnostics.iter().any(|own| own.code == found.code))
        };
        let paths = run.spec.loaded.paths.iter().filter(|_| !run.is_stale);
        let all = paths.flat_map(|path| self.workspace.diagnostics(path, self.findings(key, run)));
        all.filter(bears_on_it).collect()
    }

    /// Whether a warning says that the win of a run is a vacuous one.
    pub fn is_suspect(&self, key: &RunKey, run: &Run) -> bool {
        run.diagnostics.iter().any(|found| found.code == Code::VacuousWin)
            && self.warnings_on(key, run).iter().any(|found| found.code == Code::VacuousWin)
    }

    /// A client that cannot be told to fetch its hints again would show them only after the next edit, when they are gone.
    fn hints_as_diagnostics(&self, path: &Path) -> Vec<Diagnostic<Location>> {
        let Some(document) =
            self.open_document(path).filter(|_| !self.client.hint_refresh && !self.client.status)
        else {
            return Vec::new();
        };
        let hints = self.hints(document, TextRange::up_to(TextSize::of(document.text()))).into_iter();
        let diagnostic = |hint: Hint| {
            let line = document.lines().line(document.text(), document.lines().line_of(hint.offset));
            Diagnostic::new(
                Code::Result,
                Location { path: path.to_owned(), range: TextRange::new(line.start(), hint.offset) },
                hint.label,
            )
        };
        hints.map(diagnostic).collect()
    }

    fn findings(&self, key: &RunKey, run: &Run) -> Vec<Diagnostic<Location>> {
        let Some(target) = self.target(key) else { return Vec::new() };
        let anchor = Location { path: key.path.clone(), range: target.anchor };
        let located =
            run.diagnostics.iter().map(|found| found.clone().map(|span| run.spec.loaded.location(span)));
        let mut findings: Vec<Diagnostic<Location>> =
            located.map(|found| self.brought_into_view(found, &anchor)).collect();
        let stop =
            run.stop.as_ref().filter(|stop| run.verdict().is_none() && stop.cause != StopCause::Cancelled);
        findings.extend(stop.map(|stop| {
            Diagnostic::new(
                Code::NoAnswer,
                anchor.clone(),
                format!("no answer: {}", stop.describe(Frontend::Editor)),
            )
        }));
        findings.extend(self.defeat(key, run, anchor));
        findings
    }

    /// An error that is in no open file would leave the user with a run that fails for no visible reason.
    fn brought_into_view(&self, mut found: Diagnostic<Location>, anchor: &Location) -> Diagnostic<Location> {
        let is_hidden = |at: &Location| found.is_error() && !self.documents.open.contains_key(&at.path);
        if found.at.as_ref().is_none_or(is_hidden) {
            let at = found.at.replace(anchor.clone());
            found.labels.splice(..0, at.map(|at| Label { at, message: "the error is here".to_owned() }));
            found.fixes.clear();
        }
        found
    }

    fn defeat(&self, key: &RunKey, run: &Run, anchor: Location) -> Option<Diagnostic<Location>> {
        // If no atom is bound, the file is plain ASP or lacks its instance, and the lens says enough.
        let is_game = key.index > 0 || !run.answer.is_plain();
        let mut message =
            run.answer.defeat_in_words().filter(|_| is_game && run.spec.expect != Some(false))?;
        let prefix = self.open_document(&key.path)?.first_prefix_statement();
        if prefix.is_some() && key.index > 0 && !run.spec.label.is_empty() {
            message = format!("{message} (with `{}`)", run.spec.label);
        }
        let at = Location { range: prefix.unwrap_or(anchor.range), ..anchor };
        let label = |cause: &Cause| Label {
            at: cause.at.map_or_else(|| at.clone(), |span| run.spec.loaded.location(span)),
            message: cause.message.clone(),
        };
        let labels = run.answer.causes().iter().map(label).collect();
        let cut_short = run.stop.as_ref().filter(|stop| stop.phase == Phase::Explaining);
        let help = cut_short
            .map(|stop| format!("the explanation is incomplete: {}", stop.describe(Frontend::Editor)));
        Some(Diagnostic { labels, help, ..Diagnostic::new(Code::NoPolicy, at, message) })
    }
}
