//! One text with its trees, summaries and lines.

mod index;
mod lines;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) use index::{Index, bit, for_each_key};
pub use lines::{LineIndex, Position};
use qasp_syntax::{Edit, Item, Marker, MarkerKind, Parse, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::summary::{Key, Links, PrefixStyle, Summary};
use crate::{Configuration, Location};

/// A larger text is kept, and can be solved, but is not analysed.
pub const MAX_ANALYSED_BYTES: usize = 16 << 20;

/// The text of one file, with its syntax trees and a summary of each statement. All of these follow an edit.
#[derive(Debug)]
pub struct Document {
    pub(crate) path: PathBuf,
    pub(crate) parse: Parse,
    pub(crate) index: Index,
    lines: LineIndex,
    /// The text, if it is too large. `parse` is then empty.
    oversize: Option<String>,
    /// The items that the last edit made.
    pub(crate) edited: Range<usize>,
}

impl Document {
    /// Parses the text. The file at `path` is not read, and need not exist.
    pub fn new(path: &Path, text: &str) -> Self {
        let mut document = Self {
            path: path.to_owned(),
            parse: Parse::default(),
            index: Index::default(),
            lines: LineIndex::new(""),
            oversize: None,
            edited: 0..0,
        };
        document.edit(TextRange::default(), text);
        document
    }

    /// The path that it was made with.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text as it is after all edits.
    pub fn text(&self) -> &str {
        self.oversize.as_deref().unwrap_or(self.parse.text())
    }

    /// Where its lines start.
    pub fn lines(&self) -> &LineIndex {
        &self.lines
    }

    /// The line and column of a byte offset.
    pub fn position(&self, offset: TextSize) -> Position {
        self.lines.position(self.text(), offset)
    }

    /// The byte offset of a line and column. A position past the end of its line is that end.
    pub fn offset(&self, position: Position) -> TextSize {
        self.lines.offset(self.text(), position)
    }

    /// Its run configurations, in the order of the text.
    pub fn configurations(&self) -> Vec<Configuration> {
        self.links().configurations
    }

    /// The first quantifier directive, binder statement, rule for `_exists`, `_forall` or `_quantify`, or marker that starts a turn.
    pub fn first_prefix_statement(&self) -> Option<TextRange> {
        let styles = [PrefixStyle::Directives, PrefixStyle::Levels];
        let first = styles.into_iter().filter_map(|style| self.index.items(&Key::Prefix(style)).next()).min();
        let marker = || {
            self.markers().find(|(_, marker)| marker.kind.opens_turn())?;
            self.markers().find(|(_, marker)| marker.kind.opens_turn() || marker.kind == MarkerKind::Repeat)
        };
        first
            .and_then(|item| Some(self.parse.item(item).statement()?.range))
            .or_else(|| Some(marker()?.1.range))
    }

    /// The range of its first statement, if it has one.
    pub fn first_statement(&self) -> Option<TextRange> {
        self.parse.statements().next().map(|statement| statement.range)
    }

    /// The markers of ASP(Q), each with the index of the item whose statement follows it.
    pub(crate) fn markers(&self) -> impl Iterator<Item = (usize, Marker)> + '_ {
        let of = |item: usize| {
            qasp_syntax::markers(self.parse.item(item)).0.into_iter().map(move |marker| (item, marker))
        };
        self.index.items(&Key::Marker).flat_map(of)
    }

    pub(crate) fn is_oversize(&self) -> bool {
        self.oversize.is_some()
    }

    pub(crate) fn links(&self) -> Links {
        let mut links = Links::default();
        for item in self.index.items(&Key::Links) {
            if let Some(own) = &self.index.summary(item).links {
                links.append(own, self.parse.item(item));
            }
        }
        links
    }

    pub(crate) fn location(&self, range: TextRange) -> Location {
        Location { path: self.path.clone(), range }
    }

    pub(crate) fn line_at(&self, offset: TextSize) -> TextRange {
        self.lines.line(self.text(), self.lines.line_of(offset))
    }

    /// The line end that the text uses first.
    pub(crate) fn newline(&self) -> &'static str {
        let rest = &self.text().as_bytes()[self.lines.line(self.text(), 0).end().into()..];
        ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end.as_bytes())).unwrap_or("\n")
    }

    /// Puts `statement` on a new line after the item's statement, and after a comment that trails it.
    pub(crate) fn insert_after(&self, item: usize, statement: &str) -> Edit {
        let end = self.parse.item(item).range().end();
        let line_end = self.line_at(end).end().max(end);
        let rest = self.text()[TextRange::new(end, line_end)].trim_start();
        let is_last = rest.is_empty() || rest.starts_with('%') && !rest.starts_with("%*");
        Edit::insert(if is_last { line_end } else { end }, format!("{}{statement}", self.newline()))
    }

    /// The tokens on either side of `offset`, each with the index of its item: first the right one.
    pub(crate) fn tokens_at(&self, offset: TextSize) -> impl Iterator<Item = (usize, SyntaxToken)> {
        let bytes = [Some(offset), offset.checked_sub(1.into())];
        bytes.into_iter().flatten().filter(|&byte| byte < TextSize::of(self.parse.text())).filter_map(
            |byte| {
                let index = self.parse.index_at(byte)?;
                let item = self.parse.item(index);
                let token =
                    item.root().covering_element(TextRange::at(byte - item.offset, 1.into())).into_token()?;
                Some((index, token))
            },
        )
    }

    /// Returns the summaries that went; those that came are at `self.edited`.
    pub(crate) fn edit(&mut self, range: TextRange, insert: &str) -> Vec<Summary> {
        let (range, insert) = narrowed(self.text(), range, insert);
        let len = self.text().len() - usize::from(range.len()) + insert.len();
        let splice = if self.oversize.is_none() && len <= MAX_ANALYSED_BYTES {
            self.parse.edit(range, insert)
        } else {
            let mut text = self.oversize.take().unwrap_or_else(|| self.parse.text().to_owned());
            text.replace_range(Range::<usize>::from(range), insert);
            let analysed = if len <= MAX_ANALYSED_BYTES { text.as_str() } else { "" };
            let splice = self.parse.edit(TextRange::up_to(TextSize::of(self.parse.text())), analysed);
            self.oversize = (len > MAX_ANALYSED_BYTES).then_some(text);
            splice
        };
        self.lines.edit(range, TextSize::of(insert), self.oversize.as_deref().unwrap_or(self.parse.text()));
        self.edited = splice.inserted.clone();
        self.index.splice(splice.removed, Summary::of_items(&self.parse, splice.inserted))
    }
}

/// The innermost node around a range of the item.
pub(crate) fn node_at(item: Item, range: TextRange) -> Option<SyntaxNode> {
    let element = item.root().covering_element(range);
    element.as_node().cloned().or_else(|| element.parent())
}

/// The same edit without the text that it leaves as it is, for clients that send more than what changed.
fn narrowed<'a>(text: &str, range: TextRange, insert: &'a str) -> (TextRange, &'a str) {
    let old = &text[range];
    let same = old.bytes().zip(insert.bytes()).take_while(|(a, b)| a == b).count();
    let start = insert.floor_char_boundary(same);
    let old = &old[start..];
    let insert = &insert[start..];
    let same = old.bytes().rev().zip(insert.bytes().rev()).take_while(|(a, b)| a == b).count();
    let (insert, kept) = insert.split_at(insert.ceil_char_boundary(insert.len() - same));
    let end = range.end() - TextSize::of(kept);
    (TextRange::new(range.end() - TextSize::of(old), end), insert)
}
