//! From a name to its other places.

use std::path::PathBuf;

use qasp_ide::{Location, Reference, References};
use qasp_syntax::TextRange;
use tower_lsp::lsp_types as lsp;

use crate::lsp::state::State;
use crate::lsp::{from_proto, to_proto};

impl State {
    pub fn definitions(&self, params: lsp::GotoDefinitionParams) -> Option<lsp::GotoDefinitionResponse> {
        let (document, offset) = from_proto::cursor(self, &params.text_document_position_params)?;
        Some(to_proto::locations(self, &self.workspace.definitions(document.path(), offset)).into())
    }

    pub fn references(&self, params: lsp::ReferenceParams) -> Option<Vec<lsp::Location>> {
        let (document, offset) = from_proto::cursor(self, &params.text_document_position)?;
        let References { found, incomplete } = self.workspace.find_references(document.path(), offset);
        if let Some(why) = incomplete {
            self.outbox.show(lsp::MessageType::WARNING, why);
        }
        let wanted = found
            .into_iter()
            .filter(|reference| params.context.include_declaration || !reference.is_definition);
        Some(to_proto::locations(
            self,
            &wanted.map(|reference| reference.location).collect::<Vec<Location>>(),
        ))
    }

    pub fn highlights(&self, params: lsp::DocumentHighlightParams) -> Option<Vec<lsp::DocumentHighlight>> {
        let (document, offset) = from_proto::cursor(self, &params.text_document_position_params)?;
        let mut ranges = to_proto::Ranges::new(document);
        let highlight = |Reference { location, is_definition }| lsp::DocumentHighlight {
            range: ranges.next(location.range),
            kind: Some(if is_definition {
                lsp::DocumentHighlightKind::WRITE
            } else {
                lsp::DocumentHighlightKind::READ
            }),
        };
        Some(self.workspace.highlights(document.path(), offset).into_iter().map(highlight).collect())
    }

    pub fn links(&self, params: lsp::DocumentLinkParams) -> Option<Vec<lsp::DocumentLink>> {
        let document = self.document(&params.text_document.uri)?;
        let link = |(range, path): (TextRange, PathBuf)| lsp::DocumentLink {
            range: to_proto::range(document, range),
            target: self.documents.uri(&path),
            tooltip: None,
            data: None,
        };
        Some(self.workspace.links(document.path()).into_iter().map(link).collect())
    }
}
