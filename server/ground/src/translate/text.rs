//! The text that clingo reads, with the way back to the user's.

use qasp_syntax::{Span, SyntaxNode, SyntaxToken, TextRange, TextSize};

pub struct Text {
    text: String,
    /// In the order of their starts.
    pieces: Vec<Piece>,
    /// The bytes that were added to names inside verbatim pieces, in order.
    added: Vec<usize>,
}

struct Piece {
    start: usize,
    origin: Span,
    /// Whether the piece has its origin's text, byte for byte, and does not merely stand for it.
    verbatim: bool,
}

/// Where a place in clingo's text comes from.
pub struct Origin {
    pub span: Span,
    pub verbatim: bool,
    /// Where it is in clingo's text.
    pub bytes: std::ops::Range<usize>,
}

impl Text {
    pub fn new() -> Self {
        // clingo takes a text that starts with `asp 1` for its intermediate format.
        Self { text: "\n".to_owned(), pieces: Vec::new(), added: Vec::new() }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Copies `node`, which is at `span`. Comments are blanked, as clingo does not end them at a lone CR.
    pub fn copy(&mut self, node: &SyntaxNode, span: Span, source: &str) {
        let written = &source[span.range];
        if written.contains('%') || written.contains("#!") {
            return self.copy_with_suffixes(node, span, &|_| "");
        }
        self.pieces.push(Piece { start: self.text.len(), origin: span, verbatim: true });
        self.text.push_str(written);
    }

    /// The same, with what `suffix` gives written after each token.
    pub fn copy_with_suffixes<'a>(
        &mut self,
        node: &SyntaxNode,
        span: Span,
        suffix: &dyn Fn(&SyntaxToken) -> &'a str,
    ) {
        self.pieces.push(Piece { start: self.text.len(), origin: span, verbatim: true });
        for token in node.descendants_with_tokens().filter_map(|element| element.into_token()) {
            if token.kind().is_comment() {
                self.text.extend(std::iter::repeat_n(' ', token.text().len()));
            } else {
                self.text.push_str(token.text());
                let end = self.text.len();
                self.text.push_str(suffix(&token));
                self.added.extend(end..self.text.len());
            }
        }
    }

    /// Adds `text` in the name of what is at `origin`.
    pub fn write(&mut self, text: &str, origin: Span) {
        self.pieces.push(Piece { start: self.text.len(), origin, verbatim: false });
        self.text.push_str(text);
    }

    /// Turns clingo's lines and columns, which count bytes from 1, into the user's places.
    pub fn locator(&self) -> impl Fn([usize; 2], [usize; 2]) -> Option<Origin> + '_ {
        let line_starts: Vec<usize> =
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        move |start, end| {
            let offset =
                |[line, column]: [usize; 2]| (line_starts.get(line.checked_sub(1)?)? + column).checked_sub(1);
            let (start, end) = (offset(start)?, offset(end)?);
            let piece =
                &self.pieces[self.pieces.partition_point(|piece| piece.start <= start).checked_sub(1)?];
            let as_written = |at: usize| at - self.added.partition_point(|&added| added < at);
            let in_piece = |at: usize| TextSize::try_from(as_written(at) - as_written(piece.start)).ok();
            let within =
                TextRange::new(in_piece(start)?, in_piece(end.max(start))?) + piece.origin.range.start();
            let on_characters = self.text.is_char_boundary(start) && self.text.is_char_boundary(end);
            let verbatim = piece.verbatim && on_characters && piece.origin.range.contains_range(within);
            Some(Origin {
                span: if verbatim { Span { range: within, ..piece.origin } } else { piece.origin },
                verbatim,
                bytes: start..end.max(start),
            })
        }
    }
}
