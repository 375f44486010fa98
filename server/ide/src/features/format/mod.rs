//! The formatter. It changes only white space, keeps the author's line breaks and columns, and leaves broken statements alone.

mod kept;

use qasp_syntax::{Edit, Item, Parse, SyntaxKind as K, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::Document;

const INDENT: usize = 4;

/// A statement offers no more places to line up under, and none further right.
const MAX_STOPS: usize = 32;
const MAX_COLUMN: usize = 200;

/// The text in its standard layout.
pub fn format(text: &str) -> String {
    applied(text, &edits(&qasp_syntax::parse(text)))
}

impl Document {
    /// The edits that format the text, or the part of it at `range`. They are in order and do not overlap.
    pub fn format(&self, range: Option<TextRange>) -> Vec<Edit> {
        let mut edits = edits(&self.parse);
        edits.retain(|edit| range.is_none_or(|range| range.contains_range(edit.range)));
        edits
    }
}

fn edits(parse: &Parse) -> Vec<Edit> {
    let mut layout = Layout {
        text: parse.text(),
        edits: Vec::new(),
        previous: None,
        end: 0.into(),
        indent: 0,
        open: Vec::new(),
        kept: kept::ranges(parse).into(),
        stops: Vec::new(),
    };
    let mut after_broken = false;
    for item in parse.items() {
        layout.item(item, after_broken);
        after_broken = item.is_broken();
    }
    if !after_broken {
        // The last line keeps its own end, or else takes that of the line before.
        let (text, rest) = parse.text().split_at(layout.end.into());
        let last_break =
            text.rfind(['\r', '\n']).map_or(0, |at| at - usize::from(text[..=at].ends_with("\r\n")));
        let like = rest.find(['\r', '\n']).map_or(&text[last_break..], |at| &rest[at..]);
        let newline = if layout.previous.is_some() { newline_at(like) } else { "" };
        layout.set_gap(TextSize::of(parse.text()), newline.to_owned());
    }
    // Where a broken statement ends hangs on the layout of the text after it, so the result is checked.
    let same = |a: Item, b: Item| a.is_broken() == b.is_broken() && significant(a).eq(significant(b));
    let formatted = qasp_syntax::parse(&applied(parse.text(), &layout.edits));
    let has_tokens = |item: &Item| !item.text.trim_ascii().is_empty();
    let mut before = parse.items().filter(has_tokens);
    let mut after = formatted.items().filter(has_tokens);
    let is_faithful =
        before.all(|old| after.next().is_some_and(|new| same(old, new))) && after.next().is_none();
    if is_faithful { layout.edits } else { Vec::new() }
}

fn significant(item: Item) -> impl Iterator<Item = (K, smol_str::SmolStr)> {
    item.tokens()
        .filter(|token| token.kind() != K::Whitespace)
        .map(|token| (token.kind(), token.text().into()))
}

fn applied(text: &str, edits: &[Edit]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut done = TextSize::default();
    for edit in edits {
        result.push_str(&text[TextRange::new(done, edit.range.start())]);
        result.push_str(&edit.insert);
        done = edit.range.end();
    }
    result + &text[done.into()..]
}

struct Layout<'a> {
    text: &'a str,
    edits: Vec<Edit>,
    /// The last token that is not white space, and where it ends.
    previous: Option<SyntaxToken>,
    end: TextSize,
    /// That of the current line of the statement, and of the line on which each open bracket stands.
    indent: usize,
    open: Vec<usize>,
    /// From the one that the layout has reached on.
    kept: std::collections::VecDeque<TextRange>,
    /// Where the body and the brackets' contents start in this statement, as long as their lines have not shifted. A line may
    /// line up under one.
    stops: Vec<TextSize>,
}

impl Layout<'_> {
    fn item(&mut self, item: Item, after_broken: bool) {
        let start = item.statement().map(|statement| statement.range.start());
        let is_foreign = item.text.contains(['#', '&']) && is_foreign(&item.root());
        (self.indent, self.open, self.stops) = (0, Vec::new(), Vec::new());
        for token in item.tokens().filter(|token| token.kind() != K::Whitespace) {
            let range = token.text_range() + item.offset;
            let is_inside = start.is_some_and(|start| start < range.start());
            let is_kept = item.is_broken() || if is_inside { is_foreign } else { after_broken };
            if let Some(gap) = self.gap(&token, range.start(), is_inside).filter(|_| !is_kept) {
                self.set_gap(range.start(), gap);
            }
            if self.previous.as_ref().is_some_and(|it| {
                matches!(it.kind(), K::If | K::WeakIf | K::Colon | K::OpenBrace | K::OpenParen)
            }) && self.stops.len() < MAX_STOPS
                && self.is_unshifted(range.start())
            {
                self.stops.push(range.start());
            }
            match token.kind() {
                // The elements of an aggregate stand deeper than the body that it is in.
                K::OpenBrace if token.parent_ancestors().any(|it| it.kind() == K::Body) => {
                    self.open.push(self.indent.max(INDENT))
                }
                K::OpenParen | K::OpenBrace | K::OpenBracket => self.open.push(self.indent),
                kind if closes(kind) => _ = self.open.pop(),
                _ => {}
            }
            (self.previous, self.end) = (Some(token), range.end());
        }
    }

    /// The white space to put before a token. `None` keeps what is there.
    fn gap(&mut self, token: &SyntaxToken, start: TextSize, is_inside: bool) -> Option<String> {
        let Some(previous) = &self.previous else { return Some(String::new()) };
        let old = &self.text[TextRange::new(self.end, start)];
        let Some(first_break) = old.find(['\r', '\n']) else {
            return match token.kind().is_comment() {
                // Trailing comments are often aligned by hand.
                true => (old.is_empty() && !previous.kind().is_comment()).then(|| " ".to_owned()),
                false if !is_inside || previous.kind().is_comment() => Some(" ".to_owned()),
                false => is_spaced(previous, token, old.is_empty())
                    .map(|spaced| if spaced { " " } else { "" }.to_owned()),
            };
        };
        let newline = newline_at(&old[first_break..]);
        let has_blank_line = old[first_break + newline.len()..].contains(['\r', '\n']);
        self.indent = match self.open.last() {
            _ if !is_inside => 0,
            Some(&opened) if closes(token.kind()) => opened,
            opened => opened.unwrap_or(&0) + INDENT,
        };
        let written = old.rsplit(['\r', '\n']).next().unwrap_or_default();
        let is_lined_up = !written.contains('\t')
            && self.stops.iter().any(|&stop| self.column(stop) == Some(written.len()));
        if is_inside && is_lined_up {
            self.indent = written.len();
        }
        let is_indent_kept =
            self.kept.iter().take_while(|it| it.start() <= start).any(|it| it.contains(start));
        let own_indent = Some(written).filter(|_| token.kind().is_comment() && !is_inside || is_indent_kept);
        Some(newline.repeat(1 + usize::from(has_blank_line)) + own_indent.unwrap_or(&" ".repeat(self.indent)))
    }

    /// The column of an offset. `None` if it is too far to the right to be worth counting.
    fn column(&self, offset: TextSize) -> Option<usize> {
        let before = self.text[..offset.into()].chars().rev().take(MAX_COLUMN);
        Some(before.take_while(|it| !matches!(it, '\r' | '\n')).count()).filter(|&column| column < MAX_COLUMN)
    }

    /// Whether a token stands before `offset` in its line, and no edit does.
    fn is_unshifted(&self, offset: TextSize) -> bool {
        let has_break = |from: TextSize| self.text[TextRange::new(from, offset)].contains(['\r', '\n']);
        let is_in_line = |edit: &Edit| !has_break(edit.range.end());
        self.column(offset).is_some() && !has_break(self.end) && !self.edits.last().is_some_and(is_in_line)
    }

    fn set_gap(&mut self, until: TextSize, gap: String) {
        let range = TextRange::new(self.end, until);
        while self.kept.front().is_some_and(|kept| kept.end() < range.start()) {
            self.kept.pop_front();
        }
        let is_kept = self
            .kept
            .iter()
            .take_while(|kept| kept.start() <= range.start())
            .any(|kept| kept.contains_range(range));
        if self.text[range] != gap && !is_kept {
            self.edits.push(Edit::replace(range, gap));
        }
    }
}

fn newline_at(text: &str) -> &'static str {
    ["\r\n", "\r"].into_iter().find(|end| text.starts_with(end)).unwrap_or("\n")
}

fn closes(kind: K) -> bool {
    matches!(kind, K::CloseParen | K::CloseBrace | K::CloseBracket)
}

/// Theories and scripts have tokens of their own, which white space may split or join.
fn is_foreign(statement: &SyntaxNode) -> bool {
    statement.descendants().any(|node| matches!(node.kind(), K::Script | K::Theory | K::TheoryAtom))
}

/// Whether two tokens on one line of a statement have a space between them. `None` leaves it to the author.
fn is_spaced(left: &SyntaxToken, right: &SyntaxToken, touch: bool) -> Option<bool> {
    let left_in = left.parent()?.kind();
    let right_in = right.parent()?.kind();
    let is_tight = |kind: K| kind.is_term() || matches!(kind, K::Arguments | K::Atom | K::Signature);
    let is_operator = |kind: K, parent: K| match kind {
        K::Slash => true,
        K::At => parent == K::Weight,
        _ => matches!(parent, K::Binary | K::Interval),
    };
    Some(match (left.kind(), right.kind()) {
        // Spelling out `a < -b` would hide that `a <- b` was meant.
        (K::Less, K::Minus) if touch => return None,
        (K::Minus, _) if left.prev_token().is_some_and(|it| it.kind() == K::Less) => return None,
        (_, K::Dot | K::Comma | K::Semicolon | K::CloseParen | K::CloseBracket) => false,
        (K::OpenParen | K::OpenBracket | K::NotSign | K::ForallSign | K::ExistsSign, _) => false,
        (K::OpenBrace, K::CloseBrace) => false,
        (K::Comma | K::Semicolon, _) if left_in == K::Binder => false,
        (K::Comma, _) => !is_tight(left_in) && !matches!(left_in, K::Element | K::Weight | K::Program),
        (K::Name, K::OpenParen) => right_in == K::Parenthesized,
        (K::Less, _) if left_in == K::Include => false,
        (_, K::Greater) if right_in == K::Include => false,
        (kind, _) if is_operator(kind, left_in) => false,
        (_, kind) if is_operator(kind, right_in) => false,
        // `p(1;2)`, but `p(1,2; 3,4)`.
        (K::Semicolon, _) if is_tight(left_in) => {
            let mut rest =
                std::iter::successors(left.next_sibling_or_token(), |it| it.next_sibling_or_token());
            rest.find(|it| matches!(it.kind(), K::Comma | K::Semicolon))
                .is_some_and(|it| it.kind() == K::Comma)
        }
        (K::Minus | K::Tilde | K::At, _) => !is_tight(left_in),
        (K::Bar, _) if left_in == K::Absolute && left.prev_sibling_or_token().is_none() => false,
        (_, K::Bar) if right_in == K::Absolute && right.next_sibling_or_token().is_none() => false,
        _ => true,
    })
}
