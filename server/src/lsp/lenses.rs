//! Results in the text: a row of lenses for each way to run a document, and the strategy as inlay hints.

use qasp_ide::results::{self, Hint};
use qasp_syntax::TextRange;
use serde_json::json;
use tower_lsp::lsp_types as lsp;

use super::commands::Command;
use super::panel::ON_DEMAND;
use super::runs::status::{Stage, Status};
use super::runs::{Run, RunKey, Target};
use super::state::State;
use super::{from_proto, to_proto};

/// The client's own command.
const OPEN_PANEL: &str = "qasp.openPanel";

impl State {
    pub fn code_lenses(&self, params: lsp::CodeLensParams) -> Option<Vec<lsp::CodeLens>> {
        let rows = self.lens_rows(&params.text_document.uri)?.into_iter();
        let lenses = rows.flat_map(|(range, status)| {
            self.lens_row(&status).into_iter().map(move |command| lsp::CodeLens {
                range,
                command: Some(command),
                data: None,
            })
        });
        Some(lenses.collect())
    }

    /// Some editors have no lenses, and only a panel's client has its own entry for comparing the semantics.
    pub fn run_actions(&self, uri: &lsp::Url, line: u32) -> Vec<lsp::Command> {
        let rows = self.lens_rows(uri).filter(|_| !self.client.panel).into_iter().flatten();
        let actions = rows.filter(|(range, _)| range.start.line == line).flat_map(|(_, status)| {
            let compare = command("Compare the two ASP semantics", Command::CompareSemantics.id(), &status);
            let row = self.lens_row(&status).into_iter();
            row.filter(move |lens| lens.title != status.progress.title).chain([compare])
        });
        actions.collect()
    }

    pub fn inlay_hints(&self, params: lsp::InlayHintParams) -> Option<Vec<lsp::InlayHint>> {
        let document = self.document(&params.text_document.uri)?;
        let (path, visible) = (document.path(), from_proto::range(document, params.range));
        let (targets, shown) = (self.targets(document), self.shown_run(path).map(|(key, _)| key));
        let hints_of = |(key, run): (&RunKey, &Run)| -> Option<Vec<Hint>> {
            let anchor =
                targets.get(key.index).filter(|_| key.path == path).map(|target| target.anchor.end());
            // Any other run has only its own line, for the atoms that other files bind.
            let own_line = || TextRange::empty(anchor.filter(|_| key.index > 0)?).intersect(visible);
            let range = if shown == Some(key) { visible } else { own_line()? };
            let (board, strategy) = run.shown()?;
            let mut hints = results::hints(board, strategy, (run.plan.file(path)?, document), anchor, range);
            for hint in hints.iter_mut().filter(|_| run.opening.is_some()) {
                hint.tooltip = format!("{}\n\n{ON_DEMAND}", hint.tooltip);
            }
            Some(hints)
        };
        let mut hints: Vec<Hint> = self.runs.current().filter_map(hints_of).flatten().collect();
        hints.sort_by_key(|hint| hint.offset);
        Some(hints.into_iter().map(|hint| to_proto::inlay_hint(document, hint)).collect())
    }

    fn lens_rows(&self, uri: &lsp::Url) -> Option<Vec<(lsp::Range, Status)>> {
        let document = self.document(uri)?;
        let (path, targets) = (document.path(), self.targets(document));
        let stands_alone =
            targets.len() == 1 && self.workspace.has_prefix(path) && !self.workspace.is_part(path);
        let is_game = stands_alone || document.first_prefix_statement().is_some();
        // A configuration that only expects a verdict is the document by itself, so they share one result.
        let twin = targets.iter().rposition(Target::is_bare).unwrap_or(0);
        let rows = targets.iter().enumerate().filter_map(|(index, target)| {
            let run = if index == 0 { twin } else { index };
            let status =
                self.status(&RunKey { path: path.to_owned(), index: run }, targets[run].label.clone())?;
            let range = to_proto::range(document, TextRange::empty(target.anchor.start()));
            (index > 0 || is_game || twin == 0 && status.progress.state != Stage::Idle)
                .then_some((range, status))
        });
        Some(rows.collect())
    }

    fn lens_row(&self, status: &Status) -> Vec<lsp::Command> {
        let progress = &status.progress;
        let (toggle_title, toggle) =
            if progress.busy { ("Stop", Command::Stop) } else { ("Run QEM", Command::Run) };
        let explores = self.client.panel && progress.has_current_verdict();
        let row = [
            (true, toggle_title, toggle.id()),
            (
                progress.state != Stage::Idle,
                &*progress.title,
                if explores { OPEN_PANEL } else { toggle.id() },
            ),
            (progress.has_previous, "Previous", Command::PreviousPolicy.id()),
            (progress.has_next, "Next", Command::NextPolicy.id()),
            (explores, "Explore", OPEN_PANEL),
        ];
        row.into_iter()
            .filter(|(is_shown, ..)| *is_shown)
            .map(|(_, title, id)| command(title, id, status))
            .collect()
    }
}

fn command(title: &str, id: &str, status: &Status) -> lsp::Command {
    let arguments = Some(vec![json!({"uri": status.uri, "run": status.run})]);
    lsp::Command { title: title.to_owned(), command: id.to_owned(), arguments }
}
