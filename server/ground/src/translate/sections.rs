//! An ASP(Q) program as a text with a `#program` part for each section.

use qasp_syntax::{Sources, SyntaxKind as K, SyntaxNode, ast};

use super::{ARGUMENTS, COST, RESERVED, Translation, TranslationOptions, Writer};
use crate::sections::Part;
use crate::statements::Located;

pub fn part_name(section: usize) -> String {
    format!("{RESERVED}section{section}")
}

/// `parts` has that of each statement, and there are `count` sections.
pub fn in_sections(
    sources: &Sources,
    statements: &[Located],
    parts: &[Part],
    count: usize,
    wanted: &TranslationOptions,
) -> Translation {
    let mut writer = Writer::new(sources, statements, wanted);
    let mut open: Option<usize> = None;
    for (located, &part) in statements.iter().zip(parts) {
        let section = if let Part::Section(at) = part { at } else { 0 };
        if section == 0 && writer.takes_as_fact(located) {
            continue;
        }
        let kind = located.statement.kind();
        let targets = match kind {
            K::Program => 0..0,
            _ if !located.in_base => count..count + 1,
            K::WeakConstraint | K::Optimize if section + 1 == count => 0..0,
            // It may show the atoms of any section.
            K::ShowTerm => 0..count,
            _ => section..section + 1,
        };
        for target in targets {
            if open.replace(target) != Some(target) {
                writer.out.text.write(&format!("#program {}.\n", part_name(target)), located.span());
            }
            match kind {
                K::WeakConstraint | K::Optimize if located.in_base => writer.costs(located, part),
                _ => writer.statement(located),
            }
            writer.out.text.write("\n", located.span());
        }
    }
    writer.out
}

impl Writer<'_> {
    /// Writes `COST(section, weight, priority, tuple) :- body.` for each weighted tuple.
    fn costs(&mut self, located: &Located, part: Part) {
        let (node, at) = (&located.statement.node, located.span());
        let section = if let Part::Section(at) = part { at.to_string() } else { "-1".to_owned() };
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
            priority.iter().for_each(|priority| self.copy(located, priority));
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
