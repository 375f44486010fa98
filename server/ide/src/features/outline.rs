//! The shape of a text: symbols, folds and selections.

use qasp_syntax::{Marker, MarkerKind, SyntaxKind as K, TextRange, TextSize, ast, excerpt};
use rustc_hash::FxHashSet;

use crate::summary::Role;
use crate::uses::ConstantRole;
use crate::whole_program::is_level;
use crate::{Document, Location, Workspace};

/// A search gives this many symbols at most, the best matches first.
pub const MAX_WORKSPACE_SYMBOLS: usize = 1000;

/// An entry of a file's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// As it is listed, such as `edge/2`.
    pub name: String,
    /// It decides the icon.
    pub kind: SymbolKind,
    /// The statement that first defines it.
    pub location: Location,
    /// Its name there.
    pub selection: TextRange,
}

/// What a [`Symbol`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// A predicate that the file derives.
    Predicate,
    /// A `#const`.
    Constant,
    /// A statement of the prefix, or a marker of ASP(Q).
    Quantifier,
    /// `#program`.
    Part,
}

/// Lines count from 0, and both are in the fold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// The line that stays visible when it is folded.
    pub first_line: u32,
    /// The last line that is hidden.
    pub last_line: u32,
    /// Whether it is a comment, and not a statement or a section.
    pub is_comment: bool,
}

impl Document {
    /// The outline of the file, in the order of the text.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        let mut seen = FxHashSet::default();
        for (item, summary) in self.parse.items().zip(self.index.summaries()) {
            let Some(statement) = item.statement() else { continue };
            let mut add = |name: String, kind, selection: TextRange| {
                symbols.push(Symbol {
                    name,
                    kind,
                    location: self.location(statement.range),
                    selection: selection + item.offset,
                });
            };
            if summary.prefix.is_some() || statement.kind() == K::Program {
                let kind = if summary.prefix.is_some() { SymbolKind::Quantifier } else { SymbolKind::Part };
                let binders: Vec<_> = statement.node.children().filter(|it| it.kind() == K::Binder).collect();
                let parts = if binders.is_empty() { vec![statement.node.clone()] } else { binders };
                let text = parts.iter().map(ast::plain_text).collect::<Vec<_>>().join(" ");
                add(
                    excerpt(text.split(" :-").next().unwrap_or(&text).trim_end_matches('.')),
                    kind,
                    parts[0].text_range(),
                );
            }
            for constant in summary.constants.iter().filter(|it| it.role == ConstantRole::Defined) {
                add(constant.name.to_string(), SymbolKind::Constant, constant.range);
            }
            for head in summary
                .with_role(Role::HEADS)
                .filter(|it| !is_level(&it.predicate) && seen.insert(&it.predicate))
            {
                add(head.predicate.to_string(), SymbolKind::Predicate, head.name);
            }
        }
        for (marker, extent) in self.sections() {
            let name = self.text()[marker].to_owned();
            symbols.push(Symbol {
                name,
                kind: SymbolKind::Quantifier,
                location: self.location(extent),
                selection: marker,
            });
        }
        symbols.sort_by_key(|symbol| symbol.location.range.start());
        symbols
    }

    /// Each marker that opens a section or a repetition, and the text from there to the last statement of that.
    fn sections(&self) -> Vec<(TextRange, TextRange)> {
        let markers: Vec<_> = self.markers().filter(|it| it.1.kind != MarkerKind::Observe).collect();
        let mut sections = Vec::new();
        for (place, &(first, marker)) in
            markers.iter().enumerate().filter(|(_, it)| it.1.kind != MarkerKind::End)
        {
            let ends_it =
                |next: &&(usize, Marker)| marker.kind != MarkerKind::Repeat || next.1.kind.ends_repetition();
            let end =
                markers[place + 1..].iter().find(ends_it).map_or(self.parse.items().len(), |next| next.0);
            let last = (first..end).rev().find_map(|item| self.parse.item(item).statement());
            sections
                .push((marker.extent(), last.map_or(marker.extent(), |last| marker.range.cover(last.range))));
        }
        sections
    }

    /// Sections, statements and comments of several lines, and runs of comment lines.
    pub fn folds(&self) -> Vec<Fold> {
        let mut folds: Vec<Fold> = Vec::new();
        let sections = self.sections();
        let fold = |range: TextRange, is_comment| Fold {
            first_line: self.lines().line_of(range.start()),
            last_line: self.lines().line_of(range.end()),
            is_comment,
        };
        for item in self.parse.items() {
            for element in
                item.root().children_with_tokens().filter(|element| element.kind() != K::Whitespace)
            {
                let range = element.text_range() + item.offset;
                let next = fold(range, element.kind().is_comment());
                let trails = || {
                    !self.text()[TextRange::new(self.line_at(range.start()).start(), range.start())]
                        .trim_start()
                        .is_empty()
                };
                match folds.last_mut() {
                    _ if element.kind() == K::LineComment
                        && (trails() || self.text()[range].starts_with("%@")) => {}
                    Some(run)
                        if run.is_comment
                            && element.kind() == K::LineComment
                            && run.last_line + 1 == next.first_line =>
                    {
                        run.last_line = next.last_line;
                    }
                    _ => folds.push(next),
                }
            }
        }
        folds.extend(sections.iter().map(|&(_, extent)| fold(extent, false)));
        folds.sort_by_key(|fold| fold.first_line);
        folds.retain(|fold| fold.first_line < fold.last_line);
        folds
    }

    /// Ever wider ranges around `offset`, from its token to the whole text.
    pub fn selection_ranges(&self, offset: TextSize) -> Vec<TextRange> {
        let rank =
            |kind: K| (kind.is_trivia(), !matches!(kind, K::Name | K::VariableName | K::Digits | K::Quoted));
        let mut ranges = Vec::new();
        if let Some((index, token)) = self.tokens_at(offset).min_by_key(|(_, token)| rank(token.kind())) {
            let nodes =
                token.parent_ancestors().filter(|node| node.kind() != K::Item).map(|node| node.text_range());
            ranges.extend(
                std::iter::once(token.text_range()).chain(nodes).map(|it| it + self.parse.item(index).offset),
            );
        }
        ranges.push(TextRange::up_to(TextSize::of(self.text())));
        ranges.dedup();
        ranges
    }
}

impl Workspace {
    /// The predicates and constants, in open files and the workspace's folders, that have the letters of `query` in order.
    pub fn workspace_symbols(&self, query: &str) -> Vec<Symbol> {
        let query = query.to_lowercase();
        let matches = |symbol: &Symbol| {
            let mut letters = symbol.name.chars().map(|letter| letter.to_ascii_lowercase());
            matches!(symbol.kind, SymbolKind::Predicate | SymbolKind::Constant)
                && query.chars().all(|wanted| letters.any(|it| it == wanted))
        };
        let all =
            self.all_files().into_iter().filter_map(|file| self.with_document(&file, Document::symbols));
        let mut found: Vec<_> = all.flatten().filter(matches).collect();
        found.sort_by_cached_key(|symbol| {
            (!symbol.name.to_lowercase().starts_with(&query), symbol.name.len())
        });
        found.truncate(MAX_WORKSPACE_SYMBOLS);
        found
    }
}
