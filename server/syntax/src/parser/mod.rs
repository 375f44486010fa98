//! A recursive-descent parser for one item: the trivia before a statement, and the statement.
//!
//! The grammar stops at its first error and `recovery` decides where the broken statement ends, so one mistake
//! gives one error. An item depends on no text before it, and on the text after it only as far as
//! [`Parsed::seen`]: incremental parsing rests on these two facts.

mod directive;
mod formula;
mod interner;
mod message;
mod recovery;
mod rule;
mod term;
mod theory;

use std::cell::Cell;

use interner::Green;
pub(crate) use interner::Interner;
use rowan::GreenNode;
use text_size::{TextRange, TextSize};

use crate::lexer::{self, Mode};
use crate::{Diagnostic, SyntaxKind as K, lookalike};

/// How deep terms and formulas may nest. Each operator of a chain such as `1+2+3` counts as a level.
pub const MAX_NESTING: usize = 500;

pub(crate) struct Parsed {
    pub green: GreenNode,
    pub errors: Vec<Diagnostic<TextRange>>,
    /// How many bytes were looked at. The end of the text counts as one.
    pub seen: usize,
}

/// Parses the item that `text` starts with.
pub(crate) fn item(text: &str, interner: &mut Interner) -> Parsed {
    let seen = Cell::new(0);
    let parser = recovery::statement(text, &seen);
    let (green, errors) = parser.build(interner);
    Parsed { green, errors, seen: seen.get() }
}

/// The grammar gave up; the error is in [`Parser::error`].
struct Stop;

type Step<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy)]
struct Token {
    kind: K,
    start: usize,
    end: usize,
}

impl Token {
    fn range(self) -> TextRange {
        TextRange::new(TextSize::new(self.start as u32), TextSize::new(self.end as u32))
    }
}

/// A node over the tokens `first..end`.
#[derive(Clone, Copy)]
struct Node {
    kind: K,
    first: usize,
    end: usize,
}

struct Parser<'a> {
    text: &'a str,
    seen: &'a Cell<usize>,
    /// How the token after `current` will be read.
    mode: Mode,
    /// What was consumed, then the trivia before `current`.
    tokens: Vec<Token>,
    /// The number of `tokens` up to the last one that is not trivia.
    consumed: usize,
    current: Token,
    /// Children come before their parents.
    nodes: Vec<Node>,
    depth: usize,
    error: Option<Diagnostic<TextRange>>,
    /// Whether the text may end where the statement's dot is due.
    dot_optional: bool,
}

/// A place to go back to.
#[derive(Clone, Copy)]
struct Snapshot {
    tokens: usize,
    consumed: usize,
    current: Token,
    nodes: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, start: usize, seen: &'a Cell<usize>) -> Self {
        let mut parser = Self {
            text,
            seen,
            mode: Mode::Normal,
            tokens: Vec::with_capacity(64),
            consumed: 0,
            current: Token { kind: K::End, start, end: start },
            nodes: Vec::with_capacity(32),
            depth: 0,
            error: None,
            dot_optional: false,
        };
        parser.advance();
        parser
    }

    fn kind(&self) -> K {
        self.current.kind
    }

    fn at(&self, kind: K) -> bool {
        self.current.kind == kind
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    fn previous(&self) -> Option<Token> {
        self.consumed.checked_sub(1).map(|index| self.tokens[index])
    }

    fn bump(&mut self) {
        self.bump_last();
        self.advance();
    }

    /// Consumes the last token of a statement, without a look at the next statement.
    fn bump_last(&mut self) {
        self.tokens.push(self.current);
        self.consumed = self.tokens.len();
    }

    fn advance(&mut self) {
        loop {
            let start = self.current.end;
            let (kind, len) = lexer::first_token(&self.text[start..], self.mode);
            self.current = Token { kind, start, end: start + len };
            self.saw(kind, self.current.end);
            if !kind.is_trivia() {
                return;
            }
            self.tokens.push(self.current);
        }
    }

    /// Notes that a token up to `end` was read.
    fn saw(&self, kind: K, end: usize) {
        self.seen.set(self.seen.get().max(end + lexer::lookahead(kind, &self.text[end..])));
    }

    fn eat(&mut self, kind: K) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: K, what: &str) -> Step {
        if self.eat(kind) { Ok(()) } else { self.expected(what) }
    }

    /// Expects the token that ends the statement.
    fn expect_last(&mut self, kind: K, what: &str) -> Step {
        if self.at(kind) {
            self.bump_last();
        } else if !(self.dot_optional && kind == K::Dot && self.at(K::End)) {
            return self.expected(what);
        }
        Ok(())
    }

    fn expected<T>(&mut self, what: &str) -> Step<T> {
        self.error = Some(message::expected(self, what));
        Err(Stop)
    }

    /// One or more of `element`, with `separator` between them.
    fn separated(&mut self, separator: K, mut element: impl FnMut(&mut Self) -> Step) -> Step {
        element(self)?;
        while self.eat(separator) {
            element(self)?;
        }
        Ok(())
    }

    /// `{`, any number of `element`s with `;` between them, and `}`.
    fn braced(&mut self, element: impl FnMut(&mut Self) -> Step) -> Step {
        self.expect(K::OpenBrace, "`{`")?;
        if !self.at(K::CloseBrace) {
            self.separated(K::Semicolon, element)?;
        }
        self.expect(K::CloseBrace, "`;` or `}`")
    }

    /// Where a node that starts with the current token starts.
    fn mark(&self) -> usize {
        self.tokens.len()
    }

    fn finish(&mut self, first: usize, kind: K) {
        if first < self.consumed {
            self.nodes.push(Node { kind, first, end: self.consumed });
        }
    }

    fn node<T>(&mut self, kind: K, content: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.node_from(self.mark(), kind, content)
    }

    /// Parses `content` as a node. The node is made even if `content` fails, so that half-typed statements have a tree.
    fn node_from<T>(&mut self, first: usize, kind: K, content: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let result = content(self);
        self.finish(first, kind);
        result
    }

    fn leaf(&mut self, kind: K) {
        let first = self.mark();
        self.bump();
        self.finish(first, kind);
    }

    /// Runs `content` one level deeper.
    fn nested<T>(&mut self, content: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.check_height(1)?;
        self.depth += 1;
        let result = content(self);
        self.depth -= 1;
        result
    }

    fn check_height(&mut self, height: usize) -> Step {
        if self.depth + height > MAX_NESTING {
            self.error = Some(message::too_deep(self));
            return Err(Stop);
        }
        Ok(())
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            tokens: self.tokens.len(),
            consumed: self.consumed,
            current: self.current,
            nodes: self.nodes.len(),
        }
    }

    fn restore(&mut self, snapshot: Snapshot) {
        self.tokens.truncate(snapshot.tokens);
        self.nodes.truncate(snapshot.nodes);
        (self.consumed, self.current, self.error) = (snapshot.consumed, snapshot.current, None);
    }

    fn build(mut self, interner: &mut Interner) -> (GreenNode, Vec<Diagnostic<TextRange>>) {
        if self.consumed > 0 {
            self.tokens.truncate(self.consumed);
        }
        let mut errors = Vec::new();
        let mut built: Vec<Green> = Vec::with_capacity(self.tokens.len());
        // For each token, how much of `built` came before it.
        let mut heights = Vec::with_capacity(self.tokens.len());
        let mut nodes = self.nodes.iter().peekable();
        for (index, &token) in self.tokens.iter().enumerate() {
            let text = self.text_of(token);
            if let Some(error) = lookalike::fault(token.kind, text, token.range()) {
                errors.push(error);
            }
            heights.push(built.len());
            built.push(interner.token(token.kind, text).into());
            while let Some(node) = nodes.next_if(|node| node.end == index + 1) {
                let green = interner.node(node.kind, built.drain(heights[node.first]..));
                built.push(green.into());
            }
        }
        errors.extend(self.error);
        errors.sort_by_key(|error| error.at.map(TextRange::start));
        (interner.node(K::Item, built.drain(..)), errors)
    }
}
