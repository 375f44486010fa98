//! Terms. Each function returns the height of what it parsed, which the nesting limit bounds.

use super::{K, Parser, Step};

pub(super) fn starts_term(kind: K) -> bool {
    matches!(
        kind,
        K::Name
            | K::VariableName
            | K::Underscore
            | K::Digits
            | K::Quoted
            | K::InfKw
            | K::SupKw
            | K::Minus
            | K::Tilde
            | K::OpenParen
            | K::Bar
            | K::At
    )
}

pub(super) fn term(p: &mut Parser) -> Step {
    binary(p, 0).map(drop)
}

/// One or more terms with commas between them.
pub(super) fn terms(p: &mut Parser) -> Step {
    p.separated(K::Comma, term)
}

pub(super) fn arguments(p: &mut Parser) -> Step<usize> {
    p.node(K::Arguments, |p| parenthesized(p, false))
}

fn precedence(kind: K) -> Option<u8> {
    Some(match kind {
        K::DotDot => 0,
        K::Caret => 1,
        K::Question => 2,
        K::Ampersand => 3,
        K::Plus | K::Minus => 4,
        K::Star | K::Slash | K::Backslash => 5,
        K::Power => 6,
        _ => return None,
    })
}

/// A term whose operators bind at least as tightly as `loosest`.
fn binary(p: &mut Parser, loosest: u8) -> Step<usize> {
    let first = p.mark();
    let mut height = primary(p)?;
    while let Some(level) = precedence(p.kind()).filter(|&level| level >= loosest) {
        p.check_height(height + 1)?;
        let kind = if p.at(K::DotDot) { K::Interval } else { K::Binary };
        let right = if p.at(K::Power) { level } else { level + 1 };
        p.bump();
        let operand = p.nested(|p| binary(p, right));
        p.finish(first, kind);
        height = 1 + height.max(operand?);
    }
    Ok(height)
}

fn primary(p: &mut Parser) -> Step<usize> {
    let first = p.mark();
    let (kind, inner) = match p.kind() {
        K::VariableName | K::Underscore => (K::Variable, single(p)),
        K::Digits => (K::Number, single(p)),
        K::Quoted => (K::String, single(p)),
        K::InfKw | K::SupKw => (K::Extremum, single(p)),
        K::Name => {
            p.bump();
            if p.at(K::OpenParen) { (K::Function, arguments(p)) } else { (K::Constant, Ok(0)) }
        }
        K::At => (K::Call, call(p)),
        K::Minus | K::Tilde => {
            p.bump();
            (K::Unary, p.nested(primary))
        }
        K::OpenParen => (K::Tuple, parenthesized(p, true)),
        K::Bar => (K::Absolute, p.nested(absolute)),
        _ => return p.expected("a term"),
    };
    p.finish(first, kind);
    Ok(inner? + 1)
}

fn single(p: &mut Parser) -> Step<usize> {
    p.bump();
    Ok(0)
}

fn call(p: &mut Parser) -> Step<usize> {
    p.bump();
    p.expect(K::Name, "the name of a function")?;
    if p.at(K::OpenParen) { arguments(p) } else { Ok(0) }
}

fn absolute(p: &mut Parser) -> Step<usize> {
    p.bump();
    let mut height = binary(p, 0)?;
    while p.eat(K::Semicolon) {
        height = height.max(binary(p, 0)?);
    }
    p.expect(K::Bar, "`|`")?;
    Ok(height)
}

/// Pooled lists of terms in parentheses. Only those of a tuple may end with a comma.
fn parenthesized(p: &mut Parser, tuple: bool) -> Step<usize> {
    let ends = |p: &Parser| p.at(K::Semicolon) || p.at(K::CloseParen);
    let mut height = 0;
    p.bump();
    loop {
        let mut more = !(ends(p) || tuple && p.eat(K::Comma));
        while more {
            height = height.max(p.nested(|p| binary(p, 0))?);
            more = p.eat(K::Comma) && !(tuple && ends(p));
        }
        if !p.eat(K::Semicolon) {
            p.expect(K::CloseParen, "`,` or `)`")?;
            return Ok(height);
        }
    }
}
