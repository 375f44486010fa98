//! Unsafe variables, checked as clingo 5.8 finds them.
//!
//! clingo unfolds pools, drops what holds an undefined operation, moves some parts of the head into the body, and
//! derives ranges from inequalities. Only then does it ask whether each variable is bound. This takes the same steps.

mod lower;
mod reason;
mod scope;
mod term;

use lower::Lowering;
use qasp_syntax::{Diagnostic, SyntaxKind as K, SyntaxNode, TextRange};

/// Of a statement whose pools unfold to more rules than this, the rest is left to the grounder.
const MAX_INSTANCES: usize = 256;

/// One error for each unsafe variable. `has_value` tells the names that stand for numbers.
pub(crate) fn unsafe_variables(
    statement: &SyntaxNode,
    has_value: &dyn Fn(&str) -> bool,
) -> Vec<Diagnostic<TextRange>> {
    // Each element of these is a statement of its own.
    let rules = match statement.kind() {
        K::Optimize | K::QuantifierDirective => statement.children().collect(),
        _ => vec![statement.clone()],
    };
    let mut errors = Vec::new();
    for rule in rules {
        let mut variables: Vec<SyntaxNode> = Vec::new();
        let mut choices = Vec::new();
        let instances = (MAX_INSTANCES * 256 / usize::from(rule.text_range().len()).max(256)).max(1);
        for _ in 0..instances {
            variables.extend(Lowering::new(&rule, has_value, &mut choices).unsafe_variables());
            if !next_instance(&mut choices) {
                break;
            }
        }
        errors.extend(reason::explain(&rule, variables));
    }
    errors
}

/// Steps through the alternatives of the pools like an odometer. Returns false after the last.
fn next_instance(choices: &mut Vec<(usize, usize)>) -> bool {
    while choices.pop_if(|(chosen, count)| *chosen + 1 == *count).is_some() {}
    choices.last_mut().map(|(chosen, _)| *chosen += 1).is_some()
}
