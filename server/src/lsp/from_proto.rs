//! From the protocol's positions to offsets.

use qasp_ide::{Document, Position};
use qasp_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types as lsp;

use super::state::State;

pub fn offset(document: &Document, position: lsp::Position) -> TextSize {
    document.offset(Position { line: position.line, column: position.character })
}

/// The offsets of a range. The ends may come in either order.
pub fn range(document: &Document, range: lsp::Range) -> TextRange {
    TextRange::empty(offset(document, range.start)).cover_offset(offset(document, range.end))
}

pub fn cursor<'a>(
    state: &'a State,
    at: &lsp::TextDocumentPositionParams,
) -> Option<(&'a Document, TextSize)> {
    let document = state.document(&at.text_document.uri)?;
    Some((document, offset(document, at.position)))
}
