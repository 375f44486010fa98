//! Results in the text: a row of lenses for each way to run a document, and the strategy as inlay hints.

use std::path::{Path, PathBuf};

use qasp_ide::Document;
use qasp_ide::results::{self, Hint};
use qasp_syntax::TextRange;
use serde_json::{Value, json};
use tower_lsp::lsp_types as lsp;

use super::commands::Command;
use super::panel::ON_DEMAND;
use super::runs::status::{Stage, Status};
use super::runs::{Run, RunKey, Target};
use super::state::State;
use super::{from_proto, to_proto};

/// The client's own command.
const OPEN_PANEL: &str = "qasp.openPanel";

const MAX_INSTANCE_LENSES: usize = 3;

impl State {
    pub fn code_lenses(&self, params: lsp::CodeLensParams) -> Option<Vec<lsp::CodeLens>> {
        let uri = &params.text_document.uri;
        let lenses = self.lens_rows(uri)?.into_iter().flat_map(|(range, status)| {
            self.lens_row(&status).into_iter().map(move |command| lsp::CodeLens {
                range,
                command: Some(command),
                data: None,
            })
        });
        Some(lenses.collect())
    }

    /// The commands for running a file, as code actions. Some editors have no lenses, and only a client with a panel has its
    /// own entry for comparing the semantics.
    pub fn run_actions(&self, uri: &lsp::Url, line: u32) -> Vec<lsp::Command> {
        let rows = self.lens_rows(uri).filter(|_| !self.client.panel).into_iter().flatten();
        let actions = rows.filter(|(range, _)| range.start.line == line).flat_map(|(_, status)| {
            let compare = command("Compare the two ASP semantics", Command::CompareSemantics.id(), &status);
            let row = self.lens_row(&status).into_iter();
            let is_game = self.workspace.has_prefix(&self.documents.path(uri));
            row.filter(move |lens| lens.title != status.progress.title).chain(is_game.then_some(compare))
        });
        actions.collect()
    }

    pub fn inlay_hints(&self, params: lsp::InlayHintParams) -> Option<Vec<lsp::InlayHint>> {
        let document = self.document(&params.text_document.uri)?;
        let hints = self.hints(document, from_proto::range(document, params.range));
        Some(hints.into_iter().map(|hint| to_proto::inlay_hint(document, hint)).collect())
    }

    pub fn hints(&self, document: &Document, visible: TextRange) -> Vec<Hint> {
        let path = document.path();
        let targets = self.targets(document);
        let shown = self.shown_run(path).map(|(key, _)| key);
        let hints_of = |(key, run): (&RunKey, &Run)| -> Option<Vec<Hint>> {
            let anchor =
                targets.get(key.index).filter(|_| key.path == path).map(|target| target.anchor.end());
            // Any other run has only its own line, for the atoms that other files bind.
            let own_line = || TextRange::empty(anchor.filter(|_| key.index > 0)?).intersect(visible);
            let range = if shown == Some(key) { visible } else { own_line()? };
            if let Some((model, _)) = &run.model {
                let at = targets.get(key.index).filter(|_| key.path == path)?.anchor.start();
                let hint = results::model_hint(document, at, &model.shown);
                return visible.contains_inclusive(hint.offset).then(|| vec![hint]);
            }
            let (named_prefix, strategy) = run.shown()?;
            let mut hints =
                results::hints(named_prefix, strategy, (run.spec.file(path)?, document), anchor, range);
            for hint in hints.iter_mut().filter(|_| run.opening.is_some()) {
                hint.tooltip = format!("{}\n\n{ON_DEMAND}", hint.tooltip);
            }
            Some(hints)
        };
        let mut hints: Vec<Hint> = self.runs.current().filter_map(hints_of).flatten().collect();
        hints.sort_by_key(|hint| hint.offset);
        hints
    }

    fn lens_rows(&self, uri: &lsp::Url) -> Option<Vec<(lsp::Range, Status)>> {
        let document = self.document(uri)?;
        let path = document.path();
        let targets = self.targets(document);
        let stands_alone =
            targets.len() == 1 && document.first_statement().is_some() && !self.workspace.is_part(path);
        let has_lens = stands_alone || document.first_prefix_statement().is_some();
        // A configuration that only expects a verdict is the document by itself, so they share one result.
        let twin = targets.iter().rposition(Target::is_bare).unwrap_or(0);
        let rows = targets.iter().enumerate().filter_map(|(index, target)| {
            let run = if index == 0 { twin } else { index };
            let status =
                self.status(&RunKey { path: path.to_owned(), index: run }, targets[run].label.clone())?;
            let range = to_proto::range(document, TextRange::empty(target.anchor.start()));
            (index > 0 || has_lens || twin == 0 && status.progress.state != Stage::Idle)
                .then_some((range, status))
        });
        Some(rows.collect())
    }

    fn lens_row(&self, status: &Status) -> Vec<lsp::Command> {
        let progress = &status.progress;
        let path = self.documents.path(&status.uri);
        let run = if self.workspace.has_prefix(&path) { "Run QEM" } else { "Run" };
        let (toggle_title, toggle) =
            if progress.busy { ("Stop", Command::Stop) } else { (run, Command::Run) };
        let key = RunKey { path: path.clone(), index: status.run };
        // A game that is too large to solve can still be played.
        let is_open_game =
            progress.state == Stage::Unknown && self.runs.all.get(&key).is_some_and(Run::is_playable);
        let explores = self.client.panel && progress.has_current_verdict();
        let longer = progress.longer.as_ref().map(|time| format!("Run for up to {time}"));
        let row = [
            (true, toggle_title, toggle.id()),
            (
                progress.state != Stage::Idle,
                &*progress.title,
                if explores { OPEN_PANEL } else { toggle.id() },
            ),
            (progress.has_previous, "Previous", Command::PreviousPolicy.id()),
            (progress.has_next, "Next", Command::NextPolicy.id()),
            (longer.is_some(), longer.as_deref().unwrap_or_default(), Command::RunLonger.id()),
            (explores || self.client.panel && is_open_game, "Explore", OPEN_PANEL),
        ];
        row.into_iter()
            .filter(|(is_shown, ..)| *is_shown)
            .map(|(_, title, id)| command(title, id, status))
            .chain(self.instance_offers(&path, status))
            .collect()
    }

    /// The lenses for the first line of an encoding: one for each of the first few instances, and one that leads to all of
    /// them.
    fn instance_offers(&self, path: &Path, status: &Status) -> Vec<lsp::Command> {
        let configurations = self.open_document(path).map_or(0, |document| document.configurations().len());
        let instances =
            if status.run == configurations.min(1) { self.unused_instances(path) } else { Vec::new() };
        let offer = |title: String, argument: Value| lsp::Command {
            title,
            command: Command::RunWith.id().to_owned(),
            arguments: Some(vec![argument]),
        };
        let first = instances.iter().take(MAX_INSTANCE_LENSES);
        let mut offers: Vec<lsp::Command> = first
            .map(|(name, uri)| offer(format!("Run with {name}"), json!({"uri": status.uri, "instance": uri})))
            .collect();
        if instances.len() > MAX_INSTANCE_LENSES {
            let all: Vec<&lsp::Url> = instances.iter().map(|(_, uri)| uri).collect();
            let title = format!("{} more…", instances.len() - MAX_INSTANCE_LENSES);
            offers.push(offer(title, json!({"uri": status.uri, "instances": all})));
        }
        offers
    }

    /// The file name and the address of each instance of a document that none of its run configurations names.
    pub fn unused_instances(&self, path: &Path) -> Vec<(String, lsp::Url)> {
        let named = |instance: &PathBuf| {
            let uri =
                self.documents.uri(instance).filter(|uri| super::documents::file_path(uri).is_some())?;
            Some((instance.file_name()?.to_string_lossy().into_owned(), uri))
        };
        self.workspace.unused_instances(path).iter().filter_map(named).collect()
    }
}

fn command(title: &str, id: &str, status: &Status) -> lsp::Command {
    let arguments = Some(vec![json!({"uri": status.uri, "run": status.run})]);
    lsp::Command { title: title.to_owned(), command: id.to_owned(), arguments }
}
