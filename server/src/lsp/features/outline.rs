//! The structure of a text: symbols, folds and selections.

#![expect(deprecated, reason = "lsp-types has no way to build a symbol without its `deprecated` field")]

use qasp_ide::{Fold, Location, Symbol, SymbolKind};
use qasp_syntax::TextRange;
use tower_lsp::lsp_types as lsp;

use crate::lsp::state::State;
use crate::lsp::{from_proto, to_proto};

/// The most symbols in an outline. Each takes some kB of memory on its way to the client.
const MAX_DOCUMENT_SYMBOLS: usize = 5000;

impl State {
    pub fn document_symbols(&self, params: lsp::DocumentSymbolParams) -> Option<lsp::DocumentSymbolResponse> {
        let document = self.document(&params.text_document.uri)?;
        let mut symbols = document.symbols();
        if let Some(first_left_out) = symbols.get(MAX_DOCUMENT_SYMBOLS).cloned() {
            let name = format!("… and {} more", symbols.len() - MAX_DOCUMENT_SYMBOLS);
            symbols.truncate(MAX_DOCUMENT_SYMBOLS);
            symbols.push(Symbol { name, ..first_left_out });
        }
        if !self.client.nested_symbols {
            return Some(self.flat(symbols).into());
        }
        let extents: Vec<TextRange> = symbols.iter().map(|symbol| symbol.location.range).collect();
        let selections: Vec<TextRange> = symbols.iter().map(|symbol| symbol.selection).collect();
        let ranges =
            to_proto::ranges(document, &extents).into_iter().zip(to_proto::ranges(document, &selections));
        let nested = |(Symbol { name, kind, .. }, (range, selection_range))| lsp::DocumentSymbol {
            name,
            kind: symbol_kind(kind),
            range,
            selection_range,
            detail: None,
            tags: None,
            deprecated: None,
            children: None,
        };
        let mut top: Vec<lsp::DocumentSymbol> = Vec::new();
        for symbol in symbols.into_iter().zip(ranges).map(nested) {
            // Only a section reaches beyond one statement.
            let is_around = |outer: &&mut lsp::DocumentSymbol| {
                outer.range != symbol.range && symbol.range.end <= outer.range.end
            };
            match top.last_mut().filter(is_around) {
                Some(section) => section.children.get_or_insert_default().push(symbol),
                None => top.push(symbol),
            }
        }
        Some(lsp::DocumentSymbolResponse::Nested(top))
    }

    pub fn workspace_symbols(
        &self,
        params: lsp::WorkspaceSymbolParams,
    ) -> Option<Vec<lsp::SymbolInformation>> {
        Some(self.flat(self.workspace.workspace_symbols(&params.query)))
    }

    pub fn folds(&self, params: lsp::FoldingRangeParams) -> Option<Vec<lsp::FoldingRange>> {
        let fold = |Fold { first_line, last_line, is_comment }| lsp::FoldingRange {
            start_line: first_line,
            end_line: last_line,
            kind: is_comment.then_some(lsp::FoldingRangeKind::Comment),
            ..lsp::FoldingRange::default()
        };
        Some(self.document(&params.text_document.uri)?.folds().into_iter().map(fold).collect())
    }

    pub fn selection_ranges(&self, params: lsp::SelectionRangeParams) -> Option<Vec<lsp::SelectionRange>> {
        // Each is nested in the next one's JSON, and many parsers stop at a depth of 128.
        const MAX_DEPTH: usize = 100;
        let document = self.document(&params.text_document.uri)?;
        let chain = |position: lsp::Position| {
            let ranges = document.selection_ranges(from_proto::offset(document, position));
            let innermost = ranges.into_iter().take(MAX_DEPTH).rev().fold(None, |parent, range| {
                Some(Box::new(lsp::SelectionRange { range: to_proto::range(document, range), parent }))
            });
            let caret = lsp::SelectionRange { range: lsp::Range::new(position, position), parent: None };
            innermost.map_or(caret, |innermost| *innermost)
        };
        Some(params.positions.into_iter().map(chain).collect())
    }

    /// Keeps the order, but goes through the symbols by file so that a closed one is read once.
    fn flat(&self, symbols: Vec<Symbol>) -> Vec<lsp::SymbolInformation> {
        let mut by_file: Vec<(usize, Symbol)> = symbols.into_iter().enumerate().collect();
        by_file.sort_by(|(_, a), (_, b)| a.location.path.cmp(&b.location.path));
        let mut flat = Vec::new();
        for file in by_file.chunk_by(|(_, a), (_, b)| a.location.path == b.location.path) {
            let places: Vec<Location> = file.iter().map(|(_, symbol)| symbol.location.clone()).collect();
            let located =
                Some(to_proto::locations(self, &places)).filter(|located| located.len() == file.len());
            for ((rank, symbol), location) in file.iter().zip(located.unwrap_or_default()) {
                let name = symbol.name.clone();
                let kind = symbol_kind(symbol.kind);
                flat.push((
                    *rank,
                    lsp::SymbolInformation {
                        name,
                        kind,
                        location,
                        tags: None,
                        deprecated: None,
                        container_name: None,
                    },
                ));
            }
        }
        flat.sort_by_key(|(rank, _)| *rank);
        flat.into_iter().map(|(_, symbol)| symbol).collect()
    }
}

fn symbol_kind(kind: SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Predicate => lsp::SymbolKind::FUNCTION,
        SymbolKind::Constant => lsp::SymbolKind::CONSTANT,
        SymbolKind::Quantifier => lsp::SymbolKind::BOOLEAN,
        SymbolKind::Part => lsp::SymbolKind::MODULE,
    }
}
