//! Features that change the text or help to write it.

use std::collections::HashMap;

use qasp_ide::{Completion, CompletionKind, Signature};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::commands::refusal;
use crate::lsp::state::State;
use crate::lsp::{from_proto, to_proto};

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

    pub fn completion(&self, params: lsp::CompletionParams) -> Option<lsp::CompletionResponse> {
        let (document, offset) = from_proto::cursor(self, &params.text_document_position)?;
        let found = self.workspace.completions(document.path(), offset);
        let range = to_proto::range(document, found.range);
        let item = |Completion { label, kind, detail, documentation, text, snippet }| {
            let snippet = snippet.filter(|_| self.client.snippets);
            lsp::CompletionItem {
                label,
                kind: Some(completion_kind(kind)),
                detail,
                documentation: to_proto::documentation(self.client.completion_markdown, documentation),
                insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
                text_edit: Some(lsp::TextEdit { range, new_text: snippet.unwrap_or(text) }.into()),
                ..lsp::CompletionItem::default()
            }
        };
        let items = found.items.into_iter().map(item).collect();
        Some(lsp::CompletionList { is_incomplete: found.is_incomplete, items }.into())
    }

    pub fn signature_help(&self, params: lsp::SignatureHelpParams) -> Option<lsp::SignatureHelp> {
        let (document, offset) = from_proto::cursor(self, &params.text_document_position_params)?;
        let help = self.workspace.signature_help(document.path(), offset)?;
        let signature = |Signature { label, parameters, documentation }| {
            let parameter = |at: std::ops::Range<usize>| lsp::ParameterInformation {
                label: match self.client.parameter_offsets {
                    true => lsp::ParameterLabel::LabelOffsets([at.start as u32, at.end as u32]),
                    false => lsp::ParameterLabel::Simple(label[at].to_owned()),
                },
                documentation: None,
            };
            let parameters = Some(parameters.into_iter().map(parameter).collect());
            let documentation = to_proto::documentation(self.client.signature_markdown, documentation);
            lsp::SignatureInformation { label, documentation, parameters, active_parameter: None }
        };
        Some(lsp::SignatureHelp {
            signatures: help.signatures.into_iter().map(signature).collect(),
            active_signature: Some(help.active_signature as u32),
            active_parameter: Some(help.active_parameter as u32),
        })
    }

    pub fn prepare_rename(
        &self,
        at: lsp::TextDocumentPositionParams,
    ) -> Result<Option<lsp::PrepareRenameResponse>> {
        let Some((document, offset)) = from_proto::cursor(self, &at) else { return Ok(None) };
        let name = self.workspace.prepare_rename(document.path(), offset).map_err(refusal)?;
        Ok(Some(lsp::PrepareRenameResponse::Range(to_proto::range(document, name))))
    }

    pub fn rename(&mut self, params: lsp::RenameParams) -> Result<Option<lsp::WorkspaceEdit>> {
        // The edits reach closed files, so what is known of those must be current.
        self.poll_disk(qasp_ide::Workspace::rescan);
        let Some((document, offset)) = from_proto::cursor(self, &params.text_document_position) else {
            return Ok(None);
        };
        let places = self.workspace.rename(document.path(), offset, &params.new_name).map_err(refusal)?;
        let found = to_proto::locations(self, &places);
        if found.len() != places.len() {
            return Err(refusal("A file changed on disk during the rename; try again."));
        }
        let mut changes: HashMap<lsp::Url, Vec<lsp::TextEdit>> = HashMap::new();
        for lsp::Location { uri, range } in found {
            changes.entry(uri).or_default().push(lsp::TextEdit { range, new_text: params.new_name.clone() });
        }
        Ok(Some(lsp::WorkspaceEdit::new(changes)))
    }

    pub fn format(&self, (uri, range): (lsp::Url, Option<lsp::Range>)) -> Option<Vec<lsp::TextEdit>> {
        let document = self.document(&uri)?;
        Some(to_proto::text_edits(
            document,
            &document.format(range.map(|range| from_proto::range(document, range))),
        ))
    }
}

fn completion_kind(kind: CompletionKind) -> lsp::CompletionItemKind {
    match kind {
        CompletionKind::Predicate => lsp::CompletionItemKind::FUNCTION,
        CompletionKind::Variable => lsp::CompletionItemKind::VARIABLE,
        CompletionKind::Constant | CompletionKind::Code => lsp::CompletionItemKind::VALUE,
        CompletionKind::Keyword => lsp::CompletionItemKind::KEYWORD,
        CompletionKind::Symbol => lsp::CompletionItemKind::TEXT,
        CompletionKind::File => lsp::CompletionItemKind::FILE,
    }
}
