//! From plain data to the protocol's types.

use qasp_ide::results::Hint;
use qasp_ide::{Document, Location, Position};
use qasp_syntax::{Diagnostic, Edit, Label, Severity, TextRange, TextSize};
use tower_lsp::lsp_types as lsp;

use super::plain_text::plain_text;
use super::state::State;

pub fn position(Position { line, column }: Position) -> lsp::Position {
    lsp::Position { line, character: column }
}

/// Translates ranges of one document. In the order of the text they take linear time, however long the lines.
pub struct Ranges<'a> {
    document: &'a Document,
    last: (TextSize, Position),
}

impl<'a> Ranges<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self { document, last: Default::default() }
    }

    pub fn next(&mut self, range: TextRange) -> lsp::Range {
        let lines = self.document.lines();
        let text = self.document.text();
        self.last = (range.start(), lines.position_after(text, self.last, range.start()));
        lsp::Range {
            start: position(self.last.1),
            end: position(lines.position_after(text, self.last, range.end())),
        }
    }
}

/// Translates ranges in any order, which may overlap. Each line is read once.
pub fn ranges(document: &Document, ranges: &[TextRange]) -> Vec<lsp::Range> {
    let mut offsets: Vec<TextSize> = ranges.iter().flat_map(|range| [range.start(), range.end()]).collect();
    offsets.sort_unstable();
    let mut in_order = Ranges::new(document);
    let positions: Vec<lsp::Position> =
        offsets.iter().map(|&offset| in_order.next(TextRange::empty(offset)).start).collect();
    let position_of = |offset: TextSize| positions[offsets.partition_point(|&other| other < offset)];
    ranges.iter().map(|range| lsp::Range::new(position_of(range.start()), position_of(range.end()))).collect()
}

pub fn range(document: &Document, range: TextRange) -> lsp::Range {
    Ranges::new(document).next(range)
}

pub fn location(state: &State, at: &Location) -> Option<lsp::Location> {
    locations(state, std::slice::from_ref(at)).pop()
}

/// A closed file is read once for each series of locations in it. Those that it has no room for by now are left out.
pub fn locations(state: &State, all: &[Location]) -> Vec<lsp::Location> {
    let translate = |series: &[Location]| {
        let uri = state.documents.uri(&series[0].path)?;
        state.workspace.with_document(&series[0].path, |document| {
            let fits =
                |range: &TextRange| document.text().get(range.start().into()..range.end().into()).is_some();
            let fitting: Vec<TextRange> = series.iter().map(|at| at.range).filter(fits).collect();
            let located = |range: lsp::Range| lsp::Location { uri: uri.clone(), range };
            ranges(document, &fitting).into_iter().map(located).collect::<Vec<lsp::Location>>()
        })
    };
    all.chunk_by(|a, b| a.path == b.path).filter_map(translate).flatten().collect()
}

pub fn text_edits(document: &Document, edits: &[Edit]) -> Vec<lsp::TextEdit> {
    let mut ranges = Ranges::new(document);
    edits
        .iter()
        .map(|edit| lsp::TextEdit { range: ranges.next(edit.range), new_text: edit.insert.clone() })
        .collect()
}

/// The `markdown` itself for a client that takes it, and otherwise the text that it shows.
pub fn markup(takes_markdown: bool, markdown: String) -> lsp::MarkupContent {
    match takes_markdown {
        true => lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: markdown },
        false => lsp::MarkupContent { kind: lsp::MarkupKind::PlainText, value: plain_text(&markdown) },
    }
}

pub fn documentation(takes_markdown: bool, markdown: Option<String>) -> Option<lsp::Documentation> {
    Some(match takes_markdown {
        true => lsp::Documentation::MarkupContent(markup(true, markdown?)),
        false => lsp::Documentation::String(plain_text(&markdown?)),
    })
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
