//! The features that need only the text.

use std::collections::HashMap;

use tower_lsp::lsp_types as lsp;

use super::state::State;
use super::{from_proto, to_proto};

impl State {
    pub fn code_actions(&self, params: lsp::CodeActionParams) -> Option<lsp::CodeActionResponse> {
        let uri = params.text_document.uri;
        let document = self.document(&uri)?;
        let asked = from_proto::range(document, params.range);
        let mut actions = Vec::new();
        for found in self.diagnostics(document.path()).iter().filter(|_| self.client.action_literals) {
            if found.at.as_ref().is_some_and(|at| at.range.intersect(asked).is_some()) {
                actions.extend(found.fixes.iter().map(|fix| {
                    let changes = HashMap::from([(uri.clone(), to_proto::text_edits(document, &fix.edits))]);
                    lsp::CodeActionOrCommand::CodeAction(lsp::CodeAction {
                        title: fix.title.clone(),
                        kind: Some(lsp::CodeActionKind::QUICKFIX),
                        diagnostics: to_proto::diagnostic(self, found).map(|diagnostic| vec![diagnostic]),
                        edit: Some(lsp::WorkspaceEdit::new(changes)),
                        is_preferred: Some(found.fixes.len() == 1),
                        ..lsp::CodeAction::default()
                    })
                }));
            }
        }
        if params.context.only.is_none() {
            actions.extend(self.run_actions(&uri, params.range.start.line).into_iter().map(Into::into));
        }
        Some(actions)
    }
}
