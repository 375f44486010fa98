//! The markers of ASP(Q), such as `%@exists`. To clingo and to the parser they are comments.

use qasp_logic::Quantifier;
use text_size::TextRange;

use crate::{Code, Diagnostic, Edit, Item, SyntaxKind as K, SyntaxToken, closest};

const WORDS: [(&str, MarkerKind); 5] = [
    ("exists", MarkerKind::Quantifier(Quantifier::Exists)),
    ("forall", MarkerKind::Quantifier(Quantifier::Forall)),
    ("constraint", MarkerKind::Constraint),
    ("constraints", MarkerKind::Constraint),
    ("global", MarkerKind::Global),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker {
    pub kind: MarkerKind,
    /// From `%` to the end of the word.
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkerKind {
    Quantifier(Quantifier),
    Constraint,
    Global,
}

/// Whether an item has a comment that is a marker or nearly one, wherever the item stands.
pub fn may_have_marker(item: Item) -> bool {
    candidates(item).next().is_some()
}

/// The markers before the item's statement, and a warning for each comment that only looks like one.
pub fn markers(item: Item) -> (Vec<Marker>, Vec<Diagnostic<TextRange>>) {
    let (mut markers, mut warnings) = (Vec::new(), Vec::new());
    for (comment, length, word, kind) in candidates(item) {
        let range = TextRange::at(comment.text_range().start() + item.offset, (length as u32).into());
        let (before, written) =
            (&item.text[..comment.text_range().start().into()], &comment.text()[..length]);
        let before = before.trim_end_matches([' ', '\t']);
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
            markers.push(Marker { kind, range });
        }
    }
    (markers, warnings)
}

/// The warning on an atom that is read before the section, counted from 0, that derives it.
pub fn later_atom<S>(name: &str, owner: usize, at: S) -> Diagnostic<S> {
    Diagnostic::new(
        Code::LaterAtom,
        at,
        format!("`{name}` is derived only in section {}, so here it is false", owner + 1),
    )
    .with_help("a section sees only the moves before it; move this statement to that section or a later one")
}

/// Each comment with the length of its would-be marker, the word that it should have, and its kind.
fn candidates(item: Item) -> impl Iterator<Item = (SyntaxToken, usize, &'static str, MarkerKind)> {
    let tokens = (item.text.contains('@') && item.text.contains('%')).then(|| item.tokens());
    tokens.into_iter().flatten().filter(|token| token.kind() == K::LineComment).filter_map(|comment| {
        let text = comment.text();
        let after = text.trim_start_matches(['%', ' ', '\t']).strip_prefix('@')?.trim_start();
        let rest = after.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        let written = &after[..after.len() - rest.len()];
        let exact = WORDS.iter().find(|(word, _)| text.strip_prefix("%@") == Some(after) && *word == written);
        // With more words after it, as in `% @global variables`, it is prose.
        let near = || {
            let lowered = Some(written.to_lowercase()).filter(|_| !rest.contains(char::is_alphanumeric))?;
            let meant = closest(&lowered, WORDS.map(|(word, _)| word));
            WORDS
                .iter()
                .find(|(word, _)| *word == lowered)
                .or_else(|| WORDS.iter().find(|(word, _)| Some(*word) == meant))
        };
        let (&(word, kind), length) = (exact.or_else(near)?, text.len() - rest.len());
        Some((comment, length, word, kind))
    })
}
