//! The markers of ASP(Q), such as `%@exists`. To clingo and to the parser they are comments.

use qasp_logic::Quantifier;
use text_size::{TextRange, TextSize};

use crate::{Code, Diagnostic, Edit, Item, SyntaxKind as K, SyntaxToken, closest};

const WORDS: [(&str, MarkerKind); 9] = [
    ("exists", MarkerKind::Quantifier(Quantifier::Exists)),
    ("forall", MarkerKind::Quantifier(Quantifier::Forall)),
    ("alternate", MarkerKind::Alternate),
    ("constraint", MarkerKind::Constraint),
    ("constraints", MarkerKind::Constraint),
    ("global", MarkerKind::Global),
    ("repeat", MarkerKind::Repeat),
    ("end", MarkerKind::End),
    ("observe", MarkerKind::Observe),
];

/// A marker in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker {
    /// Which marker it is.
    pub kind: MarkerKind,
    /// From `%` to the end of the word.
    pub range: TextRange,
    /// What follows the word on its line, without white space around it or a comment after it.
    pub arguments: TextRange,
}

/// Which word a marker has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkerKind {
    /// `%@exists` or `%@forall`.
    Quantifier(Quantifier),
    /// `%@constraint`.
    Constraint,
    /// `%@global`.
    Global,
    /// `%@alternate`, which opens a section of the player who did not have the section before.
    Alternate,
    /// `%@repeat t = A..B`.
    Repeat,
    /// `%@end`, which ends a repetition.
    End,
    /// `%@observe p/1, q/2`.
    Observe,
}

impl Marker {
    /// The word together with its arguments.
    pub fn extent(&self) -> TextRange {
        if self.kind.takes_arguments() { self.range.cover(self.arguments) } else { self.range }
    }
}

impl MarkerKind {
    /// Whether it opens the section of a player. One such marker makes a program one of ASP(Q).
    pub fn opens_turn(self) -> bool {
        matches!(self, Self::Quantifier(_) | Self::Alternate)
    }

    /// Whether it ends a repetition that is open.
    pub fn ends_repetition(self) -> bool {
        matches!(self, Self::Constraint | Self::Global | Self::Repeat | Self::End)
    }

    /// Whether the rest of its line has a meaning.
    pub fn takes_arguments(self) -> bool {
        matches!(self, Self::Repeat | Self::Observe)
    }
}

/// Whether an item has a comment that is a marker or nearly one, wherever the item stands.
pub fn may_have_marker(item: Item) -> bool {
    candidates(item).next().is_some()
}

/// The markers before the item's statement, and a warning for each comment that only looks like one.
pub fn markers(item: Item) -> (Vec<Marker>, Vec<Diagnostic<TextRange>>) {
    let mut markers = Vec::new();
    let mut warnings = Vec::new();
    for Candidate { comment, length, word, kind } in candidates(item) {
        let (written, rest) = comment.text().split_at(length);
        let range = TextRange::at(comment.text_range().start() + item.offset, TextSize::of(written));
        let before = item.text[..comment.text_range().start().into()].trim_end_matches([' ', '\t']);
        let starts_line = before.ends_with(['\n', '\r']) || before.is_empty() && item.offset == 0.into();
        let warning = |why: &str| {
            Diagnostic::new(Code::NearMarker, range, format!("`{written}` is only a comment: {why}"))
        };
        if written != format!("%@{word}") {
            let fix = vec![Edit::replace(range, format!("%@{word}"))];
            warnings.push(
                warning(&format!("the marker is `%@{word}`"))
                    .with_fix(format!("Replace with `%@{word}`"), fix),
            );
        } else if comment.parent().is_some_and(|parent| parent.kind() != K::Item) {
            warnings.push(warning("a marker cannot stand inside a statement"));
        } else if !starts_line {
            let fix = vec![Edit::insert(range.start(), "\n")];
            warnings.push(warning("a marker starts its line").with_fix("Move it to a new line", fix));
        } else {
            let arguments = arguments_in(rest);
            let marker = Marker { kind, range, arguments: arguments + range.end() };
            if !kind.takes_arguments() && is_statement(&rest[arguments]) {
                warnings.push(statement_on_line(marker, written));
            }
            markers.push(marker);
        }
    }
    (markers, warnings)
}

/// The warning on an atom that is read before the section, counted from 0, that derives it.
pub fn later_atom<S>(name: &str, owner: usize, at: S) -> Diagnostic<S> {
    crate::turns::later_atom(name, &format!("section {}", owner + 1), at)
}

fn statement_on_line(marker: Marker, written: &str) -> Diagnostic<TextRange> {
    let gap = TextRange::new(marker.range.end(), marker.arguments.start());
    let message = format!("this is only a comment, because it is on the line of `{written}`");
    Diagnostic::new(Code::NearMarker, marker.arguments, message)
        .with_fix("Move it to the next line", vec![Edit::replace(gap, "\n")])
}

/// Whether the text starts with a whole statement, or is the first line of a rule.
fn is_statement(text: &str) -> bool {
    let is_whole = || crate::parse(text).items().next().is_some_and(|item| !item.is_broken());
    let is_sign_of_rule = |kind: K| matches!(kind, K::If | K::WeakIf | K::OpenBrace);
    let starts_rule = || text.is_ascii() && crate::tokens(text).any(|(kind, _)| is_sign_of_rule(kind));
    !text.is_empty() && (is_whole() || starts_rule())
}

/// The part of `rest` from its first token to its last, comments aside.
fn arguments_in(rest: &str) -> TextRange {
    let mut found: Option<TextRange> = None;
    let mut end = TextSize::default();
    for (kind, text) in crate::tokens(rest) {
        let token = TextRange::at(end, TextSize::of(text));
        end = token.end();
        if !kind.is_trivia() {
            found = Some(found.map_or(token, |found| found.cover(token)));
        }
    }
    found.unwrap_or_default()
}

/// A comment that is a marker, or nearly one.
struct Candidate {
    comment: SyntaxToken,
    /// In bytes, up to the end of the word.
    length: usize,
    /// The word that it should have.
    word: &'static str,
    kind: MarkerKind,
}

fn candidates(item: Item) -> impl Iterator<Item = Candidate> {
    let tokens = (item.text.contains('@') && item.text.contains('%')).then(|| item.tokens());
    tokens.into_iter().flatten().filter(|token| token.kind() == K::LineComment).filter_map(candidate)
}

fn candidate(comment: SyntaxToken) -> Option<Candidate> {
    let text = comment.text();
    let after = text.trim_start_matches(['%', ' ', '\t']).strip_prefix('@')?.trim_start();
    let rest = after.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
    let written = &after[..after.len() - rest.len()];
    let (word, kind) = meant_by(written)?;
    let is_exact = text.strip_prefix("%@") == Some(after) && written == word;
    // With other words after it, as in `% @global variables`, it is prose.
    let is_prose = match kind {
        MarkerKind::Repeat if rest.contains("..") => false,
        MarkerKind::Observe if rest.contains('/') => false,
        _ => rest[arguments_in(rest)].contains(char::is_alphanumeric),
    };
    let length = text.len() - rest.len();
    (is_exact || !is_prose).then_some(Candidate { comment, length, word, kind })
}

/// The marker's word that `written` is, or is a slip for.
fn meant_by(written: &str) -> Option<(&'static str, MarkerKind)> {
    let lowered = written.to_lowercase();
    let word = match lowered.as_str() {
        "endrepeat" | "end_repeat" => "end",
        "alternating" => "alternate",
        "observable" | "observation" | "observations" => "observe",
        known if WORDS.iter().any(|(word, _)| *word == known) => known,
        other => closest(other, WORDS.map(|(word, _)| word))?,
    };
    WORDS.into_iter().find(|(known, _)| *known == word)
}
