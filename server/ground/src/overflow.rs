//! Finds the aggregate whose weights add up to more than clasp can hold.
//!
//! The grounder does not say which statement a ground rule comes from. So the text is grounded once more, with one more
//! element in each sum: an external atom that has the number of that sum. The rule that overflows then names it.

use qasp_syntax::{Code, Diagnostic, Span, SyntaxKind as K, ast};

use crate::clingo::{Control, Refused};
use crate::grounding;
use crate::translate::{RESERVED, Text};

/// A sum in the text that clingo reads, by byte offsets.
struct Sum {
    /// Where its statement starts.
    statement: usize,
    start: usize,
    end: usize,
    /// Where its first element starts.
    inside: usize,
    is_in_head: bool,
}

/// Fails if grounding `text` in `control` ended in an overflow. `ground` adds a text to a fresh control object, and grounds it
/// in the same way as before.
pub fn check<T>(
    control: &Control,
    text: &Text,
    constants: &[(String, String)],
    ground: impl FnOnce(&mut Control, &str) -> Result<T, Refused>,
) -> Result<(), Vec<Diagnostic>> {
    if control.overflow().is_none() {
        return Ok(());
    }
    let at = place(text, |marked| {
        let mut again = grounding::control(constants).ok()?;
        ground(&mut again, marked).is_err().then_some(again)
    });
    let message = format!("the weights of an aggregate add up to more than {}", i32::MAX);
    let help = "clingo adds weights in 32 bits: divide them, and the bounds, by a common factor";
    Err(vec![Diagnostic::new(Code::GrounderError, at, message).with_help(help)])
}

fn place(text: &Text, ground: impl FnOnce(&str) -> Option<Control>) -> Option<Span> {
    let written = text.as_str();
    let mark = format!("{RESERVED}sum");
    let sums = sums(written);
    let mut marked = String::new();
    let mut copied = 0;
    for (number, sum) in (1..).zip(&sums) {
        // The declaration has to stand in the same part of the program as the sum.
        if sum.statement >= copied {
            let count = sums.iter().filter(|other| other.statement == sum.statement).count();
            marked += &written[copied..sum.statement];
            marked += &format!("#external {mark}({number}..{}).", number + count - 1);
            copied = sum.statement;
        }
        marked += &written[copied..sum.inside];
        let literal = if sum.is_in_head { ": #true" } else { "" };
        marked += &format!("1,{mark} {literal} : {mark}({number});");
        copied = sum.inside;
    }
    marked += &written[copied..];

    let control = ground(&marked)?;
    let terms = control.overflow()?;
    let found = control.atoms_of(&mark, 1).into_iter().find(|atom| terms.contains(&atom.number))?;
    let sum = &sums[usize::try_from(found.symbol.arguments()[0].number()?).ok()? - 1];
    let line_and_column = |offset: usize| {
        let before = &written[..offset];
        [before.matches('\n').count() + 1, offset - before.rfind('\n').unwrap_or(0)]
    };
    Some(text.locator()(line_and_column(sum.start), line_and_column(sum.end))?.span)
}

/// The `#sum` aggregates that have an element, in the order of the text.
fn sums(text: &str) -> Vec<Sum> {
    let mut sums = Vec::new();
    for statement in qasp_syntax::parse(text).statements() {
        for aggregate in statement.node.descendants().filter_map(ast::Aggregate::cast) {
            let node = aggregate.syntax();
            let is_sum = aggregate.function().is_some_and(|it| matches!(it.kind(), K::SumKw | K::SumPlusKw));
            let Some(first) = aggregate.elements().next().filter(|_| is_sum) else { continue };
            let range = statement.absolute(node.text_range());
            sums.push(Sum {
                statement: statement.absolute(statement.node.text_range()).start().into(),
                start: range.start().into(),
                end: range.end().into(),
                inside: statement.absolute(first.text_range()).start().into(),
                is_in_head: node.parent().is_some_and(|parent| parent.kind() == K::Rule),
            });
        }
    }
    sums
}
