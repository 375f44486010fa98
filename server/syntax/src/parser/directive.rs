//! Statements that open with a keyword, and weak constraints.

use super::rule::{atom, body, condition};
use super::term::{term, terms};
use super::{K, Mode, Parser, Step, formula, lexer, theory};

/// Parses a directive, if one starts here.
pub(super) fn directive(p: &mut Parser) -> Option<Step> {
    let (kind, rest): (K, fn(&mut Parser) -> Step) = match p.kind() {
        K::ShowKw | K::UnknownKw if shows_signature(p) => {
            (p.current.kind, p.current.end) = (K::ShowKw, p.current.start + "#show".len());
            (K::ShowSignature, signature)
        }
        K::ShowKw => return Some(show(p)),
        K::ExistsKw | K::ForallKw => (K::QuantifierDirective, formula::bindings),
        K::WeakIf => (K::WeakConstraint, weak_constraint),
        K::OptimizeKw => (K::Optimize, optimize),
        K::ConstKw => (K::Const, constant),
        K::DefinedKw => (K::Defined, signature),
        K::EdgeKw => (K::Edge, edge),
        K::ExternalKw => (K::External, external),
        K::HeuristicKw => (K::Heuristic, heuristic),
        K::IncludeKw => (K::Include, include),
        K::ProgramKw => (K::Program, program),
        K::ProjectKw => (K::Project, project),
        K::ScriptKw => (K::Script, script),
        K::TheoryKw => (K::Theory, theory::definition),
        _ => return None,
    };
    Some(p.node(kind, |p| {
        p.bump();
        rest(p)
    }))
}

/// clingo decides this in its lexer: `#show p/1.` is a signature, but with a comment inside it shows a quotient.
fn shows_signature(p: &Parser) -> bool {
    if !p.text_of(p.current).starts_with("#show") {
        return false;
    }
    let mut end = p.current.start + "#show".len();
    let mut rest = lexer::tokens(&p.text[end..]).inspect(|(_, text)| end += text.len());
    let mut next = || rest.find(|&(kind, _)| kind != K::Whitespace).map_or(K::End, |(kind, _)| kind);
    let first = next();
    let name = if first == K::Minus { next() } else { first };
    let found = name == K::Name
        && next() == K::Slash
        && next() == K::Digits
        && match next() {
            K::End => p.dot_optional,
            kind => matches!(kind, K::Dot | K::DotDot),
        };
    drop(rest);
    p.saw(if found { K::Dot } else { K::Unknown }, end);
    found
}

fn dot(p: &mut Parser) -> Step {
    p.expect_last(K::Dot, "`.`")
}

fn signature(p: &mut Parser) -> Step {
    p.node(K::Signature, |p| {
        p.eat(K::Minus);
        p.expect(K::Name, "a predicate such as `p/1`")?;
        p.expect(K::Slash, "`/` and an arity")?;
        p.expect(K::Digits, "an arity")
    })?;
    dot(p)
}

fn show(p: &mut Parser) -> Step {
    let first = p.mark();
    p.bump();
    if p.at(K::Dot) {
        return p.node_from(first, K::ShowSignature, dot);
    }
    p.node_from(first, K::ShowTerm, |p| {
        term(p)?;
        if p.eat(K::Colon) {
            body(p)?;
        }
        dot(p)
    })
}

fn optional_body(p: &mut Parser) -> Step {
    if p.eat(K::Colon) && !p.at(K::Dot) { body(p) } else { Ok(()) }
}

fn weight(p: &mut Parser) -> Step {
    term(p)?;
    if p.eat(K::At) { term(p) } else { Ok(()) }
}

fn weighted_tuple(p: &mut Parser) -> Step {
    weight(p)?;
    if p.eat(K::Comma) { terms(p) } else { Ok(()) }
}

/// The dot, and the brackets that must follow it.
fn dot_and_weight(p: &mut Parser, content: fn(&mut Parser) -> Step) -> Step {
    p.expect(K::Dot, "`.`")?;
    p.expect(K::OpenBracket, "a weight in `[…]`")?;
    p.node(K::Weight, content)?;
    p.expect_last(K::CloseBracket, "`]`")
}

/// The dot, and the brackets that may follow it.
fn dot_and_option(p: &mut Parser, content: fn(&mut Parser) -> Step) -> Step {
    if !p.eat(K::Dot) {
        return dot(p);
    }
    if p.eat(K::OpenBracket) {
        content(p)?;
        p.expect_last(K::CloseBracket, "`]`")?;
    }
    Ok(())
}

fn weak_constraint(p: &mut Parser) -> Step {
    if !p.at(K::Dot) {
        body(p)?;
    }
    dot_and_weight(p, weighted_tuple)
}

fn optimize(p: &mut Parser) -> Step {
    p.braced(|p| {
        p.node(K::Weight, |p| {
            weighted_tuple(p)?;
            condition(p).map(drop)
        })
    })?;
    dot(p)
}

fn constant(p: &mut Parser) -> Step {
    p.expect(K::Name, "the name of a constant")?;
    if !p.eat(K::EqualEqual) {
        p.expect(K::Equal, "`=`")?;
    }
    term(p)?;
    dot_and_option(p, |p| theory::word(p, &["default", "override"]).map(drop))
}

fn edge(p: &mut Parser) -> Step {
    p.node(K::Arguments, |p| {
        p.expect(K::OpenParen, "`(`")?;
        p.separated(K::Semicolon, |p| {
            term(p)?;
            p.expect(K::Comma, "`,`")?;
            term(p)
        })?;
        p.expect(K::CloseParen, "`)`")
    })?;
    optional_body(p)?;
    dot(p)
}

fn external(p: &mut Parser) -> Step {
    atom(p)?;
    optional_body(p)?;
    dot_and_option(p, term)
}

fn heuristic(p: &mut Parser) -> Step {
    atom(p)?;
    optional_body(p)?;
    dot_and_weight(p, |p| {
        weight(p)?;
        p.expect(K::Comma, "`,` and a modifier")?;
        term(p)
    })
}

fn include(p: &mut Parser) -> Step {
    if p.eat(K::Less) {
        p.expect(K::Name, "a name")?;
        p.expect(K::Greater, "`>`")?;
    } else {
        p.expect(K::Quoted, "a file name in quotes")?;
    }
    dot(p)
}

fn program(p: &mut Parser) -> Step {
    p.expect(K::Name, "the name of a part")?;
    if p.eat(K::OpenParen) {
        if !p.at(K::CloseParen) {
            p.separated(K::Comma, |p| p.expect(K::Name, "the name of a parameter"))?;
        }
        p.expect(K::CloseParen, "`,` or `)`")?;
    }
    dot(p)
}

fn project(p: &mut Parser) -> Step {
    let before = p.snapshot();
    p.eat(K::Minus);
    let is_signature = p.eat(K::Name) && p.at(K::Slash);
    p.restore(before);
    if is_signature {
        return signature(p);
    }
    atom(p)?;
    optional_body(p)?;
    dot(p)
}

fn script(p: &mut Parser) -> Step {
    p.expect(K::OpenParen, "`(`")?;
    if !p.eat(K::NotKw) {
        p.expect(K::Name, "the name of a language")?;
    }
    if !p.at(K::CloseParen) {
        return p.expected("`)`");
    }
    p.mode = Mode::Script;
    p.bump();
    p.mode = Mode::Normal;
    if !p.text_of(p.current).ends_with("#end") {
        return p.expected("`#end.`");
    }
    p.bump();
    dot(p)
}
