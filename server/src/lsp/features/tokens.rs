//! Semantic tokens. The types are the protocol's own, which every theme colours; modifiers say exactly what an atom is.

use qasp_ide::TokenKind;
use serde_json::{Value, json};
use tower_lsp::lsp_types as lsp;

use crate::lsp::state::State;
use crate::lsp::{from_proto, to_proto};

const TYPES: [&str; 11] = [
    "macro",
    "type",
    "typeParameter",
    "function",
    "variable",
    "enumMember",
    "keyword",
    "operator",
    "number",
    "string",
    "comment",
];
const MODIFIERS: [&str; 4] = ["universal", "existential", "quantified", "free"];

pub fn legend() -> Value {
    json!({"tokenTypes": TYPES, "tokenModifiers": MODIFIERS})
}

impl State {
    pub fn semantic_tokens(
        &self,
        (uri, range): (lsp::Url, Option<lsp::Range>),
    ) -> Option<lsp::SemanticTokens> {
        let document = self.document(&uri)?;
        let tokens = self
            .workspace
            .semantic_tokens(document.path(), range.map(|range| from_proto::range(document, range)));
        let configurations = document.configurations();
        let mut ranges = to_proto::Ranges::new(document);
        let mut last = lsp::Position::default();
        // The grammar colours the parts of a run configuration, and a comment token would paint over them.
        let is_instruction = |range, kind| {
            kind == TokenKind::Comment && configurations.iter().any(|own| own.range.contains_range(range))
        };
        let data =
            tokens.into_iter().filter(|&(range, kind)| !is_instruction(range, kind)).map(|(range, kind)| {
                let lsp::Range { start, end } = ranges.next(range);
                let before = std::mem::replace(&mut last, start);
                let (name, modifier) = names(kind);
                lsp::SemanticToken {
                    delta_line: start.line - before.line,
                    delta_start: start.character
                        - if start.line == before.line { before.character } else { 0 },
                    length: end.character - start.character,
                    token_type: TYPES.iter().take_while(|&&known| known != name).count() as u32,
                    token_modifiers_bitset: MODIFIERS
                        .iter()
                        .position(|&known| Some(known) == modifier)
                        .map_or(0, |bit| 1 << bit),
                }
            });
        Some(lsp::SemanticTokens { result_id: None, data: data.collect() })
    }
}

fn names(kind: TokenKind) -> (&'static str, Option<&'static str>) {
    match kind {
        TokenKind::Universal => ("macro", Some("universal")),
        TokenKind::Existential => ("type", Some("existential")),
        TokenKind::Quantified => ("typeParameter", Some("quantified")),
        TokenKind::Free => ("function", Some("free")),
        TokenKind::Predicate => ("function", None),
        TokenKind::Variable => ("variable", None),
        TokenKind::Constant => ("enumMember", None),
        TokenKind::Keyword => ("keyword", None),
        TokenKind::Operator => ("operator", None),
        TokenKind::Number => ("number", None),
        TokenKind::String => ("string", None),
        TokenKind::Comment => ("comment", None),
    }
}
