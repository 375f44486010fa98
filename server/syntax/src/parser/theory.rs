//! Theory atoms and `#theory`. They are never solved, but must be told from broken text.
//!
//! A change of mode takes effect after the current token, as it does under clingo's one token of lookahead.

use super::{K, Mode, Parser, Step, rule, term};

pub(super) fn atom(p: &mut Parser) -> Step {
    p.node(K::TheoryAtom, |p| {
        p.bump();
        p.expect(K::Name, "the name of a theory atom")?;
        if p.at(K::OpenParen) {
            term::arguments(p)?;
        }
        if p.at(K::OpenBrace) {
            p.mode = Mode::Theory;
            p.braced(|p| p.node(K::TheoryElement, element))?;
            if at_operator(p) {
                p.bump();
                operation(p)?;
            }
            p.mode = Mode::Normal;
        }
        Ok(())
    })
}

/// What follows `#theory`.
pub(super) fn definition(p: &mut Parser) -> Step {
    p.expect(K::Name, "the name of a theory")?;
    p.expect(K::OpenBrace, "`{`")?;
    if !p.at(K::CloseBrace) {
        p.eat(K::Semicolon);
        p.separated(
            K::Semicolon,
            |p| if p.eat(K::Ampersand) { atom_definition(p) } else { term_definition(p) },
        )?;
    }
    p.expect(K::CloseBrace, "`;` or `}`")?;
    p.expect_last(K::Dot, "`.`")
}

/// One of some names that have a meaning only here.
pub(super) fn word<'a>(p: &mut Parser<'a>, words: &[&str]) -> Step<&'a str> {
    let found = p.text_of(p.current);
    if !words.contains(&found) {
        return p.expected(&format!("`{}`", words.join("` or `")));
    }
    p.bump();
    Ok(found)
}

fn element(p: &mut Parser) -> Step {
    if !p.at(K::Colon) {
        p.separated(K::Comma, operation)?;
    }
    p.mode = Mode::Normal;
    rule::condition(p)?;
    p.mode = Mode::Theory;
    Ok(())
}

fn at_operator(p: &Parser) -> bool {
    p.at(K::TheoryOperator) || p.at(K::NotKw)
}

fn operation(p: &mut Parser) -> Step {
    p.node(K::TheoryTerm, |p| {
        loop {
            while at_operator(p) {
                p.bump();
            }
            p.nested(operand)?;
            if !at_operator(p) {
                return Ok(());
            }
        }
    })
}

fn operand(p: &mut Parser) -> Step {
    match p.kind() {
        K::VariableName => p.leaf(K::Variable),
        K::Digits | K::Quoted | K::InfKw | K::SupKw => p.bump(),
        K::Name => {
            p.bump();
            if p.at(K::OpenParen) {
                list(p, K::CloseParen, "`,` or `)`")?;
            }
        }
        K::OpenBrace => list(p, K::CloseBrace, "`,` or `}`")?,
        K::OpenBracket => list(p, K::CloseBracket, "`,` or `]`")?,
        K::OpenParen => {
            p.bump();
            if !p.at(K::CloseParen) {
                operation(p)?;
                if p.eat(K::Comma) && !p.at(K::CloseParen) {
                    p.separated(K::Comma, operation)?;
                }
            }
            p.expect(K::CloseParen, "`,` or `)`")?;
        }
        _ => return p.expected("a theory term"),
    }
    Ok(())
}

fn list(p: &mut Parser, close: K, what: &str) -> Step {
    p.bump();
    if !p.at(close) {
        p.separated(K::Comma, operation)?;
    }
    p.expect(close, what)
}

fn name(p: &mut Parser) -> Step {
    if p.eat(K::NotKw) { Ok(()) } else { p.expect(K::Name, "a name") }
}

/// Braces around entries that each start with an operator.
fn operators(p: &mut Parser, separator: K, rest: fn(&mut Parser) -> Step) -> Step {
    p.mode = Mode::Theory;
    p.expect(K::OpenBrace, "`{`")?;
    if !p.at(K::CloseBrace) {
        p.separated(separator, |p| {
            if !at_operator(p) {
                return p.expected("an operator");
            }
            p.mode = Mode::Normal;
            p.bump();
            rest(p)?;
            p.mode = Mode::Theory;
            Ok(())
        })?;
    }
    p.mode = Mode::Normal;
    p.expect(K::CloseBrace, "`}`")
}

fn term_definition(p: &mut Parser) -> Step {
    name(p)?;
    operators(p, K::Semicolon, |p| {
        p.expect(K::Colon, "`:`")?;
        p.expect(K::Digits, "a priority")?;
        p.expect(K::Comma, "`,`")?;
        if word(p, &["unary", "binary"])? == "binary" {
            p.expect(K::Comma, "`,`")?;
            word(p, &["left", "right"])?;
        }
        Ok(())
    })
}

fn atom_definition(p: &mut Parser) -> Step {
    name(p)?;
    p.expect(K::Slash, "`/`")?;
    p.expect(K::Digits, "an arity")?;
    p.expect(K::Colon, "`:`")?;
    name(p)?;
    p.expect(K::Comma, "`,`")?;
    if p.at(K::OpenBrace) {
        operators(p, K::Comma, |_| Ok(()))?;
        p.expect(K::Comma, "`,`")?;
        name(p)?;
        p.expect(K::Comma, "`,`")?;
    }
    word(p, &["head", "body", "any", "directive"]).map(drop)
}
