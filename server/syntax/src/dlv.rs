//! The syntax of the solver DLV, which textbooks and older encodings have, with what to write for clingo.

use text_size::{TextRange, TextSize};

use crate::{Code, Diagnostic, Edit, SyntaxKind as K, tokens};

/// The error for the first such construct in a broken statement.
pub fn error_in(text: &str) -> Option<Diagnostic<TextRange>> {
    let mut end = TextSize::default();
    let placed = tokens(text).map(|(kind, token)| {
        end += TextSize::of(token);
        (kind, TextRange::new(end - TextSize::of(token), end))
    });
    let all: Vec<(K, TextRange)> = placed.filter(|(kind, _)| !kind.is_trivia()).collect();
    disjunction(text, &all).or_else(|| weight(&all))
}

/// The error for DLV's disjunction, `a v b`, in a head.
fn disjunction(text: &str, all: &[(K, TextRange)]) -> Option<Diagnostic<TextRange>> {
    let head = all.split(|token| token.0 == K::If).next()?;
    let is_between_atoms = |around: &&[(K, TextRange)]| matches!(around, [(K::Name | K::CloseParen, _), (K::Name, at), (K::Name | K::Minus, _)] if &text[*at] == "v");
    let places: Vec<TextRange> = head.windows(3).filter(is_between_atoms).map(|around| around[1].1).collect();
    let error = Diagnostic::new(Code::Syntax, *places.first()?, "`v` for a disjunction is DLV's syntax");
    Some(
        error
            .with_help("write `|`")
            .with_fix("Replace with `|`", places.iter().map(|&at| Edit::replace(at, "|")).collect()),
    )
}

/// The error for DLV's `[weight:level]` after a weak constraint.
fn weight(all: &[(K, TextRange)]) -> Option<Diagnostic<TextRange>> {
    all.first().filter(|first| first.0 == K::WeakIf)?;
    let bracket = all.iter().position(|token| token.0 == K::OpenBracket)?;
    let &(_, colon) = all[bracket..]
        .iter()
        .take_while(|token| token.0 != K::CloseBracket)
        .find(|token| token.0 == K::Colon)?;
    let help = "write `[weight@level]`; clingo counts equal tuples once, so add the variables of the body, as in `[1@2,X]`";
    Some(Diagnostic::new(Code::Syntax, colon, "`[weight:level]` is DLV's syntax").with_help(help))
}
