//! From plain data to the protocol's types.

use qasp_ide::results::Hint;
use qasp_ide::{Document, Location, Position};
use qasp_syntax::{Diagnostic, Edit, Label, Severity, TextRange};
use tower_lsp::lsp_types as lsp;

use super::capabilities::ClientTakes;
use super::state::State;

pub fn position(Position { line, column }: Position) -> lsp::Position {
    lsp::Position { line, character: column }
}

pub fn range(document: &Document, range: TextRange) -> lsp::Range {
    let start = document.position(range.start());
    let end = document.lines().position_after(document.text(), (range.start(), start), range.end());
    lsp::Range { start: position(start), end: position(end) }
}

/// A closed file is read anew, and may by now be too short for the location.
pub fn location(state: &State, at: &Location) -> Option<lsp::Location> {
    let fits =
        |document: &Document| document.text().get(at.range.start().into()..at.range.end().into()).is_some();
    let range = state
        .workspace
        .with_document(&at.path, |document| fits(document).then(|| range(document, at.range)))??;
    Some(lsp::Location { uri: state.documents.uri(&at.path)?, range })
}

pub fn text_edits(document: &Document, edits: &[Edit]) -> Vec<lsp::TextEdit> {
    edits
        .iter()
        .map(|edit| lsp::TextEdit { range: range(document, edit.range), new_text: edit.insert.clone() })
        .collect()
}

/// Markdown reads well enough as plain text.
pub fn markup(client: ClientTakes, value: String) -> lsp::MarkupContent {
    let kind = if client.markdown { lsp::MarkupKind::Markdown } else { lsp::MarkupKind::PlainText };
    lsp::MarkupContent { kind, value }
}

pub fn diagnostic(state: &State, found: &Diagnostic<Location>) -> Option<lsp::Diagnostic> {
    let at = location(state, found.at.as_ref()?)?;
    let related = |Label { at, message }: &Label<Location>| {
        Some(lsp::DiagnosticRelatedInformation { location: location(state, at)?, message: message.clone() })
    };
    let mut related: Vec<lsp::DiagnosticRelatedInformation> =
        found.labels.iter().filter_map(related).collect();
    let mut lines = vec![found.message.clone()];
    if !state.client.related_information {
        lines.extend(related.drain(..).map(|lsp::DiagnosticRelatedInformation { location, message }| {
            let file = location.uri.path().rsplit('/').next().filter(|_| location.uri != at.uri);
            let file = file.map(|name| format!("{name}, ")).unwrap_or_default();
            format!("{file}line {}: {message}", location.range.start.line + 1)
        }));
    }
    lines.extend(found.help.iter().map(|help| format!("help: {help}")));
    Some(lsp::Diagnostic {
        range: at.range,
        severity: Some(match found.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Info => lsp::DiagnosticSeverity::INFORMATION,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        }),
        code: Some(lsp::NumberOrString::String(found.code.name().to_owned())),
        source: Some("qasp".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..lsp::Diagnostic::default()
    })
}

pub fn inlay_hint(document: &Document, hint: Hint) -> lsp::InlayHint {
    let tooltip = lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: hint.tooltip };
    lsp::InlayHint {
        position: position(document.position(hint.offset)),
        label: lsp::InlayHintLabel::String(hint.label),
        tooltip: Some(lsp::InlayHintTooltip::MarkupContent(tooltip)),
        padding_left: Some(true),
        kind: None,
        text_edits: None,
        padding_right: None,
        data: None,
    }
}
