//! A program in turns, written out as plain ASP(Q) for other solvers.

use qasp_logic::Quantifier;
use qasp_syntax::{Code, Diagnostic, Sources, SyntaxKind as K, SyntaxNode, Tester, ast};

use super::{Outline, Part};
use crate::grounding::stop_at_errors;
use crate::statements::{self, Located};

/// One text without `%@repeat`, `%@alternate` and `#include`. It fails on what plain ASP(Q) cannot say. `%@observe` is left
/// out, so the caller must have made sure that it hides no choice.
pub fn unrolled(sources: &Sources, constants: &[(String, String)]) -> Result<String, Vec<Diagnostic>> {
    let (text, mut diagnostics) = statements::read_sections(sources, &Tester::default());
    let outline = Outline::new(sources, &text, &Tester::default(), constants, &mut diagnostics);
    let placed = || text.statements.iter().zip(outline.parts.iter().copied());
    diagnostics.extend(placed().filter_map(|(located, part)| inexpressible(located, part, &outline)));
    stop_at_errors(&diagnostics)?;

    // Other solvers ground each section by itself, so each needs the constants.
    let mut definitions: String = constants
        .iter()
        .rev()
        .enumerate()
        .filter(|(index, (name, _))| constants.iter().rev().take(*index).all(|later| later.0 != *name))
        .map(|(_, (name, value))| format!("#const {name} = {value}.\n"))
        .collect();
    for definition in text.statements.iter().filter_map(|it| ast::Const::cast(it.statement.node.clone())) {
        let line = written(definition.syntax(), None);
        let is_replaced =
            definition.name().is_some_and(|name| constants.iter().any(|it| it.0 == name.text()));
        if !is_replaced && !definitions.contains(&line) {
            definitions += &line;
        }
    }
    let section = |marker: &str, has_part: &dyn Fn(Part) -> bool, round: Option<(&str, i32)>| {
        let mut lines = format!("%@{marker}\n{definitions}");
        for (located, part) in placed().filter(|&(located, part)| has_part(part) && located.in_base) {
            let is_ignored = part == Part::Constraint && is_weak(located);
            if !is_ignored && !matches!(located.statement.kind(), K::Const | K::Include | K::Program) {
                lines += &written(&located.statement.node, round.filter(|_| part != Part::Preamble));
            }
        }
        lines
    };
    let mut sections: Vec<String> = Vec::new();
    for (at, turn) in outline.turns.iter().enumerate() {
        let marker = if turn.player == Quantifier::Exists { "exists" } else { "forall" };
        sections.push(section(
            marker,
            &|part| part != Part::Global && outline.is_in(part, at),
            outline.round(at),
        ));
    }
    sections.push(section("constraint", &|part| part == Part::Constraint, None));
    sections.extend(outline.is_ranked().then(|| section("global", &|part| part == Part::Global, None)));
    Ok(sections.join("\n"))
}

fn inexpressible(located: &Located, part: Part, outline: &Outline) -> Option<Diagnostic> {
    let (message, help) = match located.statement.kind() {
        _ if !located.in_base => return None,
        K::FormulaStatement => ("other ASP(Q) solvers do not read formulas", "write it as rules"),
        _ if is_weak(located) && part == Part::Constraint && outline.global.is_none() => (
            "other ASP(Q) solvers cannot give a play a cost",
            "replace it by a constraint that bounds the cost",
        ),
        _ => return None,
    };
    Some(Diagnostic::new(Code::Unsupported, located.span(), message).with_help(help))
}

fn is_weak(located: &Located) -> bool {
    matches!(located.statement.kind(), K::WeakConstraint | K::Optimize)
}

/// A statement and a line end, without comments, and with a number for the constant of the `round`.
fn written(statement: &SyntaxNode, round: Option<(&str, i32)>) -> String {
    let mut text = String::new();
    for token in statement.descendants_with_tokens().filter_map(|element| element.into_token()) {
        let is_term = token.parent().is_some_and(|parent| parent.kind() == K::Constant);
        match round.filter(|&(name, _)| is_term && token.text() == name) {
            Some((_, value)) if value < 0 => text += &format!("({value})"),
            Some((_, value)) => text += &value.to_string(),
            None if token.kind().is_comment() => text.push(' '),
            None => text += token.text(),
        }
    }
    text + "\n"
}
