//! Rules: heads, bodies, literals and aggregates.

use super::term::{self, starts_term, term, terms};
use super::{K, Node, Parser, Step, Stop, message, theory};

pub(super) fn rule(p: &mut Parser) -> Step {
    p.node(K::Rule, |p| {
        if !p.at(K::If) {
            head(p)?;
        }
        if !p.eat(K::If) {
            return p.expect_last(K::Dot, "`:-` or `.`");
        }
        if !p.at(K::Dot) {
            body(p)?;
        }
        p.expect_last(K::Dot, "`,` or `.`")
    })
}

pub(super) fn body(p: &mut Parser) -> Step {
    p.node(K::Body, |p| {
        loop {
            let first = p.mark();
            let is_simple = literal_in(p, Place::Body)?;
            let has_condition = is_simple && conditional(p, first)?;
            if !(p.eat(K::Semicolon) || !has_condition && p.eat(K::Comma)) {
                return Ok(());
            }
        }
    })
}

pub(super) fn atom(p: &mut Parser) -> Step {
    p.node(K::Atom, |p| {
        p.eat(K::Minus);
        p.expect(K::Name, "an atom")?;
        if p.at(K::OpenParen) {
            term::arguments(p)?;
        }
        Ok(())
    })
}

/// `:` and any number of literals, if there is a `:`.
pub(super) fn condition(p: &mut Parser) -> Step<bool> {
    if !p.at(K::Colon) {
        return Ok(false);
    }
    p.node(K::Condition, |p| {
        p.bump();
        if starts_literal(p.kind()) {
            p.separated(K::Comma, literal)?;
        }
        Ok(true)
    })
}

pub(super) fn starts_literal(kind: K) -> bool {
    starts_term(kind) || matches!(kind, K::NotKw | K::TrueKw | K::FalseKw)
}

pub(super) fn starts_aggregate(kind: K) -> bool {
    kind == K::OpenBrace || kind.is_aggregate_function()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Head,
    Body,
    /// Where there can be no aggregate or theory atom.
    Inner,
}

fn head(p: &mut Parser) -> Step {
    let first = p.mark();
    if !literal_in(p, Place::Head)? || !matches!(p.kind(), K::Colon | K::Comma | K::Semicolon | K::Bar) {
        return Ok(());
    }
    p.node_from(first, K::Disjunction, |p| {
        let mut has_condition = conditional(p, first)?;
        while p.eat(K::Semicolon) || p.eat(K::Bar) || !has_condition && p.eat(K::Comma) {
            let first = p.mark();
            literal(p)?;
            has_condition = conditional(p, first)?;
        }
        Ok(())
    })
}

/// Makes the literal at `first` conditional, if a condition follows.
fn conditional(p: &mut Parser, first: usize) -> Step<bool> {
    if p.at(K::Colon) { p.node_from(first, K::ConditionalLiteral, condition) } else { Ok(false) }
}

fn literal(p: &mut Parser) -> Step {
    literal_in(p, Place::Inner).map(drop)
}

/// Returns whether the literal is simple: neither an aggregate nor a theory atom.
fn literal_in(p: &mut Parser, place: Place) -> Step<bool> {
    let first = p.mark();
    let negated = p.eat(K::NotKw);
    if negated {
        p.eat(K::NotKw);
    }
    let place = if negated && place == Place::Head { Place::Inner } else { place };
    let result = unsigned(p, place);
    let last = p.nodes.last().map(|node| node.kind);
    let is_simple = !matches!(last, Some(K::Aggregate | K::TheoryAtom));
    if is_simple || place != Place::Head {
        p.finish(first, K::Literal);
    }
    result.map(|()| is_simple)
}

fn unsigned(p: &mut Parser, place: Place) -> Step {
    let first = p.mark();
    let at_aggregate = |p: &Parser| place != Place::Inner && starts_aggregate(p.kind());
    match p.kind() {
        K::TrueKw | K::FalseKw => {
            p.leaf(K::Boolean);
            return Ok(());
        }
        K::Ampersand if place != Place::Inner => return theory::atom(p),
        _ if at_aggregate(p) => return aggregate(p, first, place),
        kind if !starts_term(kind) => {
            return p.expected(if p.consumed == 0 { "a statement" } else { "a literal" });
        }
        _ => {}
    }
    // Only what follows tells an atom from the term that opens a comparison or a guard.
    if term(p).is_err() {
        term_into_atom(p, first);
        return Err(Stop);
    }
    let has_relation = p.kind().is_relation();
    if has_relation {
        p.bump();
    }
    if at_aggregate(p) {
        p.finish(first, K::Guard);
        aggregate(p, first, place)
    } else if has_relation {
        p.node_from(first, K::Comparison, |p| {
            term(p)?;
            while p.kind().is_relation() {
                p.bump();
                term(p)?;
            }
            Ok(())
        })
    } else if term_into_atom(p, first) {
        Ok(())
    } else {
        p.error = Some(message::not_a_literal(p, first));
        Err(Stop)
    }
}

/// Makes the term just parsed an atom, if it has the shape of one.
fn term_into_atom(p: &mut Parser, first: usize) -> bool {
    let is_named = |node: &Node| matches!(node.kind, K::Constant | K::Function);
    let replaced = match p.nodes.as_slice() {
        [.., last] if is_named(last) && last.first == first => 1,
        [.., inner, last]
            if last.kind == K::Unary
                && p.tokens[first].kind == K::Minus
                && is_named(inner)
                && inner.first > first =>
        {
            2
        }
        _ => return false,
    };
    p.nodes.truncate(p.nodes.len() - replaced);
    p.finish(first, K::Atom);
    true
}

fn aggregate(p: &mut Parser, first: usize, place: Place) -> Step {
    p.node_from(first, K::Aggregate, |p| {
        let has_function = p.kind().is_aggregate_function();
        if has_function {
            p.bump();
        }
        p.braced(|p| p.node(K::Element, |p| element(p, has_function, place)))?;
        if p.kind().is_relation() || starts_term(p.kind()) {
            p.node(K::Guard, |p| {
                if p.kind().is_relation() {
                    p.bump();
                }
                term(p)
            })?;
        }
        Ok(())
    })
}

fn element(p: &mut Parser, has_function: bool, place: Place) -> Step {
    if has_function && !p.at(K::Colon) {
        terms(p)?;
    }
    if has_function && place == Place::Head {
        p.expect(K::Colon, "`:` and a literal")?;
    }
    if !has_function || place == Place::Head {
        literal(p)?;
    }
    condition(p).map(drop)
}
