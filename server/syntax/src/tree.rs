//! A file as a list of small trees, one for each statement, so that an edit replaces only a few of them.

use std::ops::Range;

use rowan::GreenNode;
use text_size::{TextRange, TextSize};

use crate::{Diagnostic, SyntaxKind, SyntaxNode, SyntaxToken, parser};

/// From this size on, the halves of a text are parsed side by side.
const MIN_SPLIT_BYTES: usize = 1 << 17;

/// Parses a text of less than 4 GiB.
pub fn parse(text: &str) -> Parse {
    let mut parse = Parse::default();
    parse.edit(TextRange::default(), text);
    parse
}

/// A text and its trees. The items tile the text.
#[derive(Clone, Debug, Default)]
pub struct Parse {
    text: String,
    starts: Vec<TextSize>,
    trees: Vec<Tree>,
    /// No item depends on text further than this past its end.
    max_lookahead: usize,
}

/// A statement with the white space and comments before it; the last item of a file may have no statement.
/// Ranges in its nodes count from `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    /// Where it starts in the file.
    pub offset: TextSize,
    /// Its part of the file's text.
    pub text: &'a str,
    tree: &'a Tree,
}

/// A statement, without the white space and comments before it.
#[derive(Clone, Debug)]
pub struct Statement {
    /// From the first token to the last, in the file.
    pub range: TextRange,
    /// Ranges in this node and below are not those of the file: see [`Statement::absolute`].
    pub node: SyntaxNode,
}

/// What an edit did to the list of items: those at `removed` gave way to those now at `inserted`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    /// Indices of items before the edit.
    pub removed: Range<usize>,
    /// Indices of items after the edit.
    pub inserted: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Tree {
    green: GreenNode,
    errors: Box<[Diagnostic<TextRange>]>,
    /// How many bytes from its start the item depends on.
    seen: usize,
}

impl Parse {
    /// The whole text that was parsed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The syntax errors of all statements, in the order of the text.
    pub fn errors(&self) -> Vec<Diagnostic<TextRange>> {
        self.items().flat_map(Item::errors).collect()
    }

    /// Broken statements too; their trees may lack any child.
    pub fn statements(&self) -> impl Iterator<Item = Statement> + '_ {
        self.items().filter_map(Item::statement)
    }

    /// All items in order. Their texts add up to the whole text.
    pub fn items(&self) -> impl ExactSizeIterator<Item = Item<'_>> + DoubleEndedIterator {
        (0..self.trees.len()).map(|index| self.item(index))
    }

    /// Panics if there is no item with this index.
    pub fn item(&self, index: usize) -> Item<'_> {
        let offset = self.starts[index];
        let end = self.starts.get(index + 1).map_or(self.text.len(), |&next| next.into());
        Item { offset, text: &self.text[offset.into()..end], tree: &self.trees[index] }
    }

    /// The index of the item that holds the byte at `offset`; past the end, of the last item.
    pub fn index_at(&self, offset: TextSize) -> Option<usize> {
        self.starts.partition_point(|&start| start <= offset).checked_sub(1)
    }

    /// Replaces `range`, which must lie on character boundaries, and parses again what depends on it.
    pub fn edit(&mut self, range: TextRange, insert: &str) -> Splice {
        if !self.text.is_empty() || insert.len() < MIN_SPLIT_BYTES {
            return self.reparse(range, insert);
        }
        let (front, back) = insert.split_at(insert.floor_char_boundary(insert.len() / 2));
        let mut rest = Self::default();
        std::thread::scope(|scope| {
            scope.spawn(|| rest.reparse(range, back));
            self.reparse(range, front);
        });
        let seam = TextSize::of(front);
        self.text.push_str(back);
        self.starts.extend(rest.starts.into_iter().map(|start| start + seam));
        self.trees.extend(rest.trees);
        self.max_lookahead = self.max_lookahead.max(rest.max_lookahead);
        // As after any edit, this parses on from the seam until it meets the start of an item.
        self.reparse(TextRange::empty(seam), "");
        Splice { removed: 0..0, inserted: 0..self.trees.len() }
    }

    fn reparse(&mut self, range: TextRange, insert: &str) -> Splice {
        let first = self.first_affected(range.start().into());
        let mut at = self.starts.get(first).map_or(self.text.len(), |&start| start.into());
        self.text.replace_range(Range::<usize>::from(range), insert);
        let moved = |start: TextSize| start - range.len() + TextSize::of(insert);

        let mut kept = self.starts.partition_point(|&start| start < range.end());
        let mut starts = Vec::new();
        let mut trees = Vec::new();
        let mut interner = parser::Interner::for_bytes(insert.len());
        loop {
            let offset = TextSize::of(&self.text[..at]);
            while self.starts.get(kept).is_some_and(|&start| moved(start) < offset) {
                kept += 1;
            }
            if at == self.text.len() || self.starts.get(kept).is_some_and(|&start| moved(start) == offset) {
                break;
            }
            let parsed = parser::item(&self.text[at..], &mut interner);
            let len = usize::from(parsed.green.text_len());
            self.max_lookahead = self.max_lookahead.max(parsed.seen.saturating_sub(len));
            starts.push(offset);
            trees.push(Tree { green: parsed.green, errors: parsed.errors.into(), seen: parsed.seen });
            at += len;
        }

        for start in self.starts[kept..].iter_mut() {
            *start = moved(*start);
        }
        let splice = Splice { removed: first..kept, inserted: first..first + trees.len() };
        self.starts.splice(first..kept, starts);
        self.trees.splice(first..kept, trees);
        splice
    }

    /// The first item that depends on the byte at `offset`, or the number of items.
    fn first_affected(&self, offset: usize) -> usize {
        let earliest = offset.saturating_sub(self.max_lookahead);
        let from = self.starts.partition_point(|&start| usize::from(start) <= earliest).saturating_sub(1);
        (from..self.trees.len())
            .find(|&index| usize::from(self.starts[index]) + self.trees[index].seen > offset)
            .unwrap_or(self.trees.len())
    }
}

impl PartialEq for Parse {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.starts == other.starts && self.trees == other.trees
    }
}

impl<'a> Item<'a> {
    /// Its place in the file.
    pub fn range(self) -> TextRange {
        TextRange::at(self.offset, TextSize::of(self.text))
    }

    /// The item as if it opened the file, for results that are kept while it moves.
    pub fn detached(self) -> Self {
        Self { offset: TextSize::default(), ..self }
    }

    /// Its syntax tree. Add [`offset`](Self::offset) to a range in that to get one in the file.
    pub fn root(self) -> SyntaxNode {
        SyntaxNode::new_root(self.tree.green.clone())
    }

    /// Its statement. `None` for the last item if that has only white space and comments.
    pub fn statement(self) -> Option<Statement> {
        let node = self.root().first_child()?;
        Some(Statement { range: node.text_range() + self.offset, node })
    }

    /// Whether it has a syntax error.
    pub fn is_broken(self) -> bool {
        !self.tree.errors.is_empty()
    }

    /// Its syntax errors, with ranges in the file.
    pub fn errors(self) -> impl Iterator<Item = Diagnostic<TextRange>> + 'a {
        let outdated =
            self.tree.errors.first().and_then(|_| {
                crate::gringo3::error_in(self.text).or_else(|| crate::dlv::error_in(self.text))
            });
        let own = if outdated.is_some() { &[][..] } else { &self.tree.errors[..] };
        outdated.into_iter().chain(own.iter().cloned()).map(move |error| error.shifted(self.offset))
    }

    /// All its tokens in order, white space and comments too.
    pub fn tokens(self) -> impl Iterator<Item = SyntaxToken> + use<> {
        self.root().descendants_with_tokens().filter_map(|element| element.into_token())
    }
}

impl Statement {
    /// Whether it is a rule, a `#show`, and so on.
    pub fn kind(&self) -> SyntaxKind {
        self.node.kind()
    }

    /// Where in the file a range of one of this statement's nodes or tokens is.
    pub fn absolute(&self, range: TextRange) -> TextRange {
        range + (self.range.start() - self.node.text_range().start())
    }
}
