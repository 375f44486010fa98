//! An ASP(Q) program as a text with a `#program` part for each written section. A repeated one has the round constant as
//! its parameter, so the text is as long as the user's however many rounds there are.
//!
//! The exception is a repeated section with a condition in a disjunctive head. With `t` as a parameter, clingo takes
//! `p(t) : p(t-1); q(t).` for recursive, and may then ground it wrongly. Such a section gets a part for each round, in which
//! `t` is renamed to a constant that has the value of the round.

use qasp_syntax::turns::needs_section;
use qasp_syntax::{Sources, SyntaxKind as K, SyntaxNode, ast};
use rustc_hash::FxHashSet;

use super::{ARGUMENTS, COST, RESERVED, Translation, TranslationOptions, Writer};
use crate::sections::{Outline, Part};
use crate::statements::Located;

/// `#show` with a term may show the atoms of any section. It is grounded again after each of so many first sections, and
/// after the last. To do that after all would take quadratic time.
const SECTIONS_WITH_SHOWN_TERMS: usize = 32;

/// Whether the terms of `#show` are grounded together with the unrolled section `at`, of `count` with the constraint section.
pub fn has_shown_terms(at: usize, count: usize) -> bool {
    at < SECTIONS_WITH_SHOWN_TERMS || at + 1 == count
}

/// The parts that make up the unrolled section `at`, each with the value of its parameter.
pub fn step(outline: &Outline, at: usize) -> Vec<(String, Option<i32>)> {
    let round = outline.turns.get(at).and_then(|turn| turn.round);
    let is_written_out =
        outline.turns.get(at).is_some_and(|turn| outline.written[turn.written].has_head_condition);
    let own =
        if is_written_out && round.is_some() { round_part(at) } else { rules_part(outline.part_of(at)) };
    let mut instances = vec![(own, round)];
    if at == 0 {
        instances.push((rules_part(Part::Preamble), None));
    }
    if has_shown_terms(at, outline.turns.len() + 1) {
        instances.push((shown_part(None), None));
        for repetition in outline.repetitions.iter().filter(|it| it.has_shown_terms) {
            let part = shown_part(Some(repetition.index));
            let rounds = repetition.rounds.clone();
            instances.extend(rounds.map(|round| (part.clone(), Some(round))));
        }
    }
    instances
}

fn rules_part(part: Part) -> String {
    match part {
        Part::Preamble | Part::Global => format!("{RESERVED}preamble"),
        Part::Written(index) => format!("{RESERVED}section{index}"),
        Part::Constraint => format!("{RESERVED}constraint"),
    }
}

/// The part for the unrolled section `at` alone.
fn round_part(at: usize) -> String {
    format!("{RESERVED}round{at}")
}

fn shown_part(repetition: Option<usize>) -> String {
    format!("{RESERVED}shown{}", repetition.map(|index| index.to_string()).unwrap_or_default())
}

/// The text of a program whose `statements` have this `outline`.
pub fn in_sections(
    sources: &Sources,
    statements: &[Located],
    outline: &Outline,
    wanted: &TranslationOptions,
) -> Translation {
    let mut writer = Writer::new(sources, statements, wanted);
    let mut open = String::new();
    let mut definitions: FxHashSet<String> = FxHashSet::default();
    let mut by_round: Vec<(usize, &Located)> = Vec::new();
    for (located, &part) in statements.iter().zip(&outline.parts) {
        let repetition = outline.repetition(part);
        if repetition.is_none() && outline.is_in(part, 0) && writer.takes_as_fact(located) {
            continue;
        }
        let node = &located.statement.node;
        writer.interface = outline.interface.as_ref().filter(|_| located.in_tester);
        let is_weak = matches!(node.kind(), K::WeakConstraint | K::Optimize) && located.in_base;
        let name = match node.kind() {
            K::Program => continue,
            _ if writer.interface.is_some_and(|interface| interface.omits(node)) => continue,
            // Several sections may have the same definition.
            K::Const if !definitions.insert(tokens_of(&writer.plain_text(node))) => continue,
            _ if is_weak && part == Part::Constraint && outline.global.is_some() => continue,
            _ if !located.in_base => format!("{RESERVED}ignored"),
            K::ShowTerm | K::Project => shown_part(repetition.map(|it| it.index)),
            _ => rules_part(part),
        };
        if let (Part::Written(index), Some(_)) = (part, repetition)
            && outline.written[index].has_head_condition
            && (is_weak || name == rules_part(part) && needs_section(node.kind()))
        {
            by_round.extend(outline.written[index].turns.iter().map(|&at| (at, located)));
            continue;
        }
        writer.round = repetition.map(|it| it.name.clone());
        let parameter = repetition.map(|it| format!("({})", it.name)).unwrap_or_default();
        let header = format!("#program {name}{parameter}.\n");
        if header != open {
            writer.out.text.write(&header, located.span());
            open = header;
        }
        if is_weak {
            writer.costs(located, &section_term(outline, part));
        } else {
            writer.statement(located);
        }
        writer.out.text.write("\n", located.span());
    }
    by_round.sort_by_key(|&(at, _)| at);
    for round in by_round.chunk_by(|one, other| one.0 == other.0) {
        writer.one_round(outline, round);
    }
    if let Some((interface, last)) = outline.interface.as_ref().zip(statements.last()) {
        let header = format!("#program {}.\n", rules_part(outline.part_of(1)));
        writer.out.text.write(&(header + &interface.consistency_constraints()), last.span());
    }
    writer.out
}

/// The tokens of a statement, with one space between each two.
pub fn without_trivia(node: &SyntaxNode) -> String {
    tokens_of(&node.to_string())
}

fn tokens_of(text: &str) -> String {
    let tokens = qasp_syntax::tokens(text).filter(|(kind, _)| !kind.is_trivia());
    tokens.map(|(_, token)| token).collect::<Vec<&str>>().join(" ")
}

/// A term whose value is the index of the unrolled section, or -1 for `%@global`.
fn section_term(outline: &Outline, part: Part) -> String {
    match (&outline.sample_sections(part)[..], outline.repetition(part)) {
        _ if part == Part::Global => "-1".to_owned(),
        ([first, second, ..], Some(repetition)) => {
            format!("{first}+({}-({}))*{}", repetition.name, repetition.rounds.start(), second - first)
        }
        (sections, _) => sections.first().unwrap_or(&0).to_string(),
    }
}

impl Writer<'_> {
    /// Writes a part with these statements, which are all those of one unrolled section.
    fn one_round(&mut self, outline: &Outline, statements: &[(usize, &Located)]) {
        let (at, first) = statements[0];
        let Some((name, value)) = outline.round(at) else { return };
        let suffix = round_part(at);
        let header = format!("#program {suffix}({name}).\n#const {name}{suffix} = {value}.\n");
        self.out.text.write(&header, first.span());
        (self.round, self.round_suffix) = (Some(name.to_owned()), Some(suffix));
        for (_, located) in statements {
            match located.statement.kind() {
                K::WeakConstraint | K::Optimize => self.costs(located, &at.to_string()),
                _ => self.statement(located),
            }
            self.out.text.write("\n", located.span());
        }
    }

    /// Writes `COST(section, weight, priority, tuple) :- body.` for each weighted tuple.
    fn costs(&mut self, located: &Located, section: &str) {
        let node = &located.statement.node;
        let at = located.span();
        let sign = if node.first_token().is_some_and(|keyword| keyword.text().starts_with("#max")) {
            "-"
        } else {
            ""
        };
        for tuple in node.children().filter(|child| child.kind() == K::Weight) {
            let has_priority =
                tuple.children_with_tokens().any(|child| child.as_token().is_some_and(|it| it.text() == "@"));
            let terms: Vec<SyntaxNode> = tuple.children().filter(|child| child.kind().is_term()).collect();
            let Some((weight, rest)) = terms.split_first() else { continue };
            let (priority, rest) = rest.split_at(usize::from(has_priority));
            self.out.text.write(&format!("{COST}({section},{sign}("), at);
            self.copy(located, weight);
            self.out.text.write(if has_priority { ")," } else { "),0" }, at);
            for priority in priority.iter() {
                self.copy(located, priority);
            }
            self.out.text.write(&format!(",{ARGUMENTS}(0"), at);
            for term in rest {
                self.out.text.write(",", at);
                self.copy(located, term);
            }
            self.out.text.write(")) :- #true", at);
            let body = ast::child(node, K::Body).or_else(|| ast::child(&tuple, K::Condition));
            for literal in body.iter().flat_map(SyntaxNode::children) {
                self.out.text.write("; ", at);
                self.copy(located, &literal);
            }
            self.out.text.write(". ", at);
        }
    }
}
