//! What QASP adds to clingo: formulas, binders and quantifier directives.

use super::{K, Parser, Step, rule, term};

pub(super) fn formula_statement(p: &mut Parser) -> Step {
    p.node(K::FormulaStatement, |p| {
        formula(p, 0)?;
        p.expect_last(K::Dot, "a connective or `.`")
    })
}

pub(super) fn binder_statement(p: &mut Parser) -> Step {
    p.node(K::BinderStatement, |p| {
        while p.at(K::ForallSign) || p.at(K::ExistsSign) {
            p.node(K::Binder, |p| {
                p.bump();
                loop {
                    p.node(K::Binding, |p| p.node(K::Atom, bound_atom))?;
                    if !(p.eat(K::Comma) || p.eat(K::Semicolon)) {
                        return Ok(());
                    }
                }
            })?;
        }
        if !p.at(K::Dot) && !p.at(K::End) {
            formula(p, 0)?;
        }
        p.expect_last(K::Dot, "a connective or `.`")
    })
}

/// What follows `#exists` or `#forall`.
pub(super) fn bindings(p: &mut Parser) -> Step {
    loop {
        let has_condition = p.node(K::Binding, |p| {
            rule::atom(p)?;
            rule::condition(p)
        })?;
        if !(p.eat(K::Semicolon) || !has_condition && p.eat(K::Comma)) {
            return p.expect_last(K::Dot, "`,` or `.`");
        }
    }
}

/// Parentheses are arguments only where they touch the name and hold terms; otherwise they open the formula.
fn bound_atom(p: &mut Parser) -> Step {
    p.eat(K::Minus);
    let name = p.current;
    p.expect(K::Name, "an atom")?;
    if p.at(K::OpenParen) && p.current.start == name.end {
        let before = p.snapshot();
        if term::arguments(p).is_err() {
            p.restore(before);
        }
    }
    Ok(())
}

/// A binary connective's node, and how tightly it binds.
fn connective(kind: K) -> Option<(K, u8)> {
    Some(match kind {
        K::DoubleArrow => (K::Iff, 0),
        K::Arrow => (K::Implies, 1),
        K::Bar | K::OrSign => (K::Or, 2),
        K::Ampersand | K::AndSign => (K::And, 3),
        _ => return None,
    })
}

/// Returns the height of the formula, which the nesting limit bounds.
fn formula(p: &mut Parser, loosest: u8) -> Step<usize> {
    let first = p.mark();
    let mut height = operand(p)?;
    while let Some((kind, level)) = connective(p.kind()).filter(|&(_, level)| level >= loosest) {
        p.check_height(height + 1)?;
        let right = if matches!(kind, K::Iff | K::Implies) { level } else { level + 1 };
        p.node_from(first, kind, |p| {
            while connective(p.kind()) == Some((kind, level)) {
                p.bump();
                height = height.max(p.nested(|p| formula(p, right))?);
            }
            Ok(())
        })?;
        height += 1;
    }
    Ok(height)
}

fn operand(p: &mut Parser) -> Step<usize> {
    match p.kind() {
        K::NotKw | K::NotSign => p.node(K::Not, |p| {
            p.bump();
            Ok(p.nested(operand)? + 1)
        }),
        K::OpenParen => p.node(K::Parenthesized, |p| {
            p.bump();
            let height = p.nested(|p| formula(p, 0))?;
            p.expect(K::CloseParen, "a connective or `)`")?;
            Ok(height + 1)
        }),
        K::TrueKw | K::FalseKw | K::TopSign | K::BottomSign => {
            p.leaf(K::Boolean);
            Ok(1)
        }
        K::Name | K::Minus => rule::atom(p).map(|()| 1),
        _ => p.expected("a formula"),
    }
}
