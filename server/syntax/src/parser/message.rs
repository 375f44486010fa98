//! The wording of syntax errors, with help and fixes for the mistakes that people often make.

use text_size::TextRange;

use super::{K, MAX_NESTING, Parser, Token, rule};
use crate::{Code, Diagnostic, Edit, closest, excerpt};

type Error = Diagnostic<TextRange>;

const KEYWORDS: [&str; 24] = [
    "#exists",
    "#forall",
    "#const",
    "#show",
    "#include",
    "#defined",
    "#external",
    "#program",
    "#project",
    "#edge",
    "#heuristic",
    "#minimize",
    "#maximize",
    "#script",
    "#theory",
    "#count",
    "#sum",
    "#min",
    "#max",
    "#true",
    "#false",
    "#inf",
    "#sup",
    "#end",
];

pub(super) fn expected(p: &Parser, what: &str) -> Error {
    let range = p.current.range();
    let text = p.text_of(p.current);
    let error = |message: String| Error::new(Code::Syntax, range, message);
    match (p.kind(), p.previous()) {
        (K::End | K::ScriptCode, Some(last)) => {
            let message = format!("expected {what} after `{}`", excerpt(p.text_of(last)));
            Error::new(Code::Syntax, last.range(), message)
        }
        (K::UnclosedString, _) => error("this string is not closed on its line".to_owned()),
        (K::UnknownKw, _) if text != "#end" => {
            let unknown = error(format!("unknown keyword `{}`", excerpt(text)));
            match closest(text, KEYWORDS) {
                Some(keyword) => replace(unknown.with_help(format!("did you mean `{keyword}`?")), keyword),
                None => unknown.with_help("comments start with `%`"),
            }
        }
        (K::Unknown, _) => unknown_character(range, text),
        _ => advise(p, what, error(format!("expected {what}, found `{}`", excerpt(text)))),
    }
}

pub(super) fn missing_dot(last: Token) -> Error {
    let end = last.range().end();
    Error::new(Code::MissingDot, last.range(), "missing `.` at the end of this statement")
        .with_fix("Add `.`", vec![Edit::insert(end, ".")])
}

pub(super) fn too_deep(p: &Parser) -> Error {
    let at = if p.at(K::End) { p.previous().unwrap_or(p.current) } else { p.current };
    Error::new(Code::Limit, at.range(), format!("this is nested more than {MAX_NESTING} levels deep"))
        .with_help("each operator of a chain counts as a level; split the statement")
}

/// The term from the token `first` on stands where a literal should.
pub(super) fn not_a_literal(p: &Parser, first: usize) -> Error {
    let start = p.tokens[first];
    let term = Token { end: p.previous().unwrap_or(start).end, ..start };
    let is_single = first + 1 == p.consumed;
    if start.kind == K::VariableName && (is_single || p.at(K::OpenParen)) {
        let message = format!("expected an atom, found the variable `{}`", excerpt(p.text_of(start)));
        return lower_case(Error::new(Code::Syntax, start.range(), message), p.text_of(start));
    }
    if matches!(p.kind(), K::Unknown | K::UnknownKw | K::UnclosedString) || rule::starts_aggregate(p.kind()) {
        return expected(p, "a comparison");
    }
    let message = format!("expected an atom or a comparison, found the term `{}`", excerpt(p.text_of(term)));
    let error = Error::new(Code::Syntax, term.range(), message);
    match p.tokens[first..].iter().find(|token| matches!(token.kind, K::Ampersand | K::Tilde)) {
        Some(token) if token.kind == K::Tilde => {
            error.with_help("negation is `not`; `~` works on the bits of a number")
        }
        Some(_) => error.with_help("in a rule, `,` joins literals; a formula is a statement of its own"),
        None => error,
    }
}

/// The first variable, pool or interval of a statement that must have none.
pub(super) fn not_ground(p: &Parser) -> Option<Error> {
    let (place, help) = match p.nodes.last()?.kind {
        K::FormulaStatement => ("a formula", "formulas are ground; write a rule, or spell out the atoms"),
        K::BinderStatement => {
            ("a binder or its formula", "`#exists p(X) : q(X).` and `#forall p(1..3).` bind many atoms")
        }
        K::Const => ("the value of a constant", "a constant stands for one ground term"),
        _ => return None,
    };
    let mut depth = 0;
    p.tokens[..p.consumed].iter().find_map(|token| {
        let what = match token.kind {
            K::VariableName | K::Underscore => "a variable",
            K::DotDot => "an interval",
            // Outside parentheses, `;` separates the atoms of a binder.
            K::Semicolon if depth > 0 || p.nodes.last()?.kind == K::Const => "a pool",
            kind => {
                depth += i32::from(kind == K::OpenParen) - i32::from(kind == K::CloseParen);
                return None;
            }
        };
        Some(
            Error::new(Code::Syntax, token.range(), format!("{what} cannot stand in {place}"))
                .with_help(help),
        )
    })
}

fn replace(error: Error, with: &str) -> Error {
    let edits = error.at.iter().map(|&range| Edit::replace(range, with)).collect();
    error.with_fix(format!("Replace with `{}`", with.trim()), edits)
}

fn lower_case(error: Error, name: &str) -> Error {
    let error = error.with_help("names of predicates and constants start with a lower-case letter");
    match crate::as_constant(name) {
        Some(lower) => replace(error, &lower),
        None => error,
    }
}

fn unknown_character(range: TextRange, text: &str) -> Error {
    let character = text.chars().next().unwrap_or_default();
    let message = match character {
        _ if character.is_ascii_graphic() => format!("unexpected character `{character}`"),
        _ if character.is_control() => format!("unexpected control character U+{:04X}", u32::from(character)),
        _ => format!("unexpected character `{character}` (U+{:04X})", u32::from(character)),
    };
    let error = Error::new(Code::Syntax, range, message);
    match character {
        '!' => error.with_help("negation is `not`, and inequality is `!=`"),
        '\'' | '‘' | '’' | '`' => error.with_help("strings stand in double quotes"),
        _ if character.is_alphabetic() => {
            error.with_help("names are ASCII; other letters can stand in strings and comments")
        }
        _ => error,
    }
}

fn advise(p: &Parser, what: &str, error: Error) -> Error {
    let in_formula = what.contains("connective") || what == "a formula";
    let previous = p.previous();
    match p.kind() {
        K::VariableName if matches!(what, "a formula" | "an atom" | "the name of a constant") => {
            lower_case(error, p.text_of(p.current))
        }
        K::ForallSign | K::ExistsSign => {
            error.with_help("binders open a statement, and apply to the whole program")
        }
        _ if p.text[..p.current.start].trim_end().ends_with("<-") => {
            error.with_help("there is no `<-`; a rule has `:-`")
        }
        K::If if in_formula => {
            error.with_help("a formula cannot be the head of a rule; write `body -> head`")
        }
        K::Comma if in_formula => replace(error.with_help("in a formula, conjunction is `&`"), " &"),
        K::Comma if what == "`;` or `}`" => replace(error.with_help("`;` separates the elements"), ";"),
        K::Slash if previous.is_none() => error.with_help("comments start with `%`"),
        K::Less | K::Greater
            if previous.is_some_and(|last| last.kind == K::Equal && last.end == p.current.start) =>
        {
            let whole = Token { start: p.current.start - 1, ..p.current }.range();
            let relation = if p.at(K::Less) { "<=" } else { ">=" };
            replace(
                Error::new(Code::Syntax, whole, format!("this comparison is written `{relation}`")),
                relation,
            )
        }
        K::Less if in_formula => error.with_help("there is no `<-`; write the implication with `->`"),
        K::NotSign if !in_formula => replace(error.with_help("in a rule, negation is `not`"), "not "),
        K::AndSign if !in_formula => replace(error.with_help("in a rule, `,` joins literals"), ","),
        K::Arrow | K::DoubleArrow | K::OrSign if !in_formula => {
            error.with_help("a formula is a statement of its own, and cannot be part of a rule")
        }
        kind if what.starts_with("`,`") && rule::starts_literal(kind) => {
            let edits = previous.iter().map(|last| Edit::insert(last.range().end(), ",")).collect();
            error.with_fix("Add `,`", edits)
        }
        _ => error,
    }
}
