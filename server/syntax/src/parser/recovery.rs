//! Which grammar a statement belongs to and, when it is broken, where it ends.
//!
//! A line that is indented no further than the statement's first may be the start of the next statement.

use std::cell::Cell;

use super::{K, Mode, Parser, Token, directive, formula, message, rule};

/// How many line starts before an error are tried as the end of an unfinished statement.
const CUTS: usize = 3;

pub(super) fn statement<'a>(text: &'a str, seen: &'a Cell<usize>) -> Parser<'a> {
    let mut p = attempt(text, 0, seen, false);
    if p.error.is_none() {
        p.error = message::not_ground(&p);
        return p;
    }
    let indent = leading_indent(&p);
    if let Some(unfinished) = cut(&p, indent) {
        return unfinished;
    }
    skip_rest(&mut p, indent);
    p
}

/// Parses the statement at `start` as clingo would and, failing that, as a formula.
fn attempt<'a>(text: &'a str, start: usize, seen: &'a Cell<usize>, dot_optional: bool) -> Parser<'a> {
    let new = || Parser { dot_optional, ..Parser::new(text, start, seen) };
    let mut p = new();
    if p.at(K::End) || directive::directive(&mut p).is_some() {
        return p;
    }
    let is_binder = p.at(K::ForallSign) || p.at(K::ExistsSign);
    let result = if is_binder { formula::binder_statement(&mut p) } else { rule::rule(&mut p) };
    if result.is_ok() || is_binder {
        return p;
    }
    let mut other = new();
    let is_formula = formula::formula_statement(&mut other).is_ok()
        || other.current.start > p.current.start
        || other.current.start == p.current.start && other.nodes.iter().any(|node| node.kind == K::And);
    if is_formula { other } else { p }
}

/// Ends the statement at a line start before the error, if the next statement evidently begins there.
fn cut<'a>(p: &Parser<'a>, indent: usize) -> Option<Parser<'a>> {
    let first = p.tokens.iter().position(|token| !token.kind.is_trivia())?;
    let token = |index: usize| p.tokens.get(index).copied().unwrap_or(p.current);
    let line_starts = (first + 1..=p.tokens.len()).rev().filter(|&index| {
        token(index).kind == K::End
            || starts_statement(token(index).kind) && line_indent(p, index).is_some_and(|own| own <= indent)
    });
    line_starts.take(CUTS).find_map(|index| {
        let last = p.tokens[..index].iter().rfind(|token| !token.kind.is_trivia())?;
        let mut before = attempt(&p.text[..last.end], 0, p.seen, true);
        let only_lacks_dot = before.error.is_none();
        let is_evident =
            only_lacks_dot && index == p.tokens.len() || first_error(p, token(index).start).is_none();
        if only_lacks_dot {
            before.error = Some(message::missing_dot(*last));
        }
        (is_evident && before.at(K::End)).then_some(before)
    })
}

/// Puts the rest of a broken statement into an `Error` node.
fn skip_rest(p: &mut Parser, indent: usize) {
    let statement = p.nodes.pop();
    let first = p.mark();
    p.mode = Mode::Normal;
    // Text that failed as the next statement is not tried again, which keeps this linear.
    let mut tried = 0;
    let mut parses = |p: &Parser| {
        p.current.start >= tried && first_error(p, p.current.start).inspect(|&error| tried = error).is_none()
    };
    let mut depth: isize = p.tokens.iter().map(|token| opens(token.kind)).sum();
    while !p.at(K::End) {
        if let Some(previous) = p.previous() {
            let own_indent = line_indent(p, p.tokens.len());
            let is_next = if previous.kind == K::Dot {
                !p.at(K::OpenBracket) && own_indent.is_some() || parses(p)
            } else {
                own_indent.is_some_and(|own| own <= indent)
                    && starts_statement(p.kind())
                    && (depth <= 0 && may_end_statement(previous) || parses(p))
            };
            if is_next {
                break;
            }
        }
        depth += opens(p.kind());
        p.bump();
    }
    p.finish(first, K::Error);
    if let Some(statement) = statement {
        p.finish(statement.first, statement.kind);
    }
}

/// Where the statement at `start` goes wrong.
fn first_error(p: &Parser, start: usize) -> Option<usize> {
    let trial = attempt(p.text, start, p.seen, false);
    trial.error.is_some().then_some(trial.current.start)
}

fn leading_indent(p: &Parser) -> usize {
    let first = p.tokens.iter().take_while(|token| token.kind.is_trivia()).count();
    line_indent(p, first).unwrap_or(0)
}

/// The indentation of the token at `index`, if it is the first of its line.
fn line_indent(p: &Parser, index: usize) -> Option<usize> {
    let space = p.tokens[..index].last().filter(|token| token.kind == K::Whitespace)?;
    p.text_of(*space).bytes().rev().position(|byte| matches!(byte, b'\r' | b'\n'))
}

fn starts_statement(kind: K) -> bool {
    rule::starts_literal(kind)
        || rule::starts_aggregate(kind)
        || kind.is_directive()
        || matches!(kind, K::If | K::WeakIf | K::Ampersand | K::UnknownKw)
        || matches!(kind, K::NotSign | K::TopSign | K::BottomSign | K::ForallSign | K::ExistsSign)
}

fn opens(kind: K) -> isize {
    isize::from(matches!(kind, K::OpenParen | K::OpenBrace))
        - isize::from(matches!(kind, K::CloseParen | K::CloseBrace))
}

fn may_end_statement(token: Token) -> bool {
    matches!(token.kind, K::Name | K::CloseParen | K::CloseBracket | K::UnclosedString)
}
